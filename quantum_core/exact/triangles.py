"""Motifs of three nodes that are all linked."""

from dataclasses import replace
from functools import partial

import numpy as np

from quantum_core.exact.shapes import weight_table
from quantum_core.exact.sieves import Moments, may_coincide, maybe_among, maybe_mutual, moments_of
from quantum_core.graphs.adjacency import Adjacency
from quantum_core.graphs.graph import Graph
from quantum_core.graphs.motif_graph import MotifGraph
from quantum_core.graphs.ranked import Ranked
from quantum_core.motifs.motif import Motif
from quantum_core.runtime.arrays import Array
from quantum_core.runtime.jit import kernel
from quantum_core.runtime.prefetch import prefetch
from quantum_core.runtime.runner import Runner

_SLOTS = [(0, 1), (0, 2), (1, 2)]


def is_triangle(motif: Motif) -> bool:
    return motif.size == 3 and all(len(motif.neighbours(node)) == 2 for node in range(3))


def triangle_weights(graph: Graph, motif: Motif, runner: Runner) -> MotifGraph:
    if len(motif.edges) == 6:  # Only mutual pairs can take part.
        graph = Graph(graph.size, *maybe_mutual(graph.sources, graph.targets))
    ranked = graph.ranked
    return ranked.motif_graph(triangle_counts(ranked, motif, runner))


def on_triangles(graph: Graph, motif: Motif, window: float | None, runner: Runner) -> Graph:
    """Without most relationships that lie in no triangle of the motif's shape and window.

    Finding those is far cheaper than a search that tests times, amounts, types or labels.
    """
    shape = replace(
        motif,
        edges=tuple(dict.fromkeys(edge._replace(types=frozenset()) for edge in motif.edges)),
        anchors=(0, 1, 2),
        labels=(frozenset(),) * 3,
        structural=False,
    )
    counts = triangle_counts(graph.ranked, shape, runner, moments_of(graph, window))
    first, second, _ = graph.ranked.counted_pairs(counts)
    return graph.keeping(maybe_among(first, second, graph.sources, graph.targets))


def triangle_counts(
    ranked: Ranked, motif: Motif, runner: Runner, moments: Moments | None = None
) -> Array:
    """The weight of each ranked edge, in O(m^1.5). `moments` rules some triangles out."""
    table = weight_table(motif, _SLOTS)
    per_edge = np.stack([table[..., a, b].ravel() for a, b in _SLOTS], axis=1)
    # Whether a triangle can count, given uv's direction bits and the sets that uw and vw may have.
    members = np.arange(16)[:, None] >> np.arange(4) & 1
    useful = (
        np.einsum("abc,ib,jc->aij", per_edge.any(axis=1).reshape(4, 4, 4), members, members) > 0
    )
    # An edge's weight is at most 6 n, which 32 bits hold for every graph that Graph accepts.
    return ranked.tally(partial(_count, per_edge.astype(np.uint32), useful, moments), runner)


@kernel
def _count(
    table: Array, useful: Array, moments: Moments | None, lists: Adjacency, first: int, stride: int
) -> Array:
    # Unsigned indices spare Numba the test for negative ones.
    indptr = lists.indptr.view(np.uint64)
    indices = lists.indices.view(np.uint32)
    bits = lists.bits
    counts = np.zeros(len(indices), np.uint32)
    marked = np.zeros(len(indptr), np.uint8)  # Apart from `places`, so that it fits in the cache.
    places = np.empty(len(indptr), np.uint32)
    closing = np.empty(len(indptr), np.uint64)
    one = np.uint64(1)
    kinds = np.zeros(len(indptr), np.uint8)
    for u in range(len(indptr) - 1):
        for uv in range(indptr[u], indptr[u + 1]):
            kinds[u] |= 1 << bits[uv]
    for u in range(first, len(indptr) - 1, stride):
        start, end = indptr[u], indptr[u + 1]
        for uv in range(start, end):
            marked[indices[uv]] = 1
            places[indices[uv]] = uv - start
            prefetch(indices, indptr[indices[uv]])
        later = 0
        for back in range(end - start):
            uv = end - one - back
            v = np.uint64(indices[uv])
            promising = useful[bits[uv], later, kinds[v]]
            later |= 1 << bits[uv]
            if not promising:
                continue
            # Hits are rare and unpredictable, so they are collected without a branch.
            hits = np.uint64(0)
            for vw in range(indptr[v], indptr[v + one]):
                closing[hits] = vw
                hits += np.uint64(marked[indices[vw]])
            for hit in range(hits):
                vw = closing[hit]
                uw = start + places[indices[vw]]
                state = bits[uv] << 4 | bits[uw] << 2 | bits[vw]
                if moments is not None and not (
                    table[state, 0] and may_coincide(moments, u, indices[uv], indices[vw])
                ):
                    continue
                counts[uv] += table[state, 0]
                counts[uw] += table[state, 1]
                counts[vw] += table[state, 2]
        for uv in range(start, end):
            marked[indices[uv]] = 0
    return counts
