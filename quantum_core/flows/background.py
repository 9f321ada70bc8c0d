"""What a payment is measured against: this network's times and amounts, and each pair's habits.

Every figure is a share, a count or a ratio, so none depends on units or names.
"""

from typing import NamedTuple

import numpy as np

from quantum_core.flows.constants import Constants
from quantum_core.flows.ledger import Ledger, lists_by
from quantum_core.flows.yardstick import Axis, Yardstick, extremes
from quantum_core.runtime.arrays import Array

SMALL = 1e-3
"""Added to a share before its logarithm is taken. Less is as good as nothing."""
TINY = np.finfo(float).tiny
"""Stands in for an amount of nothing, where that is divided by."""
_FAR_ABOVE = np.log(10)
"""A payment of ten times its pair's usual amount is no routine."""


class Habits(NamedTuple):
    """By payment, of its pair: its payer with its payee."""

    payments: Array
    """Their number, as a logarithm."""
    span: Array
    """The share of all payments that fall between the pair's first and last."""
    uneven: Array
    """The spread of the pair's gaps over their mean: 0 on a beat, and 1 by chance."""
    off_beat: Array
    """The payment's nearer gap over the pair's mean gap."""
    unusual: Array
    """Its amount over that of the pair's others, as a logarithm."""
    variety: Array
    """The spread of the pair's amounts, as logarithms."""
    routine: Array
    """Whether the pair does lasting business, of which the payment is a part."""

    def with_one_offs(self) -> "Habits":
        """A payment far above what its pair pays on a beat is no part of that, and stands alone.

        Lessons hold too few of those for a forest to find this out.
        """
        is_odd = (self.unusual >= _FAR_ABOVE) & (self.uneven < 1 / 2) & (self.payments > np.log(3))
        alone = zip(self, (0, 0, 1, 1, 0, 0, False), strict=True)
        return Habits._make(np.where(is_odd, value, column) for column, value in alone)


class Given(NamedTuple):
    """What is known beside the payments. None stands for nothing."""

    stops: Array
    """Marks the services."""
    known: Array | None = None
    """Marks the rows of the graph whose pair also paid before the period."""
    outside: Array | None = None
    """Marks the accounts of which only some payments are seen."""
    watched: Array | None = None
    """Marks the accounts whose money is known to be bad."""
    suspects: Array | None = None
    """Marks the accounts that make a ring more suspect."""
    threshold: float | None = None
    """An amount that must be reported."""
    window: float | None = None
    """The longest time that a ring may take."""
    grain: float | None = None
    """Finer differences of time give only the order, and no wait."""
    learned: Array | None = None
    """By row of the graph: a learned model's log-odds that the payment is part of a scheme."""
    judged: Array | None = None
    """Marks the rows of the graph that are in the cases which made the suspects so."""


class Background(NamedTuple):
    """The ledger may hold only some of a network's payments. The figures are those of all."""

    ledger: Ledger
    given: Given
    yardstick: Yardstick
    counts: Array
    """Each account's number of payments."""
    linked: Array
    """Marks the payments that the network's figures are taken from."""
    clock: Axis
    size: Axis
    moments: Array
    """Each payment's time, as a share of the period."""
    logs: Array
    """Each payment's amount over the median, as a logarithm."""
    habits: Habits
    constants: Constants

    @property
    def payments(self) -> int:
        return len(self.ledger.rows)

    @property
    def tick(self) -> float:
        return self.yardstick.tick

    @property
    def stops(self) -> Array:
        return self.given.stops

    @property
    def window(self) -> float:
        """A little wider, so that a span equal to the window fits in any unit."""
        return np.inf if self.given.window is None else self.given.window + self.yardstick.rounding

    def gap(self, one: Array, other: Array) -> Array:
        return np.asarray(abs(self.moments[one] - self.moments[other]) + self.tick)


def background_of(ledger: Ledger, given: Given, constants: Constants) -> Background:
    counts = ledger.made.lengths + ledger.got.lengths
    linked = are_linked(counts[ledger.payers], counts[ledger.payees])
    linked |= not linked.any()
    all_times = ledger.times // given.grain if given.grain else ledger.times
    times, amounts = all_times[linked], np.sort(ledger.amounts[linked])
    clock, size = Axis.of(all_times, times), Axis.of(ledger.amounts, amounts)
    steps = np.diff(times)
    yardstick = Yardstick.of(times, np.sort(steps[steps > 0]), amounts)
    yardstick = yardstick.spanning(ledger.times[[0, -1]], extremes(ledger.amounts), given.grain)
    moments, logs = yardstick.moments(all_times), yardstick.logs(ledger.amounts)
    known = np.zeros(len(logs), bool) if given.known is None else given.known[ledger.rows]
    habits = habits_of(ledger, clock, moments, logs, known, constants)
    return Background(
        ledger, given, yardstick, counts, linked, clock, size, moments, logs, habits, constants
    )


def are_linked(of_payers: Array, of_payees: Array) -> Array:
    """By their accounts' numbers of payments. One between two strangers is linked to none, so it
    must move no other's figures."""
    return np.asarray((of_payers > 1) | (of_payees > 1))


def habits_of(
    ledger: Ledger, clock: Axis, moments: Array, logs: Array, known: Array, constants: Constants
) -> Habits:
    by_payer = lists_by(ledger.payers, ledger.accounts, ledger.got.payments)
    in_order = by_payer.payments  # By payer, then payee, then time.
    opens = np.r_[True, np.diff(ledger.payees[in_order]) != 0]
    opens[by_payer.starts[:-1][by_payer.lengths > 0]] = True
    closes = np.r_[opens[1:], True]
    pairs = np.cumsum(opens) - 1
    counts = np.bincount(pairs)
    gap_counts = np.maximum(counts - 1, 1)

    before = np.where(opens, 0, np.diff(moments[in_order], prepend=0))
    mean_gap = np.bincount(pairs, before) / gap_counts
    beats = before / np.where(mean_gap > 0, mean_gap, 1)[pairs]
    uneven = np.sqrt(np.bincount(pairs, ~opens * (beats - 1) ** 2) / gap_counts)
    uneven[counts < 3] = 1
    nearer = np.minimum(
        np.where(opens, np.inf, beats), np.where(closes, np.inf, np.roll(beats, -1))
    )
    off_beat = np.where(opens & closes, 1, nearer)
    own = logs[in_order]
    unusual = (own * counts[pairs] - np.bincount(pairs, own)[pairs]) / gap_counts[pairs]
    variety = np.sqrt(np.bincount(pairs, unusual**2) / counts)
    span = clock.ranks[in_order[closes]] - clock.ranks[in_order[opens]]

    # The pair's earlier payments are not at hand, so it is taken to have paid all along.
    is_old = known[in_order[opens]]
    counts, span = (
        np.where(is_old, counts + 1 / constants.episode, counts),
        np.where(is_old, 1, span),
    )
    is_lasting = (counts > 2) & (span > 2 * constants.episode)
    routine = is_lasting[pairs] & (unusual < _FAR_ABOVE)
    columns = (np.log(counts)[pairs], span[pairs], uneven[pairs], off_beat, unusual, variety[pairs])
    places = np.empty_like(in_order)
    places[in_order] = np.arange(len(in_order))
    return Habits._make([*(rounded(column)[places] for column in columns), routine[places]])


def rounded(values: Array) -> Array:
    """To three digits. Further ones would differ with the units, and take twice the memory."""
    return np.asarray(values, np.float16)
