"""Weights for any motif and any rules, from the general engine."""

from functools import partial

import numpy as np

from quantum_core.exact.lists import Lists, stack_lists
from quantum_core.exact.matcher import (
    FOUND,
    STEPS,
    Search,
    begin,
    collect,
    new_search,
    next_batch,
    place,
)
from quantum_core.exact.plan import Plans, anchor_plans
from quantum_core.exact.rows import RowKernel, Rows, add, close, is_full
from quantum_core.graphs.graph import Graph
from quantum_core.motifs.motif import Motif
from quantum_core.motifs.rules import Rules
from quantum_core.runtime.arrays import Array
from quantum_core.runtime.jit import kernel

_PROBES = 2000


def general_kernel(graph: Graph, motif: Motif, rules: Rules) -> RowKernel:
    """Meets each instance once per anchor, in O(n d^(s-1) log d) at worst (Section 5.1).

    A row is summed by one thread in one order, so weights do not depend on the thread count.
    """
    lists = stack_lists(graph, motif, rules)
    plans = anchor_plans(motif, lists, rules, upper=True)
    return RowKernel(graph.size, partial(_fill, lists, plans), predict_steps(lists, plans))


def predict_steps(lists: Lists, plans: Plans) -> float:
    """The size of the search, from random descents of its tree (Knuth, 1975)."""
    chances = 1.0 + np.diff(lists.indptr).sum(axis=0)
    chances /= chances.sum()
    random = np.random.default_rng(0)
    starts = np.sort(random.choice(len(chances), _PROBES, p=chances))
    draws = random.random((_PROBES, plans.levels.shape[1]))
    return float(
        np.mean(_probe(lists, plans, new_search(lists, plans), starts, draws) / chances[starts])
    )


def _fill(lists: Lists, plans: Plans, nodes: Array, rows: Rows) -> int:
    return _fill_rows(lists, plans, new_search(lists, plans), nodes, rows)


@kernel
def _fill_rows(lists: Lists, plans: Plans, search: Search, nodes: Array, rows: Rows) -> int:
    for done, source in enumerate(nodes):
        if is_full(rows):
            return done
        for plan in range(len(plans.tails)):
            begin(lists, plans, search, plan, np.int64(source), np.int64(-1))
            while next_batch(lists, plans, search):
                for match in range(search.state[FOUND]):
                    for anchor in plans.anchors:
                        if search.found[match, anchor] > source:
                            add(rows, search.found[match, anchor], search.values[match])
        close(rows, source)
    return len(nodes)


@kernel
def _probe(lists: Lists, plans: Plans, search: Search, starts: Array, draws: Array) -> Array:
    steps = np.zeros(len(starts))
    size = len(search.nodes)
    for probe, start in enumerate(starts):
        for plan in range(len(plans.tails)):
            search.state[STEPS] = 0
            if not begin(lists, plans, search, plan, np.int64(start), np.int64(-1)):
                continue
            steps[probe] += search.state[STEPS]
            branches = 1.0
            for level in range(1, min(size - plans.tails[plan], size - 1)):
                count = search.counts[level]
                if not count or not place(
                    lists, plans, search, level, int(draws[probe, level] * count)
                ):
                    break
                branches *= count
                search.state[STEPS] = 0
                collect(lists, plans, search, level + 1)
                steps[probe] += branches * search.state[STEPS]
    return steps
