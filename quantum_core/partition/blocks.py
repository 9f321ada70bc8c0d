"""Blocks of the motif graph: the pairs with one node in each of two ranges.

Each node is marked as in, or next to, either range. The marks of an edge's two ends tell whether
an instance of such a pair can hold it. So of a hub's list only what the block needs is kept.
"""

from collections.abc import Iterator
from itertools import combinations, permutations
from typing import NamedTuple

import numpy as np

from quantum_core.exact.budget import Budget
from quantum_core.exact.cliques import is_clique
from quantum_core.exact.triangles import is_triangle
from quantum_core.exact.weights import exact_weights, row_kernel
from quantum_core.graphs.graph import Graph
from quantum_core.motifs.motif import Motif
from quantum_core.motifs.rules import Rules
from quantum_core.runtime.arrays import Array
from quantum_core.runtime.runner import Runner

IN, NEXT_TO = (1, 2), (4, 8)
"""The marks, each for the first range and for the second."""
_MARKS = 16


class Sieve(NamedTuple):
    keeps: Array
    """By the marks of an edge's two ends."""
    is_local: bool
    """Whether each edge that it keeps has an end in one of the ranges."""


def sieve_of(motif: Motif) -> Sieve | None:
    """None if an instance can hold a node that is next to neither node of a pair."""
    marks, keeps, is_local = np.arange(_MARKS), np.zeros((_MARKS, _MARKS), bool), True
    # An edge that a structural match forbids must be seen too.
    edges = [edge[:2] for edge in motif.edges]
    edges = list(combinations(range(motif.size), 2)) if motif.structural else edges
    for pair in permutations(motif.anchors, 2):
        needed = [_marks_of(motif, node, pair) for node in range(motif.size)]
        if not all(needed):
            return None
        for one, other in edges:
            keeps |= np.outer(*(marks & needed[end] == needed[end] for end in (one, other)))
            is_local &= one in pair or other in pair
    return Sieve(keeps | keeps.T, is_local)


def _marks_of(motif: Motif, node: int, pair: tuple[int, ...]) -> int:
    return sum(
        inside * (node == anchor) | near * (node in motif.neighbours(anchor))
        for anchor, inside, near in zip(pair, IN, NEXT_TO, strict=True)
    )


def has_no_leaf(motif: Motif) -> bool:
    """Then a node with one relationship is in no instance."""
    return all(len(motif.neighbours(node)) > 1 for node in range(motif.size))


def block_weights(
    graph: Graph, rows: Array, motif: Motif, rules: Rules, budget: Budget
) -> Iterator[tuple[Array, Array, Array]]:
    """Some pairs at a time, among them all whose lower node is in `rows`."""
    if is_triangle(motif) or is_clique(motif):  # They have no more pairs than edges.
        weights = exact_weights(graph, motif, rules, budget=budget, runner=Runner(1))
        yield weights.sources, weights.targets, weights.weights
        return
    kernel = row_kernel(graph, motif, rules)
    budget.check_steps(graph, motif, kernel.steps * len(rows) / graph.size)
    yield from kernel.pieces(0, rows.astype(np.int32))
