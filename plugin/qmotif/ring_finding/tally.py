"""What each account did with the money of a few payments: put it in, passed it on, or kept it."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import count, groupby
from typing import Any

import numpy as np

from qmotif.report.payment import Payment
from quantum_core.flows.ledger import ledger_of
from quantum_core.graphs.graph import Graph

_NOTHING = Decimal(0)
_ROUNDING = Decimal("1e-14")
"""A difference below this share of what an account got is an error of floating point."""


@dataclass
class Entry:
    """One account. `paid` is `put_in` + `passed`, and `received` is `passed` + `kept`."""

    node: Any
    service: bool
    name: str | None = None
    paid: Decimal = _NOTHING
    received: Decimal = _NOTHING
    put_in: Decimal = _NOTHING
    """What it paid beyond what it held from these payments."""
    passed: Decimal = _NOTHING
    kept: Decimal = _NOTHING
    payments: int = 0
    payers: set[Any] = field(default_factory=set)
    payees: set[Any] = field(default_factory=set)
    begins: bool = False
    """Whether it paid before it was paid, or paid as a service."""
    ends: bool = False
    """Whether it was paid after it last paid, or was paid as a service."""
    passes: bool = False
    """Whether it paid after it was paid, and is no service."""
    is_funded: bool = False
    """Whether it drew on another account of its owner."""
    is_outside: bool = False
    """Whether only some of its payments are seen."""
    owner: str | None = None
    first_paid_at: float | None = None
    wait: float | None = None
    """From when it was first paid to its next payment."""

    def draw_on(self, siblings: list["Entry"], amount: Decimal) -> None:
        """Takes what it lacks for a payment from its owner's other accounts."""
        for sibling in siblings:
            if (
                sibling is not self
                and sibling.kept
                and (drawn := min(sibling.kept, amount - self.kept)) > 0
            ):
                sibling.kept, sibling.passed = sibling.kept - drawn, sibling.passed + drawn
                sibling.passes, self.is_funded = True, True
                self.kept += drawn

    def pay(self, payment: Payment, amount: Decimal) -> None:
        self.payments += 1
        self.payees.add(payment.target)
        self.paid += amount
        if self.service or not (self.payers or self.is_funded):
            self.begins = True
            self.put_in += amount
            return
        if not self.passes and payment.time is not None and self.first_paid_at is not None:
            self.wait = payment.time - self.first_paid_at
        self.passes, self.ends = True, False
        left = self.kept - amount
        if abs(left) <= _ROUNDING * self.received:
            left = _NOTHING
        self.passed += min(amount, self.kept)
        self.put_in += max(_NOTHING, -left)
        self.kept = max(_NOTHING, left)

    def receive(self, payment: Payment, amount: Decimal) -> None:
        if not self.payers:
            self.first_paid_at = payment.time
        self.payments += 1
        self.payers.add(payment.source)
        self.received += amount
        self.kept += amount
        self.ends = True


def tally_of(
    payments: Sequence[Payment], services: Collection[Any], owners: Mapping[Any, Any] | None = None
) -> dict[Any, Entry]:
    """An entry for each account, in the order in which they appear. `payments` are in time order.

    An account pays first from what these payments brought it, and then from what they brought its
    owner's other accounts. A service passes nothing on.
    """
    tally, of_holder = dict[Any, Entry](), defaultdict[Any, list[Entry]](list)
    holders = dict[Any, Any]()
    for payment in payments:
        ends = (payment.source, payment.source_name), (payment.target, payment.target_name)
        for node, name in ends:
            if node not in tally:
                tally[node] = Entry(node, node in services)
                is_owned = owners and node in owners and node not in services
                holders[node] = (0, owners[node]) if owners and is_owned else (1, node)
                of_holder[holders[node]].append(tally[node])
            if name and name != str(node):
                tally[node].name = tally[node].name or name
    for _, at_once in groupby(payments, key=lambda payment: payment.time):
        for payment in _in_turn(list(at_once), tally, holders):
            amount, payer = _amount(payment), tally[payment.source]
            payer.draw_on(of_holder[holders[payment.source]], amount)
            payer.pay(payment, amount)
            tally[payment.target].receive(payment, amount)
    return tally


def _in_turn(
    payments: list[Payment], tally: Mapping[Any, Entry], holders: Mapping[Any, Any]
) -> list[Payment]:
    """Payments of one moment, in the order that the search and a trace give them.

    A circle of them starts at an account that holds enough, if there is one.
    """
    if {holders[p.source] for p in payments}.isdisjoint(holders[p.target] for p in payments):
        return payments
    numbers = defaultdict[Any, int](count().__next__)
    payers = [numbers[holders[p.source]] for p in payments]
    # Nothing passes through a service, so as a payee it is another account.
    payees = [
        numbers[(2, p.target) if tally[p.target].service else holders[p.target]] for p in payments
    ]
    amounts = np.array([payment.amount or 0 for payment in payments], float)
    held = np.zeros(len(numbers))
    held[payers] = [float(tally[payment.source].kept) for payment in payments]
    is_funded = held >= np.bincount(payers, amounts, len(numbers))
    order = ledger_of(
        Graph(len(numbers), np.array(payers), np.array(payees), amounts), first=is_funded
    )
    to_itself = [
        p for p, payer, payee in zip(payments, payers, payees, strict=True) if payer == payee
    ]
    return [payments[row] for row in order.rows[order.turns]] + to_itself


def _amount(payment: Payment) -> Decimal:
    """As it is written, so that 0.10 and 0.20 fund 0.30 exactly."""
    return Decimal(str(payment.amount or 0))
