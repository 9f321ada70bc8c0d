from dataclasses import replace

import numpy as np
import pytest

from quantum_core.exact import edge_squares, meetings, windowed
from quantum_core.exact.triangles import on_triangles
from quantum_core.exact.weights import exact_weights, row_kernel
from quantum_core.graphs import adjacency
from quantum_core.graphs.by_time import time_order
from quantum_core.motifs.catalogue import get_motif
from quantum_core.motifs.pattern import parse_pattern
from quantum_core.motifs.rules import Rules
from quantum_core.runtime import sorting
from quantum_core.runtime.runner import Runner
from tests import definition
from tests.definition import as_dict, random_graph, random_motif, random_rules


def test_the_sweep_gives_the_definitions_weights(monkeypatch):
    monkeypatch.setattr(windowed, "_ROWS_PER_PART", 5)
    compared = 0
    for seed in range(400):
        graph = random_graph(seed, 6, 12 + seed % 40)
        motif, rules = (
            random_motif(seed, typed=seed % 3 == 0),
            replace(random_rules(seed), window=seed % 9),
        )
        if (
            found := windowed.windowed_weights(graph, motif, rules, Runner(1 + seed % 2))
        ) is not None:
            assert as_dict(found) == pytest.approx(definition.weights(graph, motif, rules)), seed
            compared += len(found) > 0
    assert compared > 100


@pytest.mark.parametrize("name", ["cycle3", "cycle4", "scatter-gather2", "clique4", "M2"])
@pytest.mark.parametrize("nodes", [40, 3000])
def test_both_engines_agree_with_and_without_repeats(name, nodes):
    graph, motif, rules = random_graph(1, nodes, 2500), get_motif(name), Rules(window=3)
    swept = windowed.windowed_weights(graph, motif, rules, Runner())
    assert as_dict(swept) == as_dict(row_kernel(graph, motif, rules).run(0, Runner()))


def test_too_many_instances_go_to_the_general_engine(monkeypatch):
    monkeypatch.setattr(windowed, "_MOST_PAIRS", 3)
    graph, motif, rules = random_graph(0, 6, 40), get_motif("cycle3"), Rules(window=8)
    assert windowed.windowed_weights(graph, motif, rules, Runner()) is None
    assert as_dict(exact_weights(graph, motif, rules)) == definition.weights(graph, motif, rules)


@pytest.mark.parametrize("seed", range(40))
def test_only_the_amounts_inside_the_best_window(seed):
    graph, motif = random_graph(seed, 6, 8 + seed), random_motif(seed, 4)
    rules = Rules(seed % 7, seed % 4 == 0, ["min", "mean", "product"][seed % 3], inside=True)
    assert as_dict(exact_weights(graph, motif, rules)) == pytest.approx(
        definition.weights(graph, motif, rules)
    )


def test_times_that_only_their_last_bits_tell_apart():
    times = np.r_[1e18, np.random.default_rng(0).integers(50, size=500) * 1e-9]
    assert time_order(times).tolist() == np.argsort(times, kind="stable").tolist()


def test_both_sorts_give_the_same_lists(monkeypatch):
    graph = random_graph(0, 700, 5000)
    lists = [adjacency.from_edges(graph.size, graph.sources, graph.targets, True, True)]
    monkeypatch.setattr(sorting, "FEW", 0)
    lists.append(adjacency.from_edges(graph.size, graph.sources, graph.targets, True, True))
    assert all(map(np.array_equal, *lists))


@pytest.mark.parametrize("seed", range(30))
def test_leaving_out_what_lies_in_no_triangle_changes_no_weight(seed):
    graph, rules = random_graph(seed, 60, 500), replace(random_rules(seed), window=seed % 5)
    motif = get_motif(["cycle3", "triangle", "M2", "M5", "M6", "M7"][seed % 6])
    assert len(on_triangles(graph, motif, rules.window, Runner()).sources) < 500
    whole = row_kernel(graph, motif, rules).run(0, Runner())
    assert as_dict(exact_weights(graph, motif, rules)) == pytest.approx(as_dict(whole))


SQUARES = [
    "cycle4",
    "square",
    "bifan",
    "scatter-gather2",
    "(a)-->(b)-->(c)-->(d), (a)-->(d)",
    "(a)-->(b)-->(a), (b)-->(c)-->(d)-->(a)",
    "(a:X)-[:P]->(b)-[:Q]->(c)-->(d)-->(a)",
]


@pytest.mark.parametrize("name", SQUARES)
def test_leaving_out_what_lies_in_no_square_gives_the_definitions_weights(name):
    occurring = thinned = 0
    for seed in range(30):
        graph = random_graph(seed, 8, 14 + seed).keeping(np.arange(3 * (14 + seed)) % (14 + seed))
        graph = replace(
            graph, times=np.random.default_rng(seed).integers(25, size=len(graph.times))
        )
        motif = get_motif(name, match="functional" if seed % 6 else "structural")
        expected = definition.weights(graph, motif, rules := random_rules(seed))
        assert as_dict(exact_weights(graph, motif, rules)) == pytest.approx(expected), seed
        kept = edge_squares.on_squares(graph, motif, Runner())
        occurring += bool(expected)
        thinned += bool(expected) and len(kept.sources) < np.sum(graph.sources != graph.targets)
    assert occurring > 4
    assert thinned > 2


def test_squares_are_not_sought_first_where_that_costs_more_than_it_saves():
    dense = random_graph(0, 100, 3000)
    assert edge_squares.on_squares(dense, get_motif("cycle4"), Runner()) is dense


MEETING = [
    get_motif("scatter-gather2"),
    get_motif("scatter-gather3"),
    *(
        replace(parse_pattern(f"(a){one}(x){two}(b), (a){one}(y){two}(b)"), anchors=(0, 2))
        for one, two in [
            ("-->", "<--"),
            ("<--", "-->"),
            ("<--", "<--"),
            ("--", "--"),
            ("-[:P]->", "-[:Q]->"),
        ]
    ),
]


@pytest.mark.parametrize("seed", range(42))
def test_leaving_out_what_lies_on_no_meeting_paths_changes_no_weight(seed, monkeypatch):
    monkeypatch.setattr(meetings, "_MOST_STEPS", 10**6)
    graph = random_graph(seed, *[(14, 300), (130, 3000)][seed % 2])
    graph = replace(
        graph, times=np.random.default_rng(seed).integers(60, size=len(graph.times)) / 2
    )
    motif = replace(MEETING[seed % len(MEETING)], structural=False)
    rules = replace(random_rules(seed), window=seed % 3 + seed % 2, inside=seed % 5 == 0)
    assert meetings.on_meeting_paths(graph, motif, rules.window) is not graph
    whole = row_kernel(graph, motif, rules).run(0, Runner())
    assert as_dict(exact_weights(graph, motif, rules)) == pytest.approx(as_dict(whole))


def test_few_payments_lie_on_meeting_paths_unless_the_sieve_gives_up(monkeypatch):
    graph, motif = random_graph(0, 200, 3000), get_motif("scatter-gather2")
    assert 0 < len(meetings.on_meeting_paths(graph, motif, 1).sources) < 1500
    monkeypatch.setattr(meetings, "_MOST_STEPS", 0)
    assert meetings.on_meeting_paths(graph, motif, 1) is graph
