"""Sorted adjacency lists, and how to build and search them."""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from quantum_core.runtime.arrays import Array, Int
from quantum_core.runtime.jit import inner, kernel
from quantum_core.runtime.sorting import sort_by_fields

FORWARD, BACKWARD = 1, 2
"""Direction bits of a list entry: the edge leaves the list's owner, or enters it."""
MUTUAL = FORWARD | BACKWARD
REVERSED = np.array([0, BACKWARD, FORWARD, MUTUAL])
"""Direction bits as seen from an edge's other end."""


class Adjacency(NamedTuple):
    """Row u is `indices[indptr[u]:indptr[u + 1]]`, ascending and without repeats."""

    indptr: Array
    indices: Array
    bits: Array

    @property
    def lengths(self) -> Array:
        return np.diff(self.indptr)

    @property
    def owners(self) -> Array:
        """The row of each entry."""
        return np.repeat(np.arange(len(self.indptr) - 1, dtype=np.int32), self.lengths)

    def matrix(self, columns: int) -> Any:
        """The lists as a Boolean SciPy CSR array."""
        parts = (np.ones(len(self.indices), bool), self.indices, self.indptr)
        return sparse.csr_array(parts, shape=(len(self.indptr) - 1, columns))


@inner
def pack(row: int, column: int, bits: int) -> int:
    """An entry as one integer, so that a single sort orders all lists."""
    return int((np.int64(row) << 33) | (np.int64(column) << 2) | bits)


@kernel
def pack_all(rows: Array, columns: Array) -> Array:
    entries = np.empty(len(rows), np.int64)
    for i in range(len(rows)):
        entries[i] = pack(rows[i], columns[i], 0)
    return entries


def from_packed(rows: int, entries: Array) -> Adjacency:
    """Sort packed entries, which that overwrites, and merge repeats by joining their bits."""
    used = int(np.bitwise_or.reduce(entries))
    fields = [(2, (used >> 2 & 0x7FFFFFFF).bit_length()), (33, (used >> 33).bit_length())]
    return Adjacency(*_unpack(rows, sort_by_fields(entries, fields)))


def from_edges(rows: int, sources: Array, targets: Array, forward: bool, back: bool) -> Adjacency:
    """Lists that follow each edge forward, back, or both ways. Self-loops are left out."""
    return from_packed(rows, _pack_edges(sources, targets, forward, back))


@inner
def lower_bound(values: Array, start: int, end: int, value: float) -> int:
    """The first position in a sorted slice that holds at least `value`."""
    while start < end:
        middle = (start + end) >> 1
        if values[middle] < value:
            start = middle + 1
        else:
            end = middle
    return start


@inner
def find(values: Array, start: Int, end: Int, value: int) -> int:
    """The position of `value` in a sorted slice, or -1."""
    position = lower_bound(values, start, end, value)
    return position if position < end and values[position] == value else -1


def spans(starts: Array, lengths: Array) -> Array:
    """The ranges from each start, joined into one array."""
    offsets = np.cumsum(lengths) - lengths
    return np.asarray(np.repeat(starts - offsets, lengths) + np.arange(lengths.sum()))


@kernel
def _pack_edges(sources: Array, targets: Array, forward: bool, back: bool) -> Array:
    entries = np.empty(len(sources) * (int(forward) + int(back)), np.int64)
    size = 0
    for i in range(len(sources)):
        if sources[i] == targets[i]:
            continue
        if forward:
            entries[size] = pack(sources[i], targets[i], FORWARD)
            size += 1
        if back:
            entries[size] = pack(targets[i], sources[i], BACKWARD)
            size += 1
    return entries[:size]


@kernel
def _unpack(rows: int, entries: Array) -> tuple[Array, Array, Array]:
    indptr = np.zeros(rows + 1, np.int64)
    indices = np.empty(len(entries), np.int32)
    bits = np.empty(len(entries), np.uint8)
    size = 0
    previous = -1
    for entry in entries:
        if entry >> 2 == previous:
            bits[size - 1] |= entry & 3
            continue
        previous = entry >> 2
        indices[size] = previous & 0x7FFFFFFF
        bits[size] = entry & 3
        indptr[(entry >> 33) + 1] += 1
        size += 1
    for row in range(rows):
        indptr[row + 1] += indptr[row]
    return indptr, indices[:size], bits[:size]
