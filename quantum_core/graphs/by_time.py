"""Each node's relationships in the order of time, for windows and for flow motifs."""

from typing import NamedTuple

import numpy as np

from quantum_core.runtime.arrays import Array
from quantum_core.runtime.jit import kernel


class TimeLists(NamedTuple):
    """Node u has the entries from `starts[u]` to `starts[u + 1]`, the earliest first."""

    starts: Array
    rows: Array
    others: Array
    """The node at each relationship's other end."""


def time_order(times: Array) -> Array:
    """The rows by time, and those of one time as they stand."""
    # A sort of integers that hold a coarse time and the row is several times faster than argsort.
    bits, spread = len(times).bit_length(), float(np.ptp(times)) if len(times) else 0
    coarse = (
        (times - times.min(initial=np.inf)).astype(np.float64) / (spread or 1) * 2.0 ** (62 - bits)
    )
    keys = coarse.astype(np.int64) << bits | np.arange(len(times))
    keys.sort()
    order = (keys & (1 << bits) - 1).astype(np.int32)
    ordered = times[order]
    if np.any(ordered[1:] < ordered[:-1]):
        order = order[np.argsort(ordered, kind="stable")]
    return np.asarray(order)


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
    rows, others = np.empty(starts[-1], np.int32), np.empty(starts[-1], np.int32)
    for row in order:
        for owner, other, wanted in (
            (sources[row], targets[row], out),
            (targets[row], sources[row], into),
        ):
            if wanted:
                rows[starts[owner + 1]], others[starts[owner + 1]] = row, other
                starts[owner + 1] += 1
    return TimeLists(starts[:-1], rows, others)
