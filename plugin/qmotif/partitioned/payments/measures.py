"""The figures of the whole network that its parts are measured by."""

from functools import partial
from typing import NamedTuple

import numpy as np

from qmotif.partitioned.ordered import Ordered
from qmotif.partitioned.payments.accounts import GOT, MADE, Accounts
from qmotif.partitioned.payments.timeline import Timeline
from qmotif.partitioned.scratch import arrays_of
from qmotif.partitioned.workshop import Workshop
from quantum_core.flows.background import are_linked
from quantum_core.flows.constants import Constants
from quantum_core.flows.yardstick import Yardstick, extremes, median_of
from quantum_core.runtime.arrays import Array


class _Told(NamedTuple):
    """Of one spell's linked payments."""

    times: Array
    steps: Array
    amounts: Array
    """These three are samples."""
    ends: Array
    """The first time and the last, if it has any."""
    extremes: Array
    """Of all its amounts."""


class Measures:
    def __init__(
        self, shop: Workshop, accounts: Accounts, timeline: Timeline, constants: Constants
    ) -> None:
        self._accounts, self._timeline, self._constants = accounts, timeline, constants
        self.times, self.amounts = Ordered(shop, "linked-times"), Ordered(shop, "amounts")
        """Of the linked payments."""
        steps, size = Ordered(shop, "steps"), timeline.ranges.size
        told = shop.each("Measuring payments", partial(self._offer, steps), timeline.ranges.parts)
        between_spells = np.diff(np.concatenate([spell.ends for spell in told]))[1::2]
        last_sample = steps.offer(len(told), between_spells)
        steps.merge([*(spell.steps for spell in told), last_sample], size)
        self.times.merge([spell.times for spell in told], size)
        self.amounts.merge([spell.amounts for spell in told], size)

        all_amounts = np.concatenate([spell.extremes for spell in told])
        self.extremes = accounts.times.take(np.array([0, size - 1])), extremes(all_amounts)
        """The least and the greatest time, and amount."""
        self.yardstick = Yardstick.of(self.times, steps, self.amounts).spanning(*self.extremes)

        counts, parts = Ordered(shop, "usual"), accounts.counts.ranges.parts
        of_accounts = shop.each("Measuring accounts", partial(self._count, counts), parts)
        counts.merge([sample for _, sample in of_accounts], 0)  # Few numbers of payments differ.
        self.usual = median_of(counts) if len(counts) else 1
        """The payments of the median account that has several."""
        self.busy = sum(busy for busy, _ in of_accounts)
        """The accounts, services aside, where a payment is not compared with all others."""

    def _offer(self, steps: Ordered, part: int) -> _Told:
        spell = self._timeline.spell(part)
        amounts, times = arrays_of(spell, "amount", "time")
        linked = are_linked(*map(self._accounts.payments, arrays_of(spell, "payer", "payee")))
        linked |= self._accounts.most < 2
        times = times[linked]
        gaps = np.diff(times)
        return _Told(
            self.times.offer(part, times),
            steps.offer(part, gaps[gaps > 0]),
            self.amounts.offer(part, amounts[linked]),
            times[[0, -1]] if len(times) else times,
            extremes(amounts),
        )

    def _count(self, counts: Ordered, part: int) -> tuple[int, Array]:
        column = self._accounts.counts
        is_service = self._accounts.stops(column.ranges.numbers(part))
        made, got = column.get(part)[~is_service][:, [MADE, GOT]].T
        busy = np.count_nonzero(np.maximum(made, got) > self._constants.reach)
        return int(busy), counts.offer(part, (made + got)[made + got > 1])
