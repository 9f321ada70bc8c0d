"""What the earlier payments say of each payment, or with `ahead` the later ones.

An account's part describes that account's side. A hub is described spell by spell instead, from the
last few payments that each earlier spell leaves. Loops are looked for within the longest window.
"""

from functools import partial

import numpy as np
import polars as pl

from qmotif.partitioned.parted import Parted
from qmotif.partitioned.payments.accounts import Accounts
from qmotif.partitioned.payments.setting import Homes
from qmotif.partitioned.payments.timeline import Timeline
from qmotif.partitioned.scratch import Ranges, arrays_of, discard, renumbered
from quantum_core.flows.constants import Constants
from quantum_core.learning.history import (
    OF_PAYMENT,
    History,
    Parts,
    bins_of,
    described,
    history_in_order,
    logs_of,
    names_of,
    sizes_so_far,
)
from quantum_core.runtime.arrays import Array

_HUB = 4
"""An account with more than this share of a part's payments is no part's own."""
_WINDOW_PARTS = 8
"""A payment in the window takes this many times less memory than one that gets its features."""
_ENDS = {"payer": Parts.PAYER, "payee": Parts.PAYEE}
_PLAIN = ("turn", "payer", "payee", "amount", "time")


class PartedHistory:
    """A payment's `turn` is its place in the history, and `part` counts the spells in its order."""

    def __init__(
        self,
        parted: Parted,
        accounts: Accounts,
        timeline: Timeline,
        windows: dict[str, float],
        constants: Constants,
        ahead: bool,
    ) -> None:
        self._accounts, self._timeline, shop = accounts, timeline, parted.shop
        self._constants, self._ahead = constants, ahead
        self._names = names_of(list(windows), ahead)
        self._windows = np.array([*windows.values()], float)
        self._per_second = parted.scale.per_second or 1
        sizes = np.diff(timeline.ranges.starts).tolist()
        self._turns, spells = Ranges.of_sizes(sizes[::-1] if ahead else sizes), len(sizes)
        find = partial(accounts.busier_than, shop.part_size // _HUB)
        hubs = shop.each("Finding hubs", find, accounts.counts.ranges.parts)
        self._homes = Homes.of(parted, np.concatenate(hubs))
        self._at_home, self._pairs = shop.shelf("at-home"), shop.shelf("pairs")
        self._tails, self._chains = shop.shelf("tails"), shop.shelf("chains")
        self._sides = {end: shop.shelf(f"history-{end}") for end in _ENDS}
        self._bins, self._depths = shop.arrays("bins"), shop.column("depths", self._turns)

        told = shop.each("Sending payments", self._send, spells)
        counts, self._firsts, self._lasts = map(np.array, zip(*told, strict=True))
        at_home, starts = counts.sum(axis=0), self._turns.starts
        shop.require_room(int(at_home.max()), "two hubs have so many payments with each other.")
        in_window = max(starts[part + 1] - starts[self._since(part)] for part in range(spells))
        cause = "so many payments fall in the longest window. Shorten windows."
        shop.require_room(int(in_window), cause, _WINDOW_PARTS)
        shop.do("Looking back", self._describe, np.flatnonzero(at_home).tolist())
        discard(self._at_home)
        shop.each("Ending spells", self._leave_tail, spells)
        shop.each("Looking back at hubs", self._describe_hubs, spells)
        shop.each("Following like amounts", self._deepen, 1)

    def columns(self, spell: int) -> dict[str, Array]:
        """The features of a spell's payments, in the order of their numbers."""
        part = self._turns.parts - 1 - spell if self._ahead else spell
        own = self._spell(part)
        earlier = sum((self._bins.get(before) for before in range(part)), 0 * self._bins.get(part))
        columns = {
            self._names[0]: sizes_so_far(logs_of(own["amount"].to_numpy()), earlier),
            self._names[OF_PAYMENT.index("depth")]: self._depths.get(part),
            **self._loops(part),
        }
        for shelf in (self._pairs, *self._sides.values()):
            columns |= {
                column.name: column.to_numpy() for column in shelf.collect(part).sort("turn")
            }
        order = np.argsort(own["number"].to_numpy())
        return {name: columns[name].astype(np.float32, copy=False)[order] for name in self._names}

    def _spell(self, part: int) -> pl.DataFrame:
        """In the order of the history, with the times in seconds."""
        spell = self._timeline.spell(self._turns.parts - 1 - part if self._ahead else part)
        spell = spell[spell["turns"]]
        spell = spell.with_columns(time=spell["time"].to_numpy() / self._per_second)
        if self._ahead:
            spell = spell.reverse().with_columns(payer="payee", payee="payer", time=-pl.col("time"))
        return spell.with_columns(turn=self._turns.numbers(part))

    def _send(self, part: int) -> tuple[Array, float, float]:
        spell = self._spell(part).select(_PLAIN)
        self._bins.put(part, bins_of(logs_of(spell["amount"].to_numpy()))[1])
        times = spell["time"]
        return self._homes.send(self._at_home, part, spell), times[0], times[-1]

    def _since(self, part: int) -> int:
        """The first spell with a payment in the longest window before this one."""
        return int(np.searchsorted(self._lasts, self._earliest(part)))

    def _earliest(self, part: int) -> float:
        """A little early, so that rounding leaves out no payment."""
        first, window = self._firsts[part], self._windows[-1]
        return float(first - window - 4 * np.spacing(abs(first) + window))

    def _history(self, rows: pl.DataFrame, **known: Array) -> tuple[History, Array]:
        accounts, (payers, payees) = renumbered(*arrays_of(rows, "payer", "payee"))
        amounts, times = arrays_of(rows, "amount", "time")
        stops = self._accounts.stops(accounts)
        return history_in_order(
            payers, payees, amounts, times, stops, self._constants, **known
        ), accounts

    def _features(self, history: History, payments: Array, parts: Parts) -> dict[str, Array]:
        table = described(history, payments, self._windows, self._constants, parts)
        return {self._names[row]: table[row] for row in parts.rows(len(self._windows))}

    def _deal_sides(
        self, writer: int, history: History, turns: Array, end: str, payments: Array
    ) -> None:
        columns = {"turn": turns[payments], **self._features(history, payments, _ENDS[end])}
        if end == "payer":
            funders = history.funders[payments]
            columns |= {
                "funder": np.where(funders < 0, -1, turns[funders]),
                "is_stopped": history.is_stopped[payments],
            }
        self._sides[end].send(writer, self._turns, **columns)

    def _describe(self, home: int) -> None:
        rows = self._at_home.collect(home)
        (history, _), turns = self._history(rows), rows["turn"].to_numpy()
        for end in _ENDS:
            is_own = self._homes.of_accounts(rows[end].to_numpy()) == home
            self._deal_sides(home, history, turns, end, np.flatnonzero(is_own))
        firsts = np.flatnonzero(
            self._homes.of_payments(*arrays_of(rows, "payer", "payee"))[0] == home
        )
        columns = {"turn": turns[firsts], "is_new": history.previous[firsts] < 0}
        columns |= self._features(history, firsts, Parts.PAIR)
        self._pairs.send(home, self._turns, **columns)

    def _of_hubs(self, part: int) -> pl.DataFrame:
        pairs = self._pairs.dealt(part).select("turn", "is_new").sort("turn").collect()
        spell = self._spell(part).select(_PLAIN).with_columns(pairs["is_new"])
        return spell.filter(pl.any_horizontal(map(self._is_hub, _ENDS)))

    def _is_hub(self, end: str) -> pl.Expr:
        return pl.col(end).is_in(pl.Series(self._homes.apart).implode())

    def _last_few(self, rows: pl.DataFrame) -> pl.DataFrame:
        reach = int(self._constants.reach) // 2
        are_last = (
            self._is_hub(end) & (pl.int_range(pl.len()).reverse().over(end) < reach)
            for end in _ENDS
        )
        return rows.filter(pl.any_horizontal(are_last))

    def _leave_tail(self, part: int) -> None:
        rows = self._of_hubs(part)
        self._tails.put(part, self._last_few(rows))
        self._tails.put(f"tally-{part}", self._tally(rows))

    def _tally(self, rows: pl.DataFrame) -> pl.DataFrame:
        """For each list of a hub: its payments, and its partners."""
        return pl.concat(
            rows.filter(self._is_hub(end))
            .group_by(account=end)
            .agg(payments=pl.len().cast(pl.Int64), partners=pl.col("is_new").sum().cast(pl.Int64))
            .with_columns(side=side)
            for side, end in enumerate(_ENDS)
        )

    def _describe_hubs(self, part: int) -> None:
        own = self._of_hubs(part)
        tails, tally = own.clear(), self._tally(own.clear())
        for before in range(part):
            tails = self._last_few(pl.concat([tails, self._tails.get(before)]))
            tally = pl.concat([tally, self._tails.get(f"tally-{before}")])
        rows = pl.concat([tails, own])
        accounts = renumbered(*arrays_of(rows, "payer", "payee"))[0]
        unseen = np.zeros((2 * len(accounts), 2), np.int64)
        for sign, counted in ((1, tally), (-1, self._tally(tails))):
            lists = (
                2 * np.searchsorted(accounts, counted["account"].to_numpy())
                + counted["side"].to_numpy()
            )
            np.add.at(unseen, lists, sign * counted.select("payments", "partners").to_numpy())
        history, _ = self._history(rows, is_new=rows["is_new"].to_numpy(), unseen=unseen)
        for end in _ENDS:
            payments = len(tails) + own.select(
                self._is_hub(end)
            ).to_series().arg_true().to_numpy().astype(np.int64)
            self._deal_sides(
                self._homes.ranges.parts + part, history, rows["turn"].to_numpy(), end, payments
            )
        found = (
            self._sides["payer"]
            .dealt(part)
            .select("turn", "funder", "is_stopped")
            .sort("turn")
            .collect()
        )
        self._chains.put(part, self._spell(part).select(_PLAIN).with_columns(found))

    def _deepen(self, _: int) -> None:
        for part in range(self._turns.parts):
            funders, first = (
                self._chains.get(part, ["funder"])["funder"].to_numpy(),
                self._turns.bounds(part)[0],
            )
            depths, is_earlier = (funders >= 0).astype(np.int64), (funders >= 0) & (funders < first)
            if is_earlier.any():
                depths[is_earlier] += self._depths.take(funders[is_earlier])
            # Each round doubles the length of chain that is added up.
            funders = np.where(funders < first, -1, funders - first)
            while len(funded := np.flatnonzero(funders >= 0)):
                depths[funded] += depths[funders[funded]]
                funders[funded] = funders[funders[funded]]
            self._depths.put(part, depths)

    def _loops(self, part: int) -> dict[str, Array]:
        is_recent = pl.col("time") >= self._earliest(part)
        rows = pl.concat(
            self._chains.get(spell).filter(is_recent)
            for spell in range(self._since(part), part + 1)
        )
        history, _ = self._history(rows)
        funders = (rows["funder"] - rows["turn"][0]).clip(-1).cast(pl.Int32)
        history = history._replace(
            funders=funders.to_numpy(writable=True), is_stopped=arrays_of(rows, "is_stopped")[0]
        )
        first, last = self._turns.bounds(part)
        return self._features(
            history, np.arange(len(rows) - (last - first), len(rows)), Parts.LOOPS
        )
