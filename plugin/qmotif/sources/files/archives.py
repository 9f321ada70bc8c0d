"""From a path to the bytes of the one file that it holds, however that is packed."""

import bz2
import gzip
import io
import lzma
import re
import sys
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import IO, Any, NamedTuple

from qmotif.disk import writing_to
from qmotif.machine import memory_limit
from quantum_core.errors import InputError, QmotifError, TooLargeError

MAX_BYTES = 4 * 2**30
"""Of a file that is read whole, once unpacked."""
MAX_EXPANSION = 200
"""How many times its packed size a file may unpack to. Edge lists reach about ten."""

_SMALL = 32 * 2**20
_MOST_LAYERS = 3
_MARK_BYTES = 512
_DAMAGE = (OSError, EOFError, RuntimeError, ValueError, MemoryError, zlib.error, lzma.LZMAError)

_Unpacker = Callable[[str, IO[bytes]], tuple[str, Any] | None]


class File(NamedTuple):
    name: str
    data: bytes


def read_unpacked(path: str) -> File:
    """A file, or standard input for `-`."""
    with opening(path):
        if path == "-":
            file = File(path, _read_up_to(sys.stdin.buffer, whole_limit()))
        else:
            with Path(path).open("rb") as stream:
                size = Path(path).stat().st_size  # A pipe has none.
                if size > whole_limit():
                    raise too_large(f"{path!r} has {size / 2**20:,.0f} MiB")
                file = File(path, stream.read() if size else _read_up_to(stream, whole_limit()))
    limit = unpacked_limit(len(file.data))
    for _ in range(_MOST_LAYERS):
        with _unpacking(path, file.name, io.BytesIO(file.data)) as inner:
            if inner is None:
                break
            file = File(inner[0], _read_up_to(inner[1], limit))
    return file


def unpack_to(path: str, target: Path, head: int) -> tuple[str, bytes]:
    """The path of the plain file, which is a new one only if this one is packed; and its first bytes."""
    with opening(path):
        plain, limit = Path(path), max(_SMALL, MAX_EXPANSION * Path(path).stat().st_size)
        for layer in range(_MOST_LAYERS):
            with plain.open("rb") as stream, _unpacking(path, path, stream) as inner:
                if inner is None:
                    break
                plain = target.with_suffix(f".{layer}")
                with writing_to(plain), plain.open("wb") as copy:
                    _copy_up_to(inner[1], copy, limit)
        with plain.open("rb") as stream:
            return str(plain), stream.read(head)


def is_packed(head: bytes) -> bool:
    return any(re.match(mark, head) for mark, _ in _PACKINGS.values())


def whole_limit() -> int:
    """The bytes of a file that is read whole, which takes several times its size."""
    return min(MAX_BYTES, memory_limit() // 8)


def unpacked_limit(packed: int) -> int:
    return min(whole_limit(), max(_SMALL, MAX_EXPANSION * packed))


def too_large(what: str) -> TooLargeError:
    return TooLargeError(
        f"{what}. A file that is read whole may have an eighth of the memory and {MAX_BYTES >> 30} "
        f"GiB at most: {whole_limit() / 2**20:,.0f} MiB here. Export it as CSV or Parquet, which "
        "weights, counts, cluster, rings, trace, features and score can read in parts."
    )


def unpacks_too_far(limit: int) -> TooLargeError:
    what = f"The file unpacks to more than {limit / 2**20:,.0f} MiB"
    if limit == whole_limit():
        return too_large(what)
    return TooLargeError(f"{what}, which is over {MAX_EXPANSION} times its size. Unpack it first.")


@contextmanager
def opening(path: str) -> Iterator[None]:
    try:
        yield
    except QmotifError:
        raise
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"Cannot read {path[:300]!r}: {reason}. Check the path.") from None


@contextmanager
def _unpacking(path: str, name: str, stream: IO[bytes]) -> Iterator[tuple[str, Any] | None]:
    """The name and the stream of the file inside, if there is one."""
    head = stream.read(_MARK_BYTES)
    stream.seek(0)
    kind = next((kind for kind, (mark, _) in _PACKINGS.items() if re.match(mark, head)), "")
    try:
        yield _PACKINGS[kind][1](name, stream) if kind else None
    except QmotifError:
        raise
    except (*_DAMAGE, zipfile.BadZipFile, tarfile.TarError) as error:
        raise InputError(f"{path!r} is damaged {kind} ({error}). Fetch or pack it again.") from None


def _stream(opener: Callable[[IO[bytes]], Any]) -> _Unpacker:
    return lambda name, stream: (name.rpartition(".")[0], opener(stream))


def _zip(_: str, stream: IO[bytes]) -> tuple[str, Any] | None:
    archive = zipfile.ZipFile(stream)
    names = [entry.filename for entry in archive.infolist() if not entry.is_dir()]
    if {"[Content_Types].xml", "mimetype"} & set(names):  # An office document.
        return None
    name = _only_file(names)
    return name, archive.open(name)


def _tar(_: str, stream: IO[bytes]) -> tuple[str, Any]:
    archive = tarfile.TarFile(fileobj=stream)
    name = _only_file([entry.name for entry in archive if entry.isfile()])
    return name, archive.extractfile(name)


def _only_file(names: list[str]) -> str:
    """macOS adds hidden files to what it packs."""
    visible = [name for name in names if not PurePosixPath(name).name.startswith(".")]
    if len(visible) != 1:
        raise InputError(
            f"The archive holds {len(visible):,} files ({', '.join(visible[:10])}). Unpack it, and "
            "name the one with the relationships."
        )
    return visible[0]


def _read_up_to(stream: Any, limit: int) -> bytes:
    buffer = io.BytesIO()
    _copy_up_to(stream, buffer, limit)
    return buffer.getvalue()


def _copy_up_to(stream: Any, copy: IO[bytes], limit: int) -> None:
    while block := stream.read(2**24):
        if copy.tell() + len(block) > limit:
            raise unpacks_too_far(limit)
        copy.write(block)


_PACKINGS: dict[str, tuple[bytes, _Unpacker]] = {
    "gzip": (rb"\x1f\x8b", _stream(gzip.open)),
    "bzip2": (rb"BZh[1-9]1AY&SY", _stream(bz2.open)),
    "xz": (rb"\xfd7zXZ\0", _stream(lzma.open)),
    "zip": (rb"PK\x03\x04", _zip),
    "tar": (rb"(?s).{257}ustar[\0 ][0 ][0\0]", _tar),
}
