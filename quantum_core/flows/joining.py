"""Clustering instances into rings."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import permutations
from typing import NamedTuple

import numpy as np

from quantum_core.flows.evidence import BANDS, Payments
from quantum_core.flows.instances import (
    CHAIN,
    CYCLE,
    FAN_IN,
    FAN_OUT,
    GATHER_SCATTER,
    LAYERS,
    SCATTER_GATHER,
    Instances,
)
from quantum_core.flows.timeline import Clock
from quantum_core.runtime.arrays import Array

_TO_JOIN = 6.0
"""The evidence that an instance's new payments need, above what a ring's size makes likely."""
_TO_GO_ON = 3.0
"""The same for a chain of the `longest` length, which only that limit cut off."""
_MOST_AT_ONE_ACCOUNT = 20
_SINGLE = (SCATTER_GATHER, GATHER_SCATTER, FAN_OUT, FAN_IN)
_PARTICULAR = (CYCLE, LAYERS, *_SINGLE, CHAIN)


@dataclass(eq=False)
class Cluster:
    surprise: float
    """Of its best instance."""
    payments: set[int] = field(default_factory=set)
    by_kind: dict[int, set[int]] = field(default_factory=lambda: defaultdict(set))

    def absorb(self, other: "Cluster") -> None:
        self.payments |= other.payments
        for kind, payments in other.by_kind.items():
            self.explain(kind, payments)
        other.payments = set()

    def explain(self, kind: int, payments: Iterable[int]) -> None:
        """Several fans are no one fan, so of such shapes only the largest counts."""
        known, new = self.by_kind[kind], set(payments)
        self.by_kind[kind] = max(known, new, key=len) if kind in _SINGLE else known | new

    @property
    def kind(self) -> int:
        """The typology that explains most of its payments; of equals, the most particular."""
        covered = {kind: len(self.by_kind[kind]) for kind in _PARTICULAR}
        if covered[FAN_IN] and covered[FAN_OUT]:
            both = len(self.by_kind[FAN_IN] | self.by_kind[FAN_OUT])
            covered[GATHER_SCATTER] = max(covered[GATHER_SCATTER], 0 if covered[LAYERS] else both)
        return max(covered, key=covered.__getitem__)


def by_shared_payments(
    instances: Instances, surprises: Array, least: float, most: int, longest: int
) -> list[Cluster]:
    """The best first. An instance that touches a ring joins it if the rest of it is striking too.

    Otherwise it is the ring with a bystander attached. One that touches none starts a ring. Rings
    need a surprise of `least`, and past `most` of them only rare ones start.
    """
    rings: list[Cluster] = []
    holders: dict[int, Cluster] = {}
    payments = instances.payments.tolist()
    gains = instances.gains.tolist()
    starts = instances.starts.tolist()
    ends = np.cumsum(instances.sizes).tolist()
    # Of the rare instances, the one with most evidence is the best account of its payments.
    order = np.lexsort((-np.where(surprises >= 0, instances.scores, surprises), surprises < 0))
    for i in order.tolist():
        own = payments[starts[i] : ends[i]]
        touched = dict.fromkeys(holders[payment] for payment in own if payment in holders)
        if not touched:
            if surprises[i] < 0 and (surprises[i] < least or len(rings) >= most):
                continue
            rings.append(ring := Cluster(float(surprises[i])))
        else:
            ring, *others = sorted(touched, key=lambda ring: -ring.surprise)
            brought: dict[Cluster | None, float] = defaultdict(float)
            for payment, gain in zip(own, gains[starts[i] : ends[i]], strict=True):
                brought[holders.get(payment)] += gain
            needed = _TO_JOIN + math.log(len(ring.payments))
            if instances.kinds[i] == CHAIN and len(own) == longest and not others:
                needed = _TO_GO_ON
            parts = [gain for part, gain in brought.items() if part is not ring]
            # One payment of the ring that fits by chance does not tie another ring to it.
            tied = brought[ring] >= (needed if others else 0)
            mostly_new = 2 * sum(payment in holders for payment in own) < len(own)
            if parts and (min(parts) < needed or not tied or (mostly_new and surprises[i] < 0)):
                continue
            for other in others:
                holders.update(dict.fromkeys(other.payments, ring))
                ring.absorb(other)
        ring.surprise = max(ring.surprise, float(surprises[i]))
        ring.payments.update(own)
        ring.explain(int(instances.kinds[i]), own)
        holders.update(dict.fromkeys(own, ring))
    kept = [ring for ring in rings if ring.payments and ring.surprise >= least]
    return sorted(kept, key=lambda ring: -ring.surprise)


class _Stake(NamedTuple):
    """What a ring leaves at an account, or takes from it."""

    ring: Cluster
    balance: float
    main: bool
    """Whether that is most of what the ring moves."""
    begins: float
    ends: float


def by_same_money(rings: list[Cluster], payments: Payments, clock: Clock) -> list[Cluster]:
    """Joins two rings if one soon takes from an account about what the other left there."""
    stakes: dict[int, list[_Stake]] = defaultdict(list)
    for ring in rings:
        own = np.array(sorted(ring.payments))
        amounts = np.exp(payments.size[own], dtype=float)
        accounts, balances = net_flows(payments.sources[own], payments.targets[own], amounts)
        moved = balances.clip(0).sum()
        period = (clock.early[own].min(), clock.late[own].max())
        for account, balance in zip(accounts.tolist(), balances.tolist(), strict=True):
            if abs(balance) > BANDS[-1] * amounts.max():
                stakes[account].append(_Stake(ring, balance, 2 * abs(balance) > moved, *period))
    leaders: dict[Cluster, Cluster] = {}
    for meeting in stakes.values():
        for giver, taker in permutations(meeting[:_MOST_AT_ONE_ACCOUNT], 2):
            if _hands_over(giver, taker):
                pair = dict.fromkeys(_leader(leaders, stake.ring) for stake in (giver, taker))
                best, *rest = sorted(pair, key=lambda ring: -ring.surprise)
                for other in rest:
                    best.absorb(other)
                    leaders[other] = best
    return [ring for ring in rings if ring.payments]


def net_flows(sources: Array, targets: Array, amounts: Array) -> tuple[Array, Array]:
    """The accounts of some payments, and what each gets less what it pays."""
    accounts, ends = np.unique(np.r_[sources, targets], return_inverse=True)
    return accounts, np.bincount(ends, np.r_[-amounts, amounts])


def _hands_over(giver: _Stake, taker: _Stake) -> bool:
    if not (giver.balance > 0 > taker.balance and (giver.main or taker.main)):
        return False
    longer = max(giver.ends - giver.begins, taker.ends - taker.begins)
    soon = giver.begins <= taker.begins <= giver.ends + longer and giver.ends <= taker.ends
    return soon and abs(math.log(giver.balance / -taker.balance)) <= BANDS[-2]


def _leader(leaders: dict[Cluster, Cluster], ring: Cluster) -> Cluster:
    while ring in leaders:
        ring = leaders[ring]
    return ring
