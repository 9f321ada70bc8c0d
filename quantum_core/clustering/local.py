"""The motif cluster around some seeds (Yin, Benson, Leskovec and Gleich, 2017)."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from quantum_core.clustering.sweep import prefix_cuts
from quantum_core.runtime.arrays import Array

RowReader = Callable[[Array], tuple[Array, Array, Array]]
"""Gives all pairs of some nodes: one of those nodes, the other node, and the weight."""

_CONTINUE = 0.98
"""The chance that the walk goes on rather than returning to the seeds."""
_RESIDUE = 1e-2
"""Mass per strength, as a share of that of the seeds, below which a node is not read."""
_ROUNDS = 12
_REBOUND = 1.2
"""A dip in conductance is a cluster once the sweep has risen this far above it."""


class LocalCluster(NamedTuple):
    nodes: Array
    scores: Array
    """Personalised PageRank over strength, falling."""
    conductance: float


def local_cluster(read_rows: RowReader, seeds: Array, most_nodes: int) -> LocalCluster:
    """Spread personalised PageRank over the motif graph, and cut at the sweep's first clear dip.

    Rows are read only where the mass arrives, for at most `most_nodes` nodes.
    """
    known = seeds = np.unique(seeds)
    first, second, weights = read_rows(seeds)
    for rounds in range(_ROUNDS, -1, -1):
        nodes = np.union1d(known, second)
        ends = np.searchsorted(nodes, first), np.searchsorted(nodes, second)
        matrix = sparse.csr_array((weights, ends), shape=(len(nodes), len(nodes)))
        strengths = matrix.sum(axis=1)
        is_seed = np.isin(nodes, seeds)
        scores, arriving = _page_rank(matrix, strengths, is_seed)
        # An unread node's strength is at least that of its pairs with the nodes read.
        promise = np.where(
            np.isin(nodes, known), 0, arriving / np.maximum(matrix.sum(axis=0), 1e-300)
        )
        wanted = np.argsort(-promise, kind="stable")[: max(0, most_nodes - len(known))]
        wanted = wanted[promise[wanted] > _RESIDUE * scores[is_seed].max()]
        if not rounds or not len(wanted):
            break
        more = read_rows(nodes[wanted])
        first, second, weights = map(
            np.concatenate, zip((first, second, weights), more, strict=True)
        )
        known = np.union1d(known, nodes[wanted])
    order = np.lexsort((-scores, ~is_seed))
    order = order[strengths[order] > 0]
    cuts, volumes = prefix_cuts(matrix, order, strengths)
    profile = cuts / volumes
    size = _first_dip(profile, int(is_seed[order].sum()))
    members = nodes[order[:size]]
    conductance = float(profile[size - 1]) if size else 0.0
    return LocalCluster(members, scores[order[:size]], conductance)


def _page_rank(matrix: Any, strengths: Array, is_seed: Array) -> tuple[Array, Array]:
    """Mass over strength at the nodes read, and the mass that arrives at every node."""
    inverse = np.divide(1, strengths, out=np.zeros(len(strengths)), where=strengths > 0)
    onward = (_CONTINUE * matrix.T).tocsr()
    mass = step = is_seed / is_seed.sum()
    while step.sum() > 1e-4:
        step = onward @ (step * inverse)
        mass = mass + step
    return mass * inverse, mass


def _first_dip(profile: Array, least: int) -> int:
    best = least
    for size in range(least + 1, len(profile) + 1):
        if profile[size - 1] < profile[best - 1]:
            best = size
        elif profile[size - 1] > _REBOUND * profile[best - 1]:
            break
    return best
