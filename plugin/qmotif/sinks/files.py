"""Writing results: files appear whole or not at all, and ids stay text in a spreadsheet."""

import os
import secrets
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, TYPE_CHECKING

from quantum_core.errors import InputError

if TYPE_CHECKING:
    import polars as pl

_FORMULA = r"^'*[-=+@\t\r]"
_ROWS_AT_ONCE = 1_000_000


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
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
    elif _is_device(path):
        with path.open("wb") as stream:
            yield stream
    else:
        check_writable(path)
        path = path.resolve()
        draft = path.with_name(f".qmotif-{secrets.token_hex(4)}.part")
        try:
            with draft.open("xb") as stream:
                if path.exists():
                    shutil.copymode(path, draft)
                yield stream
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)


def write_csv(frame: "pl.DataFrame", path: Path | None) -> None:
    """A cell that a spreadsheet would run as a formula gets a leading apostrophe."""
    import polars as pl

    text = pl.selectors.string()
    runs = text.str.contains(_FORMULA) & ~text.str.contains(r"^-[0-9]+$")
    with whole_file(path) as stream:
        for start in range(0, max(1, len(frame)), _ROWS_AT_ONCE):
            part = frame.slice(start, _ROWS_AT_ONCE)
            safe = part.with_columns(pl.when(runs).then("'" + text).otherwise(text).name.keep())
            stream.write(safe.write_csv(include_header=start == 0).encode())


def unescaped(ids: "pl.Series") -> "pl.Series":
    """The ids of a file that `write_csv` wrote."""
    return ids.str.replace(r"^'('*[-=+@\t\r])", "$1")


def _is_device(path: Path) -> bool:
    return path.exists() and not path.is_file() and not path.is_dir()
