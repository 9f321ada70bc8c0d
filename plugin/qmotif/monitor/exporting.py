"""Stored rings with their history as a file: JSON, a table or a page."""

import json
from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path

import polars as pl

from qmotif.config.times import Scale
from qmotif.database.connection import Database, Row
from qmotif.database.cypher import query
from qmotif.monitor.stored import Event, StoredRing, release
from qmotif.sinks.cases.history import Alert, Entry, Record
from qmotif.sinks.files import whole_file, write_table
from quantum_core.errors import InputError

_PAGES, _TABLES = (".html", ".htm"), (".csv", ".parquet")
_INTERNAL = {
    "accounts": {"__all__": {"element_id"}},
    "payments": {"__all__": {"key", "element_ids"}},
}
_COLUMNS = pl.Schema(
    {
        "ring": pl.Int64,
        **dict.fromkeys(["event", "at"], pl.String),
        "revision": pl.Int64,
        **dict.fromkeys(["status", "by", "note"], pl.String),
        "ringAmount": pl.Float64,
        **dict.fromkeys(["id", "source", "target"], pl.String),
        "amount": pl.Float64,
        **dict.fromkeys(["currency", "time"], pl.String),
    }
)


def check_format(path: Path | None) -> None:
    if path and str(path) != "-" and path.suffix.lower() not in (".json", *_PAGES, *_TABLES):
        raise InputError(
            f"Cannot tell the format of {path.name!r}. End it in .json, .csv or .html."
        )


def write_export(database: Database, name: str, rings: list[StoredRing], path: Path | None) -> None:
    """With no path, JSON goes to standard output."""
    suffix = path.suffix.lower() if path else ""
    if path and suffix in _PAGES:
        _write_page(rings, _runs(database, name), f"Neo4j at {database.address}", path)
    elif suffix in _TABLES:
        states: list[StoredRing | Event] = []
        for ring in rings:
            states += [*ring.history, ring]
        rows = [row for state in states for row in _rows(state)]
        write_table(pl.DataFrame(rows, _COLUMNS, orient="row"), path)
    else:
        exclude = _INTERNAL | {"history": {"__all__": _INTERNAL}}
        content = {
            "name": name,
            "version": release(),
            "exportedAt": datetime.now(UTC).isoformat(),
            "rings": [
                ring.model_dump(mode="json", exclude=exclude, fallback=str) for ring in rings
            ],
            "runs": _runs(database, name),
        }
        with whole_file(path) as stream:
            stream.write(json.dumps(content, indent=1, default=_iso).encode() + b"\n")


def _runs(database: Database, name: str) -> list[Row]:
    return [_run(row["run"]) for row in database.read(query("rings/runs"), name=name)]


def _run(run: Row) -> Row:
    kept = {key: value for key, value in sorted(run.items()) if key != "token"}
    return kept | {"options": json.loads(run["options"])}


def _iso(value: object) -> str:
    return value.to_native().isoformat() if hasattr(value, "to_native") else str(value)


def _rows(state: StoredRing | Event) -> Iterator[tuple[object, ...]]:
    """One for each payment of an event, or of the ring as it is now. At least one."""
    event: tuple[str | None, ...] = ("current", None, None)
    if isinstance(state, Event):
        event = state.event, state.at.isoformat(), state.by
    what, at, by = event
    head = state.ring_id, what, at, state.revision, state.status, by, state.note, state.amount
    for p in state.payments:
        time = None if p.time is None else str(p.time)
        yield *head, p.id, str(p.source), str(p.target), p.amount, p.currency, time
    if not state.payments:
        yield *head, *[None] * (len(_COLUMNS) - len(head))


def _write_page(rings: list[StoredRing], runs: list[Row], source: str, path: Path) -> None:
    from qmotif.sinks.cases.page import write_records

    is_dated = any(ring.snapshot.is_dated for ring in rings)
    scale = Scale(1 if is_dated else None, is_dated)
    drawn = [ring for ring in rings if ring.payments]
    notes = []
    if bare := [str(ring.ring_id) for ring in rings if not ring.payments]:
        notes.append(
            f"Not shown, since an earlier release kept none of their payments: rings "
            f"{', '.join(bare)}. An export as JSON has their verdicts."
        )
    shown = [ring.as_ring(rank, scale) for rank, ring in enumerate(drawn, start=1)]
    options = {run["number"]: run["options"] for run in runs}
    records = [
        Record(_standing(ring), [_entry(event, scale, options) for event in ring.history])
        for ring in drawn
    ]
    write_records(shown, records, source, scale, path, notes)


def _standing(ring: StoredRing) -> list[str]:
    facts = []
    if not ring.active:
        merged = ring.merged_into
        facts.append(f"Merged into ring {merged}." if merged else "No longer listed.")
    if ring.split_from:
        facts.append(f"Split from ring {ring.split_from}.")
    if ring.quiet_until:
        facts.append(f"Quiet until {ring.quiet_until:%Y-%m-%d}.")
    return facts


def _entry(event: Event, scale: Scale, options: dict[int | None, Row]) -> Entry:
    """`options` are those of each run that is still on record."""
    is_verdict = event.event == "verdict"
    return Entry(
        at=event.at,
        what=f"{event.event}: {event.status if is_verdict else event.cause}",
        by=event.by,
        note=event.note,
        revision=event.revision,
        accounts=len(event.accounts),
        payments=len(event.payments),
        amount=event.amount,
        currency=event.currency,
        reason=event.reason or "",
        covered=event.snapshot.as_fields(scale)["payments"] if is_verdict else [],
        alert=Alert(event.run, event.version, options.get(event.run))
        if event.event == "alert"
        else None,
    )
