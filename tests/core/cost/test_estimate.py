import numpy as np
import pytest

import qmotif
from quantum_core.cost.power_law import TAU_1, exponents, fit_tau, tau_0
from tests.definition import planted_blocks

METHODS = ["grover", "counting", "quantum-spectral"]


@pytest.mark.parametrize(
    ("file", "motif"),
    [
        ("celegans-frontal.txt", "M5"),
        ("celegans-frontal.txt", "bifan"),
        ("florida-bay.txt", "triangle"),
        ("bitcoin-otc.csv.gz", "cycle3"),
    ],
)
def test_predicted_queries_are_within_a_factor_of_two(data, file, motif):
    predicted = {
        cost.method: cost.queries for cost in qmotif.estimate(data / file, motif=motif).methods
    }
    for method in METHODS:
        report = qmotif.cluster(
            data / file, motif=motif, method=method, backend="emulator", k=2
        ).report
        assert 0.5 <= predicted[method] / report.oracle_queries <= 2
        assert predicted["exact"] == report.classical_queries


def test_memory_and_loading_add_to_the_cost():
    graph, _ = planted_blocks(0, 2, 60)
    estimate = qmotif.estimate(np.stack([graph.sources, graph.targets], 1), motif="clique4")
    assert estimate.cheapest == "exact"
    for cost in estimate.methods[1:]:
        assert cost.toffolis_qram < cost.toffolis_qram_with_loading < cost.toffolis_qrom
        assert cost.logical_qubits < cost.logical_qubits_qrom
        assert (cost.break_even_degree or 0) < graph.size
        assert cost.break_even_degree_in_time is None
        assert 0 < cost.exact_steps < estimate.methods[0].queries


@pytest.mark.parametrize("size", [3, 4, 5, 6])
def test_the_thresholds_are_where_the_exponents_cross(size):
    at_tau_0, at_tau_1 = exponents(size, tau_0(size)), exponents(3, TAU_1)
    assert at_tau_0["grover"] == pytest.approx(at_tau_0["quantum-spectral"])
    assert at_tau_1["grover"] == pytest.approx(at_tau_1["grover, unsorted"])


@pytest.mark.parametrize("tau", [2.2, 2.8])
def test_tau_is_fitted(tau):
    assert fit_tau(np.random.default_rng(0).zipf(tau, 50_000)) == pytest.approx(tau, abs=0.1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (
            {"motif": "bifan", "backend": "aer-gates"},
            "qubits, too wide to simulate. Use the backend",
        ),
        ({"motif": "clique4", "backend": "aer"}, "(hours|days) to simulate. Use .* or force"),
    ],
)
def test_a_job_too_big_to_simulate_is_refused(data, options, message):
    with pytest.raises(qmotif.TooLargeError, match=message):
        qmotif.weights(data / "wiki-vote.txt.gz", method="counting", **options)


def test_force_overrides_the_time_limit(monkeypatch):
    monkeypatch.setattr("quantum_core.cost.simulation.MAX_SECONDS", 0)
    options = {"source": [(0, 1), (1, 2), (2, 0)], "method": "counting"}
    with pytest.raises(qmotif.TooLargeError):
        qmotif.weights(**options)
    assert qmotif.weights(**options, force=True).report.pair_count == 3


def test_the_estimate_of_toffolis_is_that_of_the_built_circuits(data):
    path = data / "celegans-frontal.txt"
    estimate = qmotif.estimate(path)
    for cost in estimate.methods[1:3]:
        report = qmotif.weights(path, method=cost.method, backend="sparse-gates").report
        assert cost.toffolis == pytest.approx(report.toffolis, rel=0.4)
    assert "No degree that 131 nodes allow" in estimate.warnings[0]
