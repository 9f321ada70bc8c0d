"""From payments to ranked rings: links are weighed, payments are clustered, and clusters scored.

docs/model.md has the steps.
"""

import math
from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from quantum_core.flows.background import Background, Given
from quantum_core.flows.hints import Hints
from quantum_core.flows.ledger import Ledger, members_of
from quantum_core.flows.links import Scene
from quantum_core.flows.model import Model
from quantum_core.flows.pieces import Pieces, pieces_of, renumbered, with_ties
from quantum_core.flows.typologies import LEAST_PAIRS, TYPOLOGIES, name_ring, wanted_parts
from quantum_core.runtime.arrays import Array
from quantum_core.runtime.runner import Runner

LEAST_EXPECTED = 1e-6
"""No model was taught on enough cases to show longer odds."""
_DECIMALS = 3
"""Of a score. Further ones would differ with the units of amounts and times."""


class FlowRing(NamedTuple):
    typology: str
    surprise: float
    """The decimal logarithm of the model's odds that it is a scheme."""
    rows: Array
    """Its payments, as rows of the graph, in the order of time."""
    breakdown: Mapping[str, float] = {}
    """What each kind of evidence adds to `surprise`."""
    services: frozenset[int] = frozenset()
    """Those of its accounts where money stops."""

    @property
    def expected(self) -> float:
        """The model's odds against it."""
        return float(f"{max(10**-self.surprise, LEAST_EXPECTED):.3g}")


class Search(NamedTuple):
    model: Model
    typologies: Collection[str] = TYPOLOGIES
    longest: int = 12
    """The most hops of a cycle."""


class Finding:
    """All rings of a network, however common. Each payment is in at most one.

    The time is close to linear in the payments: each is compared with a bounded number of others.
    """

    def __init__(self, ledger: Ledger, given: Given, search: Search, runner: Runner) -> None:
        self._search, model = search, search.model
        scene = Scene.of(ledger, given, model.constants, runner)
        habits = scene.background.habits.with_one_offs()
        self.scene = scene._replace(background=scene.background._replace(habits=habits))
        del scene
        self._hints = Hints.of(self.background)
        self.links = self._hints.tie(model.weigh(self.scene, runner))
        pieces = model.rings_of(self.scene, self.links, runner)

        labels = pieces.labels.copy()
        self.cut_to_window = _cut_to_window(self.background, labels)
        """How many rings took longer, and kept only their busiest stretch."""
        if set(search.typologies) != set(TYPOLOGIES):
            self._keep_wanted_parts(labels)
        self.pieces = pieces if np.array_equal(labels, pieces.labels) else self._anew(labels)
        self.members = members_of(self.pieces.labels)
        scores = model.score(self.pieces, runner)
        self._hinted = self._hints.parts(self.pieces.labels, scores)
        self.surprises = ((scores + sum(self._hinted.values())) / math.log(10)).round(_DECIMALS)
        """By piece."""

    @property
    def background(self) -> Background:
        return self.scene.background

    def ranked(self, least: float = -np.inf, account: int | None = None) -> Iterator[FlowRing]:
        """The rings with at least this surprise, the best first; of one account, if given."""
        ledger, stops = self.background.ledger, self.background.stops
        wanted = np.flatnonzero((self.surprises >= least) & (self.members.lengths >= LEAST_PAIRS))
        if account is not None:
            own = np.r_[ledger.made.of(account), ledger.got.of(account)]
            wanted = np.intersect1d(wanted, self.pieces.labels[own])
        seen = _Seen()
        for ring in wanted[np.argsort(-self.surprises[wanted], kind="stable")]:
            typology, payments = self._named(self.members.of(ring))
            members = np.union1d(ledger.payers[payments], ledger.payees[payments])
            if account is not None and account not in members:
                continue
            if typology is None or typology not in self._search.typologies:
                continue
            if seen.adds(members[~stops[members]]):
                services = frozenset(members[stops[members]].tolist())
                surprise, rows = float(self.surprises[ring]), ledger.rows[payments]
                yield FlowRing(typology, surprise, rows, self._breakdown(ring), services)

    def _breakdown(self, ring: int) -> dict[str, float]:
        nats = self._search.model.explain(self.pieces, ring)
        nats |= {name: float(part[ring]) for name, part in self._hinted.items()}
        parts = {name: round(part / math.log(10), _DECIMALS) for name, part in nats.items()}
        # What rounding took from the sum goes to the one part that is no evidence.
        parts["chance"] += float(self.surprises[ring]) - math.fsum(parts.values())
        return {name: round(part, _DECIMALS) for name, part in parts.items() if part}

    def _named(self, payments: Array) -> tuple[str | None, Array]:
        return name_ring(self.background, payments, self._search.longest)

    def _keep_wanted_parts(self, labels: Array) -> None:
        """A ring of another shape gives way to the parts of it that have a wanted one."""
        _, wanted, longest = self._search
        members, unused = members_of(labels), labels.max() + 1
        for ring in np.flatnonzero(members.lengths >= LEAST_PAIRS).tolist():
            payments = members.of(ring)
            if self._named(payments)[0] not in (None, *wanted):
                labels[payments] = -1
                for part in wanted_parts(self.background, payments, wanted, longest):
                    labels[part], unused = unused, unused + 1

    def _anew(self, labels: Array) -> Pieces:
        return with_ties(pieces_of(self.scene, renumbered(labels)), self.links)


def _cut_to_window(background: Background, labels: Array) -> int:
    """Leaves each ring the stretch of the window's length with most payments. Counts those cut."""
    if background.given.window is None:
        return 0
    members, times, window = members_of(labels), background.ledger.times, background.window
    firsts, lasts = members.payments[members.starts[:-1]], members.payments[members.starts[1:] - 1]
    too_long = np.flatnonzero(times[lasts] - times[firsts] > window)
    for ring in too_long.tolist():
        payments = members.of(ring)
        ends = np.searchsorted(times[payments], times[payments] + window, "right")
        first = np.argmax(ends - np.arange(len(ends)))
        labels[payments[:first]] = labels[payments[ends[first] :]] = -1
    return len(too_long)


class _Seen:
    """Keeps a weak run of a scheme from being listed beside the scheme."""

    def __init__(self) -> None:
        self._rings_of: dict[int, list[set[int]]] = {}

    def adds(self, accounts: Array) -> bool:
        own = set(accounts.tolist())
        earlier = {id(ring): ring for account in own for ring in self._rings_of.get(account, ())}
        if any(2 * len(own & ring) > max(len(own), len(ring)) for ring in earlier.values()):
            return False
        for account in own:
            self._rings_of.setdefault(account, []).append(own)
        return True
