"""Motifs of three nodes that are all linked."""

from functools import partial

import numpy as np

from quantum_core.adjacency import Adjacency
from quantum_core.exact.ranked import Ranked
from quantum_core.exact.shapes import weight_table
from quantum_core.jit import Array, kernel
from quantum_core.motifs.motif import Motif
from quantum_core.runner import Runner

_SLOTS = [(0, 1), (0, 2), (1, 2)]


def is_triangle(motif: Motif) -> bool:
    return motif.size == 3 and all(len(motif.neighbours(node)) == 2 for node in range(3))


def triangle_counts(ranked: Ranked, motif: Motif, runner: Runner) -> Array:
    """The weight of each ranked edge, in O(m^1.5)."""
    table = weight_table(motif, _SLOTS)
    per_edge = np.stack([table[..., a, b].ravel() for a, b in _SLOTS], axis=1)
    # An edge's weight is at most 6 n, which 32 bits hold for every graph that Graph accepts.
    return ranked.tally(partial(_count, per_edge.astype(np.uint32)), runner)


@kernel
def _count(table: Array, lists: Adjacency, first: int, stride: int) -> Array:
    # Unsigned indices spare Numba the test for negative ones.
    indptr, indices, bits = lists.indptr.view(np.uint64), lists.indices.view(np.uint32), lists.bits
    counts = np.zeros(len(indices), np.uint32)
    marks = np.zeros(len(indptr), np.uint32)
    closing = np.empty(len(indptr), np.uint64)
    one = np.uint64(1)
    for u in range(first, len(indptr) - 1, stride):
        start, end = indptr[u], indptr[u + 1]
        for uv in range(start, end):
            marks[indices[uv]] = uv - start + one
        for uv in range(start, end):
            if uv + one == end:
                break
            v = np.uint64(indices[uv])
            # Hits are rare and unpredictable, so they are collected without a branch.
            hits = np.uint64(0)
            for vw in range(indptr[v], indptr[v + one]):
                closing[hits] = vw
                hits += np.uint64(marks[indices[vw]] != 0)
            for hit in range(hits):
                vw = closing[hit]
                uw = start + marks[indices[vw]] - one
                state = bits[uv] << 4 | bits[uw] << 2 | bits[vw]
                counts[uv] += table[state, 0]
                counts[uw] += table[state, 1]
                counts[vw] += table[state, 2]
        for uv in range(start, end):
            marks[indices[uv]] = 0
    return counts
