"""How often chance gives a score, measured in shuffled copies of the payments.

A copy keeps who pays whom, how often and how much, and moves each pair's times to another pair.
Without times the amounts move. Without either, each pair gets another payee.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from quantum_core.flows.evidence import Payments, weigh_payments
from quantum_core.flows.instances import CYCLE, FAN_IN, FAN_OUT, FLOOR, GATHER_SCATTER, Instances
from quantum_core.flows.timeline import Clock
from quantum_core.graphs.adjacency import spans
from quantum_core.graphs.graph import Graph
from quantum_core.runtime.arrays import Array

_ANCHOR = 10
"""Above the score that so many reach in all copies, counts are too few to go by."""
_ORDINARY = 0.02
"""At most this share of the accounts is taken to be the hub of a scheme."""
_LEAST_RANK = 50
_CYCLE_CLASSES = (4, 6)


def shuffled(
    payments: Payments, clock: Clock, amounts: Array | None, random: np.random.Generator
) -> tuple[Payments, Clock]:
    moved = _swaps(payments, amounts is not None, random)
    if clock.timed:
        return payments, clock._replace(
            times=clock.times[moved], early=clock.early[moved], late=clock.late[moved]
        )
    targets = payments.targets[moved] if amounts is None else payments.targets
    graph = Graph(
        len(payments.payers), payments.sources, targets, None if amounts is None else amounts[moved]
    )
    return weigh_payments(graph, np.arange(len(moved)), None), clock


def families(instances: Instances) -> Array:
    """The typologies, with cycles apart by length: communities are full of short ones."""
    lengths = np.searchsorted(_CYCLE_CLASSES, instances.sizes, "right")
    return np.where(instances.kinds == CYCLE, -lengths, instances.kinds)


def distinct_scores(instances: Instances, family: int) -> Iterator[float]:
    """Of one family, the best first, without the instances that overlap a better one."""
    taken, starts = set[int](), instances.starts
    for i in np.flatnonzero(families(instances) == family):
        own = instances.payments[starts[i] : starts[i] + instances.sizes[i]].tolist()
        if taken.isdisjoint(own):
            taken.update(own)
            yield float(instances.scores[i])


def log_expected(scores: Array, decoys: Sequence[float], copies: int) -> Array:
    """For each score, the logarithm of how many instances in one copy reach it.

    Past the copies' best few, the count falls by e with each unit, as for any likelihood ratio, or
    more slowly if it does so among the copies. Of those few, the one that gives most counts.
    """
    known = np.r_[np.sort(decoys)[::-1], FLOOR]
    anchor, further = min(_ANCHOR, len(known)), min(4 * _ANCHOR, len(known))
    fall = known[anchor - 1] - known[further - 1]
    slope = np.clip(np.log(further / anchor) / fall, 0.5, 1) if further > 2 * anchor and fall else 1
    counts = np.log(np.arange(1, anchor + 1) / copies)
    extrapolated = counts - slope * np.maximum(0, scores[:, None] - known[:anchor])
    reached = np.searchsorted(-known, -scores, "right")
    counted = np.log(reached.clip(1) / copies)
    return np.asarray(np.where(reached > anchor, counted, extrapolated.max(axis=1)))


class Excess(NamedTuple):
    """How far ordinary accounts' fans outdo those of the copies, which keep no busy spells."""

    own: float = 0
    chance: float = 0
    """Two scores of equal rank."""
    spread: float = 1

    @classmethod
    def of(cls, scores: Array, decoys: Sequence[float], copies: int, accounts: int) -> "Excess":
        """Nearly all accounts are ordinary, so the scores a little below the top show it."""
        rank = max(_LEAST_RANK, round(_ORDINARY * accounts))
        ranks = np.array([rank, 3 * rank])
        own = -np.sort(-scores)
        known = np.sort(decoys)[::-1]
        if ranks[1] >= min(len(own), len(known) // copies):
            return cls()
        (high, low) = own[ranks]
        (chance_high, chance_low) = known[ranks * copies]
        return cls(high, chance_high, max(1, (high - low) / max(chance_high - chance_low, 1e-9)))

    def removed(self, scores: Array) -> Array:
        return np.asarray(np.minimum(scores, self.chance + (scores - self.own) / self.spread))


def surprises(instances: Instances, decoys: list[Instances], accounts: int) -> Array:
    """Minus the decimal logarithm of how many instances at least as striking chance gives.

    Each family that the data or a copy has gets an equal part of that number.
    """
    kinds = np.unique(np.concatenate([families(found) for found in (instances, *decoys)]))
    logs, widest = np.empty(len(instances.kinds)), 1.0
    for kind in kinds:
        by_chance = [score for decoy in decoys for score in distinct_scores(decoy, kind)]
        own = families(instances) == kind
        scores = instances.scores[own]
        if kind in (FAN_OUT, FAN_IN):
            excess = Excess.of(scores, by_chance, len(decoys), accounts)
            scores = excess.removed(scores)
            widest = max(widest, excess.spread)
        elif kind == GATHER_SCATTER:  # It is made of two fans, and comes after them.
            scores = Excess(-np.log(accounts), -np.log(accounts), widest).removed(scores)
        logs[own] = log_expected(scores, by_chance, len(decoys)) + np.log(len(kinds))
    return np.asarray(-logs / np.log(10))


def _swaps(payments: Payments, by_payee: bool, random: np.random.Generator) -> Array:
    """For each payment, the one whose place it takes. Pairs swap whole, with pairs of their kind."""
    starts = np.flatnonzero(payments.opens)
    counts = np.diff(starts, append=len(payments.opens))
    kinds = 2 * counts + payments.fresh[starts]
    mixed = random.permutation(len(starts))
    if by_payee:  # What people pay each other is unlike what they pay a shop.
        popularity = np.bincount(payments.targets)[payments.targets[starts]]
        kinds = 32 * kinds + np.frexp(popularity)[1] // 2
    partners = np.empty(len(starts), int)
    partners[np.argsort(kinds, kind="stable")] = mixed[np.argsort(kinds[mixed], kind="stable")]
    return spans(starts[partners], counts)
