"""The demo's first ring with its links, which docs/model.md draws and works through."""

from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from benchmarks.labelled import graph_of
from qmotif.local.synthetic import town_payments
from qmotif.models.saved import built_in
from quantum_core.flows.background import Given
from quantum_core.flows.ledger import ledger_of
from quantum_core.flows.rings import Finding, FlowRing, Search
from quantum_core.flows.services import find_services
from quantum_core.runtime.runner import Runner

BLUE, GREY, RED = "#17508c", "#777777", "#b03a2e"
_OUTSIDE = 1.75
"""How far out the everyday payments stand, with the ring at 1."""


class Payment(NamedTuple):
    payer: str
    payee: str
    amount: float
    time: object


class Example(NamedTuple):
    ring: FlowRing
    payments: list[Payment]
    links: dict[tuple[Payment, Payment], float]
    """The weights of those that touch the ring, the earlier payment first."""


def demo_ledger():
    """The demo's payments, the same in order, and what is given of them."""
    payments = town_payments()[0].rename({"payer": "source", "payee": "target"})
    ledger = ledger_of(graph_of(payments.with_columns(payments["time"].dt.epoch("s")))[0])
    stops = np.isin(np.arange(ledger.accounts), list(find_services(ledger)))
    return payments, ledger, Given(stops)


def example():
    payments, ledger, given = demo_ledger()
    finding = Finding(ledger, given, Search(built_in().rings), Runner(1))
    ring, rows = next(finding.ranked()), [Payment(*row) for row in payments.rows()]
    one, other = (ledger.rows[ends >> 1] for ends in finding.links[:2])
    links = {
        (rows[one[link]], rows[other[link]]): float(finding.links.weights[link])
        for link in np.flatnonzero(np.isin(one, ring.rows) | np.isin(other, ring.rows))
    }
    return Example(ring, [rows[row] for row in ring.rows], links)


def nearest_stranger(found, payment):
    """The everyday payment at this one's payee that is linked to it and nearest in time."""
    strangers = [
        (other, weight)
        for pair, weight in found.links.items()
        for other in pair
        if payment in pair and other not in found.payments and payment.payee in other[:2]
    ]
    return min(strangers, key=lambda stranger: abs(stranger[0].time - payment.time))


def draw(path):
    found = example()
    figure = Figure(figsize=(11, 5.6), layout="constrained")
    left, right = figure.subplots(1, 2)
    count = len(found.payments)

    def at(place, radius=1.0):
        angle = 2 * np.pi * place / count
        return radius * np.array([np.sin(angle), np.cos(angle)])

    for place, payment in enumerate(found.payments):
        following = found.payments[(place + 1) % count]
        stranger, against = nearest_stranger(found, payment)
        payer, payee, outer = at(place), at(place + 1), at(place + 1, _OUTSIDE)
        is_in = stranger.payee == payment.payee
        _box(left, payer, payment.payer, BLUE, "circle")
        _box(left, outer, stranger.payer if is_in else stranger.payee, GREY, "round")
        _line(left, payer, payee, f"{payment.amount:,.0f}", BLUE, "-|>")
        _line(left, *(outer, payee)[:: 1 if is_in else -1], f"{stranger.amount:,.0f}", GREY, "-|>")

        here, outer = at(place + 0.5), at(place + 0.75, _OUTSIDE)
        weight = found.links.get((payment, following)) or found.links[following, payment]
        _box(right, here, f"{payment.amount:,.0f}", BLUE, "round")
        _box(right, outer, f"{stranger.amount:,.0f}", GREY, "round")
        _line(right, here, at(place + 1.5), f"{weight:+.1f}", BLUE, "-")
        _line(right, here, outer, f"{against:+.1f}", RED, "-")
    left.set_title("Accounts, joined by payments")
    right.set_title("Payments, joined by weighted links")
    for axes in (left, right):
        axes.set(xlim=(-2, 2), ylim=(-1.9, 1.9), aspect="equal")
        axes.axis("off")
    figure.savefig(path, dpi=90)


def _box(axes, place, text, colour, shape):
    box = {"boxstyle": shape, "facecolor": "white", "edgecolor": colour}
    axes.text(*place, text, color=colour, bbox=box, ha="center", va="center", size=9, zorder=3)


def _line(axes, start, end, text, colour, style):
    gap = 0 if style == "-" else 18
    arrow = {"arrowstyle": style, "color": colour, "shrinkA": gap, "shrinkB": gap}
    axes.annotate("", end, start, arrowprops=arrow, zorder=1)
    box = {"facecolor": "white", "edgecolor": "none", "pad": 0.5}
    axes.text(*(start + end) / 2, text, color=colour, bbox=box, ha="center", va="center", size=8)
