"""Correlation clustering of a graph that no process holds, with the result of one that does.

The greedy rule gives any few clusters again when it runs on just their nodes. And clusters are the
right ones if that holds for each two with a positive edge between them. So each round runs the rule
in regions that fit a worker, and the next round puts those together that have not yet met as they
now are. The merges that agree with a run on the whole graph only ever become more.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
import polars as pl

from qmotif.partitioned.scratch import Arrays, Column, Ranges, Shelf, arrays_of, discard, renumbered
from qmotif.partitioned.workshop import Workshop
from quantum_core.clustering.correlation import correlation_clusters, signed_graph
from quantum_core.errors import QmotifError
from quantum_core.partition.regions import Regions
from quantum_core.runtime.arrays import Array
from quantum_core.runtime.runner import Runner

_MOST_ROUNDS = 500
"""Real networks settle in under twenty, even in tiny parts."""
_BANDS = 4
"""Regions grow along the strongest quarter of the edges first, and so end at weak ones."""


class Edges(NamedTuple):
    nodes: Array
    """Ascending. `one` and `other` are places in it."""
    one: Array
    other: Array
    weights: Array


class _State(NamedTuple):
    """By node."""

    labels: Column
    """The first node of its cluster."""
    sizes: Column
    changed: Column
    """Whether the last round changed its cluster."""


def clusters_of(
    shop: Workshop,
    ranges: Ranges,
    edges_of: Callable[[int], Edges],
    parts: Sequence[int],
    resolution: float = 0,
) -> Column:
    """For each node of the ranges, the first node of its cluster."""
    notes = shop.arrays("doubts")
    state = _renewed(shop, ranges, None, None)
    for number in range(_MOST_ROUNDS):
        doubt = partial(_note_doubts, edges_of, state, notes, number)
        if not sum(shop.over("Checking clusters", doubt, parts)):
            discard(notes, state.sizes, state.changed)
            return state.labels
        regions, count = _regions(shop, state, notes, parts)
        sent, changes = shop.shelf("regions"), shop.shelf("changes")
        shop.do("Sending links", partial(_send, edges_of, state, regions, notes, sent), parts)
        shop.each("Clustering", partial(_cluster, state, sent, changes, resolution), count)
        before, state = state, _renewed(shop, ranges, state, changes)
        discard(regions, sent, changes, *before)
    raise QmotifError(
        f"The clusters did not settle in {_MOST_ROUNDS} rounds. Set a larger partSize (--part-size)."
    )


def _renewed(
    shop: Workshop, ranges: Ranges, before: _State | None, changes: Shelf | None
) -> _State:
    state = _State._make(shop.column(name, ranges) for name in _State._fields)
    shop.each("Labelling", partial(_label, state, before, changes), ranges.parts)
    return state


def _label(state: _State, before: _State | None, changes: Shelf | None, part: int) -> None:
    ranges = state.labels.ranges
    labels = np.arange(*ranges.bounds(part), dtype=np.int32 if ranges.size < 2**31 else np.int64)
    sizes, changed = np.ones_like(labels), np.zeros(len(labels), bool)
    if before and changes:
        labels, sizes = before.labels.get(part), before.sizes.get(part)
        nodes, new_labels, new_sizes = arrays_of(changes.collect(part))
        nodes -= ranges.starts[part]
        labels[nodes], sizes[nodes], changed[nodes] = new_labels, new_sizes, True
    for column, values in zip(state, (labels, sizes, changed), strict=True):
        column.put(part, values)


def _note_doubts(
    edges_of: Callable[[int], Edges], state: _State, notes: Arrays, number: int, part: int
) -> int:
    """The pairs of clusters that have a positive edge here, and have not met as they now are."""
    nodes, one, other, weights = edges_of(part)
    one, other, weights = (column[weights > 0] for column in (one, other, weights))
    labels = state.labels.take(nodes)
    is_open = labels[one] != labels[other]
    if number:
        regions, changed = notes.get(f"regions-{part}"), state.changed.take(nodes)
        is_open &= (regions[one] != regions[other]) | (regions[one] < 0)
        is_open &= notes.get(f"open-{(number - 1) % 2}-{part}") | changed[one] | changed[other]
    notes.put(f"open-{number % 2}-{part}", is_open)
    edges = np.flatnonzero(is_open)
    edges = edges[np.argsort(-weights[edges].clip(0, 2**15 - 1).astype(np.int16), kind="stable")]
    notes.put(part, np.stack([labels[one[edges]], labels[other[edges]]], axis=1))
    return len(edges)


def _regions(
    shop: Workshop, state: _State, notes: Arrays, parts: Sequence[int]
) -> tuple[Column, int]:
    """By a cluster's label, its region or -1; and their number. Only this step sees all nodes."""
    ranges = state.sizes.ranges
    sizes = np.empty(ranges.size, state.sizes.get(0).dtype)
    for part in range(ranges.parts):
        sizes[slice(*ranges.bounds(part))] = state.sizes.get(part)
    regions = Regions(sizes, shop.part_size)
    for band in range(_BANDS):
        for part in parts:
            regions.join(np.array_split(notes.peek(part), _BANDS)[band])
    numbers, column = regions.numbered(), shop.column("regions", ranges)
    column.put_all(numbers)
    return column, int(numbers.max()) + 1


def _send(
    edges_of: Callable[[int], Edges],
    state: _State,
    regions: Column,
    notes: Arrays,
    sent: Shelf,
    part: int,
) -> None:
    nodes, one, other, weights = edges_of(part)
    own = regions.take(state.labels.take(nodes))
    notes.put(f"regions-{part}", own)
    inside = np.flatnonzero((own[one] == own[other]) & (own[one] >= 0))
    columns = {"one": nodes[one[inside]], "other": nodes[other[inside]], "weight": weights[inside]}
    sent.deal(part, pl.DataFrame(columns), own[one[inside]])


def _cluster(state: _State, sent: Shelf, changes: Shelf, resolution: float, region: int) -> None:
    one, other, weights = arrays_of(sent.collect(region))
    nodes, (one, other) = renumbered(one, other)
    found = correlation_clusters(
        signed_graph(one, other, weights, len(nodes)), Runner(1), resolution
    )
    labels, sizes = nodes[np.unique(found, return_index=True)[1]][found], np.bincount(found)[found]
    is_new = (labels != state.labels.take(nodes)) | (sizes != state.sizes.take(nodes))
    changed = np.flatnonzero(np.bincount(found, is_new)[found])
    columns = {"node": nodes[changed], "label": labels[changed], "size": sizes[changed]}
    changes.send(region, state.labels.ranges, **columns)
