"""Running the paper's algorithms for a config, and reporting what they cost."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from qmotif.config import Config
from qmotif.report import CostPart, Sparsification
from qmotif.stages.run import Run
from quantum_core.algorithms.motif_count import approximate_motif
from quantum_core.algorithms.motif_grover import motif_grover
from quantum_core.algorithms.setup import Setup
from quantum_core.algorithms.sparsifier import constants, sparsify_motif_graph
from quantum_core.backends.base import Backend, Ledger
from quantum_core.backends.choose import get_backend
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

_EMULATED = (
    "The emulator ran no circuit. It drew outcomes from their exact distribution, and counted "
    "queries as if the circuits had run."
)


class QuantumResult(NamedTuple):
    weights: MotifGraph
    ledger: Ledger
    backend: str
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
    if backend.name in BACKENDS:
        for _, motif in run.terms:
            predicted = forecast(config.method, graph, motif, each, config)
            check_simulation(predicted, config.method, backend.name, config.force)
    if config.method == "quantum-spectral":
        kept, ledger = sparsify_motif_graph(
            graph, run.terms, setup, config.sparsifier, config.sparsifier_epsilon
        )
        error = None
        if config.spectral_error:  # Classical, and after the algorithm has ended.
            exact = MotifGraph.combine([(c, exact_weights(graph, m)) for c, m in run.terms])
            error = spectral_error(exact, kept)
        return QuantumResult(kept, ledger, backend.name, error)
    algorithm = motif_grover if config.method == "grover" else approximate_motif
    ledger, parts = Ledger(), []
    for coefficient, motif in run.terms:
        weights, cost = algorithm(graph, motif, each)
        parts.append((coefficient, weights))
        ledger.add(cost)
    return QuantumResult(MotifGraph.combine(parts), ledger, backend.name)


def cost_part(result: QuantumResult, config: Config) -> CostPart:
    ledger, emulated = result.ledger, result.backend == "emulator"
    doubts, sparsifier = list(_doubts(ledger, config)), None
    if config.method == "quantum-spectral":
        sparsifier = Sparsification(
            setting=config.sparsifier,
            edges_kept=len(result.weights),
            spectral_error=result.spectral_error,
        )
    return CostPart(
        backend=result.backend,
        emulated=emulated,
        oracle_queries=round(ledger.queries),
        list_queries=round(ledger.list_queries),
        circuit_count=ledger.circuits,
        max_qubits=ledger.max_qubits,
        guarantee_holds=not doubts,
        sparsifier=sparsifier,
        warnings=[_EMULATED, *doubts] if emulated else doubts,
    )


def _doubts(ledger: Ledger, config: Config) -> Iterator[str]:
    """Each is a reason why the guarantee does not hold."""
    if ledger.contradictions:
        yield (
            f"The outcomes of {ledger.contradictions:,} searches or counts contradict each other, "
            "as under noise, so the guarantee does not hold."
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
