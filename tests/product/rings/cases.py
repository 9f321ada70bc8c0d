"""Rings made from given payments, and a check of all that a ring says against its payments."""

import re
from collections import Counter
from fractions import Fraction
from statistics import median, median_low

import networkx as nx
import numpy as np
import polars as pl
import pytest

from qmotif.config.times import Scale
from qmotif.ring_finding.cases import case_of
from qmotif.ring_finding.reason import _EVIDENCE
from qmotif.sources.network import Network
from qmotif.sources.table import Nodes
from quantum_core.flows.rings import FlowRing
from quantum_core.graphs.graph import Graph

SECONDS = {"second": 1, "minute": 60, "hour": 3600, "day": 86_400}
FIGURE = r"[\d,.]+(?:e-?\d+)?"
WHO = r"(?:account|service) \S+|[\d,]+ accounts"


def ring_of(rows, typology="network", services=(), rank=1):
    """Rows are payer, payee, amount and seconds, in time order. The last two may be None."""
    names = sorted({node for row in rows for node in row[:2]})
    number = {name: i for i, name in enumerate(names)}
    payers, payees, amounts, times = zip(*rows, strict=True)
    graph = Graph(
        size=len(names),
        sources=np.array([number[node] for node in payers]),
        targets=np.array([number[node] for node in payees]),
        amounts=None if None in amounts else np.array(amounts, float),
        times=None if None in times else np.array(times, float),
    )
    every, stops = np.arange(len(rows)), frozenset(number[node] for node in services)
    found = FlowRing(typology, 7.5, every, {"passes": 9.5, "chance": -2.0}, stops)
    network = Network(graph, Nodes(pl.Series(names)), scale=Scale(1, dated=True))
    return case_of(found, rank, network, every, np.full(len(names), len(rows)))


def check(ring):
    """Every figure, role and sentence. A sentence of an unknown form fails."""
    facts = Facts(ring)
    facts.check_activity()
    facts.check_roles()
    said = set()
    for sentence in re.split(r"\. (?=[A-Z\d])", ring.reason.removesuffix(".")):
        sentence = sentence[0].lower() + sentence[1:]
        ((form, match),) = [(f, m) for f in FORMS if (m := re.fullmatch(f, sentence))]
        FORMS[form](facts, *match.groups())
        said.add(FORMS[form])
    assert said & {Facts.sources, Facts.beginning}
    assert Facts.odds in said
    assert said & {Facts.ends, Facts.end}
    assert (
        bool(said & {Facts.passing, Facts.passing_by_date}) == bool(facts.passers())
        or facts.circular
    )


class Facts:
    def __init__(self, ring):
        self.ring = ring
        self.parts = dict(zip(map(str, ring.members), ring.activity, strict=True))
        self.roles = dict(zip(self.parts, ring.members.values(), strict=True))
        self.services = set(map(str, ring.services))
        self.into, self.out = ({node: [] for node in self.parts} for _ in "ab")
        self.rows = [
            (str(p.source), str(p.target), Fraction(str(p.amount or 0)), p.time or 0)
            for p in ring.payments
        ]
        moments = {}
        for payer, payee, amount, time in self.rows:
            self.out[payer].append((payee, amount, time))
            self.into[payee].append((payer, amount, time))
            if payee not in self.services:
                moments.setdefault(time, []).append((payer, payee))
        circles = (nx.strongly_connected_components(nx.DiGraph(arcs)) for arcs in moments.values())
        # Who paid first round a cycle of one moment is a convention, so only bounds hold for these.
        self.circular = {n for parts in circles for part in parts if len(part) > 1 for n in part}

    def put_in(self, node, at_once):
        """The deepest overdraft, with or without what arrives at the same time."""
        if node in self.services:
            return total(self.out[node])

        def overdraft(now):
            got = [row for row in self.into[node] if row[2] < now or (at_once and row[2] == now)]
            return total(row for row in self.out[node] if row[2] <= now) - total(got)

        return max([0, *(overdraft(time) for _, _, time in self.out[node])])

    def check_activity(self):
        ring = self.ring
        assert list(self.parts) == list(dict.fromkeys(n for row in self.rows for n in row[:2]))
        assert (ring.first_time or 0, ring.last_time or 0) == (self.rows[0][3], self.rows[-1][3])
        assert not ring.breakdown or sum(ring.breakdown.values()) == pytest.approx(ring.surprise)
        for node, part in self.parts.items():
            assert part.payments == len(self.into[node]) + len(self.out[node]) <= part.all_payments
            if ring.amount is None:
                continue
            paid, got = float(total(self.out[node])), float(total(self.into[node]))
            error = 1e-12 * (paid + got)
            assert (part.paid, part.received) == pytest.approx((paid, got), abs=error)
            assert part.put_in - part.kept == pytest.approx(paid - got, abs=error)
            least, most = self.put_in(node, True), self.put_in(node, node not in self.circular)
            assert least - error <= part.put_in <= most + error
        if ring.amount is not None:
            assert ring.amount == pytest.approx(sum(part.put_in for part in ring.activity))
            assert ring.amount == pytest.approx(sum(part.kept for part in ring.activity))
            assert ring.amount >= max(row[2] for row in self.rows) * (1 - 1e-12)

    def check_roles(self):
        assert self.services == {node for node, role in self.roles.items() if role == "service"}
        assert list(self.roles.values()).count("hub") <= 1
        for node, role in self.roles.items():
            part = self.parts[node]
            if role == "service":
                continue
            assert (role == "member") == (self.ring.typology in ("cycle", "group"))
            if role == "hub":
                widths = [width for other in self.parts if (width := self.fan(other))]
                assert self.fan(node) == max(widths) > 1
            elif role != "member" and (part.paid or part.received):
                passed = part.paid - part.put_in
                sums = {"origin": part.put_in, "intermediary": passed, "destination": part.kept}
                assert sums[role] == pytest.approx(max(sums.values()))
            elif role != "member" and node not in self.circular:
                plain = "origin" if self.out[node] else "destination"
                assert role == ("intermediary" if node in self.passers() else plain)

    def fan(self, node):
        payers, payees = others(self.into[node]), others(self.out[node])
        both = payers + payees if payers and payees else 0
        return {"fan-in": payers, "fan-out": payees, "gather-scatter": both}[self.ring.typology]

    def passers(self):
        """Those that paid after they were paid, each with its wait."""
        firsts = {n: rows[0][2] for n, rows in self.into.items() if rows and n not in self.services}
        later = {
            n: [t - first for *_, t in self.out[n] if t >= first] for n, first in firsts.items()
        }
        return {node: waits[0] for node, waits in later.items() if waits}

    def node(self, text):
        kind, node = text.split(" ")
        assert (kind == "service") == (node in self.services)
        return node

    def are(self, text, nodes):
        if text.endswith(" accounts"):
            assert value(text.split()[0]) == len(nodes)
        else:
            assert [self.node(text)] == list(nodes)

    def hub(self, who, got, payers, paid, payees):
        node = self.node(who)
        assert self.roles[node] in ("hub", "service")
        for figure, count, rows in ((got, payers, self.into[node]), (paid, payees, self.out[node])):
            assert value(count or "0") == others(rows)
            assert figure is None or shows(figure, total(rows))

    def circle(self, size):
        arcs = Counter(row[:2] for row in self.rows if not self.services & set(row[:2]))
        parts = list(nx.strongly_connected_components(nx.DiGraph(list(arcs))))
        assert value(size) == max(map(len, parts))
        largest = [part for part in parts if len(part) == value(size)]
        return [[n for arc, n in arcs.items() if set(arc) <= part] for part in largest]

    def cycle(self, size, least, most):
        wanted = value(size), value(least or "1"), value(most or least or "1")
        assert wanted in [(len(counts), min(counts), max(counts)) for counts in self.circle(size)]

    def group(self, size, links, possible):
        assert value(links) in map(len, self.circle(size))
        assert value(possible) == value(size) * (value(size) - 1)

    def shares(self, text, field):
        left = {n: amount for n, part in self.parts.items() if (amount := getattr(part, field))}
        for share in re.split(", | and ", text):
            figure, _, who = share.split(" ", 2)
            if who.endswith(" other accounts"):
                assert value(who.split()[0]) == len(left)
                assert shows(figure, sum(left.values()))
                left = {}
            else:
                assert left[self.node(who)] == max(left.values())
                assert shows(figure, left.pop(self.node(who)))
        assert not left

    def sources(self, who, figure, shares):
        self.are(who, [node for node, part in self.parts.items() if part.put_in])
        assert shows(figure, self.ring.amount)
        if shares:
            self.shares(shares, "put_in")

    def ends(self, shares):
        self.shares(shares, "kept")

    def beginning(self, who):
        assert not self.ring.amount
        early = [n for n, rows in self.out.items() if rows and not self.is_paid_by(n, rows[0][2])]
        if not self.circular:
            self.are(who, early)

    def is_paid_by(self, node, time):
        return node not in self.services and any(row[2] <= time for row in self.into[node])

    def end(self, who):
        if self.ring.amount:
            self.are(who, [node for node, part in self.parts.items() if part.kept])
        elif not self.circular:
            pays = {
                n: rows[-1][2] for n, rows in self.out.items() if rows and n not in self.services
            }
            self.are(who, [n for n, r in self.into.items() if r and r[-1][2] > pays.get(n, -1)])

    def passing(self, count, wait):
        assert wait is None or not self.has_dates_only()
        passers = self.passers()
        assert len(passers.keys() - self.circular) <= value(count) <= len(passers)
        if not self.circular:
            assert lasts(wait, median(passers.values()))

    def payments(self, count, facts):
        amounts = [row[2] for row in self.rows]
        assert value(count) == len(amounts)
        for fact in re.split(", | and ", facts):
            if match := re.fullmatch(rf"were each ({FIGURE})(?: to ({FIGURE}))?", fact):
                assert shows(match[1], min(amounts))
                assert shows(match[2] or match[1], max(amounts))
            elif match := re.fullmatch(rf"came to ({FIGURE})", fact):
                assert shows(match[1], sum(amounts))
            elif self.has_dates_only():
                days = re.fullmatch(r"ran over ([\d,]+) calendar days|bear the same date", fact)[1]
                first, last = (self.rows[end][3] // SECONDS["day"] for end in (0, -1))
                assert value(days or "1") == last - first + 1
            else:
                span = None if fact == "bear the same time" else fact.removeprefix("took about ")
                assert lasts(span, self.ring.last_time - self.ring.first_time)

    def passing_by_date(self, count, half, same, next_day, days):
        assert self.has_dates_only()
        passers = self.passers()
        assert len(passers.keys() - self.circular) <= value(count) <= len(passers)
        assert bool(half) == (value(count) > 1)
        if not self.circular:
            said = 0 if same else 1 if next_day else value(days)
            assert said == round(median_low(passers.values()) / SECONDS["day"])

    def has_dates_only(self):
        times = [payment.time for payment in self.ring.payments]
        return None not in times and all(time % SECONDS["day"] < 1 for time in times)

    def odds(self, ratio, against, evidence):
        expected, parts = self.ring.expected, self.ring.breakdown
        if ratio is None:
            assert 2 / 3 < expected < 3 / 2
        else:
            assert value(ratio) == float(f"{expected if against else 1 / expected:.2g}") > 1
        largest = sorted(parts, key=parts.get, reverse=True)[:2]
        named = [_EVIDENCE[part] for part in largest if part != "chance" and parts[part] > 0]
        assert (evidence or "") == " and ".join(named)


FORMS = {
    rf"((?:account|service) \S+)(?: was paid(?: ({FIGURE}))? by ([\d,]+) accounts?)?"
    rf"(?:(?: and)? paid(?: ({FIGURE}) to)? ([\d,]+) accounts?)?": Facts.hub,
    r"([\d,]+) accounts paid one another in a cycle"
    r"(?:, ([\d,]+)(?: to ([\d,]+))? times at each hop)?": Facts.cycle,
    r"([\d,]+) accounts paid one another, along ([\d,]+) of the ([\d,]+) possible links": Facts.group,
    rf"({WHO}) put in ({FIGURE})(?:: (.*))?": Facts.sources,
    rf"the money began at ({WHO})": Facts.beginning,
    r"money passed through ([\d,]+) accounts?(?:, after a (?:median )?wait of about (.*))?": Facts.passing,
    r"the ([\d,]+) payments (.*)": Facts.payments,
    rf"(?:all )?the money ended at ({WHO})": Facts.end,
    r"the money ended with (.*)": Facts.ends,
    r"money passed through ([\d,]+) accounts?, (?:which|of which at least (half)) paid "
    r"(?:the (same) day|by the (next) day|within ([\d,]+) days)": Facts.passing_by_date,
    r"the model puts its odds at about (?:even|([\d,.]+) to 1( against)?)"
    r"(?:, and what counts most is (.*))?": Facts.odds,
}


def total(rows):
    return sum(row[1] for row in rows)


def others(rows):
    return len({row[0] for row in rows})


def value(text):
    return float(text.replace(",", ""))


def shows(text, amount):
    """Whether the amount rounds to the text, at the text's last digit."""
    digits, _, exponent = text.partition("e")
    last = 10.0 ** (int(exponent or 0) - len(digits.partition(".")[2]))
    return abs(value(text) - amount) <= last / 2 + 1e-12 * amount


def lasts(text, seconds):
    if text is None:
        return seconds == 0
    count, unit = text.split(" ")
    return value(count) * SECONDS[unit.removesuffix("s")] == pytest.approx(seconds, rel=0.05)
