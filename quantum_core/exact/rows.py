"""Building a motif graph row by row: a kernel adds up one node's weights, then closes the row."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from quantum_core.graphs.motif_graph import MotifGraph
from quantum_core.runtime.arrays import Array, Int
from quantum_core.runtime.jit import inner, kernel
from quantum_core.runtime.runner import Runner

_TOUCHED, _USED = range(2)
_ROWS_PER_PART = 256
_MAX_PARTS = 64


class Rows(NamedTuple):
    """The open row as a dense array, and the closed rows as pairs."""

    state: Array
    sums: Array
    seen: Array
    touched: Array
    sources: Array
    targets: Array
    weights: Array
    min_weight: float


@dataclass(frozen=True)
class RowKernel:
    """A way to compute, for any node u, its weights to the nodes above u."""

    size: int
    fill: Callable[[Array, Rows], int]
    """Closes the rows of these nodes until the output is full, and returns how many it did."""
    steps: float
    """The predicted work for the whole graph, in units of about one list entry read."""

    def rows(self, min_weight: float, nodes: Array) -> list[tuple[Array, Array, Array]]:
        return list(self.pieces(min_weight, nodes))

    def pieces(self, min_weight: float, nodes: Array) -> Iterator[tuple[Array, Array, Array]]:
        capacity = self.size + 2**20
        rows = Rows(
            np.zeros(2, np.int64),
            np.zeros(self.size),
            np.zeros(self.size, bool),
            np.empty(self.size, np.int32),
            np.empty(capacity, np.int32),
            np.empty(capacity, np.int32),
            np.empty(capacity),
            float(min_weight),
        )
        while len(nodes):
            nodes = nodes[self.fill(nodes, rows) :]
            used, rows.state[_USED] = rows.state[_USED], 0
            yield rows.sources[:used].copy(), rows.targets[:used].copy(), rows.weights[:used].copy()

    def run(self, min_weight: float, runner: Runner) -> MotifGraph:
        count = min(max(_MAX_PARTS, 4 * runner.workers), 1 + self.size // _ROWS_PER_PART)
        parts = np.array_split(np.arange(self.size, dtype=np.int32), count)
        done = runner.map("Counting motifs", partial(self.rows, min_weight), parts)
        pieces = [piece for part in done for piece in part]
        return MotifGraph(self.size, *map(np.concatenate, zip(*pieces, strict=True)))


@inner
def is_full(rows: Rows) -> bool:
    return bool(rows.state[_USED] + len(rows.sums) > len(rows.weights))


@inner
def add(rows: Rows, node: Int, weight: float) -> None:
    if not rows.seen[node]:
        rows.seen[node] = True
        rows.touched[rows.state[_TOUCHED]] = node
        rows.state[_TOUCHED] += 1
    rows.sums[node] += weight


@kernel
def close(rows: Rows, source: int) -> None:
    """Move the open row, whose nodes all lie above `source`, to the output."""
    count = rows.state[_TOUCHED]
    if count * 32 > len(rows.sums) - source:  # Scanning is then cheaper than sorting.
        count = 0
        for node in range(source + 1, len(rows.sums)):
            rows.touched[count] = node
            count += rows.seen[node]
    else:
        _heapsort(rows.touched, count)
    used = rows.state[_USED]
    for node in rows.touched[:count]:
        if rows.sums[node] > 0 and rows.sums[node] >= rows.min_weight:
            rows.sources[used], rows.targets[used] = source, node
            rows.weights[used] = rows.sums[node]
            used += 1
        rows.sums[node], rows.seen[node] = 0, False
    rows.state[_TOUCHED], rows.state[_USED] = 0, used


@inner
def _heapsort(values: Array, count: int) -> None:
    # Numba's own sort allocates on every call and takes seconds to compile.
    start = count // 2
    while count > 1:
        if start > 0:
            start -= 1
        else:
            count -= 1
            values[0], values[count] = values[count], values[0]
        parent, value = start, values[start]
        while 2 * parent + 1 < count:
            child = 2 * parent + 1
            child += child + 1 < count and values[child] < values[child + 1]
            if values[child] <= value:
                break
            values[parent], parent = values[child], child
        values[parent] = value
