"""Modularity and the constant Potts model, by the Leiden algorithm (Traag et al., 2019)."""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from quantum_core.runtime.arrays import Array

_DENSITY = 0.25
"""The default resolution of the Potts model, as a share of the mean weight."""
_FITS, _BISECTIONS = 8, 24
_EFFORT = 2e5
"""The entries that one call may visit in repeated trials."""


class Communities(NamedTuple):
    labels: Array
    resolution: float


def leiden(
    matrix: Any, modularity: bool, resolution: float, seed: int, effort: float = _EFFORT
) -> Array:
    """Connected clusters. The same matrix and seed give the same."""
    from graspologic_native import leiden_csr

    mean = matrix.data.mean()
    _, found = leiden_csr(
        matrix.indptr.astype(np.int64),
        matrix.indices.astype(np.int32),
        matrix.data / mean,
        matrix.shape[0],
        resolution=resolution if modularity else resolution / mean,
        iterations=2 if matrix.nnz < 5 * _EFFORT else 1,
        use_modularity=modularity,
        seed=seed,
        trials=int(np.clip(effort / matrix.nnz, 1, 10)),
    )
    labels = np.empty(matrix.shape[0], np.int64)
    labels[np.fromiter(found, np.int64)] = np.fromiter(found.values(), np.int64)
    return pieces(matrix, labels)


def pieces(matrix: Any, labels: Array) -> Array:
    """Each cluster's connected parts."""
    inside = sparse.csr_array(
        (_inside(matrix, labels), matrix.indices, matrix.indptr), matrix.shape, copy=True
    )
    inside.eliminate_zeros()
    return np.asarray(connected_components(inside, connection="strong")[1], np.int64)


def by_density(matrix: Any, resolution: float | None, seed: int) -> Communities:
    resolution = resolution or _DENSITY * float(matrix.data.mean())
    return Communities(leiden(matrix, False, resolution, seed), resolution)


def by_modularity(matrix: Any, resolution: float | None, seed: int) -> Communities:
    """Without a resolution, that of the planted partition which fits the clusters (Newman, 2016)."""
    if resolution is not None:
        return Communities(leiden(matrix, True, resolution, seed), resolution)
    found = Communities(leiden(matrix, True, 1, seed), 1)
    for _ in range(_FITS):
        fitted = _fitted(matrix, found.labels)
        if fitted is None or abs(math.log(fitted / found.resolution)) < 0.1:
            break
        found = Communities(leiden(matrix, True, fitted, seed), fitted)
    return found


def with_count(matrix: Any, modularity: bool, count: int, seed: int) -> Communities:
    """Searches the resolution, and merges each finer clustering on the way down to `count`.

    Of those, it keeps the most modular. A low resolution alone gives a giant and some crumbs.
    """
    resolution = 1.0 if modularity else _DENSITY * matrix.data.mean()
    low = 0.0
    high = math.inf
    finer = []
    for _ in range(_BISECTIONS):
        labels = leiden(matrix, modularity, resolution, seed)
        found = labels.max() + 1
        if found >= count:
            finer.append(Communities(_merged(matrix, labels, count), resolution))
        low, high = (resolution, high) if found < count else (low, resolution)
        if found == count or high < 1.02 * low:
            break
        resolution = high / 4 if not low else low * 4 if high == math.inf else math.sqrt(low * high)
    if not finer:
        return Communities(_merged(matrix, np.arange(matrix.shape[0]), count), resolution)
    return max(finer, key=lambda one: np.subtract(*_shares_inside(matrix, one.labels)))


def capped(matrix: Any, labels: Array, max_size: int, seed: int) -> Array:
    """Splits each larger cluster by modularity, and one with no inner structure in halves."""
    labels, used = labels.copy(), labels.max() + 1
    waiting = [nodes for nodes in _members(labels) if len(nodes) > max_size]
    while waiting:
        nodes = waiting.pop()
        part = matrix[nodes][:, nodes]
        split = leiden(part, True, 1, seed, effort=0) if part.nnz else np.arange(len(nodes))
        if not split.max():
            split = pieces(part, 2 * np.arange(len(nodes)) // len(nodes))
        labels[nodes], used = used + split, used + split.max() + 1
        waiting += [nodes[some] for some in _members(split) if len(some) > max_size]
    return labels


def _inside(matrix: Any, labels: Array) -> Array:
    return np.asarray(np.repeat(labels, np.diff(matrix.indptr)) == labels[matrix.indices])


def _members(labels: Array) -> list[Array]:
    return np.split(np.argsort(labels, kind="stable"), np.cumsum(np.bincount(labels))[:-1])


def _shares_inside(matrix: Any, labels: Array) -> tuple[float, float]:
    """Of all weight, what lies inside the clusters, and what would by chance."""
    total = matrix.data.sum()
    inside = matrix.data[_inside(matrix, labels)].sum() / total
    return inside, np.sum((np.bincount(labels, matrix.sum(axis=1)) / total) ** 2)


def _fitted(matrix: Any, labels: Array) -> float | None:
    inside, by_chance = _shares_inside(matrix, labels)
    if not by_chance < inside < 1 - 1e-12:
        return None
    inner, outer = inside / by_chance, (1 - inside) / (1 - by_chance)
    return float((inner - outer) / math.log(inner / outer))


def _merged(matrix: Any, labels: Array, count: int) -> Array:
    """The lightest clusters join those that they are most tied to, until `count` are left."""
    while (spare := labels.max() + 1 - count) > 0:
        member = sparse.csr_array((np.ones(len(labels)), (np.arange(len(labels)), labels)))
        between = member.T @ matrix @ member
        volumes = between.sum(axis=1)
        between = (between - sparse.diags_array(between.diagonal())).tocsr()
        between.eliminate_zeros()
        linked = np.flatnonzero(np.diff(between.indptr))
        if not len(linked):
            break
        lightest = linked[np.argsort(volumes[linked], kind="stable")[: (spare + 1) // 2]]
        joins = sparse.coo_array(
            (np.ones(len(lightest)), (lightest, between[lightest].argmax(axis=1))), between.shape
        )
        labels = connected_components(joins, directed=False)[1][labels]
    return labels
