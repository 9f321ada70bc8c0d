"""The evidence at both ends of each payment. Accounts find it, and the spells bring it together."""

from copy import copy
from dataclasses import replace
from functools import partial
from typing import Self

import numpy as np
import polars as pl

from qmotif.partitioned.ordered import Ordered
from qmotif.partitioned.parted import Parted, send_by_node, summed_by_node
from qmotif.partitioned.payments.accounts import GOT, MADE, Accounts
from qmotif.partitioned.payments.setting import SIDES, Homes, Local, Setting
from qmotif.partitioned.payments.timeline import Timeline
from qmotif.partitioned.scratch import Column, arrays_of, discard, renumbered
from quantum_core.flows.background import Given, are_linked, habits_of, rounded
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
    partners_of,
)
from quantum_core.flows.hints import just_under
from quantum_core.flows.ledger import Lists
from quantum_core.flows.passes import Passes, find_passes
from quantum_core.flows.totals import Totals, account_table_of
from quantum_core.flows.yardstick import Axis, Yardstick, extremes, median_of
from quantum_core.graphs.adjacency import spans
from quantum_core.runtime.arrays import Array
from quantum_core.runtime.runner import Runner


class Evidence:
    """`payments` has, by spell, each payment with its ranks, its habits and its ends' features."""

    def __init__(
        self,
        parted: Parted,
        accounts: Accounts,
        timeline: Timeline,
        constants: Constants,
    ) -> None:
        self._parted, self._accounts, self.timeline = parted, accounts, timeline
        shop, spells = parted.shop, timeline.ranges.parts
        self._times, self._amounts = Ordered(shop, "linked-times"), Ordered(shop, "amounts")
        yardstick = self._measured()
        self.setting = Setting(accounts, Homes.of(parted, accounts.services), yardstick, constants)
        homes = self.setting.homes.ranges

        self._ranked, self._at_home, self._known = map(shop.shelf, ("ranked", "at-home", "known"))
        sizes = np.sum(shop.each("Placing payments", self._place, spells), axis=0)
        shop.require_room(
            int(sizes.max()),
            "one account that is no service has most of them. Name it with services.",
        )
        shop.each("Placing pairs", self._send_known, parted.rows.parts if parted.has_history else 0)
        self._habits, self._totals, self._pairs = map(shop.shelf, ("habits", "totals", "partners"))
        self._ends, self._steps = (
            [shop.shelf(f"{n}-{s}") for s in SIDES] for n in ("ends", "steps")
        )
        self.parts = np.flatnonzero(sizes).tolist()
        """The homes that have payments."""
        shop.do("Comparing payments", self._compare, self.parts)
        discard(self._at_home, self._known)

        self.busy, self._usual = self._busyness()
        """The accounts, services aside, where a payment was not compared with all others."""
        self.account_table, self._partners = shop.column("accounts", homes), shop.arrays("partners")
        shop.each("Describing accounts", self._describe, homes.parts)
        self._reached = [shop.column(f"reached-{side}", timeline.ranges) for side in SIDES]
        shop.each("Following passes", self._deepen, len(SIDES))
        self.payments = shop.shelf("evidence")
        shop.each("Joining evidence", self._join, spells)
        discard(
            self._ranked,
            self._habits,
            self._totals,
            self._pairs,
            *self._ends,
            *self._steps,
            *self._reached,
        )

    def asking(self, window: float | None, threshold: float | None, learned: Column | None) -> Self:
        """The same evidence, for a search with these."""
        all_under = None
        if threshold is not None:
            bounds = just_under(threshold, self.setting.constants)
            all_under = int(np.ptp(self._amounts.searchsorted(bounds, side="left")))
        other = copy(self)
        other.setting = replace(
            self.setting, window=window, threshold=threshold, all_under=all_under, learned=learned
        )
        return other

    def partners(self, accounts: Array) -> tuple[Array, Array]:
        """Of ascending accounts: how many each has, and all in a row. A long list is cut short."""
        lengths, found = [np.empty(0, np.int64)], [np.empty(0, np.int64)]
        for part, own in self.setting.homes.ranges.split(accounts):
            starts = self._partners.peek(f"starts-{part}")
            lengths.append(starts[own + 1] - starts[own])
            found.append(self._partners.peek(part)[spans(starts[own], lengths[-1])])
        return np.concatenate(lengths), np.concatenate(found)

    def _measured(self) -> Yardstick:
        shop, size = self._parted.shop, self.timeline.ranges.size
        steps = Ordered(shop, "steps")
        told = shop.each(
            "Measuring payments", partial(self._offer, steps), self.timeline.ranges.parts
        )
        of_times, of_amounts, of_steps, linked, amounts = map(list, zip(*told, strict=True))
        between = np.diff(np.concatenate(linked))[1::2]
        steps.merge([*of_steps, steps.offer(len(told), between)], size)
        self._times.merge(of_times, size)
        self._amounts.merge(of_amounts, size)
        times = self._accounts.times.take(np.array([0, size - 1]))
        self.extremes = times, extremes(np.concatenate(amounts))
        """The least and the greatest time, and amount."""
        return Yardstick.of(self._times, steps, self._amounts).spanning(*self.extremes)

    def _offer(self, steps: Ordered, part: int) -> tuple[Array, ...]:
        payers, payees, amounts, times = arrays_of(
            self.timeline.spell(part), "payer", "payee", "amount", "time"
        )
        linked = are_linked(*map(self._accounts.payments, (payers, payees))) | (
            self._accounts.most < 2
        )
        times, gaps = times[linked], np.diff(times[linked])
        samples = self._times.offer(part, times), self._amounts.offer(part, amounts[linked])
        ends = times[[0, -1]] if len(times) else times
        return *samples, steps.offer(part, gaps[gaps > 0]), ends, extremes(amounts)

    def _place(self, part: int) -> Array:
        spell = self.timeline.spell(part).drop("turns")
        for name, values, among in (
            ("clock", "time", self._times),
            ("size", "amount", self._amounts),
        ):
            axis = Axis.of(spell[values].to_numpy(), among)
            spell = spell.with_columns(
                **{name: pl.Series(axis.ranks), f"{name}_ties": pl.Series(axis.ties)}
            )
        self._ranked.put(part, spell)
        rows, homes = self.setting.homes.spread(spell)
        self._at_home.deal(part, rows, homes)
        return np.bincount(homes, minlength=self.setting.homes.ranges.parts)

    def _send_known(self, part: int) -> None:
        pairs = self._parted.history.get(part).rename({"source": "payer", "target": "payee"})
        self._known.deal(part, *self.setting.homes.spread(pairs))

    def _compare(self, part: int) -> None:
        frame, setting, spells = self._at_home.collect(part), self.setting, self.timeline.ranges
        local = setting.local(frame)
        background, numbers = local.background, local.numbers
        ledger, others = background.ledger, setting.others(local, part)
        known = np.zeros(len(frame), bool)
        if self._parted.has_history:
            earlier = self._known.collect(part).unique().with_columns(known=True)
            found = frame.select("payer", "payee").join(
                earlier, ["payer", "payee"], "left", maintain_order="left"
            )
            known = found["known"].is_not_null().to_numpy()
        is_first_home = setting.homes.of_payments(*arrays_of(frame, "payer", "payee"))[0] == part
        del frame
        figures = (background.clock, background.moments, background.logs)
        habits = habits_of(ledger, *figures, known, setting.constants)
        background = background._replace(habits=habits)
        settled = pl.DataFrame({"number": numbers, **habits.with_one_offs()._asdict()})
        self._habits.deal(
            part, settled.filter(is_first_home), spells.part_of(numbers[is_first_home])
        )

        passes, at = find_passes(ledger, others, "auto", setting.constants), accounts_of(ledger)
        table, closest = compared(background, lists_of(ledger, at, others), Runner(1))
        for side in range(len(SIDES)):
            own, steps = table[side::2], fill_funding(table[side::2], background, passes, side)
            columns = {
                "own": numbers[steps.own],
                "beyond": numbers[steps.beyond],
                "weight": steps.weights.astype(float),
            }
            self._steps[side].deal(part, pl.DataFrame(columns), spells.part_of(columns["own"]))
            ends = np.flatnonzero(~others[at[side::2]])
            features = dict(zip(OF_END[:LOCAL], own[ends].T.copy(), strict=False))
            passing = closest[side::2][ends]
            columns = {
                "number": numbers[ends],
                "closest": np.where(passing < 0, -1, numbers[passing]),
            }
            self._ends[side].deal(
                part, pl.DataFrame(columns | features), spells.part_of(columns["number"])
            )
        self._send_totals(part, local._replace(background=background), passes, is_first_home)

    def _send_totals(self, part: int, local: Local, passes: Passes, is_first_home: Array) -> None:
        """Whole for its own accounts. For a service, each part adds what it alone has seen."""
        background, accounts, homes = local.background, local.accounts, self.setting.homes.ranges
        at, others = accounts_of(background.ledger), self.setting.others(local, part)
        most = int(self.setting.constants.reach) + 1
        for writer, chosen, partners, payments in (
            (2 * part, ~others, partners_of(at, background.stops), slice(None)),
            (2 * part + 1, background.stops, partners_of(at, others), is_first_home),
        ):
            totals = Totals.of(background, passes, partners, payments)._asdict()
            figures = {name: column[chosen].astype(float) for name, column in totals.items()}
            send_by_node(self._totals, writer, homes, accounts[chosen], **figures)
            lengths = np.minimum(partners.lengths, most)[chosen]
            some = accounts[partners.payments[spans(partners.starts[:-1][chosen], lengths)]]
            send_by_node(
                self._pairs, writer, homes, np.repeat(accounts[chosen], lengths), partner=some
            )

    def _busyness(self) -> tuple[int, float]:
        counts = self._accounts.counts
        usual = Ordered(self._parted.shop, "usual")
        told = self._parted.shop.each(
            "Measuring accounts", partial(self._offer_counts, usual), counts.ranges.parts
        )
        busy, samples = zip(*told, strict=True)
        usual.merge(list(samples), 0)  # Few numbers of payments differ.
        return sum(busy), median_of(usual) if len(usual) else 1

    def _offer_counts(self, usual: Ordered, part: int) -> tuple[int, Array]:
        counts = self._accounts.counts.get(part).astype(np.int64)
        counts = counts[
            ~self._accounts.stops(np.arange(*self._accounts.counts.ranges.bounds(part)))
        ]
        payments, most = (
            counts[:, MADE] + counts[:, GOT],
            np.maximum(counts[:, MADE], counts[:, GOT]),
        )
        return int(np.sum(most > self.setting.constants.reach)), usual.offer(
            part, payments[payments > 1]
        )

    def _describe(self, part: int) -> None:
        homes = self.setting.homes.ranges
        totals = Totals(**summed_by_node(self._totals, homes, part, least=["first"], most=["last"]))
        given = Given(self._accounts.stops(np.arange(*homes.bounds(part))))
        self.account_table.put(
            part, account_table_of(totals, given, self.setting.yardstick, self._usual)
        )
        pairs = self._pairs.collect(part).sort("node", maintain_order=True)
        first, last = homes.bounds(part)
        lists = Lists(
            np.searchsorted(pairs["node"].to_numpy(), np.arange(first, last + 1)),
            pairs["partner"].to_numpy(),
        )
        lengths = np.minimum(lists.lengths, int(self.setting.constants.reach) + 1)
        self._partners.put(f"starts-{part}", np.r_[0, np.cumsum(lengths)])
        self._partners.put(part, lists.payments[spans(lists.starts[:-1], lengths)])

    def _deepen(self, side: int) -> None:
        """Spell by spell, since each builds on those before it, or at the payee's side after it."""
        ranges, column = self.timeline.ranges, self._reached[side]
        for part in range(ranges.parts)[:: 1 if side else -1]:
            own, beyond, weights = arrays_of(self._steps[side].collect(part))
            ends = self._ends[side].dealt(part).select("number", "closest", OF_END[0]).collect()
            at, passing, strength = arrays_of(ends.filter(pl.col("closest") >= 0))
            first, last = ranges.bounds(part)
            numbers, places = renumbered(np.arange(first, last), own, beyond, at, passing)
            is_done = (numbers < first) | (numbers >= last)
            reached = np.zeros((2, len(numbers)), np.float32)
            if is_done.any():
                reached[:, is_done] = column.take(numbers[is_done]).T
            closest, evidence = (
                np.full(len(numbers), -1, np.int32),
                np.zeros(len(numbers), np.float16),
            )
            closest[places[3]], evidence[places[3]] = places[4], strength
            turns = places[0][self.timeline.spells.get(part, ["turns"])["turns"].to_numpy()]
            steps = Steps(places[1], places[2], weights)
            accumulate(
                reached,
                turns if side else turns[::-1],
                steps,
                closest,
                evidence,
                self.setting.constants,
            )
            column.put(part, reached[:, ~is_done].T.copy())

    def _join(self, part: int) -> None:
        frame = self._ranked.get(part)
        frame = frame.hstack(self._habits.collect(part).sort("number").drop("number"))
        for side, name in enumerate(SIDES):
            ends, table = (
                self._ends[side].collect(part),
                np.zeros((len(OF_END), len(frame)), np.float16),
            )
            table[OF_END.index("wait")] = 1  # As at any end with no pass.
            places = ends["number"].to_numpy() - self.timeline.ranges.starts[part]
            table[:LOCAL, places] = arrays_of(ends, *OF_END[:LOCAL])
            table[LOCAL:] = rounded(np.log1p(self._reached[side].get(part).T))
            frame = frame.hstack(
                [pl.Series(f"{name}_{n}", row) for n, row in zip(OF_END, table, strict=True)]
            )
        self.payments.put(part, frame)
