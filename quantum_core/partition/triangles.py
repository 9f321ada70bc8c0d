"""Triangle weights from two parts' lists at a time (Hu, Tao and Chung, 2013).

Each edge is in the list of its end with fewer relationships, so no list is long, not even a hub's.
"""

from typing import NamedTuple

import numpy as np

from quantum_core.exact.triangles import edge_table
from quantum_core.graphs.adjacency import BACKWARD, FORWARD
from quantum_core.motifs.motif import Motif
from quantum_core.runtime.arrays import Array
from quantum_core.runtime.jit import kernel
from quantum_core.runtime.prefetch import prefetch

_CLASSES_AN_OCTAVE = 4
_AHEAD = 8
"""In edges: about how many are merged while one list comes from memory."""


class Upward(NamedTuple):
    """The lists of the nodes from `first` on. An entry is a neighbour, and two direction bits."""

    first: int
    starts: Array
    entries: Array

    def pairs(self, entries: Array) -> tuple[Array, Array]:
        """The lower node of each of some entries, and the higher."""
        one = np.searchsorted(self.starts, entries, "right") - 1 + self.first
        other = self.entries[entries] >> 2
        return np.minimum(one, other), np.maximum(one, other)

    @property
    def owners(self) -> Array:
        return np.repeat(np.arange(len(self.starts) - 1) + self.first, np.diff(self.starts))


def degree_classes(relationships: Array) -> Array:
    """A byte for each node, which orders the nodes about as their degrees do."""
    return np.asarray(np.log2(1 + relationships) * _CLASSES_AN_OCTAVE, np.uint8)


def upward_edges(sources: Array, targets: Array, classes: Array) -> tuple[Array, Array]:
    """Each relationship's owner and entry. `classes` has a row for its source and for its target."""
    is_up = (classes[0] < classes[1]) | ((classes[0] == classes[1]) & (sources < targets))
    entries = np.where(is_up, targets << 2 | FORWARD, sources << 2 | BACKWARD)
    return np.where(is_up, sources, targets), entries


def upward_lists(first: int, last: int, owners: Array, entries: Array) -> Upward:
    """Parallel relationships become one edge."""
    owners, shift = owners - first, int(entries.max(initial=0)).bit_length()
    if shift + (last - first).bit_length() < 64:
        words = np.sort(owners << shift | entries)
        owners, entries = words >> shift, words & (1 << shift) - 1
    else:
        order = np.lexsort([entries, owners])
        owners, entries = owners[order], entries[order]
    is_new = (np.diff(owners, prepend=-1) != 0) | (np.diff(entries >> 2, prepend=-1) != 0)
    firsts = np.flatnonzero(is_new)
    lengths = np.bincount(owners[firsts], minlength=last - first)
    return Upward(first, np.r_[0, np.cumsum(lengths)], np.bitwise_or.reduceat(entries, firsts))


class Triangles:
    """Those whose lowest node is in one part."""

    def __init__(self, own: Upward, motif: Motif) -> None:
        self._table = edge_table(motif)
        self._own, self._weights = own, np.zeros(len(own.entries), np.int64)
        self._added = np.zeros(0, np.int64)
        lengths = np.diff(own.starts)
        forks = np.flatnonzero(np.repeat(lengths > 1, lengths))
        middles = own.entries[forks] >> 2
        # Each row is an edge uv: v, its entry, and the bounds of u's list.
        self._edges = np.empty((len(forks), 4), np.int64)
        order = _order(middles)
        self._edges[:, 0], self._edges[:, 1] = middles[order], forks[order]
        owners = np.repeat(np.arange(len(lengths)), lengths)[self._edges[:, 1]]
        self._edges[:, 2], self._edges[:, 3] = own.starts[owners], own.starts[owners + 1]
        self._middles = self._edges[:, 0].copy()

    def close_in(self, other: Upward) -> tuple[Array, Array]:
        """Counts those whose middle node is in `other`: its entries that gain, and how much."""
        nodes = [other.first, other.first + len(other.starts) - 1]
        edges = self._edges[slice(*np.searchsorted(self._middles, nodes))]
        if len(self._added) < len(other.entries):
            self._added = np.zeros(len(other.entries), np.int64)
        touched = np.empty(len(other.entries) + 1, np.int64)
        lists = _readable(self._own.entries), _readable(other.starts), _readable(other.entries)
        count = _close(self._table, edges, other.first, *lists, self._weights, self._added, touched)
        entries = touched[:count].copy()
        gains, self._added[entries] = self._added[entries], 0
        return entries, gains

    def own(self) -> tuple[Array, Array]:
        """The same for the two other edges of all those counted so far."""
        entries = np.flatnonzero(self._weights)
        return entries, self._weights[entries]


def _order(values: Array) -> Array:
    """As `argsort`, but several times as fast where a value and a place fit in one word."""
    bits = len(values).bit_length()
    if int(values.max(initial=0)).bit_length() + bits >= 64:
        return np.argsort(values)
    return np.asarray(np.sort(values << bits | np.arange(len(values))) & (1 << bits) - 1)


def _readable(values: Array) -> Array:
    """Lists may be mapped from a file. One compiled kernel then serves for both kinds."""
    view = values.view()
    view.flags.writeable = False
    return view


@kernel
def _close(
    table: Array,
    edges: Array,
    first: int,
    own: Array,
    starts: Array,
    other: Array,
    weights: Array,
    added: Array,
    touched: Array,
) -> int:
    """For each edge uv, merges the lists of u and of v. Gives the number of entries `touched`."""
    count = 0
    for number in range(len(edges)):
        prefetch(own, edges[min(number + _AHEAD, len(edges) - 1), 2])
        v, uv, uw, last_uw = edges[number, 0], edges[number, 1], edges[number, 2], edges[number, 3]
        vw, last_vw = starts[v - first], starts[v - first + 1]
        while uw < last_uw and vw < last_vw:
            ours, theirs = own[np.uint64(uw)] >> 2, other[np.uint64(vw)] >> 2
            if ours == theirs:
                state = (own[uv] & 3) << 4 | (own[uw] & 3) << 2 | other[vw] & 3
                weights[uv] += table[state, 0]
                weights[uw] += table[state, 1]
                touched[count] = vw
                count += added[vw] == 0 and table[state, 2] > 0
                added[vw] += table[state, 2]
            uw += ours <= theirs
            vw += ours >= theirs
    return count
