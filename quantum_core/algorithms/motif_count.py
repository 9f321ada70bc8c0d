"""Algorithm B: the motif graph by approximate counting (Section 6.3)."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from quantum_core.algorithms.counts import audit
from quantum_core.algorithms.likelihood import count_by_likelihood
from quantum_core.algorithms.phase_estimation import count_by_phase
from quantum_core.algorithms.scan import is_small, scan
from quantum_core.algorithms.setup import Estimator, Outcome, Setup, run_batches
from quantum_core.backends.base import Backend, Bill, Device
from quantum_core.backends.problems import WalkProblems
from quantum_core.graphs.graph import Graph
from quantum_core.graphs.motif_graph import MotifGraph
from quantum_core.motifs.motif import Motif
from quantum_core.motifs.walks import WalkSpaces, matches, walk_spaces
from quantum_core.runtime.arrays import Array

_COUNTERS = {"likelihood": count_by_likelihood, "phase-estimation": count_by_phase}


class PairSpaces(NamedTuple):
    """The search spaces of one two-anchor part of a motif."""

    coefficient: float
    spaces: WalkSpaces
    checks: int
    """The candidate pairs whose own edges and labels were checked to get here."""


class Scannable(PairSpaces):
    """Spaces whose walks are all checked, with no circuit."""


class Counted(NamedTuple):
    """An entry per space."""

    instances: Array
    queries: Array
    toffolis: Array


class Dearest(NamedTuple):
    """The most that one pair took."""

    queries: float
    toffolis: float


def approximate_motif(graph: Graph, motif: Motif, setup: Setup) -> Outcome:
    """All weights within 1 ± epsilon, with chance 1 - delta; a pair with no instance gets 0.

    It takes Õ(n d^(l + s/2 - 1)) queries (Theorem 2).
    """
    return count_and_price(graph, motif, setup)[0]


def count_pairs(graph: Graph, motif: Motif, setup: Setup) -> tuple[Outcome, float]:
    """Motif Count (Lemma 7) on every candidate pair. Also returns the dearest pair's queries."""
    outcome, dearest = count_and_price(graph, motif, setup)
    return outcome, dearest.queries


def count_and_price(graph: Graph, motif: Motif, setup: Setup) -> tuple[Outcome, Dearest]:
    """The same, with the most Toffolis of one pair too."""
    parts = list(counted_parts(graph, motif, setup))
    delta = setup.delta / max(1, sum(len(part.spaces) for part in parts))
    solve = partial(_count_batch, setup.estimator, setup.counting_epsilon, delta)
    bill = Bill()
    weights = [(1.0, _on_pairs(graph, [], []))]
    costs, gates = list(weights), list(weights)
    for stream, part in enumerate(parts):
        coefficient, spaces, checks = part
        instances, spent = np.ones((2, len(spaces)))
        if isinstance(part, Scannable):
            instances, spent = _scanned(spaces)
            # With no node to walk to, the check of the pair was the whole count.
            walks = float(spent.sum()) * (motif.size > 2)
            reads = walks * spaces.lookups(setup.reads_per_test(graph))
            bill.add(Bill(walks, reads, scanned=len(spaces) * (motif.size > 2)))
        else:
            problems = WalkProblems.of(spaces, setup.qubit_budget)
            results, cost = run_batches(setup, "Counting", problems, solve, stream)
            bill.add(cost)
            toffolis = np.zeros(len(spaces))
            for batch, counted in results:
                instances[batch], spent[batch] = counted.instances, counted.queries
                toffolis[batch] = counted.toffolis
            gates.append((1, _on_pairs(graph, spaces.pins, toffolis)))
        bill.add(Bill(queries=checks, list_queries=checks * setup.reads_per_test(graph)))
        weights.append((coefficient, _on_pairs(graph, spaces.pins, instances)))
        costs.append((1, _on_pairs(graph, spaces.pins, spent)))
    dearest = Dearest(
        float(MotifGraph.combine(costs).weights.max(initial=1)),
        float(MotifGraph.combine(gates).weights.max(initial=0)),
    )
    return Outcome(MotifGraph.combine(weights), bill), dearest


def counted_parts(
    graph: Graph, motif: Motif, setup: Setup, starts: Array | None = None
) -> Iterator[PairSpaces]:
    """The parts under the setup's rules: those to scan, and the others once for each digit."""
    conditions = setup.conditions(graph, motif)
    digits: Mapping[Any, float] = {None: 1}
    if conditions is not None and setup.rules.weighting != "count":
        digits = conditions.digits
    starts = np.arange(graph.size) if starts is None else starts
    for coefficient, spaces, checks in pair_spaces(graph, motif, starts, setup.rules.ordered):
        spaces, small = (
            replace(spaces, conditions=conditions),
            np.full(len(spaces), motif.size == 2),
        )
        if setup.scan_small:
            small |= is_small(spaces, setup.delta / max(1, len(graph.sources)), len(digits))
        if small.any() or not digits:
            yield Scannable(coefficient, spaces.take(small), checks)
            spaces, checks = spaces.take(~small), 0
        for digit, worth in digits.items() if motif.size > 2 else ():
            yield PairSpaces(coefficient * worth, replace(spaces, digit=digit), checks)
            checks = 0


def _scanned(spaces: WalkSpaces) -> tuple[Array, Array]:
    """Each space's instances, or their values, and its checks."""
    owners = np.arange(len(spaces))
    nodes = spaces.pins
    checks = np.ones(len(spaces))
    if spaces.motif.size > 2:
        owners, nodes, checks = scan(spaces)
    values = None if spaces.conditions is None else spaces.conditions.values(nodes)
    walks_per_instance = len(spaces.motif.fixing(spaces.motif.anchors))
    return np.bincount(owners, values, len(spaces)) / walks_per_instance, checks


def _on_pairs(graph: Graph, pins: ArrayLike, values: ArrayLike) -> MotifGraph:
    first, second = np.asarray(pins, np.int64).reshape(-1, 2).T
    return MotifGraph.from_pairs(graph.size, first, second, np.asarray(values))


def count_batch(
    estimator: Estimator,
    epsilon: float,
    delta: float,
    backend: Backend,
    problems: WalkProblems,
    random: np.random.Generator,
) -> tuple[tuple[Array, Array], Bill]:
    """The instances in each space, and the queries that each took."""
    counted, bill = _count_batch(estimator, epsilon, delta, backend, problems, random)
    return (counted.instances, counted.queries), bill


def _count_batch(
    estimator: Estimator,
    epsilon: float,
    delta: float,
    backend: Backend,
    problems: WalkProblems,
    random: np.random.Generator,
) -> tuple[Counted, Bill]:
    device = backend.load(problems, random)
    instances = count_on(device, problems.spaces.motif, estimator, epsilon, delta)
    return Counted(instances, device.spent, device.toffolis), device.bill


def count_on(
    device: Device, motif: Motif, estimator: Estimator, epsilon: float, delta: float
) -> Array:
    """The instances in each of a device's spaces."""
    walks_per_instance = len(motif.fixing(motif.anchors))
    counts = _COUNTERS[estimator](device, epsilon, delta, walks_per_instance)
    if not device.trusted:
        audit(device, counts, delta)
    return counts.estimates / walks_per_instance


def pair_spaces(
    graph: Graph, motif: Motif, starts: Array, ordered: bool = False
) -> Iterator[PairSpaces]:
    """A space for each way in which a start node and a node near it can be two anchors."""
    for coefficient, part in motif.two_anchor_parts(ordered):
        pairs = _candidates(graph, part, starts)
        fitting = pairs[matches(graph, part, part.anchors, pairs)]
        yield PairSpaces(coefficient, walk_spaces(graph, part, part.anchors, fitting), len(pairs))


def _candidates(graph: Graph, part: Motif, starts: Array) -> Array:
    """The pairs that a shortest path between the anchors joins: the paper's l-hop neighbourhood."""
    node, goal = part.anchors
    distance = part.distances([goal])
    reached = None
    while node != goal:
        nearer = min(part.neighbours(node), key=distance.__getitem__)
        key = next(test.key for test in part.tests(node, nearer) if test.edge is not None)
        hop = graph.lists(key).matrix(graph.size)
        reached = hop[starts] if reached is None else reached @ hop
        node = nearer
    assert reached is not None
    reached.sort_indices()
    first = np.repeat(starts, np.diff(reached.indptr))
    second = reached.indices
    # A symmetry that swaps the anchors makes one direction enough. Otherwise both count.
    swaps = len(part.symmetries) > len(part.fixing(part.anchors))
    return np.compress(first < second if swaps else first != second, [first, second], axis=1).T
