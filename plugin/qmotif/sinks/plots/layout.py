"""Where clusters and nodes go: a disc for each cluster, with an area that follows its size."""

from typing import Any

import networkx
import numpy as np
from scipy.optimize import linear_sum_assignment

from quantum_core.runtime.arrays import Array

_GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))
_ON_A_CIRCLE = 12
_BY_SPRINGS = 300


def pack_discs(radii: Array) -> Array:
    """Centres as complex numbers. Each disc touches one before it, near the middle."""
    centres = np.zeros(len(radii), complex)
    turns = np.exp(2j * np.pi * np.arange(24) / 24)
    for i in range(1, len(radii)):
        reach = radii[:i] + radii[i]
        spots = (centres[:i, None] + 1.001 * reach[:, None] * turns).ravel()
        spots = spots[np.all(np.abs(spots[:, None] - centres[:i]) >= reach, axis=1)]
        centres[i] = spots[np.argmin(np.hypot(spots.real / 1.25, spots.imag))]
    return centres


def within_disc(matrix: Any) -> Array:
    """Places in the unit disc for a cluster's nodes. In a large one, the strongest are central."""
    size = matrix.shape[0]
    ranks = np.argsort(np.argsort(-matrix.sum(axis=1), kind="stable"))
    spiral = np.sqrt((ranks + 0.5) / size) * np.exp(1j * _GOLDEN_ANGLE * ranks)
    if size <= _ON_A_CIRCLE:
        return np.asarray(0.85 * (size > 1) * np.exp(2j * np.pi * np.arange(size) / size))
    if size > _BY_SPRINGS:
        return np.asarray(spiral)
    springs = networkx.spring_layout(networkx.from_scipy_sparse_array(matrix), weight=None, seed=0)
    wanted = np.array([complex(*springs[node]) for node in range(size)])
    # Springs crowd the middle, so each node takes the nearest of evenly spread places.
    _, places = linear_sum_assignment(np.abs(wanted[:, None] - spiral) ** 2)
    return np.asarray(spiral[places])
