"""What was read and what was stored, in words."""

from collections.abc import Iterator, Mapping

from pydantic.alias_generators import to_snake

from qmotif.report.parts import ComputePart, WritePart
from qmotif.report.reading import ReadPart

_VERDICTS = {
    False: ("unreconciled", "Does not reconcile with its balance"),
    True: ("reconciled", "Reconciled with its balance"),
    None: ("unchecked", "Not checked, for want of a second balance"),
}
_NAMED = 10


def on_columns(columns: Mapping[str, str]) -> Iterator[str]:
    if columns:
        yield "Columns: " + ", ".join(f"{role} = {name}" for role, name in columns.items())


def left_out(reason: str) -> str:
    return f"left out ({to_snake(reason).replace('_', ' ')})"


def on_reading(part: ReadPart, merged: int = 0) -> Iterator[str]:
    yield from on_columns(part.columns)
    yield from part.reading_notes
    yield from _on_balances(part)
    if part.uncertain_order:
        yield (
            f"{part.uncertain_order:,} payments have an uncertain order that could change the result: "
            "an account is paid and pays on one day, with no clock time. Money was taken to arrive first."
        )
    notes = {"self-loops dropped": part.self_loops_dropped, "merged as parallel": merged}
    for reason, count in part.relationships_left_out.items():
        notes[left_out(reason)] = count
    details = "".join(f", {count:,} {what}" for what, count in notes.items() if count)
    yield (
        f"Read {part.node_count:,} nodes and {part.relationship_count:,} relationships{details}, "
        f"in {part.read_millis / 1000:.2f} s."
    )


def _on_balances(part: ReadPart) -> Iterator[str]:
    for verdict, (key, words) in _VERDICTS.items():
        shown = [balance for balance in part.balances if balance.reconciled is verdict][:_NAMED]
        names = [f"{b.account!r} in {b.file!r}" if b.file else repr(b.account) for b in shown]
        more = part.balance_counts.get(key, 0) - len(names)
        if names or more:
            yield f"{words}: {', '.join([*names, *[f'{more:,} more'] * (more > 0)])}."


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
