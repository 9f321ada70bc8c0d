"""Collapsing the accounts that play one part into one box, so that any flow has few boxes.

A part is a column, with services apart from others. The accounts with most money keep their own.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from qmotif.sinks.cases.columns import Pair, Place, columns_of

_MOST_ALONE = 8
"""A column of up to so many accounts shows each of them."""
_MOST_NAMED_AT_AN_END, _MOST_NAMED_BETWEEN = 5, 2
_WORTH_A_BOX = 0.03
"""Of a column's money. In a crowded column, an account with less is collapsed."""
_WORTH_A_BOX_BETWEEN = 0.25


class Account(NamedTuple):
    node: Any
    role: str
    """Money stops at a `service`. Any other role only chooses the look."""
    name: str | None = None
    prominent: bool = False
    """Whether it must have a box of its own. Mark only a few."""
    owner: str | None = None
    watched: bool = False


class Transfer(NamedTuple):
    source: Any
    target: Any
    amount: float | None


@dataclass(eq=False)
class Box:
    column: int
    accounts: list[Account]
    again: bool
    """Whether its accounts also stand further left."""
    paid: float = 0
    received: float = 0
    """From and to other boxes: amounts, or numbers of payments if there are no amounts."""
    inside: int = 0
    """How many payments its accounts made to one another."""

    @property
    def role(self) -> str:
        roles = {account.role for account in self.accounts}
        return roles.pop() if len(roles) == 1 else "mixed"


Link = tuple[Box, Box]


class Flow(NamedTuple):
    headings: list[str]
    boxes: list[Box]
    links: dict[Link, float]
    priced: bool
    routes: dict[Pair, Link]
    """For each payer and payee, their boxes, which may be the same."""


def flow_of(accounts: Iterable[Account], transfers: Sequence[Transfer], most_columns: int) -> Flow:
    """`transfers` are in time order, and there is at least one."""
    known = {account.node: account for account in accounts}
    priced = any(transfer.amount for transfer in transfers)
    amounts = defaultdict[Pair, list[float]](list)
    for source, target, amount in transfers:
        amounts[source, target].append((amount or 0) if priced else 1)
    services = {node for node, account in known.items() if account.role == "service"}
    totals = {pair: sum(parts) for pair, parts in amounts.items()}
    columns = columns_of(totals, services, most_columns)

    paid, received = defaultdict[Place, float](float), defaultdict[Place, float](float)
    for pair, (start, end) in columns.links.items():
        paid[start] += totals[pair]
        received[end] += totals[pair]
    payers = {place.node: place for place in paid}
    repeats = {place for place in received if payers.get(place.node, place) != place}
    prominent = {
        place
        for place in (*paid, *received)
        if known[place.node].prominent and (place not in repeats or place.node in services)
    }
    weights = [dict[Place, float]() for _ in columns.headings]
    for place in (*paid, *received):
        weights[place.column][place] = max(paid.get(place, 0), received.get(place, 0))

    boxes, box_of = dict[object, Box](), dict[Place, Box]()
    for column, weight_of in enumerate(weights):
        at_an_end = column in (0, len(weights) - 1)
        named = _named(weight_of, prominent, at_an_end, column in columns.merged)
        for place in weight_of:
            again = place in repeats
            key = place if place in named else (column, place.node in services, again)
            if key not in boxes:
                boxes[key] = Box(column, [], again)
            box_of[place] = boxes[key]
            box_of[place].accounts.append(known[place.node])

    links, routes = defaultdict[Link, float](float), dict[Pair, Link]()
    for pair, places in columns.links.items():
        payer, payee = routes[pair] = box_of[places[0]], box_of[places[1]]
        if payer is payee:
            payer.inside += len(amounts[pair])
            continue
        links[payer, payee] += totals[pair]
        payer.paid += totals[pair]
        payee.received += totals[pair]
    return Flow(columns.headings, list(boxes.values()), dict(links), priced, routes)


def _named(
    weights: dict[Place, float], prominent: set[Place], at_an_end: bool, merged: bool
) -> set[Place]:
    """The places of one column that get a box of their own."""
    if len(weights) <= _MOST_ALONE and not merged:
        return set(weights)
    named = prominent.intersection(weights)
    if merged:
        return named
    most = _MOST_NAMED_AT_AN_END if at_an_end else _MOST_NAMED_BETWEEN
    least = (_WORTH_A_BOX if at_an_end else _WORTH_A_BOX_BETWEEN) * sum(weights.values())
    for place in sorted(weights, key=weights.__getitem__, reverse=True):
        if len(named) < most and weights[place] >= least:
            named.add(place)
    return named
