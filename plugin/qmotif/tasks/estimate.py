"""What each method would cost on a graph, without running it."""

from collections.abc import Iterator
from dataclasses import replace

import polars as pl

from qmotif.motifs import describe
from qmotif.report import Record
from qmotif.stages.quantum import forecast, setup_of
from qmotif.stages.run import Run
from qmotif.summaries import Grid, Line, number
from quantum_core.backends.emulator import Emulator
from quantum_core.cost import power_law
from quantum_core.cost.comparison import (
    READ_SECONDS,
    break_even_degree,
    machine_for,
    preparation_steps,
    quantum_cost,
)
from quantum_core.cost.gates import TOFFOLI_SECONDS, built_size
from quantum_core.cost.simulation import BACKENDS, describe_seconds, simulate
from quantum_core.exact.weights import exact_steps
from quantum_core.graphs.graph import NEIGHBOURS, Graph
from quantum_core.motifs.walks import scan_size


class MethodCost(Record):
    method: str
    queries: float
    """Oracle queries; for `exact`, the walks that a plain scan would check."""
    list_queries: float
    seconds: float
    """On one classical core, or on a surface-code machine with QRAM."""
    logical_qubits: int | None = None
    logical_qubits_qrom: int | None = None
    toffolis_qram: float | None = None
    toffolis_qrom: float | None = None
    toffolis_qram_with_loading: float | None = None
    toffolis_qrom_with_loading: float | None = None
    break_even_degree: float | None = None
    """The largest degree from which it needs fewer queries than a scan. None means that this
    many nodes allow none."""
    break_even_degree_in_time: float | None = None
    toffolis: float | None = None
    """Of the circuits as we build them, with each pair's neighbourhood in a unary QROM."""
    exact_steps: float = 0
    """To compare: about how many list entries the method exact reads."""
    simulation_seconds: dict[str, float | None] = {}
    """By backend. None means that it cannot run there."""


class PowerLaw(Record):
    """The paper's comparison for a clique of the motif's size, in a graph with this exponent."""

    tau: float | None
    size: int
    tau0: float
    tau1: float
    exponents: dict[str, float] = {}
    """Each method's run time as a power of n. The analysis holds for tau from 2 to 3."""
    fastest: str | None = None


class Estimate(Record):
    motif: str
    node_count: int
    relationship_count: int
    max_degree: int
    loading_steps: float
    methods: list[MethodCost]
    fewest_queries: str
    cheapest: str
    """In time."""
    power_law: PowerLaw | None
    warnings: list[str]

    def to_frame(self) -> pl.DataFrame:
        rows = [method.model_dump(exclude={"simulation_seconds"}) for method in self.methods]
        return pl.DataFrame(rows)


def perform(run: Run) -> Estimate:
    network = run.read()
    motifs = [term.motif for term in run.terms]
    graph = network.graph
    largest = max(motifs, key=lambda motif: motif.size)
    setup = replace(setup_of(run, Emulator()), delta=run.config.delta / len(motifs))
    machine = machine_for(graph, motifs)
    degree = graph.max_degree
    loading = preparation_steps(machine, degree)
    walks = sum(scan_size(graph, motif) for motif in motifs)
    reads = walks * (1 + (len(largest.edges) - largest.size + 1) * degree.bit_length())
    steps = round(sum(exact_steps(graph, motif, run.rules) for motif in motifs))

    def break_even(method: str, ratio: float) -> float | None:
        found = break_even_degree(method, largest, degree, ratio)
        return found if found is not None and found < graph.size else None

    scan = MethodCost(
        method="exact",
        exact_steps=steps,
        queries=walks,
        list_queries=reads,
        seconds=reads * READ_SECONDS,
    )
    methods = [scan]
    for done, method in enumerate(("grover", "counting", "quantum-spectral"), start=1):
        forecasts = [forecast(method, graph, motif, setup, run.config) for motif in motifs]
        cost = quantum_cost(forecasts, largest.size, machine)
        loads = [load for part in forecasts for load in part.loads]
        seconds = cost.toffolis_qram * TOFFOLI_SECONDS
        simulations = {name: [simulate(part, name) for part in forecasts] for name in BACKENDS}
        methods.append(
            MethodCost(
                method=method,
                queries=round(cost.queries),
                list_queries=round(cost.reads),
                seconds=seconds,
                toffolis=round(
                    sum(float(built_size(one, True).toffolis @ one.turns) for one in loads)
                ),
                exact_steps=steps,
                logical_qubits=cost.qubits_qram,
                logical_qubits_qrom=cost.qubits_qrom,
                toffolis_qram=round(cost.toffolis_qram),
                toffolis_qrom=round(cost.toffolis_qrom),
                toffolis_qram_with_loading=round(cost.toffolis_qram + loading),
                toffolis_qrom_with_loading=round(cost.toffolis_qrom + loading),
                break_even_degree=break_even(method, cost.queries / max(walks, 1)),
                break_even_degree_in_time=break_even(
                    method, seconds / max(scan.seconds, READ_SECONDS)
                ),
                simulation_seconds={
                    name: sum(part.seconds for part in parts)
                    if all(part.possible for part in parts)
                    else None
                    for name, parts in simulations.items()
                },
            )
        )
        run.runner.progress("Estimating", done / 3)
    warnings = list(network.warnings)
    if never := [cost.method for cost in methods[1:] if cost.break_even_degree is None]:
        warnings.append(
            f"No degree that {graph.size:,} nodes allow would give {', '.join(never)} fewer queries than a scan."
        )
    return Estimate(
        motif=describe(run.terms),
        node_count=graph.size,
        relationship_count=len(graph.sources),
        max_degree=degree,
        loading_steps=round(loading),
        methods=methods,
        fewest_queries=min(methods, key=lambda cost: cost.queries).method,
        cheapest=min(methods, key=lambda cost: cost.seconds).method,
        power_law=_power_law(graph, largest.size) if largest.size > 2 else None,
        warnings=warnings,
    )


def _power_law(graph: Graph, size: int) -> PowerLaw:
    tau = power_law.fit_tau(graph.lists(NEIGHBOURS).lengths)
    result = PowerLaw(tau=tau, size=size, tau0=power_law.tau_0(size), tau1=power_law.TAU_1)
    if tau is not None and 2 < tau < 3:
        result.exponents = power_law.exponents(size, tau)
        result.fastest = min(result.exponents, key=result.exponents.__getitem__)
    return result


def summary(estimate: Estimate) -> Iterator[Line]:
    def time(seconds: float | None) -> str:
        return "too large" if seconds is None else describe_seconds(seconds)

    yield (
        f"{estimate.motif} on {estimate.node_count:,} nodes and {estimate.relationship_count:,} "
        f"relationships, largest degree {estimate.max_degree:,}:"
    )
    rows: dict[str, list[object]] = {}
    for cost in estimate.methods:
        never = None if cost.method == "exact" else "none possible"
        column: dict[str, object] = {
            "queries": cost.queries,
            "steps of exact, which prunes": cost.exact_steps,
            "Toffolis, as built": cost.toffolis,
            "logical qubits, QRAM": cost.logical_qubits,
            "logical qubits, QROM": cost.logical_qubits_qrom,
            "Toffolis, QRAM": cost.toffolis_qram,
            "Toffolis, QROM": cost.toffolis_qrom,
            "time on real hardware": time(cost.seconds),
            "fewer queries from degree": cost.break_even_degree or never,
            "faster from degree": cost.break_even_degree_in_time or never,
        }
        for backend in estimate.methods[-1].simulation_seconds:
            seconds = cost.simulation_seconds
            column[f"time on {backend}"] = time(seconds[backend]) if seconds else None
        for name, value in column.items():
            rows.setdefault(name, [name]).append(value)
    yield Grid(["", *(cost.method for cost in estimate.methods)], list(rows.values()))
    yield (f"Sorting and loading the lists adds {number(estimate.loading_steps)} steps to each.")
    yield (f"Fewest queries: {estimate.fewest_queries}. Cheapest in time: {estimate.cheapest}.")
    if estimate.power_law:
        yield _on_power_law(estimate.power_law)


def _on_power_law(law: PowerLaw) -> str:
    text = (
        f"For cliques of s = {law.size} in power-law graphs, quantum-spectral beats grover below "
        f"tau0 = {law.tau0:.3f}; for triangles, sorting first stops paying "
        f"above tau1 = {law.tau1:.3f}. "
    )
    if law.tau is None:
        return text + "Here too few degrees differ to fit tau."
    if law.fastest is None:
        return (
            text + f"Here tau fits as {law.tau:.2f}, outside the 2 to 3 that the analysis covers."
        )
    powers = ", ".join(f"{name} n^{power:.2f}" for name, power in law.exponents.items())
    return text + f"Here tau fits as {law.tau:.2f}: {powers}. The lowest is {law.fastest}."
