"""The evidence at both ends of each payment. Accounts find it, and the spells bring it together."""

from copy import copy
from dataclasses import replace
from typing import Self

import numpy as np
import polars as pl

from qmotif.partitioned.parted import Parted
from qmotif.partitioned.payments.accounts import Accounts
from qmotif.partitioned.payments.businesses import Businesses
from qmotif.partitioned.payments.measures import Measures
from qmotif.partitioned.payments.setting import SIDES, Homes, Setting
from qmotif.partitioned.payments.timeline import Timeline
from qmotif.partitioned.scratch import Column, arrays_of, columns_of, discard, renumbered
from quantum_core.flows.background import habits_of, rounded
from quantum_core.flows.constants import Constants
from quantum_core.flows.ends import (
    LOCAL,
    OF_END,
    Steps,
    accounts_of,
    accumulate,
    compared,
    fill_funding,
    lists_of,
)
from quantum_core.flows.hints import just_under
from quantum_core.flows.passes import find_passes
from quantum_core.flows.yardstick import Axis
from quantum_core.runtime.arrays import Array
from quantum_core.runtime.runner import Runner

_PAIR = ["payer", "payee"]


class Evidence:
    """`payments` has, by spell, each payment with its ranks, its habits and its ends' features."""

    def __init__(
        self, parted: Parted, accounts: Accounts, timeline: Timeline, constants: Constants
    ) -> None:
        self._parted, self.timeline, self._spells = parted, timeline, timeline.ranges
        shop, homes = parted.shop, Homes.of(parted, accounts.services)
        self.measures = Measures(shop, accounts, timeline, constants)
        self.setting = Setting(accounts, homes, self.measures.yardstick, constants)
        self.businesses = Businesses(shop, self.setting)
        self._ranked, self._at_home = shop.shelf("ranked"), shop.shelf("at-home")
        self._known, self._habits = shop.shelf("known"), shop.shelf("habits")
        self._ends = [shop.shelf(f"ends-{side}") for side in SIDES]
        self._steps = [shop.shelf(f"steps-{side}") for side in SIDES]
        self._reached = [shop.column(f"reached-{side}", self._spells) for side in SIDES]
        self.payments = shop.shelf("evidence")

        sizes = sum(shop.each("Placing payments", self._place, self._spells.parts), np.zeros(1))
        cause = "one account that is no service has most of them. Name it with services."
        shop.require_room(int(sizes.max()), cause)
        if parted.has_history:
            shop.each("Placing pairs", self._send_known, parted.rows.parts)
        self.parts = np.flatnonzero(sizes).tolist()
        """The homes that have payments."""
        shop.do("Comparing payments", self._compare, self.parts)
        discard(self._at_home, self._known)
        self.businesses.merge(self.measures.usual)
        shop.each("Following passes", self._deepen, len(SIDES))
        shop.each("Joining evidence", self._join, self._spells.parts)
        discard(self._ranked, self._habits, *self._ends, *self._steps, *self._reached)

    def asking(self, window: float | None, threshold: float | None, learned: Column | None) -> Self:
        """The same evidence, for a search with these."""
        setting = replace(self.setting, window=window, threshold=threshold, learned=learned)
        if threshold is not None:
            bounds = just_under(threshold, setting.constants)
            first, last = self.measures.amounts.searchsorted(bounds, side="left")
            setting = replace(setting, all_under=int(last - first))
        other = copy(self)
        other.setting = setting
        return other

    def _place(self, part: int) -> Array:
        spell = self.timeline.spell(part).drop("turns")
        clock = Axis.of(spell["time"].to_numpy(), self.measures.times)
        size = Axis.of(spell["amount"].to_numpy(), self.measures.amounts)
        spell = spell.with_columns(
            clock=clock.ranks, clock_ties=clock.ties, size=size.ranks, size_ties=size.ties
        )
        self._ranked.put(part, spell)
        return self.setting.homes.send(self._at_home, part, spell)

    def _send_known(self, part: int) -> None:
        pairs = self._parted.history.get(part).select(payer="source", payee="target")
        self.setting.homes.send(self._known, part, pairs)

    def _were_known(self, part: int, frame: pl.DataFrame) -> Array:
        if not self._parted.has_history:
            return np.zeros(len(frame), bool)
        earlier = self._known.collect(part).unique().with_columns(known=True)
        found = frame.select(_PAIR).join(earlier, _PAIR, "left", maintain_order="left")
        return found["known"].is_not_null().to_numpy()

    def _compare(self, part: int) -> None:
        frame, setting = self._at_home.collect(part), self.setting
        local, known = setting.local(frame), self._were_known(part, frame)
        is_first_home = setting.homes.of_payments(*arrays_of(frame, *_PAIR))[0] == part
        del frame
        background, numbers, ledger = local.background, local.numbers, local.background.ledger
        figures = background.clock, background.moments, background.logs
        habits = habits_of(ledger, *figures, known, setting.constants)
        background = background._replace(habits=habits)
        settled = {name: c[is_first_home] for name, c in habits.with_one_offs()._asdict().items()}
        self._habits.send(part, self._spells, number=numbers[is_first_home], **settled)

        accounts, others = accounts_of(ledger), setting.others(local, part)
        passes = find_passes(ledger, others, "auto", setting.constants)
        table, closest = compared(background, lists_of(ledger, accounts, others), Runner(1))
        closest = np.where(closest < 0, -1, numbers[closest])
        for side in range(len(SIDES)):
            own, beyond, weights = fill_funding(table[side::2], background, passes, side)
            steps = {"own": numbers[own], "beyond": numbers[beyond], "weight": weights}
            self._steps[side].send(part, self._spells, **steps)
            ends = 2 * np.flatnonzero(~others[accounts[side::2]]) + side
            found = {"number": numbers[ends >> 1], "closest": closest[ends]}
            found |= columns_of(OF_END[:LOCAL], table[ends, :LOCAL])
            self._ends[side].send(part, self._spells, **found)
        self.businesses.offer(part, local._replace(background=background), passes, is_first_home)

    def _deepen(self, side: int) -> None:
        """Spell by spell, since each builds on those before it, or at the payee's side after it."""
        for part in range(self._spells.parts)[:: 1 if side else -1]:
            self._reached[side].put(part, self._reached_in(side, part))

    def _reached_in(self, side: int, part: int) -> Array:
        own, beyond, weights = arrays_of(self._steps[side].collect(part))
        ends = self._ends[side].dealt(part).select("number", "closest", OF_END[0])
        passing, passed, strength = arrays_of(ends.filter(pl.col("closest") >= 0).collect())
        numbers, places = renumbered(self._spells.numbers(part), own, beyond, passing, passed)
        spell, own, beyond, passing, passed = places
        reached, is_done = np.zeros((2, len(numbers)), np.float32), np.ones(len(numbers), bool)
        is_done[spell] = False
        if is_done.any():
            reached[:, is_done] = self._reached[side].take(numbers[is_done]).T
        closest, evidence = np.full(len(numbers), -1, np.int32), np.zeros(len(numbers), np.float16)
        closest[passing], evidence[passing] = passed, strength
        turns = spell[self.timeline.spells.get(part, ["turns"])["turns"].to_numpy()]
        turns, steps = turns if side else turns[::-1], Steps(own, beyond, weights)
        accumulate(reached, turns, steps, closest, evidence, self.setting.constants)
        return reached[:, spell].T.copy()

    def _join(self, part: int) -> None:
        frame = self._ranked.get(part)
        frame = frame.hstack(self._habits.collect(part).sort("number").drop("number"))
        for side, name in enumerate(SIDES):
            ends = self._ends[side].collect(part)
            table = np.zeros((len(OF_END), len(frame)), np.float16)
            table[OF_END.index("wait")] = 1  # As at any end with no pass.
            places = ends["number"].to_numpy() - self._spells.starts[part]
            table[:LOCAL, places] = arrays_of(ends, *OF_END[:LOCAL])
            table[LOCAL:] = rounded(np.log1p(self._reached[side].get(part).T))
            frame = frame.with_columns(**columns_of([f"{name}_{n}" for n in OF_END], table.T))
        self.payments.put(part, frame)
