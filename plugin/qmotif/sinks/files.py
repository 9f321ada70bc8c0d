"""Writing results: files appear whole or not at all, and ids stay text in a spreadsheet."""

import os
import re
import secrets
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, TYPE_CHECKING

from qmotif.sinks.disk import writing_to
from quantum_core.errors import InputError

if TYPE_CHECKING:
    import polars as pl

_FORMULA = r"^'*[-=+@\t\r]"
_SPLITS = r'[",;\t\r\n]|^$'
_MISLEADING = (".gz", ".zip", ".bz2", ".xz", ".xlsx")
_ISO = "%Y-%m-%dT%H:%M:%S%.fZ"
_ROWS_AT_ONCE = 1_000_000

_drafts = set[Path]()


def check_writable(path: Path | None) -> None:
    """Fail before the work rather than after it."""
    if path is None or str(path) == "-" or _is_device(path):
        return
    folder = path.resolve().parent
    if path.is_dir() or not folder.is_dir() or not os.access(folder, os.W_OK):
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
            if path.exists():
                shutil.copymode(path, draft)
            yield stream


@contextmanager
def _draft_of(path: Path) -> Iterator[Path]:
    draft = path.with_name(f".qmotif-{secrets.token_hex(4)}.part")
    _drafts.add(draft)
    try:
        yield draft
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
        _drafts.discard(draft)


def remove_drafts() -> None:
    """For a process that must end at once, with no time to unwind."""
    for draft in list(_drafts):
        draft.unlink(missing_ok=True)


def check_table(path: Path | None) -> None:
    if path is not None and path.suffix.lower() in _MISLEADING:
        raise InputError(f"{path.name!r} would mislead. Name a .csv, .json or .parquet file.")


def write_table(frame: "pl.DataFrame", path: Path | None) -> None:
    """Parquet, JSON or JSON lines if the name says so, and otherwise CSV."""
    suffix = "" if path is None else path.suffix.lower()
    with whole_file(path) as stream:
        if suffix == ".parquet":
            _without_objects(frame).write_parquet(stream)
        elif suffix == ".json":
            stream.write(_without_objects(frame).write_json().encode() + b"\n")
        elif suffix in (".jsonl", ".ndjson"):
            stream.write(_without_objects(frame).write_ndjson().encode())
        else:
            stream.writelines(part.encode() for part in csv_parts(frame))


def csv_parts(frame: "pl.DataFrame") -> Iterator[str]:
    """The text of a CSV file that is safe in a spreadsheet, some rows at a time."""
    frame = _without_objects(frame)
    for start in range(0, max(1, len(frame)), _ROWS_AT_ONCE):
        part = _as_cells(frame.slice(start, _ROWS_AT_ONCE))
        yield part.write_csv(include_header=start == 0, quote_style="never", datetime_format=_ISO)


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
