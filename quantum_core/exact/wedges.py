"""Motifs of three nodes of which two are not linked."""

from functools import partial

import numpy as np

from quantum_core.exact.rows import RowKernel, Rows, add, add_above, close, is_full
from quantum_core.exact.shapes import split_lists, wedge_steps, weight_table
from quantum_core.graphs.adjacency import REVERSED, Adjacency, find
from quantum_core.graphs.graph import Graph
from quantum_core.motifs.motif import Motif
from quantum_core.runtime.arrays import Array
from quantum_core.runtime.jit import kernel

_LONGER = 64
"""A binary search costs about as much as scanning so many entries."""


def wedge_kernel(graph: Graph, motif: Motif) -> RowKernel:
    """Third nodes linked to one of a pair are counted from degrees; common ones are visited."""
    table = weight_table(motif, [(0, 1), (0, 2), (2, 1)])[..., 0, 1]
    # What a common neighbour adds beyond being counted in both degrees.
    common = table - table[:, :, :1] - table[:, :1, :]
    split = split_lists(graph)
    steps = wedge_steps(split, common[0] != 0) / 2 + len(split.indices)
    by_path = common.reshape(4, 16).T.astype(np.float64, order="C")
    paths = np.flatnonzero(by_path.any(axis=1))
    return RowKernel(graph.size, partial(_fill, split, table, by_path, paths), steps)


@kernel
def _fill(
    split: Adjacency, table: Array, common: Array, paths: Array, nodes: Array, rows: Rows
) -> int:
    """`common[4 * ux + xv, uv]` is what x adds to u and v, by the direction bits among them."""
    # Unsigned indices spare Numba the test for negative ones.
    indptr, indices, one = split.indptr, split.indices.view(np.uint32), np.uint64(1)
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
                    add(
                        rows,
                        np.int32(v),
                        of_u * table[uv, bits, 0] + of_v * table[uv, 0, REVERSED[bits]],
                    )
        for path in paths:
            ux, xv, weights = path >> 2, path & 3, common[path]
            for entry in range(indptr[4 * u + ux], indptr[4 * u + ux + 1]):
                row = np.uint64(4 * indices[np.uint64(entry)] + xv)
                start, end = np.uint64(indptr[row]), np.uint64(indptr[row + one])
                if weights[0]:
                    add_above(rows, u, indices, start, end, bits_to, weights)
                elif end - start < _LONGER * (last - first):
                    while end > start and indices[end - one] > u:
                        end -= one
                        rows.sums[indices[end]] += weights[bits_to[indices[end]]]
                else:  # Only u's neighbours matter, and a hub's list is far longer.
                    for v in indices[first:last]:
                        if v > u and find(indices, np.int64(start), np.int64(end), v) >= 0:
                            rows.sums[v] += weights[bits_to[v]]
        for v in indices[first:last]:
            bits_to[v] = 0
        close(rows, u)
    return len(nodes)
