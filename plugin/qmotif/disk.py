"""A disk that takes no more, as an error that names the place and the fix."""

import errno
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager

from quantum_core.errors import QmotifError

_FIXES = {
    errno.ENOSPC: "Free some space, or choose a place on another disk.",
    errno.EDQUOT: "Free some of your quota, or choose a place on another disk.",
    errno.EFBIG: "Raise the limit on a file's size, or choose a place on another disk.",
    errno.EROFS: "Choose a place on another disk.",
}


class DiskError(QmotifError, OSError):
    """It is an `OSError` with its `errno` too, for callers that catch those."""


@contextmanager
def writing_to(place: object) -> Iterator[None]:
    """Names the place in an error of the disk, whichever library meets it."""
    try:
        yield
    except Exception as error:
        if isinstance(error, QmotifError) or (number := _number_of(error)) not in _FIXES:
            raise
        name = repr(str(place)) if isinstance(place, os.PathLike) else place
        named = DiskError(f"Cannot write {name}: {os.strerror(number)}. {_FIXES[number]}")
        named.errno = number
        raise named from error


def _number_of(error: Exception) -> int:
    """Polars has it only in its message, in the words of Rust or of Python."""
    said = re.search(r"\(os error (\d+)\)|\[Errno (\d+)\]", str(error))
    return getattr(error, "errno", None) or (int(said[1] or said[2]) if said else 0)
