"""Match plans: in which order the general engine places a motif's nodes, and what it tests."""

from collections.abc import Sequence
from itertools import permutations
from math import inf
from typing import NamedTuple, get_args

import numpy as np

from quantum_core.exact.lists import Lists, families, labels_overlap
from quantum_core.motifs.motif import Motif
from quantum_core.motifs.rules import PLAIN, Rules, Weighting
from quantum_core.runtime.arrays import Array

NODE, TEST_COUNT, ABOVE = range(3)
"""Columns of `Plans.levels`. ABOVE has a bit for each earlier level whose node must be lower."""
OWNER, FAMILY, EDGE = range(3)
"""Columns of `Plans.tests`. OWNER is an earlier level; EDGE is -1 for a test of absence."""
COUNT, MEAN, PRODUCT, MIN = range(4)

_CLOSURE = 0.05
"""The assumed share of candidates that pass a further edge test. Only the ranking matters."""


class Plans(NamedTuple):
    """One or more plans for the same motif. The first axis of each array is the plan."""

    levels: Array
    tests: Array
    tails: Array
    """How many last nodes are counted by a binomial coefficient instead of being placed."""
    anchors: Array
    edge_count: int
    window: float
    ordered: bool
    weighting: int
    images: Array
    """The shape's symmetries, where an instance's validity depends on them."""
    edge_images: Array
    keeps_labels: Array


def anchor_plans(motif: Motif, lists: Lists, rules: Rules, *, upper: bool = False) -> Plans:
    """Plans that, from a start node, together meet each instance that it anchors once.

    With `upper`, a two-anchor motif is met only from its lower anchor.
    """
    roots = motif.orbit_leaders(motif.anchors)
    countable = rules == PLAIN and not labels_overlap(motif, lists)
    orders = [best_order(motif, lists, [root], countable) for root in roots]
    plans = _plans(motif, lists, rules, orders)
    for plan, order in enumerate(orders):
        _break_symmetries(motif, order, 1, plans.levels[plan])
        plans.tails[plan] = _tail(motif, order) if countable else 0
        if upper and len(motif.anchors) == 2:
            plans.levels[plan, order.index(sum(motif.anchors) - order[0]), ABOVE] |= 1
    return plans


def pinned_plans(
    motif: Motif,
    lists: Lists,
    pins: Sequence[Sequence[int]],
    rules: Rules = PLAIN,
    *,
    distinct: bool = False,
    free: int = 0,
) -> Plans:
    """For each sequence of pinned motif nodes, a plan that lists every assignment.

    With `distinct`, it lists one assignment of each instance. The last `free` nodes of a sequence
    are not pinned, but only placed next.
    """
    orders = [best_order(motif, lists, nodes, False) for nodes in pins]
    plans = _plans(motif, lists, rules, orders)
    for plan, order in enumerate(orders if distinct else []):
        _break_symmetries(motif, order, len(pins[plan]) - free, plans.levels[plan])
    return plans


def best_order(motif: Motif, lists: Lists, first: Sequence[int], countable: bool) -> list[int]:
    """The connected order after `first` with the fewest expected steps."""
    keys = families(motif)
    lengths = np.diff(lists.indptr).astype(np.float64)
    # A walk arrives at a node in proportion to its degree, so hubs weigh more after the start.
    arrivals = lengths.sum(axis=0)
    at_start = lengths.mean(axis=1)
    later = (lengths * arrivals).sum(axis=1) / max(arrivals.sum(), 1)
    shares = [np.mean(lists.allowed >> node & 1) for node in range(motif.size)]
    branching = {
        (owner, node): [
            (at_start if owner in first else later)[keys.index(test.key)]
            for test in motif.tests(owner, node)
            if test.edge is not None
        ]
        for owner, node in permutations(range(motif.size), 2)
    }

    def steps(order: list[int]) -> float:
        tail = _tail(motif, order) if countable else 0
        total, partial = 0.0, 1.0
        for level in range(len(first), motif.size):
            options = [b for owner in order[:level] for b in branching[owner, order[level]]]
            if not options:
                return inf
            if level <= motif.size - tail:
                total += partial * (1 + min(options))
                partial *= min(options) * _CLOSURE ** (len(options) - 1) * shares[order[level]]
        return total + (0 if tail else partial)

    rest = [node for node in range(motif.size) if node not in first]
    return min(([*first, *order] for order in permutations(rest)), key=steps)


def _tail(motif: Motif, order: list[int]) -> int:
    """How many last nodes are interchangeable non-anchors that ask nothing of each other."""
    last, tail = order[-1], 0
    for node in reversed(order):
        swap = tuple({node: last, last: node}.get(i, i) for i in range(motif.size))
        twin = node == last or (swap in motif.symmetries and not any(motif.tests(node, last)))
        if node in motif.anchors or not twin:
            break
        tail += 1
    return tail


def _break_symmetries(motif: Motif, order: list[int], pinned: int, levels: Array) -> None:
    """Demand that each node is the lowest of its orbit (Grochow and Kellis, 2007)."""
    for level in range(pinned, motif.size):
        for other in {image[order[level]] for image in motif.fixing(order[:level])}:
            if other != order[level]:
                levels[order.index(other), ABOVE] |= 1 << level


def _plans(motif: Motif, lists: Lists, rules: Rules, orders: list[list[int]]) -> Plans:
    keys = families(motif)
    levels = np.zeros((len(orders), motif.size, 3), np.int64)
    tests = np.zeros((len(orders), motif.size, len(motif.edges) + 2 * motif.size, 3), np.int64)
    for plan, order in enumerate(orders):
        for level, node in enumerate(order):
            rows = [
                (earlier, keys.index(test.key), -1 if test.edge is None else test.edge)
                for earlier in range(level)
                for test in motif.tests(order[earlier], node)
            ]
            levels[plan, level] = node, len(rows), 0
            tests[plan, level, : len(rows)] = np.reshape(rows, (-1, 3))
    images = motif.shape_symmetries if rules.ordered or labels_overlap(motif, lists) else {}
    return Plans(
        levels=levels,
        tests=tests,
        tails=np.zeros(len(orders), np.int64),
        anchors=np.array(motif.anchors, np.int64),
        edge_count=len(motif.edges),
        window=inf if rules.window is None else float(rules.window),
        ordered=rules.ordered,
        weighting=get_args(Weighting).index(rules.weighting),
        images=np.array(list(images), np.int64).reshape(-1, motif.size),
        edge_images=np.array(list(images.values()), np.int64).reshape(-1, len(motif.edges)),
        keeps_labels=np.array([image in motif.symmetries for image in images], bool),
    )
