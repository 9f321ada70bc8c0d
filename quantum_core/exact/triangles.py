"""Motifs of three nodes that are all linked."""

from functools import partial
from typing import NamedTuple

import numpy as np

from quantum_core.exact.shapes import bare_shape, weight_table
from quantum_core.exact.sieves import on_counted_edges
from quantum_core.graphs.adjacency import Adjacency
from quantum_core.graphs.graph import Graph
from quantum_core.graphs.ranked import PERIODS, ROUNDING, Ranked
from quantum_core.motifs.catalogue import get_motif
from quantum_core.motifs.motif import Motif
from quantum_core.runtime.arrays import Array, Int
from quantum_core.runtime.jit import inner, kernel
from quantum_core.runtime.prefetch import prefetch
from quantum_core.runtime.runner import Runner

TRIANGLE = get_motif("triangle")

_SLOTS = [(0, 1), (0, 2), (1, 2)]
_BLOCK = 64
"""A thread takes so many ranks in a row."""
_AHEAD = 16
"""In edges: about how many are scanned while one list comes from memory."""
_CACHE_LINE = 16
"""In list entries."""
_EDGE_BITS = 40
_BATCH = 1024
"""Triangles are collected and then counted, at most about so many at a time."""


class _Room(NamedTuple):
    marked: Array
    """Per rank, whether it is in the open list. Apart from `places`, so that it fits in the cache."""
    places: Array
    """Where it is in that list."""
    closing: Array
    """Per triangle found, the place of uv in that list and then the edge vw, in one word."""


def is_triangle(motif: Motif) -> bool:
    return motif.size == 3 and all(len(motif.neighbours(node)) == 2 for node in range(3))


def on_triangles(graph: Graph, motif: Motif, window: float | None, runner: Runner) -> Graph:
    """Without most relationships that lie in no triangle of the motif's shape and window."""
    return on_counted_edges(graph, triangle_counts(graph.ranked, bare_shape(motif), runner, window))


def edge_table(motif: Motif) -> Array:
    """By the direction bits of uv, uw and vw: what a triangle adds to each of those edges."""
    table = weight_table(motif, _SLOTS)
    return np.stack([table[..., a, b].ravel() for a, b in _SLOTS], axis=1)


def triangle_counts(
    ranked: Ranked, motif: Motif, runner: Runner, window: float | None = None
) -> Array:
    """The weight of each ranked edge, in O(m^1.5). A window rules out most that exceed it."""
    # An edge's weight is at most 6 n, which 32 bits hold for every graph that Graph accepts.
    table = edge_table(motif).astype(np.uint32)
    return ranked.tally(partial(_counts, table, *_timing(ranked, window)), runner)


def opposite_sums(ranked: Ranked, values: Array, runner: Runner) -> Array:
    """For each rank, the sum over its triangles of the value of the edge that it is not on."""
    return ranked.tally(partial(_opposite_sums, values), runner)


def _timing(ranked: Ranked, window: float | None) -> tuple[Array, int]:
    """The edges' periods, and how many periods apart two times in one window can lie."""
    if window is None or window >= (PERIODS - 1) * ranked.period:
        return ranked.periods[:0], 0
    return ranked.periods, int(window / ranked.period + ROUNDING) + 1


def _counts(
    table: Array, periods: Array, reach: int, lists: Adjacency, first: int, stride: int
) -> Array:
    counts = np.zeros(len(lists.indices), np.uint32)
    _count(table, periods, reach, lists, first, stride, _room(lists), counts)
    return counts


def _opposite_sums(values: Array, lists: Adjacency, first: int, stride: int) -> Array:
    sums = np.zeros(len(lists.indptr) - 1, values.dtype)
    _add_opposites(values, lists, first, stride, _room(lists), sums)
    return sums


def _room(lists: Adjacency) -> _Room:
    size, longest = len(lists.indptr), int(lists.lengths.max(initial=0))
    return _Room(
        np.zeros(size, np.uint8), np.empty(size, np.uint32), np.empty(_BATCH + longest, np.uint64)
    )


@kernel
def _count(
    table: Array,
    periods: Array,
    reach: int,
    lists: Adjacency,
    first: int,
    stride: int,
    room: _Room,
    counts: Array,
) -> None:
    # Unsigned indices spare Numba the test for negative ones.
    indptr = lists.indptr.view(np.uint64)
    indices = lists.indices.view(np.uint32)
    bits = lists.bits
    marked, _, closing = room
    one, size = np.uint64(1), len(indptr) - 1
    for block in range(first * _BLOCK, size, stride * _BLOCK):
        for u in range(np.uint64(block), np.uint64(min(block + _BLOCK, size))):
            start, end = indptr[u], indptr[u + one]
            _mark(indices, room, start, end, 1)
            scanned = start
            while scanned + one < end:
                scanned, hits = _collect(indptr, indices, marked, closing, start, scanned, end)
                for hit in range(hits):
                    uv, uw, vw = _edges_of(indices, room, start, hit)
                    state = np.uint8(bits[uv] << 4 | bits[uw] << 2 | bits[vw])
                    if len(periods) and not _may_coincide(
                        periods, reach, uv, uw, vw, table[state, 0]
                    ):
                        continue
                    counts[uv] += table[state, 0]
                    counts[uw] += table[state, 1]
                    counts[vw] += table[state, 2]
            _mark(indices, room, start, end, 0)


@kernel
def _add_opposites(
    values: Array, lists: Adjacency, first: int, stride: int, room: _Room, sums: Array
) -> None:
    indptr, indices = lists.indptr.view(np.uint64), lists.indices.view(np.uint32)
    for u in range(first, len(sums), stride):
        start, end = indptr[u], indptr[u + 1]
        _mark(indices, room, start, end, 1)
        scanned = start
        while scanned + np.uint64(1) < end:
            scanned, hits = _collect(
                indptr, indices, room.marked, room.closing, start, scanned, end
            )
            for hit in range(hits):
                uv, uw, vw = _edges_of(indices, room, start, hit)
                sums[u] += values[vw]
                sums[indices[uv]] += values[uw]
                sums[indices[uw]] += values[uv]
        _mark(indices, room, start, end, 0)


@inner
def _mark(indices: Array, room: _Room, start: Int, end: Int, mark: int) -> None:
    for uv in range(start, end):
        room.marked[indices[uv]] = mark
        if mark:
            room.places[indices[uv]] = uv - start


@inner
def _edges_of(indices: Array, room: _Room, start: Int, hit: Int) -> tuple[Int, Int, Int]:
    """The edges uv, uw and vw of a collected triangle."""
    vw = room.closing[hit] & np.uint64((1 << _EDGE_BITS) - 1)
    uv = start + (room.closing[hit] >> np.uint64(_EDGE_BITS))
    return uv, start + room.places[indices[vw]], vw


@inner
def _collect(
    indptr: Array, indices: Array, marked: Array, closing: Array, start: Int, uv: Int, end: Int
) -> tuple[Int, Int]:
    """A batch of the open list's triangles, from the edge uv on. Gives the next edge, and their number."""
    one, ahead, last = np.uint64(1), np.uint64(_AHEAD), np.uint64(len(indices) - 1)
    hits = np.uint64(0)
    while uv + one < end and hits < np.uint64(_BATCH):
        prefetch(indptr, indices[min(uv + ahead + ahead, last)])
        coming = indptr[indices[min(uv + ahead, last)]]
        prefetch(indices, coming)
        prefetch(indices, coming + np.uint64(_CACHE_LINE))
        v = np.uint64(indices[uv])
        place = uv - start << np.uint64(_EDGE_BITS)
        # Hits are rare and unpredictable, so they are collected without a branch.
        for vw in range(indptr[v], indptr[v + one]):
            closing[hits] = place | vw
            hits += np.uint64(marked[indices[vw]])
        uv += one
    return uv, hits


@inner
def _may_coincide(periods: Array, reach: int, uv: Int, uw: Int, vw: Int, weight: Int) -> bool:
    """Whether it has weight, and one window may hold a time of each edge. The third is seldom fetched."""
    ends = _reached(periods[uv], reach) & _reached(periods[uw], reach)
    return bool((ends != 0) & (weight != 0) and ends & _reached(periods[vw], reach) != 0)


@inner
def _reached(periods: Int, reach: int) -> Int:
    """The periods in which a window can end that holds a time in one of these."""
    covered = 0
    while covered < reach:
        step = min(covered + 1, reach - covered)
        periods |= periods << np.uint64(step)
        covered += step
    return periods
