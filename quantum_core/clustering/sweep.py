"""Sweep cuts: the cut and volume of every prefix of an order of nodes."""

from typing import Any

import numpy as np

from quantum_core.runtime.arrays import Array


def prefix_cuts(adjacency: Any, order: Array, strengths: Array) -> tuple[Array, Array]:
    """The cut and the volume of each prefix. `strengths` may count pairs beyond the matrix."""
    position = np.full(adjacency.shape[0], len(order))
    position[order] = np.arange(len(order))
    entries = adjacency.tocoo()
    # A pair lies inside from the moment that its later node joins; it is stored twice.
    joins = np.maximum(position[entries.row], position[entries.col])
    inside = np.cumsum(np.bincount(joins, entries.data, len(order) + 1)[: len(order)])
    volumes = np.cumsum(strengths[order])
    return np.maximum(volumes - inside, 0), volumes


def sweep_cut(adjacency: Any, fiedler: Array) -> tuple[Array, Array]:
    """The smaller side of the best cut along an eigenvector, and the conductance of every prefix.

    By Cheeger's inequality its conductance is at most twice the root of the best possible.
    """
    strengths = adjacency.sum(axis=1)
    order = np.argsort(fiedler / np.sqrt(strengths), kind="stable")
    cuts, volumes = prefix_cuts(adjacency, order, strengths)
    rest = np.cumsum(strengths[order[::-1]])[-2::-1]
    profile = cuts[:-1] / np.minimum(volumes[:-1], rest)
    size = int(np.argmin(profile)) + 1
    return order[:size] if 2 * size <= len(order) else order[size:], profile
