"""Motifs of three nodes of which two are not linked."""

from functools import partial

import numpy as np

from quantum_core.exact.rows import RowKernel, Rows, add, close, is_full
from quantum_core.exact.shapes import REVERSED, split_lists, wedge_steps, weight_table
from quantum_core.graphs.adjacency import Adjacency, find, lower_bound
from quantum_core.graphs.graph import Graph
from quantum_core.motifs.motif import Motif
from quantum_core.runtime.arrays import Array
from quantum_core.runtime.jit import kernel


def wedge_kernel(graph: Graph, motif: Motif) -> RowKernel:
    """Third nodes linked to one of a pair are counted from degrees; common ones are visited."""
    table = weight_table(motif, [(0, 1), (0, 2), (2, 1)])[..., 0, 1]
    # What a common neighbour adds beyond being counted in both degrees.
    common = table - table[:, :, :1] - table[:, :1, :]
    split = split_lists(graph)
    steps = wedge_steps(split, common[0] != 0) / 2 + len(split.indices)
    used = np.any(common != 0, axis=0)
    return RowKernel(graph.size, partial(_fill, split, table, common, used), steps)


@kernel
def _fill(
    split: Adjacency, table: Array, common: Array, used: Array, nodes: Array, rows: Rows
) -> int:
    indptr, indices = split.indptr, split.indices
    bits_to = np.zeros(len(rows.sums), np.uint8)
    for done, u in enumerate(nodes):
        if is_full(rows):
            return done
        first, last = indptr[4 * u], indptr[4 * u + 4]
        for uv in range(1, 4):
            for v in indices[indptr[4 * u + uv] : indptr[4 * u + uv + 1]]:
                if v < u:
                    continue
                bits_to[v] = uv
                for bits in range(1, 4):
                    of_u = indptr[4 * u + bits + 1] - indptr[4 * u + bits] - (bits == uv)
                    of_v = indptr[4 * v + bits + 1] - indptr[4 * v + bits] - (bits == REVERSED[uv])
                    add(rows, v, of_u * table[uv, bits, 0] + of_v * table[uv, 0, REVERSED[bits]])
        for state in range(16):
            ux, xv = state >> 2, state & 3
            if not used[ux, xv]:
                continue
            for x in indices[indptr[4 * u + ux] : indptr[4 * u + ux + 1]]:
                end = indptr[4 * x + xv + 1]
                start = lower_bound(indices, indptr[4 * x + xv], end, u + 1)
                if common[0, ux, xv]:
                    for v in indices[start:end]:
                        add(rows, v, common[bits_to[v], ux, xv])
                elif end - start < 8 * (last - first):
                    for v in indices[start:end]:
                        if bits_to[v]:
                            rows.sums[v] += common[bits_to[v], ux, xv]
                else:  # Only u's neighbours matter, and a hub's list is far longer.
                    for v in indices[first:last]:
                        if find(indices, start, end, v) >= 0:
                            rows.sums[v] += common[bits_to[v], ux, xv]
        for v in indices[first:last]:
            bits_to[v] = 0
        close(rows, u)
    return len(nodes)
