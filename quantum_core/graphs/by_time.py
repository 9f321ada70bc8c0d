"""Each node's relationships in the order of time, for windows and for flow motifs."""

from typing import NamedTuple

import numpy as np

from quantum_core.runtime.arrays import Array
from quantum_core.runtime.jit import kernel
from quantum_core.runtime.sorting import sort_by_digits

_DIGIT, _DIGITS = 10, 3
_MOST_MOVES = 16


class TimeLists(NamedTuple):
    """Node u has the entries from `starts[u]` to `starts[u + 1]`, the earliest first."""

    starts: Array
    rows: Array
    others: Array
    """The node at each relationship's other end."""


def time_order(times: Array) -> Array:
    """The rows by time, and those of one time as they stand."""
    # A sort of integers that hold a coarse time and the row is several times faster than argsort.
    bits = len(times).bit_length()
    keys = _keys(times, bits, float(times.min(initial=np.inf)), float(times.max(initial=-np.inf)))
    keys = sort_by_digits(keys, [(bits + _DIGIT * i, _DIGIT) for i in range(_DIGITS)])
    order, is_exact = _rows(keys, bits, times)
    return order if is_exact else order[np.argsort(times[order], kind="stable")]


@kernel
def _keys(times: Array, bits: int, first: float, last: float) -> Array:
    keys = np.empty(len(times), np.int64)
    scale = (2.0 ** (_DIGIT * _DIGITS) - 1) / max(last - first, 1e-200)
    for row in range(len(times)):
        keys[row] = np.int64((times[row] - first) * scale) << bits | row
    return keys


@kernel
def _rows(keys: Array, bits: int, times: Array) -> tuple[Array, bool]:
    """Puts the few times that share a key in order. Also says whether that was enough."""
    order = np.empty(len(keys), np.int32)
    is_exact = True
    for i in range(len(keys)):
        row, place = keys[i] & (1 << bits) - 1, i
        while (
            place
            and keys[place - 1] >> bits == keys[i] >> bits
            and times[order[place - 1]] > times[row]
        ):
            if i - place == _MOST_MOVES:
                is_exact = False
                break
            order[place] = order[place - 1]
            place -= 1
        order[place] = row
    return order, is_exact


@kernel
def time_lists(
    size: int, sources: Array, targets: Array, order: Array, out: bool, into: bool
) -> TimeLists:
    """Of the rows in `order`, in the lists of their sources, of their targets, or of both."""
    starts = np.zeros(size + 2, np.int64)
    for row in order:
        starts[sources[row] + 2] += out
        starts[targets[row] + 2] += into
    starts = np.cumsum(starts)
    rows = np.empty(starts[-1], np.int32)
    others = np.empty(starts[-1], np.int32)
    for row in order:
        for owner, other, wanted in (
            (sources[row], targets[row], out),
            (targets[row], sources[row], into),
        ):
            if wanted:
                rows[starts[owner + 1]], others[starts[owner + 1]] = row, other
                starts[owner + 1] += 1
    return TimeLists(starts[:-1], rows, others)
