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
from quantum_core.flows.pieces import Pieces, renumbered, rings_with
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


class Ranking:
    """Scored pieces, as rings."""

    def __init__(
        self, background: Background, pieces: Pieces, hints: Hints, search: Search, runner: Runner
    ) -> None:
        self.background, self.pieces, self._search = background, pieces, search
        self.members = members_of(pieces.labels)
        scores = search.model.score(pieces, runner)
        self._hinted = hints.parts(pieces.labels, scores)
        self.surprises = ((scores + sum(self._hinted.values())) / math.log(10)).round(_DECIMALS)
        """By piece."""

    def ranked(self, least: float = -np.inf, account: int | None = None) -> Iterator[FlowRing]:
        """The rings with at least this surprise, the best first; of one account, if given."""
        wanted, seen = np.flatnonzero(self.surprises >= least), Seen()
        if account is not None:
            ledger = self.background.ledger
            own = np.r_[ledger.made.of(account), ledger.got.of(account)]
            wanted = np.intersect1d(wanted, self.pieces.labels[own])
        for _, ring, members in self.named(wanted):
            if (account is None or account in members) and seen.adds(ring, members):
                yield ring

    def named(self, pieces: Array) -> Iterator[tuple[int, FlowRing, Array]]:
        """Those of some pieces that have a wanted shape, the best first, each with its accounts."""
        ledger, stops = self.background.ledger, self.background.stops
        pieces = pieces[self.members.lengths[pieces] >= LEAST_PAIRS]
        for piece in pieces[np.argsort(-self.surprises[pieces], kind="stable")].tolist():
            own = self.members.of(piece)
            typology, payments = name_ring(self.background, own, self._search.longest)
            if typology is None or typology not in self._search.typologies:
                continue
            members = np.union1d(ledger.payers[payments], ledger.payees[payments])
            services = frozenset(members[stops[members]].tolist())
            surprise, rows = float(self.surprises[piece]), ledger.rows[payments]
            ring = FlowRing(typology, surprise, rows, self._breakdown(piece), services)
            yield piece, ring, members

    def _breakdown(self, ring: int) -> dict[str, float]:
        nats = self._search.model.explain(self.pieces, ring)
        nats |= {name: float(part[ring]) for name, part in self._hinted.items()}
        parts = {name: round(part / math.log(10), _DECIMALS) for name, part in nats.items()}
        # What rounding took from the sum goes to the one part that is no evidence.
        parts["chance"] += float(self.surprises[ring]) - math.fsum(parts.values())
        return {name: round(part, _DECIMALS) for name, part in parts.items() if part}


class Finding(Ranking):
    """All rings of a network, however common. Each payment is in at most one.

    The time is close to linear in the payments: each is compared with a bounded number of others.
    """

    def __init__(self, ledger: Ledger, given: Given, search: Search, runner: Runner) -> None:
        model = search.model
        scene = Scene.of(ledger, given, model.constants, runner)
        background = scene.background._replace(habits=scene.background.habits.with_one_offs())
        self.scene = scene._replace(background=background)
        del scene
        hints = Hints.of(background)
        self.links = hints.tie(model.weigh(self.scene, runner))
        labels = model.labels_of(self.scene, self.links, runner)
        labels, self.cut_to_window = trimmed(background, labels, search)
        pieces = rings_with(self.scene, labels, self.links)
        super().__init__(background, pieces, hints, search, runner)


def trimmed(background: Background, labels: Array, search: Search) -> tuple[Array, int]:
    """The pieces within the window and the wanted shapes, and how many the window cut."""
    labels = labels.copy()
    cut = _cut_to_window(background, labels)
    if set(search.typologies) != set(TYPOLOGIES):
        _keep_wanted_parts(background, labels, search)
    return renumbered(labels), cut


def _keep_wanted_parts(background: Background, labels: Array, search: Search) -> None:
    """A ring of another shape gives way to the parts of it that have a wanted one."""
    _, wanted, longest = search
    members, unused = members_of(labels), labels.max() + 1
    for ring in np.flatnonzero(members.lengths >= LEAST_PAIRS).tolist():
        payments = members.of(ring)
        if name_ring(background, payments, longest)[0] not in (None, *wanted):
            labels[payments] = -1
            for part in wanted_parts(background, payments, wanted, longest):
                labels[part], unused = unused, unused + 1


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


class Seen:
    """Keeps a weak run of a scheme from being listed beside the scheme."""

    def __init__(self) -> None:
        self._rings_of: dict[int, list[set[int]]] = {}

    def adds(self, ring: FlowRing, members: Array) -> bool:
        own = set(members.tolist()) - ring.services
        earlier = {id(each): each for account in own for each in self._rings_of.get(account, ())}
        if any(2 * len(own & each) > max(len(own), len(each)) for each in earlier.values()):
            return False
        for account in own:
            self._rings_of.setdefault(account, []).append(own)
        return True
