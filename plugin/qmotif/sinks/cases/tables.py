"""Members and payments as tables, for a frame, a file and the page."""

import json
from collections.abc import Sequence

import polars as pl

from qmotif.config.times import Scale
from qmotif.report.payment import Payment
from qmotif.ring_finding.report import Ring
from qmotif.sources.table import series_of

_DECIMALS = 4
"""Of a breakdown. Further ones would differ with the units of amounts and times."""


def ring_members(rings: Sequence[Ring]) -> pl.DataFrame:
    def per_member(name: str, values: Sequence[object], kind: type[pl.DataType]) -> pl.Series:
        numbers = [number for number, ring in enumerate(rings) for _ in ring.members]
        return pl.Series(name, values, kind).gather(numbers)

    breakdowns = [
        json.dumps({kind: round(part, _DECIMALS) for kind, part in ring.breakdown.items()})
        for ring in rings
    ]
    roles = pl.Series("role", [role for ring in rings for role in ring.members.values()], pl.String)
    names = pl.Series("name", [part.name for ring in rings for part in ring.activity], pl.String)
    owners = pl.Series("owner", [p.owner for ring in rings for p in ring.activity], pl.String)
    return pl.DataFrame(
        [
            per_member("ring", [ring.ring_id for ring in rings], pl.Int64),
            per_member("rank", [ring.rank for ring in rings], pl.Int64),
            per_member("typology", [ring.typology for ring in rings], pl.String),
            per_member("expected", [ring.expected for ring in rings], pl.Float64),
            series_of([node for ring in rings for node in ring.members]),
            roles,
            (roles == "service").alias("service"),
            per_member("breakdown", breakdowns, pl.String),
            *([names] if names.count() else []),
            per_member("surprise", [ring.surprise for ring in rings], pl.Float64),
            *([owners] if owners.count() else []),
        ]
    )


def payment_columns(payments: Sequence[Payment], scale: Scale) -> list[pl.Series]:
    """Source and target, and those other columns that any payment has."""
    names = [
        pl.Series("sourceName", [p.source_name for p in payments], pl.String),
        pl.Series("targetName", [p.target_name for p in payments], pl.String),
    ]
    return [
        series_of([p.source for p in payments]).alias("source"),
        series_of([p.target for p in payments]).alias("target"),
        *payment_details(payments, [scale.moment(p.time) for p in payments]),
        *(column for column in names if column.count()),
    ]


def payment_details(payments: Sequence[Payment], times: Sequence[object]) -> list[pl.Series]:
    """The columns that are not about the accounts, of those that any payment has."""
    details = [
        pl.Series("amount", [p.amount for p in payments], pl.Float64),
        pl.Series("time", times, strict=False),
        pl.Series("line", [p.line for p in payments], pl.Int64),
        pl.Series("elementId", [next(iter(p.element_ids), None) for p in payments], pl.String),
        pl.Series("file", [p.file for p in payments], pl.String),
        pl.Series("paymentId", [p.payment_id for p in payments], pl.String),
        pl.Series("originalAmount", [p.original_amount for p in payments], pl.Float64),
        pl.Series("currency", [p.currency for p in payments], pl.String),
    ]
    return [column for column in details if column.count()]


def ring_payments(rings: Sequence[Ring], scale: Scale) -> pl.DataFrame:
    ids = pl.Series("ring", [ring.ring_id for ring in rings for _ in ring.payments], pl.Int64)
    payments = [payment for ring in rings for payment in ring.payments]
    return pl.DataFrame([ids, *payment_columns(payments, scale)])
