"""The case page: the rings of a run, or those that are stored."""

from collections.abc import Sequence
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from qmotif.config.times import Scale
from qmotif.report.payment import Payment
from qmotif.ring_finding.report import Ring, RingsReport
from qmotif.sinks.cases.boxes import Account
from qmotif.sinks.cases.flows import (
    MOST_PAYMENTS,
    Subject,
    column_of,
    flow_data,
    largest_rows,
    most_each,
    payment_data,
)
from qmotif.sinks.cases.frame import options_in_words, write_html
from qmotif.sinks.cases.history import Alert, Entry, Record
from qmotif.sinks.cases.packing import Data
from qmotif.sinks.cases.prose import linked_reason
from qmotif.sinks.cases.register import Register
from quantum_core.flows.passes import CRUMB
from quantum_core.flows.rings import LEAST_EXPECTED

_MAIN, _MAIN_SHARE = 5, 0.01
"""So many of a ring's sources, and of its ends, are listed, if they have this share of its amount."""
_PROMINENT, _PROMINENT_SHARE = 3, 0.05
"""So many of each have a box of their own, if they have this share of the ring's amount."""
_FIGURES = {"Got": "received", "Paid": "paid", "Put in": "put_in", "Kept": "kept"}
_AS_THEY_ARE = {"rank", "typology", "amount", "surprise", "breakdown"}
_OF_REVIEW = {"status", "note", "news", "revision"}

Share = tuple[Any, float]


def write_page(
    rings: list[Ring], report: RingsReport, source: str, scale: Scale, path: Path
) -> None:
    _write(rings, None, report, source, scale, path)


def write_records(
    rings: list[Ring],
    records: list[Record],
    source: str,
    scale: Scale,
    path: Path,
    notes: list[str],
) -> None:
    """The page of stored rings, each with its record."""
    report = SimpleNamespace(configuration={}, columns={}, warnings=notes)
    _write(rings, records, report, source, scale, path)


def _write(
    rings: list[Ring],
    records: list[Record] | None,
    report: object,
    source: str,
    scale: Scale,
    path: Path,
) -> None:
    register, recorded = Register(), list(zip(rings, records or [], strict=False))
    earlier = [_earlier(entry, ring) for ring, record in recorded for entry in record.entries]
    sizes = [len(ring.payments) for ring in rings] + list(map(len, earlier))
    most = most_each(sizes)
    flows = [_ring_data(ring, most, register, scale) for ring in rings]
    for flow, (ring, record) in zip(flows, recorded, strict=False):
        flow["standing"] = record.standing
        flow["history"] = [_entry_data(e, ring, most, register, scale) for e in record.entries]
    write_html(
        "page.html",
        path,
        report,
        {"kind": "rings", "source": source, "dated": scale.dated, "flows": flows},
        register,
        rings=rings,
        source=source,
        stored=records is not None,
        left_out=sum(max(0, size - most) for size in sizes),
        most=MOST_PAYMENTS,
    )


def _ring_data(ring: Ring, most: int, register: Register, scale: Scale) -> Data:
    sources, ends = _ranked(ring, "put_in"), _ranked(ring, "kept")
    least = _PROMINENT_SHARE * (ring.amount or 0)
    largest = sources[:_PROMINENT] + ends[:_PROMINENT]
    subject = _subject(ring, {node for node, amount in largest if amount >= least})
    names = {account.node: account.name for account in subject.accounts}
    return flow_data(subject, most, register, scale) | {
        **{field: getattr(ring, field) for field in sorted(_AS_THEY_ARE | _OF_REVIEW)},
        "id": ring.ring_id,
        "needsReview": ring.needs_review,
        "expected": ring.expected,
        "odds": _odds(ring.expected),
        "reason": linked_reason(ring.reason, names, register),
        "sources": _shares(sources, ring, register),
        "ends": _shares(ends, ring, register),
    }


def _subject(ring: Ring, prominent: set[Any]) -> Subject:
    parts, watched = ring.activity, set(ring.watched)
    accounts = [
        Account(
            node, role, part.name, node in prominent or role == "hub", part.owner, node in watched
        )
        for (node, role), part in zip(ring.members.items(), parts, strict=True)
    ]
    figures = {name: [getattr(part, field) for part in parts] for name, field in _FIGURES.items()}
    return Subject(
        accounts,
        figures={} if ring.amount is None else figures,
        counts={"All its payments": [part.all_payments for part in parts]},
        starts=[bool(part.put_in) for part in parts],
        payments=ring.payments,
        currency=ring.currency,
        by_owner=True,
    )


def _ranked(ring: Ring, field: str) -> list[Share]:
    amounts = (getattr(part, field) for part in ring.activity)
    shares = [share for share in zip(ring.members, amounts, strict=True) if share[1]]
    return sorted(shares, key=lambda share: -share[1])


def _shares(ranked: list[Share], ring: Ring, register: Register) -> Data | None:
    """The ring's amount in parts: the largest by name, the others, and that of external accounts."""
    if not ring.amount:
        return None
    count = max(1, sum(amount >= _MAIN_SHARE * ring.amount for _, amount in ranked[:_MAIN]))
    outside = ring.amount - sum(amount for _, amount in ranked)
    return {
        "main": [(register.number(node), amount) for node, amount in ranked[:count]],
        "otherCount": len(ranked[count:]),
        "others": sum(amount for _, amount in ranked[count:]),
        "outside": outside if outside > CRUMB * ring.amount else 0,
    }


def _earlier(entry: Entry, ring: Ring) -> Sequence[Payment]:
    """What a verdict covered, unless that is just what the ring has now."""

    def facts(payments: Sequence[Payment]) -> list[tuple[object, ...]]:
        return [(p.source, p.target, p.time, p.amount, p.payment_id) for p in payments]

    return [] if facts(entry.covered) == facts(ring.payments) else entry.covered


def _entry_data(entry: Entry, ring: Ring, most: int, register: Register, scale: Scale) -> Data:
    earlier = _earlier(entry, ring)
    rows = largest_rows(column_of([p.amount for p in earlier]), len(earlier), most)
    names = {p.source: p.source_name for p in earlier} | {p.target: p.target_name for p in earlier}
    return entry._asdict() | {
        "at": f"{entry.at:%Y-%m-%d %H:%M}",
        "alert": entry.alert and _raised_by(entry.alert),
        "reason": linked_reason(entry.reason, names, register) if earlier else None,
        "covered": payment_data([earlier[row] for row in rows], register, scale)
        if earlier
        else None,
        "coversAll": bool(entry.covered) and not earlier,
    }


def _raised_by(alert: Alert) -> str:
    release = f"qmotif {alert.version}" if alert.version else "an earlier release"
    run = f", run {alert.run}" if alert.run else ""
    options = "not on record" if alert.options is None else options_in_words(alert.options)
    return f"{release}{run}. Options: {options}"


def _odds(expected: float) -> str:
    """Far below one, only the power of ten means anything."""
    if expected <= LEAST_EXPECTED:
        return f"under {LEAST_EXPECTED:.0e}".replace("e-0", "e-")
    if expected >= 10:
        return f"{float(f'{expected:.2g}'):,.0f}"
    return f"{expected:.2g}" if expected >= 0.001 else f"{expected:.0e}".replace("e-0", "e-")
