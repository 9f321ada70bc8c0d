"""Sorting integers in linear time. NumPy's sort is as fast only where it has vector instructions."""

import numpy as np

from quantum_core.runtime.arrays import Array
from quantum_core.runtime.jit import kernel
from quantum_core.runtime.prefetch import prefetch

FEW = 100_000
"""Up to this many, NumPy sorts sooner than a kernel loads."""
_CACHE_LINE = 8
"""In keys."""


def sort_by_digits(keys: Array, digits: list[tuple[int, int]]) -> Array:
    """A stable sort by some fields, the least significant first, each a shift and a width in bits.

    It overwrites `keys`.
    """
    spare = np.empty_like(keys)
    for shift, width in digits:
        _distribute(
            keys.view(np.uint64), spare.view(np.uint64), np.uint64(shift), np.uint64(2**width - 1)
        )
        keys, spare = spare, keys
    return keys


@kernel
def _distribute(keys: Array, into: Array, shift: np.uint64, mask: np.uint64) -> None:
    starts = np.zeros(np.int64(mask) + 1, np.uint32)
    total = np.uint32(0)
    for key in keys:
        starts[key >> shift & mask] += np.uint32(1)
    for digit in range(len(starts)):
        starts[digit], total = total, np.uint32(total + starts[digit])
    for key in keys:
        place = starts[key >> shift & mask]
        starts[key >> shift & mask] = place + np.uint32(1)
        into[place] = key
        prefetch(into, np.int64(place) + _CACHE_LINE)
