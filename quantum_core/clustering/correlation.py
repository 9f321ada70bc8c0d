"""Correlation clustering of a signed graph, whose edges count for or against one cluster."""

from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from quantum_core.runtime.arrays import Array
from quantum_core.runtime.jit import inner, kernel, routine
from quantum_core.runtime.runner import Runner

_EDGES_A_PART = 200_000
"""The tables of so many edges stay in the processor's cache."""
_SCATTER = 0x9E3779B97F4A7C15 >> 1
"""Half of Knuth's multiplier, which spreads neighbouring keys over a hash table."""


def signed_graph(one: Array, other: Array, weights: Array, size: int) -> sparse.csr_array:
    """Each edge once. The weights of a repeated one add up."""
    ends = np.minimum(one, other), np.maximum(one, other)
    return sparse.csr_array((weights, ends), (size, size))


def correlation_clusters(matrix: Any, runner: Runner, resolution: float = 0) -> Array:
    """Each node's cluster, numbered by the clusters' first nodes.

    `matrix` is a CSR array that holds each edge once, with a whole number as its weight. The two
    clusters whose edges have the largest sum are merged, until no sum is positive: greedy additive
    edge contraction (Keuper et al., 2015). Of two equal sums, the one with the earlier edge goes
    first. Whole numbers add up alike in any order, so any few clusters come out the same without
    the rest of the graph. The time is near m log m for m edges.

    With a `resolution`, the sum must be more than that for each node of the smaller cluster. So a
    few edges do not join two large ones.
    """
    parts = positive_components(matrix)
    order = np.argsort(parts, kind="stable").astype(np.int32)
    sizes = np.bincount(parts)
    edges_before = np.r_[0, np.cumsum(np.bincount(parts, np.diff(matrix.indptr)))]
    cuts = np.searchsorted(edges_before, np.arange(0, matrix.nnz, _EDGES_A_PART))
    bounds = np.r_[0, np.cumsum(sizes)][np.unique(np.r_[0, cuts, len(sizes)])]
    places = np.empty_like(order)
    places[order] = np.arange(len(order))
    batches = [order[first:last] for first, last in pairwise(bounds)]
    leaders = np.arange(len(order), dtype=np.int32)
    found = runner.map(
        "Clustering", partial(_leaders, matrix, parts, places, float(resolution)), batches
    )
    for nodes, own in zip(batches, found, strict=True):
        leaders[nodes] = nodes[own]
    is_leader = leaders == np.arange(len(leaders))
    return np.asarray((np.cumsum(is_leader, dtype=np.int32) - 1)[leaders])


def positive_components(matrix: Any) -> Array:
    """What is joined by positive edges, whatever speaks against it."""
    positive = sparse.csr_array((matrix.data > 0, matrix.indices, matrix.indptr), matrix.shape)
    positive = positive.copy()
    positive.eliminate_zeros()
    return np.asarray(connected_components(positive, directed=False)[1])


def _leaders(matrix: Any, parts: Array, places: Array, resolution: float, nodes: Array) -> Array:
    """For whole components: each node's cluster, as the place of its first node in `nodes`."""
    edges = matrix[nodes].tocoo()
    inside = (parts[nodes[edges.row]] == parts[edges.col]) & (nodes[edges.row] != edges.col)
    ends = np.stack([edges.row[inside], places[edges.col[inside]] - places[nodes[0]]], axis=1)
    weights, count = edges.data[inside].astype(np.int64), int(inside.sum())
    parents = np.arange(len(nodes), dtype=np.int32)
    # Each merge moves the edges of the smaller side, and reuses the slots that they leave.
    slots = np.full(1 << int(2 * count + 1).bit_length(), -1, np.int32)
    work = (np.full(len(nodes), -1, np.int32), np.zeros(len(nodes), np.int32))
    heap = (np.empty(2 * count + 1, np.int64), np.empty(2 * count + 1, np.int32))
    halves = ends.astype(np.int32).ravel()
    sizes = np.ones(len(nodes), np.int32)
    _contract(
        halves, weights, resolution, parents, sizes, *work, np.empty_like(halves), slots, *heap
    )
    while not np.array_equal(parents, grandparents := parents[parents]):
        parents = grandparents
    firsts = np.full(len(nodes), len(nodes))
    np.minimum.at(firsts, parents, np.arange(len(nodes)))
    return np.asarray(firsts[parents])


@kernel
def _contract(
    halves: Array,
    weights: Array,
    resolution: float,
    parents: Array,
    sizes: Array,
    heads: Array,
    degrees: Array,
    following: Array,
    slots: Array,
    gains: Array,
    queued: Array,
) -> None:
    """Edge e joins `halves[2e]` and `halves[2e + 1]`. A cluster's halves are a linked list."""
    waiting = 0
    for edge in range(len(weights)):
        for half in range(2 * edge, 2 * edge + 2):
            following[half], heads[halves[half]] = heads[halves[half]], half
            degrees[halves[half]] += 1
        slots[_slot(slots, halves, halves[2 * edge], halves[2 * edge + 1])] = edge
        if weights[edge] > 0:
            waiting = _push(gains, queued, waiting, weights[edge], edge)
    while waiting:
        gain, edge = gains[0], queued[0]
        waiting = _pop(gains, queued, waiting)
        if halves[2 * edge] < 0 or weights[edge] != gain:
            continue
        kept, gone = halves[2 * edge], halves[2 * edge + 1]
        if gain <= resolution * min(sizes[kept], sizes[gone]):
            continue
        if degrees[kept] < degrees[gone]:
            kept, gone = gone, kept
        parents[gone] = kept
        sizes[kept] += sizes[gone]
        onward = heads[gone]
        while onward >= 0:
            half, onward = onward, following[onward]
            other, moved = halves[half ^ 1], half >> 1
            if other < 0:
                continue
            _vacate(slots, halves, _slot(slots, halves, gone, other))
            slot = _slot(slots, halves, kept, other)
            stays, goes = slots[slot], moved
            if other != kept and (stays < 0 or moved < stays):  # The earlier edge stands for both.
                stays, goes = moved, stays
                halves[half], slots[slot] = kept, moved
                following[half], heads[kept] = heads[kept], half
            if goes < 0:
                degrees[kept] += 1
                continue
            halves[2 * goes] = halves[2 * goes + 1] = -1
            degrees[other] -= 1
            if other != kept:
                weights[stays] += weights[goes]
                if weights[stays] > 0:
                    waiting = _push(gains, queued, waiting, weights[stays], stays)


@inner
def _home(slots: Array, one: int, other: int) -> int:
    key = np.int64(min(one, other)) << 32 | np.int64(max(one, other))
    return (key ^ key >> 29) * _SCATTER >> 32 & len(slots) - 1  # type: ignore[return-value]


@routine
def _slot(slots: Array, halves: Array, one: int, other: int) -> int:
    """Where the edge between two clusters stands in the hash table, or would."""
    slot = _home(slots, one, other)
    while slots[slot] >= 0:
        first, second = halves[2 * slots[slot]], halves[2 * slots[slot] + 1]
        if (first == one and second == other) or (first == other and second == one):
            break
        slot = slot + 1 & len(slots) - 1
    return slot


@routine
def _vacate(slots: Array, halves: Array, hole: int) -> None:
    """Empties a slot, and moves up the edges that had to pass it."""
    mask = len(slots) - 1
    slot = hole + 1 & mask
    while slots[slot] >= 0:
        home = _home(slots, halves[2 * slots[slot]], halves[2 * slots[slot] + 1])
        if slot - home & mask >= slot - hole & mask:
            slots[hole], hole = slots[slot], slot
        slot = slot + 1 & mask
    slots[hole] = -1


@inner
def _precedes(gain: int, edge: int, other_gain: int, other_edge: int) -> bool:
    return gain > other_gain or (gain == other_gain and edge < other_edge)


@routine
def _push(gains: Array, queued: Array, size: int, gain: int, edge: int) -> int:
    place = size
    while place and _precedes(gain, edge, gains[(place - 1) // 2], queued[(place - 1) // 2]):
        gains[place], queued[place] = gains[(place - 1) // 2], queued[(place - 1) // 2]
        place = (place - 1) // 2
    gains[place], queued[place] = gain, edge
    return size + 1


@routine
def _pop(gains: Array, queued: Array, size: int) -> int:
    size -= 1
    gain, edge, place = gains[size], queued[size], 0
    while 2 * place + 1 < size:
        child = 2 * place + 1
        if child + 1 < size:
            child += _precedes(gains[child + 1], queued[child + 1], gains[child], queued[child])
        if not _precedes(gains[child], queued[child], gain, edge):
            break
        gains[place], queued[place], place = gains[child], queued[child], child
    gains[place], queued[place] = gain, edge
    return size
