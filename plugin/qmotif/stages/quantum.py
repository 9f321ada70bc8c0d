"""Running the paper's algorithms for a config, and reporting what they cost."""

import logging
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from qmotif.clusters.report import CostPart, SamplerUse, Sparsification
from qmotif.config import Config
from qmotif.stages.run import Run
from quantum_core.algorithms.motif_count import approximate_motif
from quantum_core.algorithms.motif_grover import motif_grover
from quantum_core.algorithms.setup import Outcome, Setup
from quantum_core.algorithms.sparsifier import constants, sparsify_motif_graph
from quantum_core.backends.base import Backend, Bill
from quantum_core.backends.choose import get_backend
from quantum_core.backends.samplers import Allowance
from quantum_core.clustering.laplacian import MAX_ERROR_NODES, spectral_error
from quantum_core.cost.forecast import (
    Forecast,
    forecast_counting,
    forecast_grover,
    forecast_spectral,
)
from quantum_core.cost.simulation import BACKENDS, check_simulation
from quantum_core.errors import InputError
from quantum_core.exact.weights import exact_weights
from quantum_core.graphs.graph import Graph
from quantum_core.graphs.motif_graph import MotifGraph
from quantum_core.motifs.motif import Motif
from quantum_core.runtime.runner import Runner

_FAR_BEYOND = 5
"""A run whose rough forecast passes maxShots by this factor is not worth rehearsing."""
_EMULATED = (
    "The emulator ran no circuit. It drew outcomes from their exact distribution, and counted "
    "queries as if the circuits had run."
)


class QuantumResult(NamedTuple):
    weights: MotifGraph
    bill: Bill
    backend: Backend
    sampler: SamplerUse | None
    spectral_error: float | None = None


def setup_of(run: Run, backend: Backend) -> Setup:
    config = run.config
    return Setup(
        backend,
        config.epsilon,
        config.delta,
        config.estimator,
        config.search_space,
        config.sorted_lists,
        config.random_seed,
        run.runner,
        run.rules,
        config.scan_small,
        config.qubit_budget,
    )


def forecast(method: str, graph: Graph, motif: Motif, setup: Setup, config: Config) -> Forecast:
    if method == "grover":
        return forecast_grover(graph, motif, setup)
    if method == "counting":
        return forecast_counting(graph, motif, setup)
    delta = setup.delta / 3
    sizes = constants(config.sparsifier, graph.size, config.sparsifier_epsilon, delta)
    counting = forecast_counting(graph, motif, replace(setup, delta=delta))
    return forecast_spectral(counting, graph.size, sizes, delta)


def quantum_motif_graph(run: Run, graph: Graph) -> QuantumResult:
    config = run.config
    backend = get_backend(config.backend, config.concurrency)
    setup = setup_of(run, backend)
    each = replace(setup, delta=config.delta / len(run.terms))
    if config.spectral_error and graph.size > MAX_ERROR_NODES:
        raise InputError(
            f"spectralError is measured on up to {MAX_ERROR_NODES:,} nodes. Leave it out."
        )
    forecasts = [forecast(config.method, graph, motif, each, config) for _, motif in run.terms]
    for predicted in forecasts if backend.name in BACKENDS else ():
        check_simulation(predicted, config.method, backend.name, config.force)
    use = None
    if hasattr(backend, "allowance"):
        use = _announce(run, graph, setup, forecasts)
    weights, bill = _run_method(run, graph, setup)
    error = None
    if config.method == "quantum-spectral" and config.spectral_error:
        # Classical, and after the algorithm has ended.
        exact = MotifGraph.combine([(c, exact_weights(graph, m, run.rules)) for c, m in run.terms])
        error = spectral_error(exact, weights)
    return QuantumResult(weights, bill, backend, use, error)


def _run_method(run: Run, graph: Graph, setup: Setup) -> Outcome:
    config = run.config
    if config.method == "quantum-spectral":
        return sparsify_motif_graph(
            graph, run.terms, setup, config.sparsifier, config.sparsifier_epsilon
        )
    algorithm = motif_grover if config.method == "grover" else approximate_motif
    each = replace(setup, delta=setup.delta / len(run.terms))
    bill, parts = Bill(), []
    for coefficient, motif in run.terms:
        weights, cost = algorithm(graph, motif, each)
        parts.append((coefficient, weights))
        bill.add(cost)
    return Outcome(MotifGraph.combine(parts), bill)


def _announce(run: Run, graph: Graph, setup: Setup, forecasts: list[Forecast]) -> SamplerUse:
    """A sampler may cost money, so this comes before anything is sent."""
    from quantum_core.cost.sending import forecast_sending, rehearse

    def emulated(backend: Backend, seed: int) -> Outcome:
        return _run_method(run, graph, replace(setup, backend=backend, seed=seed, runner=Runner()))

    sampler: Any = setup.backend
    allowance = sampler.allowance = Allowance(run.config.max_shots, run.config.max_jobs)
    refusal = "Nothing was sent. The run would take about"
    rough = forecast_sending(forecasts, sampler)
    if rough.shots > _FAR_BEYOND * allowance.max_shots:
        allowance.check(rough.shots, rough.jobs, refusal)
    jobs, shots = rehearse(emulated)
    allowance.check(shots.usual, jobs.usual, refusal)
    use = SamplerUse(
        fewest_jobs=jobs.fewest,
        jobs=min(jobs.most, run.config.max_jobs),
        fewest_shots=shots.fewest,
        shots=min(shots.most, run.config.max_shots),
        two_qubit_gates=rough.two_qubit_gates,
        signal=rough.signal,
    )
    plan = (
        f"Sending {use.fewest_jobs:,} to {use.jobs:,} jobs with {use.fewest_shots:,} to "
        f"{use.shots:,} shots to {sampler.name}; noise can change that. A Grover iteration has up "
        f"to {use.two_qubit_gates:,} two-qubit gates."
    )
    for line in (plan, *_on_signal(use)):
        logging.getLogger("qmotif").warning(line)
    return use


def _on_signal(use: SamplerUse) -> Iterator[str]:
    if use.signal is not None and use.signal < 0.5:
        yield (
            "The target's error rates leave no signal: a wide circuit runs without error with "
            f"chance {use.signal:.1g}."
        )


def cost_part(result: QuantumResult, config: Config) -> CostPart:
    bill = result.bill
    emulated = result.backend.name == "emulator"
    doubts = list(_doubts(bill, config))
    sparsifier = None
    notes = [_EMULATED] * emulated
    if config.method == "quantum-spectral":
        sparsifier = Sparsification(
            setting=config.sparsifier,
            edges_kept=len(result.weights),
            spectral_error=result.spectral_error,
        )
    if not emulated and bill.real_qubits > config.qubit_budget:
        notes.append(
            f"The widest circuit has {bill.real_qubits:,} qubits, more than qubitBudget "
            f"{config.qubit_budget:,}. No narrower layout was found."
        )
    if use := result.sampler:
        sent = result.backend.allowance  # type: ignore[attr-defined]
        use = use.model_copy(update={"jobs_sent": sent.jobs, "shots_sent": sent.shots})
        doubts += _on_signal(use)
    if config.method == "quantum-spectral" and not bill.spanner_calls:
        notes.append("No spanner was built: at this size the sparsifier just finds every pair.")
    return CostPart(
        backend=result.backend.name,
        folded=getattr(result.backend, "folded", False),
        real_qubits=bill.real_qubits,
        toffolis=None if emulated else round(bill.toffolis),
        spaces_scanned=bill.scanned,
        spanner_calls=bill.spanner_calls,
        sampler=use,
        emulated=emulated,
        oracle_queries=round(bill.queries),
        list_queries=round(bill.list_queries),
        circuit_count=bill.circuits,
        max_qubits=bill.max_qubits,
        guarantee_holds=not doubts,
        sparsifier=sparsifier,
        warnings=notes + doubts,
    )


def _doubts(bill: Bill, config: Config) -> Iterator[str]:
    """Each is a reason why the guarantee does not hold."""
    if bill.contradictions:
        yield (
            f"The outcomes of {bill.contradictions:,} searches or counts contradict each other or a "
            "control circuit, as under noise, so the guarantee does not hold."
        )
    if config.method != "quantum-spectral":
        return
    if config.sparsifier == "practical":
        yield "The practical sparsifier's constants carry no guarantee."
    if config.normalize != "none":
        yield "The sparsifier's guarantee is for the weights before normalize."
    if config.chosen_objective != "ratio-cut":
        yield (
            f"With quantum-spectral, {config.chosen_objective} has no guarantee: the paper's "
            "holds for the unnormalised Laplacian, which ratio-cut uses."
        )
