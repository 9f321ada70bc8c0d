"""Building a motif graph row by row: a kernel adds up one node's weights, then closes the row."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from quantum_core.graphs.motif_graph import MotifGraph
from quantum_core.runtime.arrays import Array, Int
from quantum_core.runtime.jit import inner, kernel
from quantum_core.runtime.runner import Runner
from quantum_core.runtime.threads import side_by_side

_TOUCHED, _USED = range(2)
_ROWS_PER_PART = 256
_MAX_PARTS = 64
_PAIRS_PER_PIECE = 2**20
_WORDS_PER_NODE = 32
"""Scanning so many words of a bit set costs about what a heap spends on one node."""


class Rows(NamedTuple):
    """The open row as a dense array, and the closed rows as pairs."""

    state: Array
    sums: Array
    seen: Array
    touched: Array
    bit_set: Array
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

    def pieces(
        self, min_weight: float, nodes: Array, idle: list[Rows] | None = None
    ) -> Iterator[tuple[Array, Array, Array]]:
        """Fresh memory is slow, so calls that share `idle` go on in each other's arrays."""
        idle = [] if idle is None else idle
        try:
            rows = idle.pop()
        except IndexError:
            rows = self._new_rows(min_weight)
        while len(nodes):
            start = rows.state[_USED]
            nodes = nodes[self.fill(nodes, rows) :]
            piece = slice(start, rows.state[_USED])
            yield rows.sources[piece], rows.targets[piece], rows.weights[piece]
            if len(nodes):
                rows = self._new_rows(min_weight)
        idle.append(rows)

    def _new_rows(self, min_weight: float) -> Rows:
        # Room for a whole row must stay free, and pages that are never written cost nothing.
        capacity = 2 * self.size + _PAIRS_PER_PIECE
        return Rows(
            np.zeros(2, np.int64),
            np.zeros(self.size),
            np.zeros(self.size, bool),
            np.empty(self.size, np.int32),
            np.zeros(self.size // 64 + 1, np.uint64),
            np.empty(capacity, np.int32),
            np.empty(capacity, np.int32),
            np.empty(capacity),
            float(min_weight),
        )

    def _listed(
        self, min_weight: float, idle: list[Rows], nodes: Array
    ) -> list[tuple[Array, Array, Array]]:
        return list(self.pieces(min_weight, nodes, idle))

    def run(self, min_weight: float, runner: Runner) -> MotifGraph:
        count = min(max(_MAX_PARTS, 4 * runner.workers), 1 + self.size // _ROWS_PER_PART)
        parts = np.array_split(np.arange(self.size, dtype=np.int32), count)
        done = runner.map("Counting motifs", partial(self._listed, min_weight, []), parts)
        pieces = [piece for part in done for piece in part]
        weights, sources, targets = side_by_side(
            lambda column: np.concatenate([piece[column] for piece in pieces]),
            (2, 0, 1),  # The widest first.
            sum(len(piece[0]) for piece in pieces),
        )
        return MotifGraph(self.size, sources, targets, weights)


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


@inner
def add_above(
    rows: Rows, source: Int, nodes: Array, start: Int, end: Int, kinds: Array, weights: Array
) -> None:
    """To each node above `source` in an ascending slice, the weight of its kind."""
    # Whether a node is new is unpredictable, so it is entered without a branch.
    one, count = np.uint64(1), np.uint64(rows.state[_TOUCHED])
    while end > start and nodes[end - one] > source:
        end -= one
        node = nodes[end]
        rows.touched[count] = node
        count += np.uint64(not rows.seen[node])
        rows.seen[node] = True
        rows.sums[node] += weights[kinds[node]]
    rows.state[_TOUCHED] = count


@kernel
def close(rows: Rows, source: int) -> None:
    """Move the open row, whose nodes all lie above `source`, to the output."""
    count, used = rows.state[_TOUCHED], np.uint64(rows.state[_USED])
    if count * _WORDS_PER_NODE > len(rows.bit_set) - (source >> 6):
        _sort_by_bits(rows.touched, count, rows.bit_set, source >> 6)
    else:
        _heapsort(rows.touched, count)
    for place in range(count):
        node = np.uint32(rows.touched[place])
        weight = rows.sums[node]
        rows.sources[used], rows.targets[used], rows.weights[used] = source, node, weight
        used += np.uint64((weight > 0) & (weight >= rows.min_weight))
        rows.sums[node], rows.seen[node] = 0, False
    rows.state[_TOUCHED], rows.state[_USED] = 0, used


@inner
def _sort_by_bits(values: Array, count: int, bit_set: Array, word: int) -> None:
    """For distinct values from that word of an empty set on. It leaves the set empty."""
    for place in range(count):
        value = np.uint32(values[place])
        bit_set[value >> np.uint32(6)] |= np.uint64(1) << np.uint64(value & 63)
    done = 0
    while done < count:
        bits, bit_set[np.uint64(word)] = bit_set[np.uint64(word)], 0
        while bits:
            values[np.uint64(done)] = 64 * word + np.int64(trailing_zeros(bits))
            bits &= bits - np.uint64(1)
            done += 1
        word += 1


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
