"""Listing and counting matches at given nodes, and tallying instances by cluster."""

from collections.abc import Iterator
from functools import partial
from itertools import permutations

import numpy as np

from quantum_core.exact.budget import DEFAULT_BUDGET, Budget
from quantum_core.exact.general import predict_steps
from quantum_core.exact.lists import Lists, stack_lists
from quantum_core.exact.matcher import FOUND, Search, begin, new_search, next_batch
from quantum_core.exact.plan import COUNT, Plans, anchor_plans, pinned_plans
from quantum_core.graphs.graph import Graph
from quantum_core.motifs.motif import Motif
from quantum_core.motifs.rules import Rules
from quantum_core.runtime.arrays import Array
from quantum_core.runtime.jit import kernel
from quantum_core.runtime.runner import Runner

_PARTS = 32


def matches_at(
    lists: Lists, plans: Plans, search: Search, plan: int, start: int, second: int = -1
) -> Iterator[tuple[Array, Array]]:
    """Batches of the assignments that a plan finds from pinned nodes, and of their values."""
    begin(lists, plans, search, plan, int(start), int(second))
    while next_batch(lists, plans, search):
        count = search.state[FOUND]
        yield search.found[:count].copy(), search.values[:count].copy()


def instances_between(
    graph: Graph, motif: Motif, rules: Rules, first: int, second: int
) -> Iterator[tuple[Array, Array]]:
    """Batches of the instances that two nodes anchor, one assignment each, and of their values."""
    lists = stack_lists(graph, motif, rules)
    pins = motif.pair_leaders(permutations(motif.anchors, 2))
    plans = pinned_plans(motif, lists, pins, rules, distinct=True)
    search = new_search(lists, plans)
    for plan in range(len(pins)):
        yield from matches_at(lists, plans, search, plan, first, second)


@kernel
def count_matches(lists: Lists, plans: Plans, search: Search, pins: Array) -> Array:
    """For each row of one or two pinned nodes, how many assignments the first plan finds."""
    counts = np.zeros(len(pins), np.int64)
    for row in range(len(pins)):
        second = np.int64(pins[row, 1] if pins.shape[1] > 1 else -1)
        begin(lists, plans, search, np.int64(0), np.int64(pins[row, 0]), second)
        while next_batch(lists, plans, search):
            for match in range(search.state[FOUND]):
                counts[row] += np.int64(search.values[match])
    return counts


def tally_instances(
    graph: Graph,
    motif: Motif,
    rules: Rules,
    labels: Array,
    runner: Runner,
    budget: Budget = DEFAULT_BUDGET,
) -> tuple[Array, Array]:
    """Per cluster, the instances with all anchors inside, and the motif cut (Section 3.2)."""
    lists = stack_lists(graph, motif, rules)
    plans = anchor_plans(motif, lists, rules)
    budget.check_steps(graph, motif, predict_steps(lists, plans))
    parts = np.array_split(np.flatnonzero(labels >= 0), min(_PARTS, 1 + graph.size // 256))
    task = partial(_tally_part, lists, plans, labels)
    inside, cut = sum(runner.map("Tallying instances", task, parts), np.zeros((2, 1)))
    return inside, cut


def _tally_part(lists: Lists, plans: Plans, labels: Array, nodes: Array) -> Array:
    totals = np.zeros((2, labels.max(initial=-1) + 1))
    _tally(lists, plans, new_search(lists, plans), labels, nodes, totals)
    return totals


@kernel
def _tally(
    lists: Lists, plans: Plans, search: Search, labels: Array, nodes: Array, totals: Array
) -> None:
    for start in nodes:
        cluster = labels[start]
        for plan in range(len(plans.tails)):
            begin(lists, plans, search, plan, np.int64(start), np.int64(-1))
            while next_batch(lists, plans, search):
                for match in range(search.state[FOUND]):
                    # A cluster counts an instance at the lowest anchor that it holds.
                    lowest = whole = True
                    for anchor in plans.anchors:
                        node = search.found[match, anchor]
                        whole &= labels[node] == cluster
                        lowest &= labels[node] != cluster or node >= start
                    if lowest and whole:
                        totals[0, cluster] += (
                            search.values[match] if plans.weighting == COUNT else 1
                        )
                    elif lowest:
                        totals[1, cluster] += search.values[match]
