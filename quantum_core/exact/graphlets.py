"""Undirected motifs of four nodes, from degrees, triangles and paths, without listing instances.

A pair u, v shares an instance with two more nodes x and y. By inclusion and exclusion, its weight is
a sum over sets of edges among the four, of a factor times the x and y that have at least those edges.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from quantum_core.exact.rows import RowKernel, Rows, add, add_above, close, is_full
from quantum_core.exact.shapes import weight_table
from quantum_core.exact.triangles import TRIANGLE, triangle_counts
from quantum_core.graphs.adjacency import MUTUAL
from quantum_core.graphs.graph import NEIGHBOURS, Graph
from quantum_core.motifs.motif import Motif
from quantum_core.runtime.arrays import Array, Int
from quantum_core.runtime.jit import inner, kernel
from quantum_core.runtime.runner import Runner

_NEITHER, _U, _V, _BOTH = range(4)
"""Those of the pair that a further node is linked to."""


class _Data(NamedTuple):
    indptr: Array
    indices: Array
    degrees: Array
    triangles: Array
    """Per entry."""
    own_paths: Array
    """Per node, its paths of two edges."""
    own_triangles: Array
    apart: Array
    joined: Array
    """The factors without and with the edge xy: by x's links, y's links, and whether uv is an edge."""


class _Room(NamedTuple):
    linked: Array
    """Per node, whether it is u's neighbour."""
    common: Array
    """Per node, its common neighbours with u."""
    near: Array
    """The nodes within two edges of u."""
    beside: Array
    """Per node, the last x among whose neighbours it was."""
    weights: Array


def is_graphlet(motif: Motif) -> bool:
    return motif.size == 4 and not motif.directed


def graphlet_kernel(graph: Graph, motif: Motif) -> RowKernel:
    """A row takes at most a pass over the graph, and one over a list for each of its triangles."""
    links, (apart, joined) = graph.lists(NEIGHBOURS), _factors(motif)
    matrix, degrees = links.matrix(graph.size), links.lengths.astype(np.float64)
    counts = graph.ranked.motif_graph(triangle_counts(graph.ranked, TRIANGLE, Runner()))
    # The sum has an entry for each edge, also where that has no triangle.
    triangles = (matrix + counts.matrix()).sorted_indices().data - 1
    walks = matrix @ degrees
    steps = walks.sum()
    if joined[_U, _V].any():
        steps += np.minimum(matrix @ walks, len(links.indices)).sum() / 2
    if joined[_BOTH, _BOTH].any():
        steps += counts.strengths @ degrees / 2
    indptr, indices = links.indptr.view(np.uint64), links.indices.view(np.uint32)
    own = walks - degrees, counts.strengths / 2
    data = _Data(indptr, indices, degrees, triangles, *own, apart, joined)
    return RowKernel(graph.size, partial(_fill, data), float(steps))


def _factors(motif: Motif) -> Array:
    u, v, x, y = range(4)
    table = weight_table(motif, [(x, y), (v, x), (u, x), (v, y), (u, y), (u, v)])
    factors = table[np.ix_(*[(0, MUTUAL)] * 6)][..., u, v]
    for edge in range(5):
        factors = np.diff(factors, axis=edge, prepend=0)
    return np.ascontiguousarray(factors.reshape(2, 4, 4, 2), np.float64)


def _fill(data: _Data, nodes: Array, rows: Rows) -> int:
    size = len(data.degrees)
    common, near = np.zeros((2, size + 1), np.uint32)
    room = _Room(np.zeros(size, np.uint8), common, near, np.full(size, -1, np.int32), np.empty(2))
    return _fill_rows(data, room, nodes, rows)


@kernel
def _fill_rows(data: _Data, room: _Room, nodes: Array, rows: Rows) -> int:
    indptr, indices, joined = data.indptr, data.indices, data.joined
    for done, u in enumerate(nodes):
        if is_full(rows):
            return done
        near = _look_around(data, room, u, rows)
        if joined[_BOTH, _BOTH, 0] or joined[_BOTH, _BOTH, 1]:
            _add_linked_commons(data, room, u, rows)
        if joined[_U, _V, 0] or joined[_U, _V, 1]:
            for y in room.near[:near]:
                for uv in range(2):
                    room.weights[uv] = room.common[y] * joined[_U, _V, uv]
                add_above(rows, u, indices, indptr[y], indptr[y + 1], room.linked, room.weights)
        for v in room.near[:near]:
            if v > u:
                add(rows, np.int32(v), _from_totals(data, u, v, room.linked[v], room.common[v]))
            room.linked[v] = room.common[v] = 0
        close(rows, u)
    return len(nodes)


@inner
def _look_around(data: _Data, room: _Room, u: Int, rows: Rows) -> int:
    """Fills the room, and adds the terms in which x is a common neighbour. Counts the near nodes."""
    indptr, indices, factors, near = data.indptr, data.indices, data.joined[_BOTH], 0
    for ux in range(indptr[u], indptr[u + 1]):
        room.linked[indices[ux]], room.near[near] = 1, indices[ux]
        near += 1
    for ux in range(indptr[u], indptr[u + 1]):
        x = indices[ux]
        for xv in range(indptr[x], indptr[x + 1]):
            v, uv = indices[xv], room.linked[indices[xv]]
            if v == u:
                continue
            room.near[near] = v
            near += room.common[v] + uv == 0
            room.common[v] += 1
            if v > u:  # It is near, so the row will hold it.
                rows.sums[v] += (
                    factors[_NEITHER, uv] * (data.degrees[x] - 2)
                    + factors[_U, uv] * (data.triangles[ux] - uv)
                    + factors[_V, uv] * (data.triangles[xv] - uv)
                )
    return near


@inner
def _add_linked_commons(data: _Data, room: _Room, u: Int, rows: Rows) -> None:
    """The term in which x and y are linked to each other, and to both of the pair."""
    indptr, indices = data.indptr, data.indices
    for ux in range(indptr[u], indptr[u + 1]):
        x = indices[ux]
        if not data.triangles[ux]:
            continue
        for xv in range(indptr[x], indptr[x + 1]):
            room.beside[indices[xv]] = x
        for xy in range(indptr[x], indptr[x + 1]):
            y = indices[xy]
            if y > x and room.linked[y]:
                for yv in range(indptr[y], indptr[y + 1]):
                    v = indices[yv]
                    if room.beside[v] == x and v > u:
                        rows.sums[v] += data.joined[_BOTH, _BOTH, room.linked[v]]


@inner
def _from_totals(data: _Data, u: Int, v: Int, uv: Int, common: Int) -> float:
    """The terms that need no more than the pair's degrees, triangles and common neighbours."""
    linked = (0.0, data.degrees[u] - uv, data.degrees[v] - uv, float(common))
    weight = 0.0
    for of_x in range(_U, _BOTH + 1):
        for of_y in range(_U, _BOTH + 1):
            ordered = linked[of_x] * linked[of_y] - linked[of_x | of_y]
            weight += data.apart[of_x, of_y, uv] * ordered / 2
    if uv:
        joined = data.joined
        weight += joined[_U, _NEITHER, 1] * (data.own_paths[u] - linked[_V] - common)
        weight += joined[_V, _NEITHER, 1] * (data.own_paths[v] - linked[_U] - common)
        weight += joined[_U, _U, 1] * (data.own_triangles[u] - common)
        weight += joined[_V, _V, 1] * (data.own_triangles[v] - common)
        # The walks u-v-y-v were added as paths.
        weight -= joined[_U, _V, 1] * linked[_V]
    return weight
