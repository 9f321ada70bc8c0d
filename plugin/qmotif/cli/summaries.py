"""Results in words, for standard error."""

from typing import TYPE_CHECKING

from pydantic.alias_generators import to_snake

from qmotif.cli.console import number, say, show_table, warn
from qmotif.report import Report

if TYPE_CHECKING:
    from qmotif.tasks.estimate import Estimate, PowerLaw

_CLUSTERS_SHOWN = 10


def say_columns(columns: dict[str, str]) -> None:
    if columns:
        say("Columns: " + ", ".join(f"{role} = {name}" for role, name in columns.items()))


def summarise(report: Report) -> None:
    say_columns(report.columns)
    notes = {
        "self-loops dropped": report.self_loops_dropped,
        "merged as parallel": report.parallel_relationships_merged,
        **{
            f"left out ({to_snake(reason).replace('_', ' ')})": n
            for reason, n in report.relationships_left_out.items()
        },
    }
    details = "".join(f", {count:,} {what}" for what, count in notes.items() if count)
    say(
        f"Read {report.node_count:,} nodes and "
        f"{report.relationship_count:,} relationships{details}."
    )
    method = report.method + (f" on {report.backend}" if report.backend else "")
    say(
        f"{report.motif} ({report.match}, {method}): {report.pair_count:,} pairs among "
        f"{report.motif_node_count:,} nodes, total weight {number(report.total_weight)}."
    )
    if report.backend:
        say(
            f"{report.circuit_count:,} {'emulated ' * report.emulated}circuits of up to "
            f"{report.max_qubits} qubits made {report.oracle_queries:,} oracle queries. "
            f"A classical scan checks {report.classical_queries:,} walks."
        )
    if sparse := report.sparsifier:
        error = (
            "" if sparse.spectral_error is None else f", spectral error {sparse.spectral_error:.3f}"
        )
        say(f"The {sparse.setting} sparsifier kept {sparse.edges_kept:,} edges{error}.")
    if report.clusters:
        _summarise_clusters(report)
    if report.name is not None:
        tags = f"; {report.write_property} changed on {report.node_properties_written:,} nodes"
        say(
            f"Stored as {report.name!r}: {report.relationships_created:,} MOTIF relationships "
            f"created, {report.relationships_updated:,} updated, {report.relationships_deleted:,} "
            f"deleted{tags if report.write_property else ''}."
        )
    writing = f", writing {report.write_millis / 1000:.2f} s" if report.name else ""
    say(
        f"Reading {report.read_millis / 1000:.2f} s, "
        f"computing {report.compute_millis / 1000:.2f} s{writing}.",
        "dim",
    )
    warn(report.warnings)


def _summarise_clusters(report: Report) -> None:
    say(
        f"{number(report.community_count)} clusters (k = {report.k}), conductance "
        f"{number(report.conductance)}, ratio cut {number(report.ratio_cut)}. The tightest:"
    )
    show_table(
        ["cluster", "size", "instances", "conductance", "top members"],
        [
            (c.community_id, c.size, c.instances, round(c.conductance, 4), ", ".join(c.top_members))
            for c in report.clusters[:_CLUSTERS_SHOWN]
        ],
    )
    changes = {
        "new": report.new_clusters,
        "gone": report.gone_clusters,
        "changed": report.changed_clusters,
    }
    if report.objective != "sweep" and (
        report.gone_clusters or len(report.new_clusters) != report.community_count
    ):
        parts = [f"{len(numbers):,} {what}" for what, numbers in changes.items()]
        say(f"Clusters since the last run: {', '.join(parts)}.")


def summarise_estimate(estimate: "Estimate") -> None:
    from quantum_core.cost.simulation import describe_seconds

    def time(seconds: float | None) -> str:
        return "too large" if seconds is None else describe_seconds(seconds)

    say(
        f"{estimate.motif} on {estimate.node_count:,} nodes and {estimate.relationship_count:,} "
        f"relationships, largest degree {estimate.max_degree:,}:"
    )
    rows: dict[str, list[object]] = {}
    for cost in estimate.methods:
        column: dict[str, object] = {
            "queries": cost.queries,
            "logical qubits, QRAM": cost.logical_qubits,
            "logical qubits, QROM": cost.logical_qubits_qrom,
            "Toffolis, QRAM": cost.toffolis_qram,
            "Toffolis, QROM": cost.toffolis_qrom,
            "time on real hardware": time(cost.seconds),
            "fewer queries from degree": cost.break_even_degree,
            "faster from degree": cost.break_even_degree_in_time,
        }
        for backend in estimate.methods[-1].simulation_seconds:
            seconds = cost.simulation_seconds
            column[f"time on {backend}"] = time(seconds[backend]) if seconds else None
        for name, value in column.items():
            rows.setdefault(name, [name]).append(value)
    show_table(["", *(cost.method for cost in estimate.methods)], rows.values())
    say(f"Sorting and loading the lists adds {number(estimate.loading_steps)} steps to each.")
    say(f"Fewest queries: {estimate.fewest_queries}. Cheapest in time: {estimate.cheapest}.")
    if estimate.power_law:
        say(_power_law(estimate.power_law))
    warn(estimate.warnings)


def _power_law(law: "PowerLaw") -> str:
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
