from dataclasses import replace
from itertools import combinations
from math import comb

import numpy as np
import pytest

from quantum_core.errors import InputError, TooLargeError
from quantum_core.exact import rows
from quantum_core.exact.budget import UNLIMITED, Budget
from quantum_core.exact.general import general_kernel
from quantum_core.exact.instances import instances_between, tally_instances
from quantum_core.exact.weights import exact_weights
from quantum_core.graphs.graph import Direction, Graph, ListKey
from quantum_core.motifs.catalogue import CATALOGUE, get_motif
from quantum_core.motifs.rules import PLAIN, Rules
from quantum_core.runtime.runner import Runner
from tests import definition
from tests.definition import as_dict, graph_of, random_graph, random_motif


def general(graph, motif, rules=PLAIN):
    return as_dict(general_kernel(graph, motif, rules).run(0, Runner()))


def random_rules(seed):
    random = np.random.default_rng(seed)
    return Rules(
        window=[None, 0, 3, 6][random.integers(4)],
        ordered=bool(random.integers(2)),
        weighting=random.choice(list(definition.WEIGHTINGS)),
    )


@pytest.mark.parametrize("typed", [False, True])
def test_random_patterns_equal_the_definition(typed):
    occurring = 0
    for seed in range(150):
        graph, motif = random_graph(seed), random_motif(seed, 6 if seed < 25 else 5, typed)
        expected = definition.weights(graph, motif)
        assert general(graph, motif) == expected, motif
        assert as_dict(exact_weights(graph, motif)) == expected, motif
        occurring += bool(expected)
    assert occurring > 70


@pytest.mark.parametrize("typed", [False, True])
def test_windows_order_and_weightings_equal_the_definition(typed):
    occurring = 0
    for seed in range(250):
        graph, motif = random_graph(seed, 6, 36), random_motif(seed, 4, typed)
        expected = definition.weights(graph, motif, random_rules(seed))
        found = as_dict(exact_weights(graph, motif, random_rules(seed)))
        assert found == pytest.approx(expected), (motif, random_rules(seed))
        occurring += bool(expected)
    assert occurring > 100


@pytest.mark.parametrize("name", [*CATALOGUE, "(a)--(b)--(c)", "(a)--(x)--(b)--(y)--(a)"])
@pytest.mark.parametrize("match", ["structural", "functional"])
def test_tuned_kernels_equal_the_general_engine(name, match):
    motif = get_motif(name, match=match)
    for anchors in {motif.anchors, (0, 1), (0, motif.size - 1), tuple(range(min(motif.size, 3)))}:
        for graph in (random_graph(1, 24, 330), random_graph(2, 60, 400)):
            anchored = replace(motif, anchors=anchors)
            assert as_dict(exact_weights(graph, anchored)) == general(graph, anchored)


def test_cliques_with_lists_longer_than_a_word():
    graph = graph_of(combinations(range(70), 2))
    six = get_motif(", ".join(f"({a})--({b})" for a, b in combinations("abcdef", 2)))
    for motif in (get_motif("clique4"), get_motif("clique5"), six):
        assert set(exact_weights(graph, motif).weights) == {comb(68, motif.size - 2)}


@pytest.mark.parametrize("name", ["M8", "M9", "M10"])
def test_wedges_around_a_hub(name):
    spokes = random_graph(0, 300, 300)
    graph = graph_of(
        [*zip(spokes.sources, spokes.targets, strict=True), *((i, 300) for i in range(300))]
    )
    assert as_dict(exact_weights(graph, get_motif(name))) == general(graph, get_motif(name))


@pytest.mark.parametrize("gap", [1, 61, 20_000])
def test_rows_ascend_whether_their_nodes_lie_close_or_far_apart(gap):
    graph, motif = random_graph(0, 12, 40), get_motif("M9")
    spread = Graph(12 * gap, graph.sources * gap, graph.targets * gap)
    expected = sorted(definition.weights(graph, motif).items())
    found = as_dict(exact_weights(spread, motif))
    assert list(found.items()) == [((a * gap, b * gap), weight) for (a, b), weight in expected]


@pytest.mark.parametrize("workers", [1, 3])
def test_parts_that_go_on_in_each_others_arrays_lose_no_pair(workers, monkeypatch):
    monkeypatch.setattr(rows, "_ROWS_PER_PART", 2)
    monkeypatch.setattr(rows, "_PAIRS_PER_PIECE", 0)
    graph, motif = random_graph(0, 20, 90), get_motif("M9")
    found = exact_weights(graph, motif, runner=Runner(workers))
    assert len(found) > 4 * graph.size
    assert list(as_dict(found).items()) == sorted(definition.weights(graph, motif).items())


@pytest.mark.parametrize("direction", Direction)
def test_degrees_from_ranked_edges_are_the_lengths_of_the_lists(direction):
    graph, key = random_graph(0, 50, 600), ListKey(direction)
    assert graph.degrees(key).tolist() == graph.lists(key).lengths.tolist()


@pytest.mark.parametrize("name", ["M5", "M9", "cycle4", "clique4", "scatter-gather2", "cycle5"])
@pytest.mark.parametrize("rules", [PLAIN, Rules(window=5, weighting="mean")])
def test_results_do_not_depend_on_threads(name, rules):
    graph = random_graph(3, 4000, 45_000)
    one, three = (exact_weights(graph, get_motif(name), rules, runner=Runner(n)) for n in (1, 3))
    assert as_dict(one) == as_dict(three)


def test_the_instances_of_a_pair_add_up_to_its_weight():
    for seed in range(60):
        graph, motif = random_graph(seed, 6, 30), random_motif(seed, 4, typed=seed % 2)
        rules = random_rules(seed)
        expected = definition.weights(graph, motif, rules)
        for pair in [(0, 1), (4, 2)]:
            total = sum(values.sum() for _, values in instances_between(graph, motif, rules, *pair))
            assert total == pytest.approx(expected.get(tuple(sorted(pair)), 0))


def test_tally_gives_the_inner_instances_and_the_true_motif_cut():
    labels = np.array([0, 0, 0, 1, 1, 2, -1])
    for seed in range(40):
        graph, motif = random_graph(seed), random_motif(seed)
        inside, cut = tally_instances(graph, motif, PLAIN, labels, Runner())
        held = [{labels[a] for a in anchors} for anchors, _ in definition.instances(graph, motif)]
        assert inside.tolist() == [held.count({c}) for c in range(3)]
        assert cut.tolist() == [sum(c in h and len(h) > 1 for h in held) for c in range(3)]


def fan(middles):
    between = np.arange(2, middles + 2)
    ends = np.zeros(middles, int)
    return Graph(middles + 2, np.r_[ends, between], np.r_[between, ends + 1])


def test_large_counts_are_exact_and_overflow_is_an_error():
    motif = get_motif("scatter-gather3")
    assert exact_weights(fan(370_000), motif).total == comb(370_000, 3)
    with pytest.raises(InputError, match="overflows"):
        exact_weights(fan(4_000_000), motif)


def test_an_exploding_output_is_predicted():
    with pytest.raises(TooLargeError, match=r"about [45],\d{3},\d{3},\d{3} pairs.*0 \(100,000 ne"):
        exact_weights(fan(100_000), get_motif("M8"))


def test_exploding_work_is_predicted():
    with pytest.raises(TooLargeError, match="steps"):
        exact_weights(fan(50_000), get_motif("(a)-->(b), (a)-->(c), (a)-->(d), (a)-->(e)"))


def test_min_weight_shrinks_the_predicted_output():
    graph, motif, budget = fan(3000), get_motif("M8"), Budget(pairs=10**6)
    with pytest.raises(TooLargeError):
        exact_weights(graph, motif, budget=budget)
    assert len(exact_weights(graph, motif, min_weight=2, budget=budget)) == 3000
    assert len(exact_weights(graph, motif, budget=UNLIMITED)) == 3000 + comb(3000, 2)
