"""Motifs whose four nodes form a square, in any directions: cycle4, square and bifan."""

from functools import partial

import numpy as np

from quantum_core.exact.rows import RowKernel, Rows, add, close, is_full
from quantum_core.exact.shapes import split_lists, wedge_steps, weight_table
from quantum_core.graphs.adjacency import Adjacency, find
from quantum_core.graphs.graph import NEIGHBOURS, Graph
from quantum_core.motifs.motif import Motif
from quantum_core.runtime.arrays import Array
from quantum_core.runtime.jit import kernel


def is_square(motif: Motif) -> bool:
    return motif.size == 4 and all(len(motif.neighbours(node)) == 2 for node in range(4))


def square_table(motif: Motif) -> Array:
    """The weights by the kinds of the paths 0-1-2 and 0-3-2, and then by a pair of those nodes."""
    return weight_table(motif, [(0, 1), (1, 2), (0, 3), (3, 2)]).reshape(16, 16, 4, 4)


def square_kernel(graph: Graph, motif: Motif) -> RowKernel:
    """A square is two paths u-x-v and u-y-v, so squares are products of path counts by kind.

    A structural match then takes back the squares whose x and y are linked.
    """
    table = square_table(motif)
    side = table[..., 0, 1].copy()
    across = table[..., 0, 2].copy()
    used = np.asarray(table.any(axis=(1, 2, 3)))
    split = split_lists(graph)
    links = graph.lists(NEIGHBOURS)
    steps = 8 * wedge_steps(split, used.reshape(4, 4))
    fill = partial(_fill, split, links, side, across, used, motif.structural)
    return RowKernel(graph.size, fill, steps)


@kernel
def _fill(
    split: Adjacency,
    links: Adjacency,
    side: Array,
    across: Array,
    used: Array,
    structural: bool,
    nodes: Array,
    rows: Rows,
) -> int:
    indptr, indices = split.indptr, split.indices
    # The paths from u are chained by their far end. No two share their second edge.
    latest = np.zeros(len(rows.sums), np.int64)
    earlier = np.empty(len(indices) + 1, np.int64)
    middles = np.empty(len(indices) + 1, np.int32)
    kinds = np.empty(len(indices) + 1, np.uint8)
    ends = np.empty(len(rows.sums), np.int32)
    barred = np.full(len(rows.sums), -1, np.int32)
    per_kind = np.zeros(16, np.int64)
    distinct = np.empty(16, np.int64)
    for done, u in enumerate(nodes):
        if is_full(rows):
            return done
        barred[u] = u
        if structural:
            for v in indices[indptr[4 * u] : indptr[4 * u + 4]]:
                barred[v] = u
        path = end_count = 0
        for kind in range(16):
            if not used[kind]:
                continue
            for x in indices[indptr[4 * u + (kind >> 2)] : indptr[4 * u + (kind >> 2) + 1]]:
                for v in indices[indptr[4 * x + (kind & 3)] : indptr[4 * x + (kind & 3) + 1]]:
                    if barred[v] == u:
                        continue
                    if not latest[v]:
                        ends[end_count] = v
                        end_count += 1
                    path += 1
                    middles[path] = x
                    kinds[path] = kind
                    earlier[path] = latest[v]
                    latest[v] = path
        for v in ends[:end_count]:
            newest, latest[v] = latest[v], 0
            if not earlier[newest]:
                continue
            path, kind_count = newest, 0
            while path:
                distinct[kind_count] = kinds[path]
                kind_count += per_kind[kinds[path]] == 0
                per_kind[kinds[path]] += 1
                path = earlier[path]
            path = newest
            while path:
                x, kind = middles[path], kinds[path]
                to_x, to_v = -side[kind, kind], -across[kind, kind]
                for other in distinct[:kind_count]:
                    to_x += per_kind[other] * side[kind, other]
                    to_v += per_kind[other] * across[kind, other]
                partner = newest if structural and max(x, v) > u else 0
                while partner:
                    if (
                        find(links.indices, links.indptr[x], links.indptr[x + 1], middles[partner])
                        >= 0
                    ):
                        to_x -= side[kind, kinds[partner]]
                        to_v -= across[kind, kinds[partner]]
                    partner = earlier[partner]
                if x > u and to_x:
                    add(rows, x, to_x)
                if v > u and to_v:
                    add(rows, v, to_v / 2)  # The square's other path adds the other half.
                path = earlier[path]
            for kind in distinct[:kind_count]:
                per_kind[kind] = 0
        close(rows, u)
    return len(nodes)
