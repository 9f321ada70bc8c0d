"""Laplacians: effective resistances, and how far one is from another."""

from typing import Any

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import cg

from quantum_core.graphs.motif_graph import MotifGraph
from quantum_core.runtime.arrays import Array

MAX_ERROR_NODES = 5000
"""The spectral error comes from a dense generalised eigenproblem."""


def laplacian(graph: MotifGraph) -> Any:
    return sparse.diags_array(graph.strengths, dtype=np.float64) - graph.matrix()


def resistance_sketch(graph: MotifGraph, projections: int, random: np.random.Generator) -> Array:
    """Rows over which squared differences add up to about the effective resistance.

    Spielman and Srivastava (2008): each row solves the Laplacian for random edge currents.
    """
    matrix = laplacian(graph).tocsr()
    jacobi = sparse.diags_array(1 / np.where(graph.strengths > 0, graph.strengths, 1))
    sketch = np.empty((projections, graph.size))
    for row in sketch:
        flows = random.choice([-1, 1], len(graph)) * np.sqrt(graph.weights / projections)
        currents = np.bincount(graph.sources, flows, graph.size)
        currents -= np.bincount(graph.targets, flows, graph.size)
        row[:] = cg(matrix, currents, rtol=1e-5, maxiter=5000, M=jacobi)[0]
    return sketch


def spectral_error(graph: MotifGraph, approximation: MotifGraph) -> float:
    """The least e with (1 - e) L <= L' <= (1 + e) L, for an approximation on the graph's pairs."""
    exact = laplacian(graph).tocsr()
    # Grounding a node of each component takes away the null space.
    grounded = np.unique(connected_components(exact, directed=False)[1], return_index=True)[1]
    free = np.setdiff1d(np.arange(graph.size), grounded)
    if not len(free):
        return 0.0
    matrices = (m[free][:, free].toarray() for m in (laplacian(approximation).tocsr(), exact))
    return float(np.abs(linalg.eigvalsh(*matrices) - 1).max())
