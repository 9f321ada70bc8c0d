"""Spectral clustering of a motif graph with any number of components (Section 5.2)."""

from dataclasses import dataclass, field
from functools import cache
from typing import Literal

import numpy as np
from threadpoolctl import threadpool_limits

from quantum_core.clustering.components import Components
from quantum_core.clustering.kmeans import kmeans
from quantum_core.clustering.spectrum import Spectrum, lowest_eigenpairs
from quantum_core.clustering.sweep import sweep_cut
from quantum_core.errors import TooLargeError
from quantum_core.graphs.motif_graph import MotifGraph
from quantum_core.runtime.arrays import Array
from quantum_core.runtime.runner import Runner

Objective = Literal["conductance", "ratio-cut", "sweep"]

_MOST_SPLITS = 20
"""The eigengap looks at up to this many clusters more than there are components."""
_MOST_COMPONENTS = 200
_MAX_EMBEDDING = 2e8


@dataclass
class Partition:
    labels: Array
    """A cluster for each node, numbered by falling size; -1 for a node in no pair."""
    k: int = 0
    eigenvalues: Array = field(default_factory=lambda: np.empty(0))
    profile: Array = field(default_factory=lambda: np.empty(0))
    """The conductance along a sweep."""
    warnings: list[str] = field(default_factory=list)


def partition(
    graph: MotifGraph,
    objective: Objective = "conductance",
    k: int | None = None,
    seed: int = 42,
    runner: Runner | None = None,
) -> Partition:
    """Cut the main components into k clusters. Each small component is a cluster beyond those."""
    runner = runner or Runner()
    if not len(graph):
        return Partition(np.full(graph.size, -1))
    runner.progress("Clustering", 0.0)
    # A threaded BLAS adds up in an order that depends on the thread count.
    with threadpool_limits(1, "blas"):
        cutter = _Cutter(Components(graph), objective != "ratio-cut", seed)
        result = cutter.sweep() if objective == "sweep" else cutter.cut(k, runner)
    runner.progress("Clustering", 1.0)
    return result


class _Cutter:
    """Components are solved apart, so their zero eigenvalues never meet in one solver."""

    def __init__(self, components: Components, normalised: bool, seed: int) -> None:
        self.components, self.normalised, self.seed = components, normalised, seed
        self.result = Partition(components.labels.copy())
        self.spectrum = cache(self._spectrum)

    def sweep(self) -> Partition:
        spectrum = self.spectrum(0, 2)
        side, self.result.profile = sweep_cut(self.components.matrix(0), spectrum.vectors[:, 1])
        self.result.labels[self.result.labels > 0] += 1
        self.result.labels[self.components.nodes(0)[side]] = 1
        self.result.k, self.result.eigenvalues = 2, spectrum.values
        return self.result

    def cut(self, k: int | None, runner: Runner) -> Partition:
        result, sizes = self.result, self.components.sizes
        if k is None:
            depth, result.k = _MOST_SPLITS + 2, self._eigengap()
        else:
            result.k = min(k, int(sizes[: self._main(k)].sum()) or k)
            depth = result.k - self._main(k) + 1
            if result.k < k:
                result.warnings.append(f"k is {k}, but only {result.k} nodes can be clustered.")
        main = self._main(k or result.k)
        if main > result.k and k is not None:
            result.labels[(result.labels >= k) & (result.labels < main)] = k - 1
            result.warnings.append(
                f"The motif graph has {main} large components and k is {k}, so unconnected ones "
                "share a cluster. Raise k, or leave it out."
            )
        elif 0 < main <= result.k:
            owners, result.eigenvalues = self._merged(main, depth)
            for component, parts in enumerate(np.bincount(owners[: result.k])):
                if parts > 1:
                    self._split(component, int(parts), depth, runner)
        result.labels = _by_size(result.labels)
        return result

    def _main(self, k: int) -> int:
        """How many components hold at least a tenth of an even share of the nodes."""
        sizes = self.components.sizes
        return int(np.sum(10 * min(k, sizes.sum()) * sizes >= sizes.sum()))

    def _merged(self, main: int, depth: int) -> tuple[Array, Array]:
        """The eigenvalues of the main components, ascending, after the component of each."""
        values = [self.spectrum(component, depth).values for component in range(main)]
        owners = np.repeat(np.arange(main), [len(part) for part in values])
        later = np.concatenate([np.arange(len(part)) > 0 for part in values])
        order = np.lexsort((np.concatenate(values), later))
        return owners[order], np.concatenate(values)[order]

    def _eigengap(self) -> int:
        """The k with the widest gap after it. If none fits, the components are the clusters."""
        best, widest = len(self.components.sizes), 1e-9
        for k in range(1, _MOST_COMPONENTS):
            main = self._main(k)
            if 0 < main <= k <= main + _MOST_SPLITS:
                values = self._merged(main, _MOST_SPLITS + 2)[1]
                # One cluster is an answer only for a graph as tight as a clique.
                if k == 1 and not (self.normalised and values[1] > 1 - 1e-9):
                    continue
                if k < len(values) and values[k] - values[k - 1] > widest * (1 + 1e-9):
                    best, widest = k, values[k] - values[k - 1]
        return best if widest > 1e-9 else min(best, self._main(best))

    def _split(self, component: int, parts: int, depth: int, runner: Runner) -> None:
        points = self.spectrum(component, depth).vectors[:, :parts]
        if self.normalised:
            points = points / np.linalg.norm(points, axis=1, keepdims=True)
        labels = kmeans(points, parts, self.seed, runner)
        self.result.labels[self.components.nodes(component)] = self.result.labels.max() + 1 + labels

    def _spectrum(self, component: int, count: int) -> Spectrum:
        size = int(self.components.sizes[component])
        if size * min(count, size) > _MAX_EMBEDDING or min(count, size) > 2000:
            raise TooLargeError(
                f"Cutting {size:,} connected nodes into about {count:,} clusters needs too many "
                "eigenvectors. Lower k, or use `around` for small clusters."
            )
        matrix = self.components.matrix(component)
        spectrum = lowest_eigenpairs(matrix, count, self.normalised, self.seed)
        if not spectrum.converged:
            self.result.warnings.append(
                f"The eigenvectors of a component of {size:,} nodes are rough, so better clusters "
                "may exist. Try another k or objective."
            )
        return spectrum


def _by_size(labels: Array) -> Array:
    """Number clusters from 0, by falling size and then by their first node."""
    clustered = np.flatnonzero(labels >= 0)
    _, first, inverse, sizes = np.unique(
        labels[clustered], return_index=True, return_inverse=True, return_counts=True
    )
    numbered = np.full(len(labels), -1)
    numbered[clustered] = np.argsort(np.lexsort((first, -sizes)))[inverse]
    return numbered
