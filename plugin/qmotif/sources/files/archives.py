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
from collections.abc import Callable
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

from qmotif.machine import memory_limit
from quantum_core.errors import InputError

MAX_BYTES = 4 * 2**30
"""Of a file, once unpacked."""
MAX_EXPANSION = 200
"""How many times its packed size a file may unpack to. Edge lists reach about ten."""

_SMALL = 32 * 2**20
_MOST_LAYERS = 3
_DAMAGE = (OSError, EOFError, RuntimeError, ValueError, MemoryError, zlib.error, lzma.LZMAError)


class File(NamedTuple):
    name: str
    data: bytes


def read_unpacked(path: str) -> File:
    """A file, or standard input for `-`."""
    try:
        if path == "-":
            file = File(path, _read_up_to(sys.stdin.buffer, MAX_BYTES))
        else:
            with Path(path).open("rb") as stream:
                is_small = 0 < Path(path).stat().st_size <= MAX_BYTES  # A pipe has no size.
                file = File(path, stream.read() if is_small else _read_up_to(stream, MAX_BYTES))
    except InputError:
        raise
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"Cannot read {path[:300]!r}: {reason}. Check the path.") from None
    limit = unpacked_limit(len(file.data))
    for _ in range(_MOST_LAYERS):
        kind = next(
            (kind for kind, (mark, _) in _PACKINGS.items() if re.match(mark, file.data)), ""
        )
        try:
            if not kind or (inner := _PACKINGS[kind][1](file)) is None:
                return file
            file = File(inner[0], _read_up_to(inner[1], limit))
        except InputError:
            raise
        except (*_DAMAGE, zipfile.BadZipFile, tarfile.TarError) as error:
            raise InputError(
                f"{path!r} is damaged {kind} ({error}). Fetch or pack it again."
            ) from None
    return file


def unpacked_limit(packed: int) -> int:
    # Reading takes several times a file's size.
    return min(MAX_BYTES, memory_limit() // 8, max(_SMALL, MAX_EXPANSION * packed))


def too_large(limit: int) -> InputError:
    return InputError(
        f"The file unpacks to more than {limit / 2**20:,.0f} MiB. The limit is {MAX_EXPANSION} "
        f"times its packed size, an eighth of the memory, and {MAX_BYTES >> 30} GiB in all. Unpack "
        "it first, or load it into Neo4j in parts."
    )


def _stream(opener: Callable[[io.BytesIO], Any]) -> Callable[[File], tuple[str, Any]]:
    return lambda file: (file.name.rpartition(".")[0], opener(io.BytesIO(file.data)))


def _zip(file: File) -> tuple[str, Any] | None:
    archive = zipfile.ZipFile(io.BytesIO(file.data))
    names = [entry.filename for entry in archive.infolist() if not entry.is_dir()]
    if {"[Content_Types].xml", "mimetype"} & set(names):  # An office document.
        return None
    name = _only_file(names)
    return name, archive.open(name)


def _tar(file: File) -> tuple[str, Any]:
    archive = tarfile.TarFile(fileobj=io.BytesIO(file.data))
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
    while block := stream.read(2**24):
        if buffer.tell() + len(block) > limit:
            raise too_large(limit)
        buffer.write(block)
    return buffer.getvalue()


_PACKINGS: dict[str, tuple[bytes, Callable[[File], tuple[str, Any] | None]]] = {
    "gzip": (rb"\x1f\x8b", _stream(gzip.open)),
    "bzip2": (rb"BZh[1-9]1AY&SY", _stream(bz2.open)),
    "xz": (rb"\xfd7zXZ\0", _stream(lzma.open)),
    "zip": (rb"PK\x03\x04", _zip),
    "tar": (rb"(?s).{257}ustar[\0 ][0 ][0\0]", _tar),
}
