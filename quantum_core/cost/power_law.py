"""The paper's comparison for cliques in power-law graphs (Section 6.4.1)."""

import math

import numpy as np

from quantum_core.runtime.arrays import Array

TAU_1 = (5 + math.sqrt(10)) / 3
"""Above this, and only for triangles, Grover search is better off without sorting first."""


def tau_0(size: int) -> float:
    """Below this, quantum spectral clustering beats Grover search."""
    return (math.sqrt(size**2 - 2 * size + 4) + 2 * size - 2) / size


def exponents(size: int, tau: float) -> dict[str, float]:
    """Each algorithm's run time as a power of n, for a clique of `size` nodes (Table 3)."""
    degree, instances = 1 / (tau - 1), size * (3 - tau) / 2
    return {
        "classical": 1 + (size - 1) * degree,
        "grover": max(1 + degree, (1 + (size - 1) * degree + instances) / 2),
        "grover, unsorted": (1 + size * degree + instances) / 2,
        "counting": 1 + size * degree / 2,
        "quantum-spectral": 1.5 + (size / 2 - 1) * degree,
    }


def fit_tau(degrees: Array) -> float | None:
    """The exponent of the degrees' tail, or None if too few differ.

    Maximum likelihood, from the lower bound that fits best (Clauset, Shalizi and Newman, 2009).
    """
    values, counts = np.unique(degrees[degrees > 0], return_counts=True)
    fits = []
    for start in range(min(len(values) - 4, 200)):
        tail, weights = values[start:], counts[start:]
        if weights.sum() < 30:
            break
        ratios = (tail - 0.5) / (tail[0] - 0.5)
        tau = 1 + weights.sum() / np.sum(weights * np.log(tail / (tail[0] - 0.5)))
        at_least = np.cumsum(weights[::-1])[::-1] / weights.sum()
        fits.append((np.abs(at_least - ratios ** (1 - tau)).max(), float(tau)))
    return min(fits)[1] if fits else None
