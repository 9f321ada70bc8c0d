"""The lowest eigenpairs of one connected component's Laplacian."""

import warnings
from typing import Any, NamedTuple

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import ArpackError, LinearOperator, eigsh, lobpcg

from quantum_core.runtime.arrays import Array

_DENSE_NODES = 300
_PRECISE_NODES = 20_000
_RESTARTS = 150
_BLOCK_ITERATIONS = 400


class Spectrum(NamedTuple):
    values: Array
    """Ascending. The first is zero."""
    vectors: Array
    converged: bool = True


def lowest_eigenpairs(adjacency: Any, count: int, normalised: bool, seed: int) -> Spectrum:
    """Up to `count` eigenpairs. Every solver has a bound on its iterations, so none can hang."""
    size = adjacency.shape[0]
    count = min(count, size)
    adjacency = adjacency.copy()
    strengths = adjacency.sum(axis=1)
    constant = np.sqrt(strengths) if normalised else np.ones(size)
    if normalised:
        adjacency.data /= (
            np.repeat(constant, np.diff(adjacency.indptr)) * constant[adjacency.indices]
        )
    diagonal = np.ones(size) if normalised else strengths
    if size <= max(_DENSE_NODES, 6 * count):
        values, vectors = linalg.eigh(np.diag(diagonal) - adjacency.toarray(), driver="evd")
        return Spectrum(np.r_[0, values[1:count]], vectors[:, :count])
    known = Spectrum(np.zeros(1), (constant / np.linalg.norm(constant))[:, None])
    if count == 1:
        return known
    random = np.random.default_rng(seed)
    tolerance = 1e-7 if size <= _PRECISE_NODES else 1e-3
    if normalised:
        try:
            return _lanczos(adjacency, known, count, tolerance, random)
        except ArpackError:
            pass
    # Hubs stretch the plain Laplacian's spectrum, which a preconditioner undoes.
    return _block(sparse.diags_array(diagonal) - adjacency, known, count, tolerance, random)


def _lanczos(
    adjacency: Any, known: Spectrum, count: int, tolerance: float, random: np.random.Generator
) -> Spectrum:
    """Lanczos sees a repeated eigenvalue once, so it runs again beside what it has found."""
    if tolerance > 1e-5:  # Products are bound by memory, and single precision halves that.
        adjacency = adjacency.astype(np.float32)
    values, vectors = known.values, known.vectors.astype(adjacency.dtype)
    wanted = count - 1
    for _ in range(count):
        found, more = eigsh(
            _deflated(adjacency, np.ascontiguousarray(vectors.T), 2 - values),
            wanted,
            which="LA",
            v0=random.standard_normal(len(vectors)).astype(adjacency.dtype),
            ncv=2 * wanted + 16,
            tol=tolerance if len(values) == 1 else 10 * tolerance,
            maxiter=_RESTARTS,
            rng=random,
        )
        if len(values) >= count and 2 - found.max() > values[count - 1] - 10 * tolerance:
            break
        values, vectors = np.r_[values, np.maximum(2 - found, 0)], np.c_[vectors, more]
        order = np.argsort(values, kind="stable")
        values, vectors, wanted = values[order], vectors[:, order], 1
    return Spectrum(values[:count], vectors[:, :count].astype(np.float64))


def _deflated(adjacency: Any, basis: Array, heights: Array) -> Any:
    """Two minus the Laplacian, with the known eigenvalues moved to zero."""
    heights = heights.astype(adjacency.dtype)

    def multiply(vector: Array) -> Array:
        return np.asarray(vector + adjacency @ vector - (heights * (basis @ vector)) @ basis)

    return LinearOperator(adjacency.shape, multiply, dtype=adjacency.dtype)


def _block(
    laplacian: Any, known: Spectrum, count: int, tolerance: float, random: np.random.Generator
) -> Spectrum:
    scale = float(np.median(laplacian.diagonal()))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # The residuals below say the same.
        values, vectors = lobpcg(
            laplacian,
            random.standard_normal((laplacian.shape[0], count - 1)),
            M=sparse.diags_array(1 / laplacian.diagonal()),
            Y=known.vectors,
            tol=max(tolerance, 1e-6) * scale,
            maxiter=_BLOCK_ITERATIONS,
            largest=False,
        )
    residual = np.linalg.norm(laplacian @ vectors - vectors * values, axis=0).max()
    order = np.argsort(values)
    converged = bool(residual < 1e-2 * scale)
    return Spectrum(np.r_[0, values[order]], np.c_[known.vectors, vectors[:, order]], converged)
