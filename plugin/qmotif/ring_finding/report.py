"""What `rings` reports: each ring, the run that found them, and what is news."""

from typing import Any

from qmotif.report.notebook import html_table
from qmotif.report.parts import ComputePart, Part, Record, Row, Service, WritePart
from qmotif.report.payment import Payment
from qmotif.report.reading import ReadPart


class Activity(Row):
    """A member's part in a ring."""

    paid: float | None
    received: float | None
    payments: int
    all_payments: int
    """Those that it makes or gets in all that was read."""
    put_in: float | None = None
    """What it paid beyond what the ring's earlier payments had brought it."""
    kept: float | None = None
    """What it was paid and did not pay on within the ring."""
    name: str | None = None
    owner: str | None = None
    """Who owns the account, if owners were given."""


class Ring(Record):
    """A suspected laundering case: its accounts, its payments, and why it stands out."""

    ring_id: int
    """From Neo4j, the same from run to run."""
    rank: int
    """1 for the strongest."""
    typology: str
    """Its shape, such as `cycle` or `fan-in`."""
    expected: float
    """The model's odds against its being a scheme. It ranks rings, and is no measured rate."""
    surprise: float
    """Minus the decimal logarithm of that. Above 6, `expected` stays at 1e-6."""
    amount: float | None
    """What its members put in, so money that is passed on counts once."""
    first_time: float | None
    """Of its first payment. A date counts seconds since 1970, or `time_unit`."""
    last_time: float | None
    """Of its last."""
    reason: str
    """Who put in how much, how it moved and where it ended, in words."""
    members: dict[Any, str]
    """Each account's role, in the order in which they first appear."""
    activity: list[Activity]
    """What each of `members` received, paid, put in and kept."""
    element_ids: list[str] = []
    """From Neo4j, those of `members`."""
    payments: list[Payment]
    """In the order of time."""
    breakdown: dict[str, float] = {}
    """What each kind of evidence adds to `surprise`. The parts sum to it."""
    services: list[Any] = []
    """The members where money stops. Their role is `service`."""
    watched: list[Any] = []
    """The members that are on a watch-list, or in a confirmed ring."""
    currency: str | None = None
    """Of `amount`, `activity` and each payment's `amount`, if the payments show it."""
    status: str | None = None
    """From Neo4j: `open`, or your verdict."""
    note: str | None = None
    """From Neo4j: your note."""
    needs_review: bool | None = None
    """From Neo4j: whether it awaits your review."""
    news: str | None = None
    """From Neo4j: `new` or `grown`, until it is reviewed."""
    revision: int | None = None
    """From Neo4j: that of the stored ring, to give to `review`, if all of that ring is shown."""

    def _in_words(self) -> str:
        return f"Ring {self.ring_id}, {self.typology}. {self.reason}"

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        """IPython stores this beside the table, and `repr` would give it every payment."""
        printer.text(self._in_words())

    def _repr_html_(self) -> str:
        import polars as pl

        columns = ["node", "name", "role", "received", "paid", "put in", "kept"]
        rows = [
            (str(node), part.name, role, part.received, part.paid, part.put_in, part.kept)
            for (node, role), part in zip(self.members.items(), self.activity, strict=True)
        ]
        frame = pl.DataFrame(rows, columns, orient="row", infer_schema_length=None)
        known = frame.select(column for column in frame if column.count())
        return html_table(self._in_words(), known)


class ChangeOfRings(Part):
    """The lists hold ring ids. Only new and grown rings are alerts."""

    new_rings: list[int] = []
    grown_rings: list[int] = []
    """Those that gained a new payment, or much of what was there before."""
    gone_rings: list[int] = []
    returned_rings: list[int] = []
    """Those that were inactive, and are listed again."""
    merged_rings: list[int] = []
    """Those whose payments have passed to another ring."""
    split_rings: list[int] = []
    """Those that are stored for the first time, but hold only payments of earlier rings."""
    kept_rings: list[int] = []
    """Those that were not found in this period, and stay active until they are reviewed."""
    silenced_rings: list[int] = []
    """Those that would be new or grown, but for a `quietUntil`."""
    carried_rings: list[int] = []
    """Those that are shown with payments from their record, which this search did not give them."""
    rings_held_back: int = 0
    """How many crept over the cut without a new payment, and are not listed."""
    rings_to_review: int = 0
    """How many active rings have `needsReview`, this run's alerts included."""
    rings_to_review_elsewhere: int = 0
    """How many of those this result does not hold, as when it has other options than the monitor."""
    run: int | None = None
    """The number under which a run that wrote is on record."""


class AccountAnswer(Record):
    """What `rings` says of an account that was asked about."""

    node: Any
    ranks: list[int]
    """Of its rings in the list."""
    why: str


class RingsPart(Part):
    ring_count: int
    instance_count: int
    """The links between payments that were weighed."""
    model_checksum: str = ""
    """Of the model that weighed them, also if that is the built-in one."""
    evidence: list[str]
    """What the search could go by: shape, times, amounts."""
    shuffles: int
    """Always 0: no shuffled copies are searched."""
    cut_short: dict[str, int]
    services: list[Service] = []
    accounts: list[AccountAnswer] = []


class RingsReport(WritePart, ComputePart, ChangeOfRings, RingsPart, ReadPart):
    """Of rings."""
