"""The parts of a report in words, for the tasks' summaries."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from pydantic.alias_generators import to_snake

from qmotif.report import ComputePart, ReadPart, Report, WritePart


class Grid(NamedTuple):
    header: Sequence[str]
    rows: Sequence[Sequence[object]]


Line = str | Grid


def number(value: object) -> str:
    if isinstance(value, float) and 1000 <= abs(value) < 1e7:
        value = round(value)
    if isinstance(value, int | float):
        return f"{value:,}" if isinstance(value, int) and abs(value) < 1e12 else f"{value:.4g}"
    return "-" if value is None else str(value)


def on_columns(columns: Mapping[str, str]) -> Iterator[str]:
    if columns:
        yield "Columns: " + ", ".join(f"{role} = {name}" for role, name in columns.items())


def on_reading(part: ReadPart, merged: int = 0) -> Iterator[str]:
    yield from on_columns(part.columns)
    notes = {"self-loops dropped": part.self_loops_dropped, "merged as parallel": merged}
    for reason, count in part.relationships_left_out.items():
        notes[f"left out ({to_snake(reason).replace('_', ' ')})"] = count
    details = "".join(f", {count:,} {what}" for what, count in notes.items() if count)
    yield (
        f"Read {part.node_count:,} nodes and {part.relationship_count:,} relationships{details}, "
        f"in {part.read_millis / 1000:.2f} s."
    )


def on_weights(report: Report) -> Iterator[str]:
    yield from on_reading(report, report.parallel_relationships_merged)
    method = report.method + (f" on {report.backend}" if report.backend else "")
    yield (
        f"{report.motif} ({report.match}, {method}): {report.pair_count:,} pairs among "
        f"{report.motif_node_count:,} nodes, total weight {number(report.total_weight)}."
    )
    if report.backend:
        yield (
            f"{report.circuit_count:,} {'emulated ' * report.emulated}circuits of up to "
            f"{report.max_qubits} qubits made {report.oracle_queries:,} oracle queries. "
            f"A classical scan checks {report.classical_queries:,} walks."
        )
    if report.folded:
        yield (
            "The oracles were folded: evaluated classically, and applied as diagonals. With all "
            f"their gates the circuits have up to {report.real_qubits} qubits."
        )
    if report.toffolis:
        yield f"The circuits have {report.toffolis:,} Toffoli gates over all shots."
    if report.spaces_scanned:
        yield f"{report.spaces_scanned:,} small search spaces were scanned instead."
    if sparse := report.sparsifier:
        measured = sparse.spectral_error is not None
        error = f", spectral error {sparse.spectral_error:.3f}" if measured else ""
        yield f"The {sparse.setting} sparsifier kept {sparse.edges_kept:,} edges{error}."


def on_storing(computed: ComputePart, part: WritePart) -> Iterator[str]:
    yield f"Computed in {computed.compute_millis / 1000:.2f} s."
    if part.name is not None:
        tags = f"; {part.write_property} changed on {part.node_properties_written:,} nodes"
        yield (
            f"Stored as {part.name!r} in {part.write_millis / 1000:.2f} s: "
            f"{part.relationships_created:,} MOTIF relationships created, "
            f"{part.relationships_updated:,} updated, {part.relationships_deleted:,} deleted"
            f"{tags if part.write_property else ''}."
        )


def money(amount: float | None) -> str:
    if amount is None:
        return ""
    return f"{amount:,.2f}" if amount >= 1 or not amount else f"{amount:.3g}"


def rarity(expected: float) -> str:
    """How often chance would give a thing, in networks like this one."""
    if expected > 0.5:
        return "about once" if expected < 1.5 else f"about {float(f'{expected:.2g}'):,.0f} times"
    if expected < 1e-6:
        return "in under 1 in a million"
    return f"in 1 in {float(f'{1 / expected:.2g}'):,.0f}"
