"""Writing results: files appear whole or not at all, and ids stay text in a spreadsheet."""

import os
import re
import secrets
import shutil
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO, TYPE_CHECKING

from qmotif.disk import writing_to
from quantum_core.errors import InputError

if TYPE_CHECKING:
    import polars as pl

_FORMULA = r"^'*[-=+@\t\r]"
_SPLITS = r'[",;\t\r\n]|^$'
_MISLEADING = (".gz", ".zip", ".bz2", ".xz", ".xlsx")
_ISO = "%Y-%m-%dT%H:%M:%S%.fZ"
_ROWS_AT_ONCE = 1_000_000
_MANIFEST = ".qmotif-parts"
"""Lists the files of a folder that qmotif wrote, and so may replace."""

_drafts = set[Path]()


def check_writable(path: Path | None) -> None:
    """Fail before the work rather than after it."""
    if path is None or str(path) == "-" or _is_device(path):
        return
    folder = path.resolve().parent
    is_taken = path.is_dir() and not _is_own_folder(path)
    if is_taken or not folder.is_dir() or not os.access(folder, os.W_OK):
        raise InputError(f"Cannot write {str(path)!r}. Name a file in a folder that you can write.")


@contextmanager
def whole_file(path: Path | None) -> Iterator[IO[bytes]]:
    """A file that takes its name only once it is complete. No path means standard output."""
    if path is None or str(path) == "-":
        with writing_to("standard output"):
            yield sys.stdout.buffer
            sys.stdout.buffer.flush()
    elif _is_device(path):
        with writing_to(path), path.open("wb") as stream:
            yield stream
    else:
        check_writable(path)
        with writing_to(path), _draft_of(path.resolve()) as draft, draft.open("xb") as stream:
            if path.is_file():
                shutil.copymode(path, draft)
            yield stream


@contextmanager
def _draft_of(path: Path) -> Iterator[Path]:
    """Of a file or a folder."""
    draft, old = (path.with_name(f".qmotif-{secrets.token_hex(4)}.part") for _ in range(2))
    with leftover(draft), leftover(old):
        try:
            yield draft
            if path.exists() and (draft.is_dir() or _is_own_folder(path)):
                check_writable(path)  # Someone may have put a file in it since.
                path.rename(old)
            draft.replace(path)
        finally:
            _remove(draft)
            _remove(old)


@contextmanager
def leftover(path: Path) -> Iterator[None]:
    """A file or folder that must go if the process has to end within the block."""
    _drafts.add(path)
    try:
        yield
    finally:
        _drafts.discard(path)


def remove_drafts() -> None:
    """For a process that must end at once, with no time to unwind."""
    for draft in list(_drafts):
        _remove(draft)


def _remove(path: Path) -> None:
    if path.is_dir():
        shutil.rmtree(path, ignore_errors=True)
    else:
        path.unlink(missing_ok=True)


def _is_own_folder(path: Path) -> bool:
    """Whether it holds the parts that `write_parts` wrote, and nothing else."""
    if path.suffix.lower() != ".parquet" or not (path / _MANIFEST).is_file():
        return False
    listed = (path / _MANIFEST).read_text(errors="replace").split()
    return {each.name for each in path.iterdir()} <= {_MANIFEST, *listed}


def check_table(path: Path | None) -> None:
    if path is not None and path.suffix.lower() in _MISLEADING:
        raise InputError(f"{path.name!r} would mislead. Name a .csv, .json or .parquet file.")


def write_table(frame: "pl.DataFrame", path: Path | None) -> None:
    """Parquet, JSON or JSON lines if the name says so, and otherwise CSV."""
    if _suffix(path) == ".parquet":
        with whole_file(path) as stream:
            _without_objects(frame).write_parquet(stream)
    else:
        _write_text([_without_objects(frame)], path)


def write_parts(parts: Sequence[Path], path: Path | None) -> None:
    """The same for a table in files of Parquet. Several of those stay a folder of such files."""
    import polars as pl

    if path is None or _suffix(path) != ".parquet":
        _write_text((pl.read_parquet(part, glob=False) for part in parts), path)
    elif len(parts) == 1 or _is_device(path):
        write_table(pl.read_parquet(list(parts), glob=False), path)
    else:
        check_writable(path)
        names = [f"part-{number:06}.parquet" for number in range(len(parts))]
        with writing_to(path), _draft_of(path.resolve()) as draft:
            draft.mkdir()
            for part, name in zip(parts, names, strict=True):
                try:
                    (draft / name).hardlink_to(part)
                except OSError:  # Such as on another disk.
                    shutil.copyfile(part, draft / name)
            (draft / _MANIFEST).write_text("\n".join(names) + "\n")


def _suffix(path: Path | None) -> str:
    return "" if path is None else path.suffix.lower()


def _write_text(frames: Iterable["pl.DataFrame"], path: Path | None) -> None:
    with whole_file(path) as stream:
        if _suffix(path) == ".json":
            rows = (frame.write_json()[1:-1] for frame in frames if len(frame))
            stream.write(b"[")
            stream.writelines(("," * (n > 0) + text).encode() for n, text in enumerate(rows))
            stream.write(b"]\n")
        elif _suffix(path) in (".jsonl", ".ndjson"):
            stream.writelines(frame.write_ndjson().encode() for frame in frames)
        else:
            for number, frame in enumerate(frames):
                stream.writelines(part.encode() for part in csv_parts(frame, header=number == 0))


def csv_parts(frame: "pl.DataFrame", header: bool = True) -> Iterator[str]:
    """The text of a CSV file that is safe in a spreadsheet, some rows at a time."""
    frame = _without_objects(frame)
    for start in range(0, max(1, len(frame)), _ROWS_AT_ONCE):
        part, is_first = _as_cells(frame.slice(start, _ROWS_AT_ONCE)), header and start == 0
        yield part.write_csv(include_header=is_first, quote_style="never", datetime_format=_ISO)


def _without_objects(frame: "pl.DataFrame") -> "pl.DataFrame":
    import polars as pl

    return frame.with_columns(
        pl.Series(column.name, map(str, column)) for column in frame if column.dtype == pl.Object
    )


def _as_cells(frame: "pl.DataFrame") -> "pl.DataFrame":
    """No spreadsheet may run a cell as a formula, or split it at a delimiter of its own."""
    import polars as pl

    text = pl.selectors.string()
    runs = text.str.contains(_FORMULA) & ~text.str.contains(r"^-[0-9]+$")
    frame = frame.with_columns(pl.when(runs).then("'" + text).otherwise(text).name.keep())
    quoted = '"' + text.str.replace_all('"', '""', literal=True) + '"'
    splits = text.str.contains(_SPLITS)
    frame = frame.with_columns(pl.when(splits).then(quoted).otherwise(text).name.keep())
    odd = [name for name in frame.columns if re.search(_SPLITS, name)]
    return frame.rename({name: '"' + name.replace('"', '""') + '"' for name in odd})


def unescaped(ids: "pl.Series") -> "pl.Series":
    """The ids of a file that `write_table` wrote."""
    return ids.str.replace(r"^'('*[-=+@\t\r])", "$1")


def _is_device(path: Path) -> bool:
    return path.exists() and not path.is_file() and not path.is_dir()
