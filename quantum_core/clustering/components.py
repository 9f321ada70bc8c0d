"""The connected components of a motif graph, in an order that does not depend on node numbers."""

from typing import Any

import numpy as np
from scipy.sparse.csgraph import connected_components

from quantum_core.graphs.motif_graph import MotifGraph
from quantum_core.runtime.arrays import Array
from quantum_core.runtime.hashing import mix
from quantum_core.runtime.jit import kernel

_REFINEMENTS = 4


class Components:
    """Largest first. Nodes in no pair belong to none.

    Start vectors and k-means seeds go by position. Nodes are placed by a hash of their
    surroundings, so a renumbered graph gets the same clusters, up to nodes that look alike.
    """

    def __init__(self, graph: MotifGraph) -> None:
        self._matrix = graph.matrix()
        # Edges run both ways, so strong components are the same, and SciPy needs no transpose.
        count, labels = connected_components(self._matrix, connection="strong")
        colours = _colours(self._matrix)
        sizes = np.bincount(labels, minlength=count)
        hashes = np.zeros(count, np.uint64)
        np.add.at(hashes, labels, colours)
        order = np.lexsort((hashes, -sizes))
        ranks = np.argsort(order)[labels]
        self.sizes = sizes[order][sizes[order] > 1]
        self.labels = np.where(ranks < len(self.sizes), ranks, -1)
        self._nodes = np.lexsort((colours, ranks))
        self._starts = np.r_[0, np.cumsum(self.sizes)]

    def main(self, k: int, parts: int = 10) -> int:
        """How many components hold at least one of so many parts of an even share of the nodes."""
        return int(np.sum(parts * min(k, self.sizes.sum()) * self.sizes >= self.sizes.sum()))

    def first(self, count: int) -> tuple[Array, Any]:
        """The nodes of the largest components, and their matrix."""
        nodes = self._nodes[: self._starts[count]]
        return nodes, self._among(nodes)

    def nodes(self, component: int) -> Array:
        return np.asarray(self._nodes[self._starts[component] : self._starts[component + 1]])

    def matrix(self, component: int) -> Any:
        return self._among(self.nodes(component))

    def _among(self, nodes: Array) -> Any:
        part = self._matrix[nodes][:, nodes]
        part.sort_indices()
        return part


def _colours(matrix: Any) -> Array:
    """Weisfeiler-Leman colours. Sums of integers do not depend on the order of their terms."""
    weights = mix(matrix.data.astype(np.float32).view(np.uint32).astype(np.uint64)) | np.uint64(1)
    colours = np.ones(matrix.shape[0], np.uint64)
    for _ in range(_REFINEMENTS):
        colours = mix(colours + _gather(matrix.indptr, matrix.indices, weights, colours))
    return colours


@kernel
def _gather(indptr: Array, indices: Array, weights: Array, colours: Array) -> Array:
    sums = np.zeros(len(colours), np.uint64)
    for node in range(len(colours)):
        for entry in range(indptr[node], indptr[node + 1]):
            sums[node] += weights[entry] * colours[indices[entry]]
    return sums
