"""What results show of the graph itself: single payments, and rings of them."""

from typing import Any

from qmotif.report import Record


class Payment(Record):
    source: Any
    target: Any
    type: str | None = None
    amount: float | None = None
    time: float | None = None
    line: int | None = None
    element_ids: list[str] = []
    """The relationship; or a payment node and its two relationships."""


class Activity(Record):
    """A member's part in a ring."""

    paid: float | None
    received: float | None
    payments: int
    all_payments: int
    """Those that it makes or gets in all that was read."""


class Ring(Record):
    ring_id: int
    rank: int
    typology: str
    expected: float
    """How many instances at least as striking chance would give in this network."""
    surprise: float
    """Minus the decimal logarithm of that."""
    amount: float | None
    """What was moved: money that is passed on counts once."""
    first_time: float | None
    last_time: float | None
    reason: str
    members: dict[Any, str]
    """Each account's role, in the order in which they first appear."""
    activity: list[Activity]
    element_ids: list[str] = []
    """These two are in the order of `members`."""
    payments: list[Payment]
    """In the order of time."""
