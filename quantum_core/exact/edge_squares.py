"""The squares on each edge, counted at their highest rank (Chiba and Nishizeki, 1985)."""

from functools import partial

import numpy as np

from quantum_core.exact.shapes import bare_shape
from quantum_core.exact.sieves import on_counted_edges
from quantum_core.exact.squares import square_table
from quantum_core.graphs.adjacency import Adjacency
from quantum_core.graphs.graph import Graph
from quantum_core.graphs.ranked import Ranked
from quantum_core.motifs.motif import Motif
from quantum_core.runtime.arrays import Array
from quantum_core.runtime.jit import kernel
from quantum_core.runtime.runner import Runner

_KINDS = 16
"""Of a path of two edges: the direction bits of the first, and then those of the second."""
_MOST_STEPS = 10
"""For each relationship. So many cost a small part of what a search with rules spends on one."""


def on_squares(graph: Graph, motif: Motif, runner: Runner) -> Graph:
    """Without most relationships that lie in no square of the motif's shape, if that is cheap.

    It is where pairs have many relationships or few neighbours.
    """
    # A structural match must also see the edges across a square.
    if motif.structural or square_steps(graph.ranked) > _MOST_STEPS * len(graph.sources):
        return graph
    fits = np.asarray(square_table(bare_shape(motif)).any(axis=(2, 3)))
    return on_counted_edges(graph, square_counts(graph.ranked, runner, fits))


def square_steps(ranked: Ranked) -> float:
    """The most paths that `square_counts` follows: for each edge, the degree of its lower end."""
    return float(np.sum(ranked.lists.lengths * ranked.degrees(), dtype=np.float64))


def square_counts(ranked: Ranked, runner: Runner, fits: Array | None = None) -> Array:
    """For each ranked edge, its squares in any directions, in O(m^1.5).

    With `fits`, which says what kinds of two paths make a square, it is an upper bound on those.
    """
    fits = np.ones((_KINDS, _KINDS), bool) if fits is None else fits
    partners = (fits @ (1 << np.arange(_KINDS))).astype(np.uint16)
    links, entries = ranked.both_ways()
    counts = ranked.tally(partial(_counts, partners), runner, links)
    return np.asarray(counts[entries[0]] + counts[entries[1]])


def _counts(partners: Array, links: Adjacency, first: int, stride: int) -> Array:
    # An edge has at most a square for each other entry, so 32 bits do for two billion edges.
    counts = np.zeros(len(links.indices), np.uint32)
    paths, kinds, ends = np.zeros((3, len(links.indptr)), np.uint32)
    _count(partners, links, first, stride, paths, kinds, ends, counts)
    return counts


@kernel
def _count(
    partners: Array,
    links: Adjacency,
    first: int,
    stride: int,
    paths: Array,
    kinds: Array,
    ends: Array,
    counts: Array,
) -> None:
    """Per far end v, `paths` counts the paths u-x-v below u, and `kinds` has a bit for each kind."""
    # Unsigned indices spare Numba the test for negative ones.
    indptr, indices, bits = links.indptr.view(np.uint64), links.indices.view(np.uint32), links.bits
    one = np.uint64(1)
    for u in range(first, len(indptr) - 1, stride):
        start = end = indptr[u]
        while end < indptr[u + 1] and indices[end] < u:
            end += one
        if end - start < 2:
            continue
        reached = np.uint64(0)
        for ux in range(start, end):
            xv, leading = indptr[indices[ux]], bits[ux] << 2
            while indices[xv] < u:  # The list holds u.
                v = indices[xv]
                ends[reached] = v
                reached += np.uint64(paths[v] == 0)
                paths[v] += 1
                kinds[v] |= 1 << (leading | bits[xv])
                xv += one
        for ux in range(start, end):
            xv, leading, total = indptr[indices[ux]], bits[ux] << 2, 0
            while indices[xv] < u:
                v = indices[xv]
                squares = (paths[v] - 1) * (kinds[v] & partners[np.uint8(leading | bits[xv])] != 0)
                counts[xv] += squares
                total += squares
                xv += one
            counts[ux] += total
        for place in range(reached):
            paths[ends[place]] = kinds[ends[place]] = 0
