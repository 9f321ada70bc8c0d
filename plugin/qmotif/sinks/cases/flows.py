"""What a ring and a trace have in common on a page: accounts, payments, passes and pictures."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from qmotif.config.times import Scale
from qmotif.report.payment import Payment
from qmotif.sinks.cases.boxes import Account, Transfer
from qmotif.sinks.cases.charts import timeline_of
from qmotif.sinks.cases.funding import holders_of, passes_of
from qmotif.sinks.cases.packing import Data
from qmotif.sinks.cases.pictures import pictures_of
from qmotif.sinks.cases.register import Register
from qmotif.sinks.cases.tables import payment_details
from quantum_core.flows.passes import Order, Passes
from quantum_core.graphs.graph import Graph
from quantum_core.runtime.arrays import Array

MOST_PAYMENTS = 200_000
"""On one page. More would make it too large to mail, and slow to open."""
_LEADERS = 25
"""So many accounts that lead in each figure stay on the page, even without their payments."""


@dataclass
class Subject:
    """A ring or a trace."""

    accounts: list[Account]
    figures: Mapping[str, Sequence[float | None]]
    """By heading, an amount for each account."""
    counts: Mapping[str, Sequence[int]]
    starts: Sequence[bool]
    """For each account, whether money begins there."""
    payments: Sequence[Payment]
    currency: str | None
    parts: Mapping[str, Sequence[float]] = field(default_factory=dict)
    """Further amounts for each payment. If `traced` is one, only that money is followed."""
    order: Order = "auto"
    by_owner: bool = False
    """Whether an account pays from what its owner's other accounts were paid."""


def most_each(sizes: Sequence[int]) -> int:
    """How many payments a list may keep, so that all fit a page and the short ones stay whole."""
    room = MOST_PAYMENTS
    for done, size in enumerate(sorted(sizes)):
        share = room // (len(sizes) - done)
        if size > share:
            return share
        room -= size
    return MOST_PAYMENTS


def flow_data(subject: Subject, most: int, register: Register, scale: Scale) -> Data:
    """Pictures and figures are of all payments. Only the `most` largest are listed."""
    accounts, payments = subject.accounts, subject.payments
    for account in accounts:
        register.describe(account)
    graph = _graph_of(subject)
    rows = largest_rows(graph.amounts, len(payments), most)
    listed = [payments[row] for row in rows.tolist()]
    holders = holders_of(accounts, subject.by_owner)
    services = np.array([account.role == "service" for account in accounts])
    passes = passes_of(graph, holders, services, np.array(subject.starts), subject.order)
    parts = {name: np.array(amounts)[rows] for name, amounts in subject.parts.items()}
    pairs = [(payment.source, payment.target) for payment in listed]
    return {
        "accountCount": len(accounts),
        "paymentCount": len(payments),
        "currency": subject.currency,
        "order": subject.order,
        "members": _members(subject, graph, rows, holders, register),
        "payments": payment_data(listed, register, scale) | parts,
        "passes": _among(passes, rows, len(payments)),
        "pictures": pictures_of(accounts, _transfers(subject), pairs, register),
        "timeline": timeline_of(graph.times, graph.amounts, scale),
    }


def largest_rows(amounts: Array | None, count: int, most: int) -> Array:
    """In their own order. Without amounts, the first."""
    if amounts is None:
        return np.arange(min(count, most))
    return np.sort(np.argsort(-amounts, kind="stable")[:most])


def payment_data(payments: Sequence[Payment], register: Register, scale: Scale) -> Data:
    """The columns of the payments' table, with accounts as numbers and dates as seconds."""
    for payment in payments:
        register.name(payment.source, payment.source_name)
        register.name(payment.target, payment.target_name)
    data: Data = {
        "source": np.array([register.number(payment.source) for payment in payments]),
        "target": np.array([register.number(payment.target) for payment in payments]),
    }
    for column in payment_details(payments, [scale.seconds(p.time) for p in payments]):
        is_full = column.dtype.is_numeric() and not column.has_nulls()
        data[column.name] = column.to_numpy() if is_full else column.to_list()
    return data


def column_of(values: Sequence[float | None]) -> Array | None:
    return None if not values or None in values else np.array(values, float)


def _graph_of(subject: Subject) -> Graph:
    position = {account.node: number for number, account in enumerate(subject.accounts)}
    payments = subject.payments
    return Graph(
        len(position),
        np.array([position[payment.source] for payment in payments], np.int32),
        np.array([position[payment.target] for payment in payments], np.int32),
        column_of(subject.parts.get("traced") or [payment.amount for payment in payments]),
        column_of([payment.time for payment in payments]),
    )


def _transfers(subject: Subject) -> list[Transfer]:
    if "traced" not in subject.parts:
        return [Transfer(p.source, p.target, p.amount) for p in subject.payments]
    pairs = zip(subject.payments, subject.parts["traced"], strict=True)
    return [Transfer(p.source, p.target, traced) for p, traced in pairs if traced]


def _members(
    subject: Subject, graph: Graph, rows: Array, holders: Array, register: Register
) -> Data:
    """The accounts of the listed payments, and those that lead in a figure."""
    figures = {name: np.array(amounts, float) for name, amounts in subject.figures.items()}
    payments = np.bincount(np.r_[graph.sources, graph.targets], minlength=graph.size)
    listed = np.bincount(np.r_[graph.sources[rows], graph.targets[rows]], minlength=graph.size)
    is_shown = (listed > 0) | (payments == 0)
    for amounts in figures.values():
        is_shown[np.argsort(-amounts, kind="stable")[:_LEADERS]] = True
    shown = np.flatnonzero(is_shown).tolist()
    left_out = np.bincount(holders, payments - listed, graph.size)[holders]
    return {
        "account": np.array([register.number(subject.accounts[at].node) for at in shown]),
        "role": [subject.accounts[at].role for at in shown],
        "holder": holders[shown],
        "payments": payments[shown],
        "leftOut": left_out[shown],
        "figures": {name: [all_[at] for at in shown] for name, all_ in subject.figures.items()},
        "counts": {name: np.array(all_)[shown] for name, all_ in subject.counts.items()},
    }


def _among(passes: Passes, rows: Array, count: int) -> Data:
    """The passes between listed payments, by their places in the list."""
    place = np.full(count, -1)
    place[rows] = np.arange(len(rows))
    funders, funded = place[passes.funders], place[passes.funded]
    kept = (funders >= 0) & (funded >= 0) & (passes.carried > 0)
    return {"funder": funders[kept], "funded": funded[kept], "carried": passes.carried[kept]}
