"""Giving freed memory back to the system."""

import ctypes
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress

_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3
_KEPT_BYTES, _LARGEST_KEPT = 2**27, 2**25
"""As much as glibc comes to keep by itself, and the largest array that it does."""


def release_freed() -> None:
    """glibc keeps freed arrays for later ones, and Python's small objects cannot reuse them."""
    with suppress(OSError, AttributeError, TypeError):  # Other C libraries have no such call.
        ctypes.CDLL(None).malloc_trim(0)


@contextmanager
def reusing_freed() -> Iterator[None]:
    """Dask has its workers give every freed array back at once, and each new one then pays for
    fresh pages. Within the block they are reused, and after it given back."""
    eager = os.environ.get("MALLOC_TRIM_THRESHOLD_", "")
    if eager.isdecimal():
        _set(_MMAP_THRESHOLD, _LARGEST_KEPT)
        _set(_TRIM_THRESHOLD, _KEPT_BYTES)
    try:
        yield
    finally:
        if eager.isdecimal():
            _set(_TRIM_THRESHOLD, int(eager))
        release_freed()


def _set(parameter: int, value: int) -> None:
    with suppress(OSError, AttributeError, TypeError):
        ctypes.CDLL(None).mallopt(parameter, value)
