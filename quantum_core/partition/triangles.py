"""Triangle weights from two parts' lists at a time (Hu, Tao and Chung, 2013).

Each edge is in the list of its end with fewer relationships, so no list is long, not even a hub's.
"""

from typing import NamedTuple

import numpy as np

from quantum_core.exact.shapes import weight_table
from quantum_core.graphs.adjacency import BACKWARD, FORWARD
from quantum_core.motifs.motif import Motif
from quantum_core.runtime.arrays import Array
from quantum_core.runtime.jit import kernel
from quantum_core.runtime.prefetch import prefetch

_SLOTS = [(0, 1), (0, 2), (1, 2)]
_CLASSES_AN_OCTAVE = 4
_AHEAD = 8
"""In edges: about how many are merged while one list comes from memory."""


class Upward(NamedTuple):
    """The lists of the nodes from `first` on. An entry is a neighbour, and two direction bits."""

    first: int
    starts: Array
    entries: Array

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
        table = weight_table(motif, _SLOTS)
        self._table = np.stack([table[..., a, b].ravel() for a, b in _SLOTS], axis=1)
        self._own, self.weights = own, np.zeros(len(own.entries), np.int64)
        """So far, by entry of that part."""
        lengths = np.diff(own.starts)
        forks = np.flatnonzero(np.repeat(lengths > 1, lengths))
        self._edges = forks[np.argsort(own.entries[forks])]
        self._middles = own.entries[self._edges] >> 2
        owners = own.owners[self._edges] - own.first
        self._bounds = np.stack([own.starts[owners], own.starts[owners + 1]], axis=1)

    def close_in(self, other: Upward) -> Array:
        """Counts those whose middle node is in `other`. Gives what they add to each of its edges."""
        nodes = [other.first, other.first + len(other.starts) - 1]
        some = slice(*np.searchsorted(self._middles, nodes))
        added = np.zeros(len(other.entries), np.int64)
        edges = (self._edges[some], self._middles[some] - other.first, self._bounds[some])
        lists = (self._own.entries, np.array(other.starts), np.array(other.entries))
        _close(self._table, *edges, *lists, self.weights, added)
        return added


@kernel
def _close(
    table: Array,
    edges: Array,
    middles: Array,
    bounds: Array,
    own: Array,
    starts: Array,
    other: Array,
    weights: Array,
    added: Array,
) -> None:
    """For each edge uv, merges the lists of u and of v."""
    for number in range(len(edges)):
        prefetch(own, bounds[min(number + _AHEAD, len(edges) - 1), 0])
        uv, uw, last_uw = edges[number], bounds[number, 0], bounds[number, 1]
        vw, last_vw = starts[middles[number]], starts[middles[number] + 1]
        while uw < last_uw and vw < last_vw:
            ours, theirs = own[uw] >> 2, other[vw] >> 2
            if ours == theirs:
                state = (own[uv] & 3) << 4 | (own[uw] & 3) << 2 | other[vw] & 3
                weights[uv] += table[state, 0]
                weights[uw] += table[state, 1]
                added[vw] += table[state, 2]
            uw += ours <= theirs
            vw += ours >= theirs
