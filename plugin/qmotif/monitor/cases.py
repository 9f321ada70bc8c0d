"""A listed ring as its case: what tonight's search found of it, and what its record adds."""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from qmotif.monitor.recall import Recall
from qmotif.monitor.retelling import Score, retold
from qmotif.monitor.snapshot import RecordedAccount, RecordedPayment, Snapshot
from qmotif.monitor.tracking import Listed
from qmotif.ring_finding.report import Ring
from qmotif.sources.network import Network
from quantum_core.runtime.arrays import Array


class Part(NamedTuple):
    """A ring that the search found."""

    ring: Ring
    snapshot: Snapshot
    rows: Array


class Case(NamedTuple):
    entry: Listed
    ring: Ring
    snapshot: Snapshot
    rows: Array
    """Those of its payments that the search found, as rows of the network."""
    is_carried: bool = False
    """Whether it has payments that only its record gives."""


class Cases:
    def __init__(self, recall: Recall, network: Network, by_key: bool) -> None:
        self._recall, self._network, self._by_key = recall, network, by_key
        stored = recall.rings.values()
        self._payments = {p.key: p for ring in stored for p in ring.payments}
        self._accounts = {a.key: a for ring in stored for a in ring.accounts}

    def of(self, listed: Sequence[Listed], parts: Sequence[Sequence[Part]]) -> list[Case]:
        """The best first. `parts` has those of each entry."""
        carried = [self._carried(*pair) for pair in zip(listed, parts, strict=True)]
        self._recall.graph.check(payment for payments in carried for payment in payments)
        cases = [self._case(*three) for three in zip(listed, parts, carried, strict=True)]
        if any(carried):
            cases.sort(key=lambda case: -case.ring.surprise)
        return cases

    def _carried(self, entry: Listed, parts: Sequence[Part]) -> list[RecordedPayment]:
        """Its own record comes first, since another ring's may spell an account otherwise."""
        found = {payment.key for part in parts for payment in part.snapshot.payments}
        stored = self._recall.rings.get(entry.ring.ring_id)
        wanted = entry.ring.keys - found
        own = [p for p in stored.payments if p.key in wanted] if stored else []
        others = sorted(wanted.difference(p.key for p in own) & self._payments.keys())
        return own + [self._payments[key] for key in others]

    def _case(self, entry: Listed, parts: Sequence[Part], carried: list[RecordedPayment]) -> Case:
        if len(parts) == 1 and not carried:
            return Case(entry, *parts[0])
        scale, stored = self._network.scale, self._recall.rings.get(entry.ring.ring_id)
        payments = [*carried, *(payment for part in parts for payment in part.snapshot.payments)]
        # So that neither the pieces nor the night decide the order of payments at one time.
        place = {p.key: number for number, p in enumerate(stored.payments if stored else ())}
        payments.sort(key=lambda p: (p.time_on(scale) or 0, place.get(p.key, len(place))))
        snapshot = Snapshot(accounts=self._members(parts, carried), payments=payments)
        ring, snapshot = retold(snapshot, self._score(entry, parts, carried), scale, self._by_key)
        rows = np.concatenate([part.rows for part in parts])
        return Case(entry, ring, snapshot, rows, bool(carried))

    def _score(self, entry: Listed, parts: Sequence[Part], carried: list[RecordedPayment]) -> Score:
        """A record that is seen only in part keeps the score that it had, if that is the better."""
        best, stored = parts[0].ring, self._recall.rings.get(entry.ring.ring_id)
        score = Score(best.typology, best.surprise, best.breakdown)
        if stored is None:
            return score._replace(typology="network")
        if carried and stored.surprise > score.surprise:
            score = stored.score
        is_unchanged = entry.ring.keys == self._recall.memory.rings[stored.ring_id].keys
        is_continued = len(parts) == 1 and best.typology == stored.typology
        return score._replace(
            typology=stored.score.typology if is_unchanged or is_continued else "network"
        )

    def _members(
        self, parts: Sequence[Part], carried: list[RecordedPayment]
    ) -> list[RecordedAccount]:
        """An account's payments are those that were read, and those on record beyond them."""
        found = {account.key: account for part in parts for account in part.snapshot.accounts}
        unread = Counter(end for p in carried if self._is_unread(p) for end in (p.source, p.target))
        ends = (end for payment in carried for end in (payment.source, payment.target))
        accounts = {key: self._accounts[key] for key in ends} | found
        return [
            account.model_copy(update={"all_payments": self._totals[key] + unread[key]})
            for key, account in accounts.items()
        ]

    def _is_unread(self, payment: RecordedPayment) -> bool:
        time, (first, last) = payment.time_on(self._network.scale), self._recall.span
        return (
            time is not None
            and first is not None
            and last is not None
            and not first <= time <= last
        )

    @cached_property
    def _totals(self) -> Counter[Any]:
        graph = self._network.graph
        counts = np.bincount(np.r_[graph.sources, graph.targets], minlength=graph.size)
        return Counter(dict(zip(self._recall.account_keys, counts.tolist(), strict=True)))
