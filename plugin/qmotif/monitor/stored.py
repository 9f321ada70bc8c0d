"""The stored rings and their history, as they are read."""

import json
import math
from collections.abc import Collection
from datetime import UTC, date, datetime, time
from importlib import import_module
from typing import Any, Self

from qmotif.config.times import Scale
from qmotif.database.connection import Database, Row
from qmotif.database.cypher import query
from qmotif.monitor.retelling import Score
from qmotif.monitor.snapshot import RecordedAccount, RecordedPayment, Snapshot
from qmotif.report.parts import Record
from qmotif.ring_finding.report import Ring


class _Described(Record):
    typology: str | None = None
    expected: float | None = None
    amount: float | None = None
    reason: str | None = None
    currency: str | None = None
    accounts: list[RecordedAccount] = []
    """Each with its `key`, its `role` and its figures."""
    payments: list[RecordedPayment] = []
    """Each with its `id`, `source`, `target`, `amount` and `time`."""

    @property
    def snapshot(self) -> Snapshot:
        return Snapshot(accounts=self.accounts, payments=self.payments, currency=self.currency)

    def hold(self, snapshot: Snapshot) -> None:
        self.accounts, self.payments = snapshot.accounts, snapshot.payments
        self.currency = snapshot.currency

    @classmethod
    def of(cls, row: Row) -> Self:
        """With `SET`, a user may have given `status`, `note` and `quietUntil` any type."""
        texts = {key: str(row[key]) for key in ("status", "note") if row.get(key) is not None}
        moments = {key: moment_of(row.get(key)) for key in ("at", "quietUntil")}
        snapshot = Snapshot.read(row.get("snapshot")) or Snapshot()
        given = {key: value for key, value in row.items() if value is not None}
        return cls.model_validate(given | texts | moments | dict(snapshot))


class Event(_Described):
    """An alert or a verdict, with the ring as it then was."""

    ring_id: int
    at: datetime
    event: str
    """`alert`, `verdict` or `erasure`."""
    cause: str
    """Of an alert: `new`, `grown` or `split`. Of a verdict: `review` or `set`. Or `migration`."""
    revision: int
    status: str = "open"
    by: str | None = None
    """Who gave the verdict, in their own words."""
    user: str | None = None
    """The Neo4j user who recorded it."""
    note: str | None = None
    quiet_until: datetime | None = None
    run: int | None = None
    """The number of the run that raised or noticed it."""
    version: str | None = None
    """The release of that run."""


class StoredRing(_Described):
    """A ring as the last run that listed it left it, with your verdict."""

    ring_id: int
    revision: int = 1
    """It rises whenever the ring changes."""
    rank: int | None = None
    active: bool = False
    status: str = "open"
    """`open`, or your verdict."""
    note: str | None = None
    needs_review: bool = False
    has_grown: bool = False
    quiet_until: datetime | None = None
    merged_into: int | None = None
    split_from: int | None = None
    surprise: float = 0
    breakdown: dict[str, float] = {}
    history: list[Event] = []
    """Its alerts and verdicts, oldest first, if they were asked for."""

    @classmethod
    def of(cls, row: Row) -> Self:
        """Earlier formats have no `surprise`, and the first no `breakdown`."""
        breakdown = json.loads(row["breakdown"] or "{}")
        surprise = row["surprise"]
        if surprise is None:
            surprise = sum(breakdown.values()) if breakdown else -math.log10(row["expected"] or 1)
        return super().of(row | {"breakdown": breakdown, "surprise": surprise})

    @property
    def score(self) -> Score:
        return Score(self.typology or "network", self.surprise, self.breakdown)

    def as_ring(self, rank: int, scale: Scale, by_key: bool = True) -> Ring:
        """As a result lists it."""
        return Ring(
            ring_id=self.ring_id,
            rank=rank,
            typology=self.score.typology,
            expected=self.expected or 0,
            surprise=self.surprise,
            breakdown=self.breakdown,
            amount=self.amount,
            reason=self.reason or "",
            status=self.status,
            note=self.note,
            needs_review=self.needs_review,
            news=("grown" if self.has_grown else "new") if self.needs_review else None,
            revision=self.revision,
            **self.snapshot.as_fields(scale, by_key),
        )


def release() -> str:
    """Not by an import statement, since the package's root stands above all of its modules."""
    return str(import_module("qmotif").__version__)


def read_rings(database: Database, name: str, which: str, **parameters: Any) -> list[Row]:
    """`which` is the query in `cypher/rings/` that chooses them."""
    text = query(f"rings/{which}", "rings/stored")
    return database.read(text, **{"name": name, "first": None, "last": None} | parameters)


def read_history(database: Database, name: str, ids: Collection[int]) -> list[Event]:
    rows = database.read(query("rings/history"), name=name, ids=list(ids))
    return [Event.of(row["event"]) for row in rows]


def moment_of(value: Any) -> datetime | None:
    """A date stands for its end, as in `until`."""
    value = value.to_native() if hasattr(value, "to_native") else value
    if isinstance(value, str):
        try:
            value = (date if len(value) <= len("2024-01-31") else datetime).fromisoformat(value)
        except ValueError:
            return None
    if isinstance(value, datetime):
        return value.replace(tzinfo=value.tzinfo or UTC).astimezone(UTC)
    return datetime.combine(value, time.max, UTC) if isinstance(value, date) else None
