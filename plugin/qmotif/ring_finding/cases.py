"""A ring as an analyst reads it: its members' roles, what it moved, and why it stands out."""

from collections.abc import Sequence
from decimal import Decimal
from itertools import compress
from typing import Any

import numpy as np

from qmotif.report.payment import Payment
from qmotif.ring_finding.reason import OF_EQUALS, reason_of
from qmotif.ring_finding.report import Activity, Ring
from qmotif.ring_finding.tally import Entry, tally_of
from qmotif.sources.network import Network
from qmotif.stages.bank import Bank
from qmotif.stages.payments import payments
from quantum_core.flows.rings import FlowRing
from quantum_core.runtime.arrays import Array


def case_of(
    found: FlowRing,
    rank: int,
    excerpt: Network,
    rows: Array,
    totals: Array,
    bank: Bank | None = None,
) -> Ring:
    """`rows` are its payments in the excerpt, and `totals` each account's number of payments."""
    graph = excerpt.graph
    listed = list(payments(excerpt, rows))
    ends = np.stack([graph.sources[rows], graph.targets[rows]], axis=1)
    accounts = list(dict.fromkeys(ends.ravel().tolist()))
    services = [excerpt.names[account] for account in accounts if account in found.services]
    owned = [account for account in accounts if bank and bank.owners[account] >= 0]
    owners = {excerpt.names[a]: bank.owners[a] for a in owned} if bank else {}
    tally = tally_of(listed, set(services), owners)
    entries = list(tally.values())
    watched = _tell(entries, accounts, found.rows, bank) if bank else []
    hub = _hub(found.typology, entries)

    def figure(amount: Decimal) -> float | None:
        return None if graph.amounts is None else float(amount)

    ring = Ring(
        ring_id=rank,
        rank=rank,
        typology=found.typology,
        expected=found.expected,
        surprise=found.surprise,
        breakdown=dict(found.breakdown),
        amount=figure(sum((entry.put_in for entry in entries), Decimal(0))),
        currency=currency_of(listed),
        first_time=listed[0].time,
        last_time=listed[-1].time,
        reason="",
        members={entry.node: _role(entry, found.typology, hub) for entry in entries},
        services=services,
        watched=watched,
        activity=[
            Activity(
                paid=figure(entry.paid),
                received=figure(entry.received),
                put_in=None if entry.is_outside else figure(entry.put_in),
                kept=None if entry.is_outside else figure(entry.kept),
                owner=entry.owner,
                payments=entry.payments,
                all_payments=totals[account],
                name=entry.name,
            )
            for account, entry in zip(accounts, entries, strict=True)
        ],
        element_ids=excerpt.element_ids_of(np.array(accounts)),
        payments=listed,
    )
    return ring.model_copy(update={"reason": reason_of(ring, tally, hub, excerpt.scale)})


def _tell(entries: list[Entry], accounts: list[int], rows: Array, bank: Bank) -> list[Any]:
    """Adds what the bank knows to the entries, and gives the watched ones."""
    for entry, account in zip(entries, accounts, strict=True):
        entry.is_outside = bank.internal is not None and not bank.internal[account]
        entry.owner = bank.owner_names[bank.owners[account]] if bank.owners[account] >= 0 else None
    is_watched = bank.watched[accounts]
    if bank.judged is None or not bank.judged[rows].any():
        is_watched |= bank.confirmed[accounts]
    return [entry.node for entry in compress(entries, is_watched)]


def currency_of(listed: Sequence[Payment]) -> str | None:
    """The currency of their `amount`, if they show it: the only one that was not converted."""
    unconverted = {p.currency for p in listed if p.original_amount in (None, p.amount)}
    return unconverted.pop() if len(unconverted) == 1 else None


def _hub(typology: str, entries: list[Entry]) -> Entry | None:
    """The account with the widest fan of the typology's kind, if any has one."""

    def width(entry: Entry) -> int:
        payers, payees = len(entry.payers), len(entry.payees)
        both = payers + payees if payers and payees else 0
        return {"fan-in": payers, "fan-out": payees, "gather-scatter": both}.get(typology, 0)

    widest = max(entries, key=lambda entry: (width(entry), entry.paid + entry.received))
    return widest if width(widest) > 1 else None


def _role(entry: Entry, typology: str, hub: Entry | None) -> str:
    if entry.service:
        return "service"
    if entry.is_outside:
        return "external"
    if typology in OF_EQUALS:
        return "member"
    if entry is hub:
        return "hub"
    if not entry.paid and not entry.received:
        return "intermediary" if entry.passes else "origin" if entry.payees else "destination"
    parts = {"intermediary": entry.passed, "origin": entry.put_in, "destination": entry.kept}
    return max(parts, key=lambda role: parts[role])
