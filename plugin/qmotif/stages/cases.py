"""A ring as an analyst reads it: its members' roles, what it moved, and why it stands out."""

from collections import Counter
from collections.abc import Iterator
from statistics import median

import numpy as np

from qmotif.evidence import Activity, Ring
from qmotif.sources.network import Network
from qmotif.stages.payments import payments
from qmotif.summaries import money, rarity
from qmotif.times import Scale
from quantum_core.flows.rings import FlowRing
from quantum_core.runtime.arrays import Array

_WITH_HUB = ("fan-out", "fan-in", "gather-scatter")
_ALIKE = 1.25


def case_of(found: FlowRing, rank: int, excerpt: Network, rows: Array, totals: Array) -> Ring:
    """`rows` are its payments in the excerpt, and `totals` each account's number of payments."""
    graph = excerpt.graph
    listed = list(payments(excerpt, rows))
    sources = graph.sources[rows].tolist()
    targets = graph.targets[rows].tolist()
    accounts = list(
        dict.fromkeys(end for pair in zip(sources, targets, strict=True) for end in pair)
    )
    counts = Counter(sources + targets)
    paid = dict.fromkeys(accounts, 0.0)
    received = dict.fromkeys(accounts, 0.0)
    for source, target, payment in zip(sources, targets, listed, strict=True):
        paid[source] += payment.amount or 0
        received[target] += payment.amount or 0
    roles = _roles(found.typology, accounts, sources, targets)
    priced = graph.amounts is not None
    expected = float(f"{10 ** -min(found.surprise, 300):.3g}")
    # Round a cycle, little stays anywhere, and the largest payment is the measure.
    moved = max(sum(max(0, paid[a] - received[a]) for a in accounts), *paid.values())
    ring = Ring(
        ring_id=rank,
        rank=rank,
        typology=found.typology,
        expected=expected,
        surprise=found.surprise,
        amount=float(f"{moved:.12g}") if priced else None,
        first_time=listed[0].time,
        last_time=listed[-1].time,
        reason="",
        members=dict(zip(excerpt.names.gather(accounts), roles, strict=True)),
        activity=[
            Activity(
                paid=paid[account] if priced else None,
                received=received[account] if priced else None,
                payments=counts[account],
                all_payments=totals[account],
            )
            for account in accounts
        ],
        element_ids=excerpt.element_ids_of(np.array(accounts)),
        payments=listed,
    )
    return ring.model_copy(update={"reason": _reason(ring, excerpt.scale)})


def _roles(typology: str, accounts: list[int], sources: list[int], targets: list[int]) -> list[str]:
    if typology == "cycle":
        return ["member"] * len(accounts)
    payers, payees = set(sources), set(targets)
    roles = {account: "origin" if account in payers else "destination" for account in accounts}
    if typology in _WITH_HUB:
        ((hub, _),) = Counter(sources + targets).most_common(1)
        apart = {
            end for pair in zip(sources, targets, strict=True) if hub not in pair for end in pair
        }
        roles |= dict.fromkeys(apart & payers & payees, "intermediary") | {hub: "hub"}
        return [roles[account] for account in accounts]
    return ["intermediary" if a in payers and a in payees else roles[a] for a in accounts]


def _reason(ring: Ring, scale: Scale) -> str:
    when = ""
    if ring.first_time is not None and ring.last_time is not None:
        span = ring.last_time - ring.first_time
        when = f" within {scale.duration(span)}" if span else " at one time"
    facts = "".join(f", {fact}" for fact in _facts(ring))
    where = "in this network" if ring.expected > 0.5 else "networks like this one"
    return (
        f"{_story(ring)}{when}{facts}; chance would give as much {rarity(ring.expected)} {where}."
    )


def _story(ring: Ring) -> str:
    roles = Counter(ring.members.values())
    pairs = {(p.source, p.target) for p in ring.payments}
    size = len(ring.members)
    moved = money(ring.amount) or "Money"
    total = f" {money(ring.amount)} in all" if ring.amount is not None else ""
    if ring.typology in _WITH_HUB:
        hub = next(node for node, role in ring.members.items() if role == "hub")
        payers, payees = (sum(pair[end] == hub for pair in pairs) for end in (1, 0))
        if ring.typology == "fan-out":
            return f"{hub} paid {payees} accounts{total}"
        if ring.typology == "fan-in":
            return f"{payers} accounts paid {hub}{total}"
        return f"{hub} was paid by {_accounts(payers)} and then paid {payees}"
    amounts = [payment.amount for payment in ring.payments if payment.amount]
    if ring.typology in ("cycle", "chain") and amounts and not _is_passed_on(ring):
        spread = f"from {money(min(amounts))} to {money(max(amounts))}"
        return f"Payments {spread} formed a {ring.typology} of {size} accounts in {len(pairs)} hops"
    if ring.typology == "cycle":
        return f"{moved} went round {size} accounts and back in {len(pairs)} hops"
    ends = [
        [node for node, r in ring.members.items() if r == role]
        for role in ("origin", "destination")
    ]
    origin, destination = (end[0] if len(end) == 1 else _accounts(len(end)) for end in ends)
    through = f" through {_accounts(roles['intermediary'])}" if roles["intermediary"] else ""
    if not all(ends):
        return f"{moved} moved among {size} accounts in {len(ring.payments)} payments"
    steps = f"{len(pairs)} hops" if ring.typology == "chain" else f"{len(ring.payments)} payments"
    return f"{moved} went from {origin} to {destination}{through} in {steps}"


def _facts(ring: Ring) -> Iterator[str]:
    amounts = [payment.amount for payment in ring.payments if payment.amount]
    if not amounts:
        return
    shares = [a.paid / a.received for a in ring.activity if a.paid and a.received]
    if ring.typology == "cycle" and not _is_in_order(ring):
        yield "out of time order"
    if min(amounts) == max(amounts):
        yield f"each payment being {money(amounts[0])}"
    elif (shares and ring.typology == "gather-scatter") or (
        ring.typology not in _WITH_HUB and _is_passed_on(ring)
    ):
        who = "the hub" if ring.typology == "gather-scatter" else "a typical account"
        yield f"with {who} paying on {median(shares):,.0%} of what it got"
    elif max(amounts) <= _ALIKE * min(amounts):
        yield f"each payment being from {money(min(amounts))} to {money(max(amounts))}"


def _is_passed_on(ring: Ring) -> bool:
    """Whether most accounts that get and pay do so in like amounts."""
    shares = [a.paid / a.received for a in ring.activity if a.paid and a.received]
    return 2 * sum(1 / _ALIKE**2 < share < _ALIKE for share in shares) > len(shares)


def _is_in_order(ring: Ring) -> bool:
    """Whether only the first payer pays before it was paid."""
    paid_at = {payment.target: payment.time or 0 for payment in reversed(ring.payments)}
    early = {p.source for p in ring.payments if (p.time or 0) < paid_at.get(p.source, 0)}
    return len(early) <= 1


def _accounts(count: int) -> str:
    return f"{count} account{'' if count == 1 else 's'}"
