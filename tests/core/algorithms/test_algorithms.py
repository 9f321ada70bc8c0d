from dataclasses import replace

import numpy as np
import polars as pl
import pytest
from qiskit_aer.primitives import SamplerV2

import qmotif
from quantum_core.algorithms.likelihood import count_by_likelihood
from quantum_core.algorithms.motif_count import approximate_motif, count_pairs
from quantum_core.algorithms.motif_grover import motif_grover
from quantum_core.algorithms.phase_estimation import count_by_phase
from quantum_core.algorithms.setup import Setup
from quantum_core.algorithms.sparsifier import sparsify_motif_graph
from quantum_core.backends.choose import get_backend
from quantum_core.backends.emulator import Emulator
from quantum_core.backends.problems import TableProblems, WalkProblems
from quantum_core.clustering.laplacian import spectral_error
from quantum_core.exact.weights import exact_weights
from quantum_core.experiments.counters import emulated_counts
from quantum_core.motifs.catalogue import get_motif, get_term
from quantum_core.runtime.runner import Runner
from tests import definition
from tests.definition import as_dict, planted_blocks, random_graph, random_motif, random_rules


def proven_sparsifier(graph, motif, setup):
    return sparsify_motif_graph(graph, [get_term("M1")._replace(motif=motif)], setup, "proven", 0.5)


METHODS = {"grover": motif_grover, "counting": approximate_motif, "spectral": proven_sparsifier}


def assert_keeps_promise(method, weights, expected):
    assert as_dict(weights) == pytest.approx(expected, rel=0 if method == "grover" else 0.1)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(40))
def test_any_pattern_on_the_emulator(method, seed):
    graph, motif = random_graph(seed), random_motif(seed)
    weights, _ = METHODS[method](graph, motif, Setup(Emulator(), delta=1e-4, seed=seed))
    assert_keeps_promise(method, weights, definition.weights(graph, motif))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("backend", "pattern"),
    [
        ("aer-gates", "cycle3"),
        ("aer-gates", "(a:X)-[:P]->(m:Y)<-[:Q]-(b:X)"),
        ("sparse-gates", "cycle4"),
        ("aer", "M9"),
        ("aer", "scatter-gather2"),
        ("aer", "square"),
    ],
)
def test_real_circuits_need_no_true_count(method, backend, pattern, monkeypatch):
    for problems in (WalkProblems, TableProblems):
        monkeypatch.delattr(problems, "true_counts")
        monkeypatch.delattr(problems, "true_items")
    graph, motif = random_graph(4, 5, 13), get_motif(pattern)
    weights, bill = METHODS[method](graph, motif, Setup(get_backend(backend), delta=0.01))
    assert len(weights)
    assert bill.circuits
    assert_keeps_promise(method, weights, definition.weights(graph, motif))


@pytest.mark.parametrize("method", ["grover", "counting"])
@pytest.mark.parametrize("seed", range(100))
def test_any_rules_on_the_emulator(method, seed):
    graph, motif, rules = random_graph(seed, 6, 30), random_motif(seed, 4), random_rules(seed)
    graph = replace(graph, amounts=graph.amounts * (1.37 if seed % 2 else 1))
    setup = Setup(Emulator(), delta=1e-4, seed=seed, rules=rules, scan_small=seed % 7 == 0)
    weights = as_dict(METHODS[method](graph, motif, setup).weights)
    tolerance = 1e-9 if method == "grover" else 0.1
    assert weights == pytest.approx(definition.weights(graph, motif, rules), rel=tolerance)


PAYMENTS = pl.DataFrame(
    [
        ("a", "b", 2, 1),
        ("a", "b", 1, 9),
        ("b", "c", 2, 2),
        ("c", "a", 4, 3),
        ("b", "d", 1, 8),
        ("d", "a", 3, 2),
    ],
    ["source", "target", "weight", "time"],
    orient="row",
)


each_rule = pytest.mark.parametrize(
    "rules", [{"window": 3}, {"window": 3, "ordered": True}, {"weighting": "min"}], ids=str
)


@pytest.mark.parametrize("method", ["grover", "counting"])
@pytest.mark.parametrize("backend", ["aer", "aer-gates", "sparse-gates", SamplerV2(seed=1)])
@each_rule
def test_times_and_amounts_on_every_backend(method, backend, rules):
    options = {"motif": "cycle3", "time_property": "time", **rules}
    found = qmotif.weights(PAYMENTS, method=method, backend=backend, delta=1e-3, **options)
    assert found.to_dict() == pytest.approx(qmotif.weights(PAYMENTS, **options).to_dict(), rel=0.1)
    assert (found.report.folded, found.report.guarantee_holds) == (backend == "aer", True)
    assert found.report.real_qubits >= found.report.max_qubits > 0


@pytest.mark.parametrize("method", ["grover", "counting"])
@pytest.mark.parametrize("backend", ["aer", "sparse-gates"])
@each_rule
def test_times_and_amounts_where_counting_must_amplify(method, backend, rules):
    rows = np.random.default_rng(0).integers([0, 0, 1, 0], [12, 12, 5, 8], (60, 4))
    payments = pl.DataFrame(rows, PAYMENTS.columns, orient="row")
    options = {"motif": "cycle3", "time_property": "time", **rules}
    found = qmotif.weights(payments, method=method, backend=backend, delta=1e-3, **options)
    assert found.to_dict() == pytest.approx(qmotif.weights(payments, **options).to_dict(), rel=0.1)
    assert len(found.to_dict()) >= 3
    assert found.report.toffolis > 1000
    assert found.report.real_qubits > 15


@pytest.mark.parametrize("method", ["grover", "counting"])
def test_scanning_small_spaces_costs_about_a_scan(data, method):
    report = qmotif.weights(
        data / "florida-bay.txt", method=method, backend="emulator", scan_small=True
    ).report
    assert report.spaces_scanned > 50
    assert report.oracle_queries < 1.5 * report.classical_queries


def test_spanners_are_counted_and_requests_are_uncomputed():
    graph, term, setup = planted_blocks(0)[0], get_term("triangle"), Setup(Emulator())
    proven, practical = (
        sparsify_motif_graph(graph, [term], setup, s, 0.5).bill for s in ("proven", "practical")
    )
    assert (proven.spanner_calls, practical.spanner_calls) == (0, 2)
    (_, counted), dearest = count_pairs(graph, term.motif, replace(setup, delta=setup.delta / 3))
    assert proven.queries > 2 * (proven.iterations - counted.iterations) * dearest > 0


@pytest.mark.parametrize("estimator", ["likelihood", "phase-estimation"])
def test_counting_keeps_its_promise_over_many_seeds(estimator):
    graph, motif = random_graph(0, 30, 700), get_motif("triangle")
    exact, broken = exact_weights(graph, motif), 0
    for seed in range(100):
        setup = Setup(Emulator(), 0.1, 0.1, estimator, seed=seed)
        broken += as_dict(approximate_motif(graph, motif, setup).weights) != pytest.approx(
            as_dict(exact), rel=0.1
        )
    assert exact.weights.max() > 15
    assert broken <= 10


@pytest.mark.parametrize("counter", [count_by_likelihood, count_by_phase])
@pytest.mark.parametrize("bits", [4, 8, 16, 30])
def test_a_counter_misses_less_often_than_delta(counter, bits):
    assert not emulated_counts(counter, bits, 0, 300)[0].any()
    for marked in (1, 10, 2**bits // 3, 3 * 2**bits // 4, 2**bits):
        estimates, bill = emulated_counts(counter, bits, marked, 300)
        assert np.mean(np.abs(estimates - marked) > 0.1 * marked) <= 0.05
        assert bill.contradictions <= 3


@pytest.mark.parametrize("bits", [4, 8, 12, 16, 20, 24])
def test_the_default_counter_needs_at_most_20_root_n_queries(bits):
    for marked in range(11):
        assert emulated_counts(count_by_likelihood, bits, marked, 400)[
            1
        ].queries / 400 <= 20 * 2 ** (bits / 2)


@pytest.mark.parametrize("search_space", ["per-node", "whole-graph"])
def test_unsorted_lists_give_the_same_weights_at_a_higher_cost(search_space):
    graph, motif = planted_blocks(1)[0], get_motif("M5")
    sorted_run, unsorted_run = (
        motif_grover(graph, motif, Setup(Emulator(), search_space=search_space, sorted_lists=flag))
        for flag in (True, False)
    )
    assert (
        as_dict(sorted_run.weights)
        == as_dict(unsorted_run.weights)
        == as_dict(exact_weights(graph, motif))
    )
    assert unsorted_run.bill.list_queries > 2 * sorted_run.bill.list_queries


def test_the_practical_sparsifier_thins_a_dense_graph():
    graph, term = planted_blocks(0, 2, 80, 0.7, 0.05)[0], get_term("triangle")
    exact = exact_weights(graph, term.motif)
    kept, _ = sparsify_motif_graph(graph, [term], Setup(Emulator()), "practical", 0.4)
    assert len(kept) < len(exact) / 2
    assert spectral_error(exact, kept) < 0.9


@pytest.mark.parametrize("method", METHODS)
def test_results_do_not_depend_on_threads(method, monkeypatch):
    monkeypatch.setattr(Emulator, "batch", 16)
    graph, motif = planted_blocks(2)[0], get_motif("triangle")
    one, many = (METHODS[method](graph, motif, Setup(Emulator(), runner=Runner(n))) for n in (1, 3))
    assert (as_dict(one.weights), one.bill) == (as_dict(many.weights), many.bill)
