"""What a trace finds. Backward, each figure is the mirror image of the one described here."""

from typing import Any, Literal

from qmotif.report.parts import ComputePart, Record, Service
from qmotif.report.payment import Payment
from qmotif.report.reading import ReadPart


class TracedPayment(Payment):
    traced: float
    """The part of `amount` that is the named accounts' money."""
    suspected: float = 0
    """Under `auto`: a further part of unknown origin, which may be theirs too."""


class TracedAccount(Record):
    node: Any
    hops: int
    """The fewest payments by which the money got here. 0 for a named account."""
    received: float
    """The traced money that reached it. Backward, the traced money that it paid."""
    kept: float
    """What it holds of that at the end. Backward, what began with it."""
    service: bool
    suspected: float = 0
    """The suspected money that reached it. That is in no other figure."""
    let_go: float = 0
    """What left it in payments that were not followed."""
    unseen: float = 0
    """In place of `kept`, at an account that is not internal: what is not seen to leave it."""
    owner: str | None = None
    watched: bool = False
    """Whether it is on the watch-list, or in a confirmed ring."""
    name: str | None = None
    element_id: str | None = None


class ReachedService(Service):
    amount: float
    name: str | None = None


class TraceReport(ComputePart, ReadPart):
    """`total` is the sum of `kept`, `stopped`, `unseen`, `letGoByMinShare` and `letGoByMaxHops`."""

    direction: Literal["forward", "backward"]
    rule: str
    currency: str | None
    """If all traced payments name the same one, and none was converted."""
    total: float
    """What the named accounts paid, counting once what came back to them and was paid again."""
    kept: float
    """By accounts that are no services."""
    stopped: float
    """At services."""
    unseen: float = 0
    """Lost from sight at accounts that are not internal."""
    from_accounts: int = 0
    """How many accounts the trace starts from."""
    from_payments: int = 0
    """How many single payments. Their payers are listed with 0 hops."""
    let_go_by_min_share: float
    let_go_by_max_hops: float
    returned: float
    """What reached named accounts."""
    payment_count: int
    services: list[ReachedService]
    """Those reached, the largest amount first."""
    accounts: list[TracedAccount]
    """By hops, and then the one that received most first."""

    @property
    def named(self) -> list[TracedAccount]:
        return [account for account in self.accounts if not account.hops]

    @property
    def holders(self) -> list[TracedAccount]:
        """The accounts behind `kept`, the largest amount first."""
        holding = (account for account in self.accounts if account.kept and not account.service)
        return sorted(holding, key=lambda account: -account.kept)

    @property
    def suspects(self) -> list[TracedAccount]:
        """The accounts that only suspected money reached."""
        return [account for account in self.accounts if account.hops and not account.received]
