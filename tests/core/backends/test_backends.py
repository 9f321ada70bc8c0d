import sys

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.primitives import BackendSamplerV2, StatevectorSampler
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel, depolarizing_error
from qiskit_aer.primitives import SamplerV2
from qiskit_ibm_runtime import SamplerV2 as IbmSampler
from qiskit_ibm_runtime.fake_provider import FakeGuadalupeV2
from scipy.stats import chisquare

import qmotif
from quantum_core.algorithms.motif_count import approximate_motif, pair_spaces
from quantum_core.algorithms.setup import Setup
from quantum_core.backends.choose import get_backend
from quantum_core.backends.circuits import Sampler
from quantum_core.backends.problems import WalkProblems
from quantum_core.circuits.reversible import DirtyError, Oracle
from quantum_core.motifs.catalogue import get_motif
from tests.definition import graph_of

BACKENDS = ["aer-gates", "aer", "sparse-gates", "emulator"]
SHOTS = 4000
BOOK = [(0, 1), (0, 2), (1, 2), (0, 3), (1, 3)]
PAGES = [*BOOK, (0, 4), (1, 4), (0, 5), (0, 6), (1, 7), (1, 8)]
THETA = np.arcsin(np.sqrt(3 / 8))


def device(backend):
    """The pair {0, 1} has three triangles among eight walks."""
    (part,) = pair_spaces(graph_of(PAGES), get_motif("triangle"), np.array([0]))
    problems = WalkProblems.of(part.spaces.take([0]))
    return get_backend(backend).load(problems, np.random.default_rng(1))


def assert_drawn_from(counts, chances):
    possible = chances > 1e-12
    assert not counts[~possible].any()
    assert chisquare(counts[possible], chances[possible] * counts.sum()).pvalue > 1e-3


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("iterations", [0, 1, 2, 5])
def test_grover_outcomes_have_one_distribution(backend, iterations):
    loaded = device(backend)
    _, items = loaded.draw_items(np.array([0]), np.array([iterations]), np.array([SHOTS]))
    hit = np.sin((2 * iterations + 1) * THETA) ** 2
    counts = np.r_[np.bincount(items, minlength=8), SHOTS - len(items)]
    assert_drawn_from(counts, np.r_[0, [hit / 3] * 3, [0] * 4, 1 - hit])
    assert loaded.bill.queries == SHOTS * (iterations + 1)


@pytest.mark.parametrize("backend", BACKENDS)
def test_phase_outcomes_have_one_distribution(backend):
    (outcomes,) = device(backend).draw_phases(np.array([0]), np.array([3]), SHOTS)
    waves = np.exp(2j * np.outer([THETA, -THETA], np.arange(8)))
    assert_drawn_from(
        np.bincount(outcomes, minlength=8), np.mean(np.abs(np.fft.fft(waves) / 8) ** 2, axis=0)
    )


@pytest.mark.parametrize("method", ["counting", "grover"])
def test_a_perfect_sampler_keeps_the_guarantee(method):
    result = qmotif.weights(BOOK, method=method, backend=SamplerV2(seed=1), delta=0.001)
    assert result.to_dict() == qmotif.weights(BOOK).to_dict()
    assert (result.report.guarantee_holds, result.report.backend) == (True, "SamplerV2")


def test_circuits_are_transpiled_for_the_target():
    target = GenericBackendV2(8, noise_info=False, seed=1).target

    class Strict(StatevectorSampler):
        def run(self, pubs):
            assert all(set(pub[0].count_ops()) <= set(target.operation_names) for pub in pubs)
            return SamplerV2(seed=len(pubs)).run(pubs)

    result = qmotif.weights(BOOK[:3], method="counting", backend=Sampler(Strict(), target))
    assert result.to_dict() == {(0, 1): 1, (0, 2): 1, (1, 2): 1}
    with pytest.raises(qmotif.TooLargeError, match="does not fit"):
        qmotif.weights(
            PAGES, method="counting", backend=Sampler(Strict(), GenericBackendV2(2).target)
        )


@pytest.mark.parametrize(("method", "folded"), [("counting", False), ("grover", True)])
def test_noise_voids_the_guarantee(method, folded):
    noise = NoiseModel()
    noise.add_all_qubit_quantum_error(depolarizing_error(0.2, 1), ["h"])
    sampler = SamplerV2(seed=1, options={"backend_options": {"noise_model": noise}})
    edges = [*BOOK[:3], (0, 3), (0, 4), (1, 5), (1, 6)]
    report = qmotif.weights(edges, method=method, backend=Sampler(sampler, folded=folded)).report
    assert not report.guarantee_holds
    assert "the guarantee does not hold" in report.warnings[-1]


@pytest.mark.parametrize("backend", [*BACKENDS[:3], SamplerV2()])
def test_an_oracle_that_is_not_uncomputed_is_caught(backend, monkeypatch):
    monkeypatch.setattr(Oracle, "uncomputation", [])
    with pytest.raises(DirtyError):
        qmotif.weights(PAGES, method="counting", backend=backend)


@pytest.mark.parametrize("method", ["counting", "grover", "quantum-spectral"])
def test_ibms_sampler(method):
    sampler = IbmSampler(mode=AerSimulator(), options={"simulator": {"seed_simulator": 3}})
    result = qmotif.cluster(BOOK[:3], method=method, backend=sampler, delta=0.001)
    assert result.weights.to_dict() == qmotif.weights(BOOK[:3]).to_dict()
    use = result.report.sampler
    assert result.report.guarantee_holds
    assert use.fewest_shots <= use.shots_sent <= use.shots < 4 * use.shots_sent
    assert use.fewest_jobs <= use.jobs_sent <= use.jobs < 4 * use.jobs_sent


@pytest.mark.parametrize("method", ["counting", "grover"])
@pytest.mark.parametrize("seed", range(3))
def test_the_announced_range_holds(method, seed, caplog):
    sampler = Sampler(SamplerV2(seed=seed), folded=True)
    use = qmotif.weights(PAGES, method=method, backend=sampler, random_seed=seed).report.sampler
    assert f"Sending {use.fewest_jobs} to {use.jobs} jobs" in caplog.text
    assert use.fewest_jobs <= use.jobs_sent <= use.jobs < 4 * use.jobs_sent
    assert use.fewest_shots <= use.shots_sent <= use.shots


def test_aer_deals_out_each_shot_once():
    loaded, one = device("aer"), np.array([1])
    hits = sum(loaded.count_hits(0 * one, one, one)[0] for _ in range(1000))
    chance = np.sin(3 * THETA) ** 2
    assert_drawn_from(np.array([hits, 1000 - hits]), np.array([chance, 1 - chance]))
    assert loaded.bill.queries == 2000


def test_only_sparse_gates_needs_qblaze(monkeypatch):
    monkeypatch.setitem(sys.modules, "qblaze", None)
    monkeypatch.delitem(sys.modules, "quantum_core.backends.sparse", raising=False)
    with pytest.raises(qmotif.InputError, match="pip install qblaze"):
        qmotif.weights(BOOK, method="counting", backend="sparse-gates")
    assert qmotif.weights(BOOK, method="counting").to_dict() == qmotif.weights(BOOK).to_dict()
    assert qmotif.estimate(BOOK).methods[1].real_qubits
    assert qmotif.circuit(BOOK, 0, 1, backend="sparse-gates").num_qubits


def test_a_noisy_device_is_announced_and_capped(caplog):
    sampler = IbmSampler(mode=FakeGuadalupeV2())
    with pytest.raises(qmotif.TooLargeError, match=r"Nothing was sent.*maxShots is 10\."):
        qmotif.weights(BOOK, method="counting", backend=sampler, max_shots=10)
    report = qmotif.weights(BOOK[:3], method="counting", backend=sampler).report
    assert "two-qubit gates" in caplog.text
    assert "leave no signal" in caplog.text
    assert not report.guarantee_holds


def test_the_cap_holds_when_the_forecast_is_too_low():
    sampler = Sampler(SamplerV2())
    sampler.allowance.max_jobs = 2
    with pytest.raises(qmotif.TooLargeError, match="After 2 jobs"):
        approximate_motif(graph_of(PAGES), get_motif("triangle"), Setup(sampler))


@pytest.mark.parametrize("seed", range(4))
def test_a_seeded_sampler_does_not_replay(seed):
    sampler = BackendSamplerV2(backend=AerSimulator(), options={"seed_simulator": seed})
    result = qmotif.weights(BOOK, method="counting", backend=sampler, delta=1e-3)
    assert (result.to_dict(), sampler.options.seed_simulator) == (
        qmotif.weights(BOOK).to_dict(),
        seed,
    )


@pytest.mark.parametrize("method", ["counting", "grover"])
def test_uniform_noise_is_flagged_also_where_nothing_matches(method):
    class Uniform(StatevectorSampler):
        def run(self, pubs):
            coins = [QuantumCircuit(circuit.num_clbits) for circuit, _, _ in pubs]
            for coin, (circuit, _, _) in zip(coins, pubs, strict=True):
                coin.add_register(*circuit.cregs)
                coin.h(coin.qubits)
                coin.measure(coin.qubits, coin.clbits)
            return super().run(
                [(coin, None, pub[2]) for coin, pub in zip(coins, pubs, strict=True)]
            )

    square = [(0, 1), (1, 2), (2, 3), (3, 0)]
    report = qmotif.weights(square, method=method, backend=Uniform()).report
    assert (report.pair_count, report.guarantee_holds) == (0, False)
