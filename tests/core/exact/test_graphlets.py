from dataclasses import replace
from itertools import combinations
from math import comb

import numpy as np
import pytest

from quantum_core.errors import TooLargeError
from quantum_core.exact import orbits
from quantum_core.exact.budget import Budget
from quantum_core.exact.counts import node_counts
from quantum_core.exact.general import general_kernel
from quantum_core.exact.graphlets import graphlet_kernel
from quantum_core.exact.weights import exact_weights
from quantum_core.graphs.graph import Graph
from quantum_core.motifs.catalogue import get_motif
from quantum_core.motifs.rules import PLAIN
from quantum_core.runtime.runner import Runner
from tests import definition
from tests.definition import as_dict, graph_of, random_graph

SHAPES = [
    "ab bc",
    "ab bc ca",
    "ab bc cd",
    "ab ac ad",
    "ab bc ca cd",
    "ab bc cd da",
    "ab bc cd da ac",
    "ab bc cd da ac bd",
]


def undirected(edges, match="functional"):
    return get_motif(", ".join(f"({a})--({b})" for a, b in edges.split()), match=match)


@pytest.mark.parametrize("match", ["structural", "functional"])
@pytest.mark.parametrize("edges", SHAPES)
def test_every_choice_of_anchors_gives_the_definitions_counts_and_weights(edges, match):
    shape, occurring = undirected(edges, match), 0
    for graph in (random_graph(seed, 8, size) for seed, size in enumerate([0, 12, 24, 48])):
        for count in range(2, shape.size + 1):
            for anchors in combinations(range(shape.size), count):
                motif = replace(shape, anchors=anchors)
                held = [node for nodes, _ in definition.instances(graph, motif) for node in nodes]
                assert orbits.has_orbits(graph, motif)
                found = node_counts(graph, motif, PLAIN, Runner())
                assert found.tolist() == [held.count(node) for node in range(graph.size)], anchors
                if motif.size == 4:
                    weights = graphlet_kernel(graph, motif).run(0, Runner())
                    assert as_dict(weights) == definition.weights(graph, motif), anchors
                occurring += bool(held)
    assert occurring


@pytest.mark.parametrize("edges", SHAPES)
def test_threads_share_a_graph_with_a_dense_core(edges):
    sparse, core = random_graph(0, 40_000, 22_000), random_graph(1, 70, 4000)
    graph = Graph(40_000, np.r_[sparse.sources, core.sources], np.r_[sparse.targets, core.targets])
    motif = undirected(edges, "structural")
    expected = general_kernel(graph, motif, PLAIN).run(0, Runner())
    assert np.array_equal(
        node_counts(graph, motif, PLAIN, Runner(3)), expected.strengths / (motif.size - 1)
    )
    assert as_dict(exact_weights(graph, motif, runner=Runner(3))) == as_dict(expected)


def test_a_hub_is_counted_until_its_cube_would_overflow(monkeypatch):
    star, claw = graph_of((0, leaf) for leaf in range(1, 100_001)), undirected("ab ac ad")
    found = node_counts(star, claw, PLAIN, Runner())
    assert found[:2].tolist() == [comb(100_000, 3), comb(99_999, 2)]
    monkeypatch.setattr(orbits, "_LARGEST_DEGREE", 99_999)
    assert not orbits.has_orbits(star, claw)


def test_a_hub_whose_paths_lie_in_no_instance_is_searched():
    graph = graph_of([*((0, leaf) for leaf in range(1, 20_001)), (1, 2), (2, 3)])
    weights = exact_weights(graph, undirected("ab bc cd da ac"), budget=Budget(steps=1e8))
    assert as_dict(weights) == dict.fromkeys(combinations(range(4), 2), 1)


def test_only_the_cliques_need_a_budget():
    graph, budget = graph_of(combinations(range(9), 2)), Budget(steps=10)
    paths = node_counts(graph, undirected("ab bc cd"), PLAIN, Runner(), budget)
    assert set(paths) == {12 * comb(8, 3)}
    with pytest.raises(TooLargeError, match="steps"):
        node_counts(graph, undirected("ab bc cd", "structural"), PLAIN, Runner(), budget)
