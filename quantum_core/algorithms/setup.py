"""What the quantum algorithms share: their settings, and running problems in batches."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Literal, NamedTuple, TypeVar

import numpy as np

from quantum_core.algorithms.search import expected_queries
from quantum_core.backends.base import Backend, Bill
from quantum_core.backends.problems import WalkProblems
from quantum_core.circuits.match import QUBIT_BUDGET
from quantum_core.errors import InputError, TooLargeError
from quantum_core.exact.lists import labels_overlap
from quantum_core.graphs.graph import Graph
from quantum_core.graphs.motif_graph import MotifGraph
from quantum_core.motifs.conditions import ROUNDING, Conditions
from quantum_core.motifs.motif import Motif
from quantum_core.motifs.rules import PLAIN, Rules
from quantum_core.runtime.arrays import Array
from quantum_core.runtime.runner import Runner

Estimator = Literal["likelihood", "phase-estimation"]
SearchSpace = Literal["per-node", "whole-graph"]
T = TypeVar("T")

MAX_BITS = 62
"""Walks are numbered by 64-bit integers."""


@dataclass(frozen=True)
class Setup:
    backend: Backend
    epsilon: float = 0.1
    delta: float = 0.05
    """The chance that anything in the whole result breaks its promise."""
    estimator: Estimator = "likelihood"
    search_space: SearchSpace = "per-node"
    sorted_lists: bool = True
    seed: int = 42
    runner: Runner = field(default_factory=Runner)
    rules: Rules = PLAIN
    scan_small: bool = False
    qubit_budget: int = QUBIT_BUDGET

    def conditions(self, graph: Graph, motif: Motif) -> Conditions | None:
        return None if self.rules == PLAIN else Conditions(graph, motif, self.rules, self.epsilon)

    @property
    def counting_epsilon(self) -> float:
        """What rounded amounts leave of epsilon."""
        if self.rules.weighting == "count":
            return self.epsilon
        return (1 + self.epsilon) / (1 + ROUNDING * self.epsilon) - 1

    def reads_per_test(self, graph: Graph) -> float:
        """An edge test is a binary search, or in an unsorted list a Grover search (Section 6.2).

        The inner search is charged, not simulated. Its failure budget allows for 10^12 tests.
        """
        bits = max(1, graph.max_degree.bit_length())
        if self.sorted_lists:
            return bits
        return math.ceil(
            float(expected_queries(np.array([bits]), np.zeros(1), self.delta / 1e12)[0])
        )


class Outcome(NamedTuple):
    weights: MotifGraph
    bill: Bill

    @property
    def ledger(self) -> Bill:
        """The name of `bill` up to 0.3.0."""
        return self.bill


def run_batches(
    setup: Setup,
    stage: str,
    problems: WalkProblems,
    solve: Callable[[Backend, WalkProblems, np.random.Generator], tuple[T, Bill]],
    stream: int = 0,
) -> tuple[list[tuple[Array, T]], Bill]:
    """Each batch's problems and what `solve` made of them, and the cost of it all.

    A batch has its own seed, so the result is the same on any number of threads or machines.
    """
    spaces = problems.spaces
    if labels_overlap(spaces.motif, problems.lists):
        raise InputError(
            f"The labels of {spaces.motif.name} fit the same nodes in more than one way, which a "
            "quantum oracle would count twice. Label every node of the pattern, with labels that "
            "do not overlap, or use the method exact."
        )
    if spaces.bits.max(initial=0) > MAX_BITS:
        raise TooLargeError(
            f"A search space has 2^{spaces.bits.max()} walks, too many for any backend. "
            "Use the method exact, or leave hubs out with maxDegree."
        )
    # Problems of one size take alike rounds.
    order = np.argsort(spaces.bits, kind="stable")
    size = setup.backend.batch
    batches = [order[start : start + size] for start in range(0, len(order), size)]
    runner = setup.runner if setup.backend.parallel else setup.runner.one_per_process()
    task = partial(_solve_batch, setup.backend, problems, solve, (setup.seed, stream))
    bill, results = Bill(), []
    for (result, cost), batch in zip(runner.map(stage, task, batches), batches, strict=True):
        bill.add(cost)
        results.append((batch, result))
    bill.list_queries = bill.queries * spaces.lookups(setup.reads_per_test(spaces.graph))
    return results, bill


def _solve_batch(
    backend: Backend,
    problems: WalkProblems,
    solve: Callable[[Backend, WalkProblems, np.random.Generator], tuple[T, Bill]],
    seed: tuple[int, int],
    batch: Array,
) -> tuple[T, Bill]:
    return solve(backend, problems.take(batch), np.random.default_rng([*seed, batch[0]]))
