"""After clustering: labels for nodes in no instance, and numbers that last from run to run."""

from typing import Literal, NamedTuple

import numpy as np

from quantum_core.graphs.adjacency import spans
from quantum_core.graphs.graph import NEIGHBOURS, Graph
from quantum_core.runtime.arrays import Array

Unmatched = Literal["none", "singleton", "nearest"]


class Renumbering(NamedTuple):
    numbers: Array
    """For each cluster, its lasting number."""
    new: list[int]
    gone: list[int]
    changed: list[int]


def label_unmatched(
    graph: Graph, labels: Array, unmatched: Unmatched, max_size: int | None = None
) -> Array:
    labels = labels.copy()
    if unmatched == "singleton":
        alone = np.flatnonzero(labels < 0)
        labels[alone] = labels.max() + 1 + np.arange(len(alone))
    elif unmatched == "nearest":
        # A node takes the cluster of most of its neighbours that are one hop nearer to any.
        lists = graph.lists(NEIGHBOURS)
        lengths = lists.lengths
        frontier = np.flatnonzero(labels >= 0)
        while len(frontier):
            reached = lists.indices[spans(lists.indptr[frontier], lengths[frontier])]
            offered = np.repeat(labels[frontier], lengths[frontier])
            waiting = labels[reached] < 0
            nodes, clusters, _ = _ranked_overlaps(reached[waiting], offered[waiting])
            frontier, first = np.unique(nodes, return_index=True)
            clusters = clusters[first]
            if max_size is not None:
                fits = _places(clusters, labels) < max_size
                frontier, clusters = frontier[fits], clusters[fits]
            labels[frontier] = clusters
    return labels


def join_outlying(graph: Graph, labels: Array, outlying: Array) -> Array:
    """Each cluster of these nodes joins, whole, the other cluster that most of them are nearest to."""
    others = labels.copy()
    others[outlying] = -1
    nearest = label_unmatched(graph, others, "nearest")[outlying]
    reached = nearest >= 0
    clusters, offers, _ = _ranked_overlaps(labels[outlying][reached], nearest[reached])
    joining, first = np.unique(clusters, return_index=True)
    numbers = np.r_[np.arange(labels.max() + 1), -1]
    numbers[joining] = offers[first]
    return np.asarray(numbers[labels])


def _places(joining: Array, labels: Array) -> Array:
    """How many members each newcomer finds in its cluster, if they come in their order."""
    order = np.argsort(joining, kind="stable")
    places = np.empty(len(joining), int)
    places[order] = np.arange(len(joining)) - np.searchsorted(joining[order], joining[order])
    return np.asarray(places + np.bincount(labels[labels >= 0], minlength=1)[joining])


def keep_numbers(labels: Array, previous: Array, sizes_before: dict[int, int]) -> Renumbering:
    """Give each cluster the number of the earlier one that it overlaps most, largest overlap first.

    `previous` has each node's earlier cluster or -1. `sizes_before` also counts nodes that have
    left. A cluster with no match gets a number above all earlier ones.
    """
    sizes = np.bincount(labels[labels >= 0])
    numbers = np.full(len(sizes), -1)
    free = dict(sizes_before)
    changed = []
    both = (labels >= 0) & (previous >= 0)
    overlaps = (column.tolist() for column in _ranked_overlaps(labels[both], previous[both]))
    for now, before, shared in zip(*overlaps, strict=True):
        if numbers[now] < 0 and before in free:
            numbers[now] = before
            if not free.pop(before) == sizes[now] == shared:
                changed.append(before)
    new = max(sizes_before, default=-1) + 1 + np.arange(np.sum(numbers < 0))
    numbers[numbers < 0] = new
    return Renumbering(numbers, new.tolist(), sorted(free), sorted(changed))


def _ranked_overlaps(first: Array, second: Array) -> tuple[Array, Array, Array]:
    """Distinct pairs of values and their counts, most frequent first."""
    seconds, codes = np.unique(second, return_inverse=True)
    keys, counts = np.unique(first.astype(np.int64) << 32 | codes, return_counts=True)
    order = np.argsort(-counts, kind="stable")
    return keys[order] >> 32, seconds[keys[order] & 0xFFFFFFFF], counts[order]
