"""Sorting integers in linear time. NumPy's sort is as fast only where it has vector instructions."""

from itertools import pairwise

import numpy as np

from quantum_core.runtime.arrays import Array
from quantum_core.runtime.jit import kernel
from quantum_core.runtime.prefetch import prefetch
from quantum_core.runtime.threads import shares, side_by_side

FEW = 100_000
"""Up to this many, NumPy sorts sooner than a kernel loads."""
_CACHE_LINE = 8
"""In keys."""
_DIGIT = 10
"""In bits. A pass writes to a place for each value, and those must fit in the nearest cache."""


def sort_by_fields(keys: Array, fields: list[tuple[int, int]]) -> Array:
    """Sort by some fields, the least significant first, each a shift and a width in bits.

    Keys that agree in the fields come in any order. It overwrites `keys`.
    """
    digits = [digit for field in fields for digit in _digits(*field)]
    if len(keys) <= FEW or not digits:
        keys.sort()
        return keys
    return sort_by_digits(keys, digits)


def sort_by_digits(keys: Array, digits: list[tuple[int, int]]) -> Array:
    """The same with short fields, and stable.

    The leading digit deals the keys into buckets. A bucket fits in the cache, and is one thread's.
    """
    *lower, (shift, mask) = [(shift, 2**width - 1) for shift, width in digits]
    first, second = keys.view(np.uint64), np.empty(len(keys), np.uint64)
    parts = shares(len(keys))
    counts = np.zeros((len(parts), mask + 1), np.int64)
    side_by_side(lambda i: _count(first[parts[i]], shift, counts[i]), range(len(parts)), len(keys))
    bounds = np.r_[0, np.cumsum(counts.sum(axis=0))]
    places = bounds[:-1] + np.cumsum(counts, axis=0) - counts
    side_by_side(
        lambda i: _deal(first[parts[i]], shift, places[i], second), range(len(parts)), len(keys)
    )
    passes = np.array(lower, np.int64).reshape(-1, 2)
    cuts = [*np.searchsorted(bounds, [part.start for part in parts]), mask + 1]

    def sort_buckets(ends: tuple[int, int]) -> None:
        room = np.empty(passes[:, 1].max(initial=0) + 1, np.int64)
        _sort_buckets(second, first, bounds[ends[0] : ends[1] + 1], passes, room)

    side_by_side(sort_buckets, list(pairwise(cuts)), len(keys))
    return (first if len(lower) % 2 else second).view(keys.dtype)


def occurrences(values: Array, size: int) -> Array:
    """How often each number below `size` occurs. `np.bincount` would first copy them to 64 bits."""
    _count_values(np.require(values, np.int32, ["C", "W"]), counts := np.zeros(size, np.uint32))
    return counts


def load_sort() -> None:
    """Compile or load the kernels, which no small job reaches."""
    sort_by_digits(np.arange(2), [(0, 1)])


def _digits(shift: int, width: int) -> list[tuple[int, int]]:
    count = -(-width // _DIGIT)
    cuts = [shift + width * i // max(count, 1) for i in range(count + 1)]
    return [(start, end - start) for start, end in pairwise(cuts)]


@kernel
def _count_values(values: Array, counts: Array) -> None:
    # Unsigned indices spare Numba the test for negative ones.
    for i in range(len(values)):
        counts[np.uint32(values[i])] += 1


@kernel
def _count(keys: Array, shift: int, counts: Array) -> None:
    mask = np.uint64(len(counts) - 1)
    for i in range(len(keys)):
        counts[keys[i] >> np.uint64(shift) & mask] += 1


@kernel
def _deal(keys: Array, shift: int, places: Array, into: Array) -> None:
    mask = np.uint64(len(places) - 1)
    for i in range(len(keys)):
        key = keys[i]
        digit = key >> np.uint64(shift) & mask
        place = places[digit]
        places[digit] = place + 1
        into[np.uint64(place)] = key
        prefetch(into, place + _CACHE_LINE)


@kernel
def _sort_buckets(keys: Array, spare: Array, bounds: Array, passes: Array, room: Array) -> None:
    """Each pass moves a bucket from one array to the other."""
    for bucket in range(len(bounds) - 1):
        start, end = bounds[bucket], bounds[bucket + 1]
        source, target = keys[start:end], spare[start:end]
        for digit in range(len(passes) if start < end else 0):
            places = room[: passes[digit, 1] + 1]
            for value in range(len(places)):
                places[value] = 0
            _count(source, passes[digit, 0], places)
            total = 0
            for value in range(len(places)):
                places[value], total = total, total + places[value]
            _deal(source, passes[digit, 0], places, target)
            source, target = target, source
