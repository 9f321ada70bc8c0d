"""What a page shows of a stored ring's past."""

from collections.abc import Mapping
from datetime import datetime
from typing import NamedTuple

from qmotif.report.payment import Payment


class Alert(NamedTuple):
    """The run that raised a ring. What is no longer on record is None."""

    run: int | None
    version: str | None
    options: Mapping[str, object] | None


class Entry(NamedTuple):
    """An event, with the ring's figures as they then were."""

    at: datetime
    what: str
    by: str | None
    note: str | None
    revision: int
    accounts: int
    payments: int
    amount: float | None
    currency: str | None
    reason: str
    covered: list[Payment]
    """The payments that a verdict was given on."""
    alert: Alert | None


class Record(NamedTuple):
    standing: list[str]
    """Sentences, such as that the ring was merged."""
    entries: list[Entry]
