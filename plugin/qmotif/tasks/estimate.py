"""What each method would cost on a graph, without running it."""

import math
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import polars as pl

from qmotif.config import Config
from qmotif.config.terms import describe
from qmotif.report.lines import Grid, Line, in_bytes, number
from qmotif.report.notebook import html_table
from qmotif.report.parts import Record
from qmotif.stages.memory import A_NODE, A_PAIR, Bulk, Memory, memory_of
from qmotif.stages.quantum import forecast, setup_of
from qmotif.stages.run import Run
from quantum_core.backends.emulator import Emulator
from quantum_core.cost import power_law
from quantum_core.cost.comparison import (
    READ_SECONDS,
    break_even_degree,
    degree_exponent,
    machine_for,
    node_exponent,
    preparation_steps,
    quantum_cost,
)
from quantum_core.cost.forecast import Forecast
from quantum_core.cost.gates import TOFFOLI_SECONDS, built_cost
from quantum_core.cost.simulation import BACKENDS, describe_seconds, simulate
from quantum_core.cost.surface_code import FAILURE, surface_code
from quantum_core.errors import TooLargeError
from quantum_core.exact.weights import exact_steps
from quantum_core.graphs.graph import NEIGHBOURS, Graph
from quantum_core.motifs.walks import scan_size

_QUANTUM = ("grover", "counting", "quantum-spectral")


class MethodCost(Record):
    method: str
    queries: float
    """Oracle queries; for `exact`, the walks that a plain scan would check."""
    list_queries: float
    seconds: float
    """Of exact on one classical core, or on a surface-code machine with QRAM."""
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
    real_qubits: int | None = None
    """Of the widest circuit as we build it."""
    physical_qubits: int | None = None
    code_distance: int | None = None
    """These two are for the logical qubits and Toffolis with QRAM, at the error rate."""
    physical_qubits_qrom: int | None = None
    code_distance_qrom: int | None = None
    times_exact: float | None = None
    """Its seconds over those of exact."""
    break_even_degree_exact: float | None = None
    """The least degree at which its queries could be fewer than the steps of exact."""
    break_even_degree_exact_in_time: float | None = None
    node_exponent: float = 1
    degree_exponent: float = 1
    """Its time grows as these powers of the nodes and of the degree; that of exact, at most."""


class PowerLaw(Record):
    """The paper's comparison for a clique of the motif's size, in a graph with this exponent."""

    tau: float | None
    size: int
    tau0: float
    tau1: float
    exponents: dict[str, float] = {}
    """Each method's run time as a power of n. The analysis holds for tau from 2 to 3."""
    fastest: str | None = None


class Sizing(Record):
    """The memory that each task would need. It is all that is known of a source too large to read."""

    relationship_count: int
    memory: list[Memory] = []
    warnings: list[str]

    def to_frame(self) -> pl.DataFrame:
        return pl.DataFrame([each.model_dump() for each in self.memory])


class Estimate(Sizing):
    """What each method would cost on one graph."""

    motif: str
    node_count: int
    max_degree: int
    loading_steps: float
    methods: list[MethodCost]
    """`exact` first."""
    fewest_queries: str
    cheapest: str
    """The method that takes the least time."""
    power_law: PowerLaw | None
    error_rate: float = 0.001

    def to_frame(self) -> pl.DataFrame:
        """A row a method, with its queries, gates, qubits and time."""
        rows = [method.model_dump(exclude={"simulation_seconds"}) for method in self.methods]
        return pl.DataFrame(rows)

    def plot(self, path: str | Path) -> None:
        """Draw each method's time against the graph's size, as PNG or SVG."""
        from qmotif.sinks.plots.costs import Growth, plot_costs

        growths = [
            Growth(cost.method, cost.seconds, cost.node_exponent, cost.degree_exponent)
            for cost in self.methods
        ]
        plot_costs(self.motif, growths, self.node_count, self.max_degree, Path(path))

    def _repr_html_(self) -> str:
        title = f"What each method would cost for {self.motif}"
        return html_table(title, self.to_frame(), self.warnings)


class _Pricing:
    """What all methods' costs share."""

    def __init__(self, run: Run, graph: Graph) -> None:
        self.config, self.graph = run.config, graph
        self.motifs = [term.motif for term in run.terms]
        self.largest = max(self.motifs, key=lambda motif: motif.size)
        self.setup = replace(setup_of(run, Emulator()), delta=run.config.delta / len(self.motifs))
        self.machine = machine_for(graph, self.motifs, run.rules)
        self.loading = preparation_steps(self.machine, graph.max_degree)
        self.warnings: list[str] = []
        walks = sum(scan_size(graph, motif) for motif in self.motifs)
        tests = len(self.largest.edges) - self.largest.size + 1
        steps = round(sum(exact_steps(graph, motif, run.rules) for motif in self.motifs))
        # However much it prunes, it reads every relationship.
        self.steps = max(1, steps, len(graph.sources))
        self.exact = MethodCost(
            method="exact",
            exact_steps=steps,
            queries=walks,
            list_queries=walks * (1 + tests * graph.max_degree.bit_length()),
            seconds=self.steps * READ_SECONDS,
            times_exact=1,
            **self._growth("exact"),
        )

    def quantum(self, method: str) -> MethodCost:
        forecasts = [forecast(method, self.graph, m, self.setup, self.config) for m in self.motifs]
        cost = quantum_cost(forecasts, self.largest.size, self.machine)
        seconds = cost.toffolis_qram * TOFFOLI_SECONDS
        scan_seconds = max(self.exact.list_queries, 1) * READ_SECONDS
        with_qram = surface_code(cost.qubits_qram, cost.toffolis_qram, self.config.error_rate)
        with_qrom = surface_code(cost.qubits_qrom, cost.toffolis_qrom, self.config.error_rate)
        real_qubits, toffolis = self._as_built(forecasts)
        simulations = {name: [simulate(part, name) for part in forecasts] for name in BACKENDS}
        return MethodCost(
            method=method,
            queries=round(cost.queries),
            list_queries=round(cost.reads),
            seconds=seconds,
            toffolis=toffolis,
            real_qubits=real_qubits,
            exact_steps=self.exact.exact_steps,
            logical_qubits=cost.qubits_qram,
            logical_qubits_qrom=cost.qubits_qrom,
            toffolis_qram=round(cost.toffolis_qram),
            toffolis_qrom=round(cost.toffolis_qrom),
            toffolis_qram_with_loading=round(cost.toffolis_qram + self.loading),
            toffolis_qrom_with_loading=round(cost.toffolis_qrom + self.loading),
            code_distance=with_qram.distance,
            physical_qubits=with_qram.qubits,
            code_distance_qrom=with_qrom.distance,
            physical_qubits_qrom=with_qrom.qubits,
            times_exact=seconds / self.exact.seconds,
            break_even_degree_exact=self._break_even(method, cost.queries / self.steps),
            break_even_degree_exact_in_time=self._break_even(method, seconds / self.exact.seconds),
            break_even_degree=self._break_even(method, cost.queries / max(self.exact.queries, 1)),
            break_even_degree_in_time=self._break_even(method, seconds / scan_seconds),
            simulation_seconds={
                name: sum(part.seconds for part in parts)
                if all(part.possible for part in parts)
                else None
                for name, parts in simulations.items()
            },
            **self._growth(method),
        )

    def _as_built(self, forecasts: list[Forecast]) -> tuple[int | None, int | None]:
        try:
            qubits, toffolis = zip(*map(built_cost, forecasts), strict=True)
        except TooLargeError as error:
            self.warnings.append(f"Figures as built are missing. {error}")
            return None, None
        return max(qubits), round(sum(toffolis))

    def _break_even(self, method: str, ratio: float) -> float | None:
        found = break_even_degree(method, self.largest, self.graph.max_degree, ratio)
        return found if found is not None and found < self.graph.size else None

    def _growth(self, method: str) -> dict[str, Any]:
        return {
            "node_exponent": node_exponent(method),
            "degree_exponent": degree_exponent(method, self.largest),
        }


def perform(run: Run) -> Estimate:
    network = run.read()
    graph = network.graph
    pricing = _Pricing(run, graph)
    methods = [pricing.exact]
    for method in _QUANTUM:
        methods.append(pricing.quantum(method))
        run.runner.progress("Estimating", (len(methods) - 1) / len(_QUANTUM))
    warnings = [*network.warnings, *pricing.warnings[:1]]
    if never := [cost.method for cost in methods[1:] if cost.break_even_degree_exact is None]:
        warnings.append(
            f"No degree that {graph.size:,} nodes allow would give {', '.join(never)} fewer "
            "queries than exact takes steps."
        )
    size = pricing.largest.size
    return Estimate(
        motif=describe(run.terms),
        node_count=graph.size,
        relationship_count=len(graph.sources),
        max_degree=graph.max_degree,
        memory=memory_of(
            Bulk.of(run.files)._replace(rows=len(graph.sources)), run.config.part_size
        ),
        loading_steps=round(pricing.loading),
        methods=methods,
        fewest_queries=min(methods, key=lambda cost: cost.queries).method,
        cheapest=min(methods, key=lambda cost: cost.seconds).method,
        power_law=_power_law(graph, size) if size > 2 else None,
        error_rate=run.config.error_rate,
        warnings=warnings,
    )


def of_size(config: Config, bulk: Bulk, lack: str) -> Sizing:
    warning = f"The source was not read, since {lack}. Its size is judged from a few rows."
    return Sizing(
        relationship_count=bulk.rows, memory=memory_of(bulk, config.part_size), warnings=[warning]
    )


def _power_law(graph: Graph, size: int) -> PowerLaw:
    tau = power_law.fit_tau(graph.lists(NEIGHBOURS).lengths)
    result = PowerLaw(tau=tau, size=size, tau0=power_law.tau_0(size), tau1=power_law.TAU_1)
    if tau is not None and 2 < tau < 3:
        result.exponents = power_law.exponents(size, tau)
        result.fastest = min(result.exponents, key=result.exponents.__getitem__)
    return result


def summary(estimate: Sizing) -> Iterator[Line]:
    if isinstance(estimate, Estimate):
        yield from _on_methods(estimate)
    yield f"Memory for about {estimate.relationship_count:,} rows, which is a rough figure:"
    rows = [
        (m.task, in_bytes(m.alone), in_bytes(m.worker), f"{m.part_size:,}", in_bytes(m.caller))
        for m in estimate.memory
    ]
    yield Grid(["task", "alone", "partitioned: each worker", "with partSize", "the caller"], rows)
    yield f"cluster needs that of weights, and in the caller {A_NODE} bytes a node and {A_PAIR} a pair."


def _on_methods(estimate: Estimate) -> Iterator[Line]:
    def time(seconds: float | None) -> str:
        return "too large" if seconds is None else describe_seconds(seconds)

    def degree(cost: MethodCost, found: float | None) -> str | None:
        if cost.method == "exact":
            return None
        return "no degree" if found is None else f"degree {math.ceil(found):,}"

    yield (
        f"{estimate.motif} on {estimate.node_count:,} nodes and {estimate.relationship_count:,} "
        f"relationships, largest degree {estimate.max_degree:,}:"
    )
    exact, *quantum = estimate.methods
    best = min(quantum, key=lambda cost: cost.seconds)
    yield (
        f"The steps of exact take about {time(exact.seconds)} on one core. The fastest quantum "
        f"method, {best.method}, takes {time(best.seconds)} on a surface code with QRAM: "
        f"{best.times_exact:.2g} times as long."
    )
    rows: dict[str, list[object]] = {}
    for cost in estimate.methods:
        column: dict[str, object] = {
            "predicted time": time(cost.seconds),
            "queries, or steps": cost.exact_steps if cost is exact else cost.queries,
            "faster than exact from": degree(cost, cost.break_even_degree_exact_in_time),
            "fewer than exact from": degree(cost, cost.break_even_degree_exact),
            "faster than a scan from": degree(cost, cost.break_even_degree_in_time),
            "fewer than a scan from": degree(cost, cost.break_even_degree),
            "qubits, as built": cost.real_qubits,
            "Toffolis, as built": cost.toffolis,
            "logical qubits, QRAM": cost.logical_qubits,
            "Toffolis, QRAM": cost.toffolis_qram,
            "code distance, QRAM": cost.code_distance,
            "physical qubits, QRAM": cost.physical_qubits,
            "logical qubits, QROM": cost.logical_qubits_qrom,
            "Toffolis, QROM": cost.toffolis_qrom,
            "code distance, QROM": cost.code_distance_qrom,
            "physical qubits, QROM": cost.physical_qubits_qrom,
        }
        for backend in estimate.methods[-1].simulation_seconds:
            seconds = cost.simulation_seconds
            column[f"time on {backend}"] = time(seconds[backend]) if seconds else None
        for name, value in column.items():
            rows.setdefault(name, [name]).append(value)
    yield Grid(["", *(cost.method for cost in estimate.methods)], list(rows.values()))
    yield "The degrees against exact are floors: they assume that its work grows as a scan's does."
    yield (
        f"Physical qubits are for an error rate of {estimate.error_rate:g}, and a {FAILURE:.0%} "
        "chance of any fault in the run. Those with QRAM leave out the memory itself."
    )
    yield (
        f"A plain scan, the paper's rival, checks {number(round(exact.queries))} walks. Sorting and "
        f"loading the lists adds {number(estimate.loading_steps)} steps to each method."
    )
    yield (
        f"Fewest queries, with exact counted as that scan: {estimate.fewest_queries}. "
        f"Cheapest in time: {estimate.cheapest}."
    )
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
