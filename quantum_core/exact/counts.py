"""Each node's instances, without the pairs."""

from functools import partial

import numpy as np

from quantum_core.exact.budget import DEFAULT_BUDGET, Budget
from quantum_core.exact.orbits import has_orbits, orbit_counts
from quantum_core.exact.rows import RowKernel
from quantum_core.exact.shapes import weight_table
from quantum_core.exact.weights import edge_counts, is_per_edge, row_kernel
from quantum_core.graphs.adjacency import REVERSED, Adjacency, find
from quantum_core.graphs.graph import NEIGHBOURS, Graph
from quantum_core.motifs.motif import Motif
from quantum_core.motifs.rules import PLAIN, Rules
from quantum_core.runtime.arrays import Array
from quantum_core.runtime.jit import kernel
from quantum_core.runtime.runner import Runner

_PARTS = 64


def node_counts(
    graph: Graph, motif: Motif, rules: Rules, runner: Runner, budget: Budget = DEFAULT_BUDGET
) -> Array:
    """The instances that each node anchors: its motif strength over the other anchors (Lemma 1).

    Three-node motifs take the time of listing triangles, and undirected ones of four nodes at most
    that of counting cliques. Other pairs are summed and forgotten.
    """
    is_plain = rules == PLAIN and not motif.typed
    if is_plain and has_orbits(graph, motif):
        return orbit_counts(graph, motif, runner, budget)
    if is_per_edge(motif, rules):
        ranked, counts = edge_counts(graph, motif, runner, budget)
        strengths = np.empty(graph.size)
        strengths[ranked.nodes] = ranked.edge_sums(counts)
    elif motif.size == 3 and is_plain:
        pair = weight_table(motif, [(0, 1), (0, 2), (2, 1)])[..., 0, 1]
        own = pair + pair.transpose(1, 0, 2)[:, :, np.array(REVERSED)]
        strengths = _of_triples(graph.lists(NEIGHBOURS), own.astype(np.float64))
    else:
        rows = row_kernel(graph, motif, rules)
        budget.check_steps(graph, motif, rows.steps)
        parts = np.array_split(
            np.arange(graph.size, dtype=np.int32), min(_PARTS, 1 + graph.size // 256)
        )
        strengths = sum(
            runner.map("Counting motifs", partial(_summed, rows), parts), np.zeros(graph.size)
        )
    return np.asarray(strengths / (len(motif.anchors) - 1))


def _summed(rows: RowKernel, nodes: Array) -> Array:
    sums = np.zeros(rows.size)
    for sources, targets, weights in rows.pieces(0, nodes):
        sums += np.bincount(sources, weights, rows.size) + np.bincount(targets, weights, rows.size)
    return sums


@kernel
def _of_triples(lists: Adjacency, own: Array) -> Array:
    """`own[uv, ux, xv]` is what u gets from a triple with these direction bits.

    Degrees count every path of two edges as open, and each triangle then puts that right.
    """
    indptr, indices, bits = lists
    degrees = np.zeros((len(indptr) - 1, 4))
    sums = np.zeros(len(indptr) - 1)
    for u in range(len(sums)):
        for entry in range(indptr[u], indptr[u + 1]):
            degrees[u, bits[entry]] += 1
    for u in range(len(sums)):
        for entry in range(indptr[u], indptr[u + 1]):
            v, uv = indices[entry], bits[entry]
            for other in range(1, 4):
                sums[u] += own[uv, other, 0] * (degrees[u, other] - (other == uv)) / 2
                sums[u] += own[uv, 0, other] * (degrees[v, REVERSED[other]] - (other == uv))
            fewer = u if indptr[u + 1] - indptr[u] <= indptr[v + 1] - indptr[v] else v
            more = u + v - fewer
            for near in range(indptr[fewer], indptr[fewer + 1]):
                far = find(indices, indptr[more], indptr[more + 1], indices[near])
                if far >= 0:
                    ux, vx = (bits[near], bits[far]) if fewer == u else (bits[far], bits[near])
                    xv = REVERSED[vx]
                    sums[u] += (
                        own[uv, ux, xv] - own[uv, ux, 0] - own[uv, 0, xv] - own[0, ux, xv]
                    ) / 2
    return sums
