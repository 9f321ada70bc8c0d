"""The payments in the one order of time, cut into spells. A payment's number is its place in that."""

from functools import partial

import numpy as np
import polars as pl

from qmotif.partitioned.parted import Parted, graph_of, summed_by_node
from qmotif.partitioned.payments.accounts import ALL, Accounts
from qmotif.partitioned.scratch import Column, Ranges, Shelf, discard, splitters
from qmotif.partitioned.workshop import WholeOnlyError
from qmotif.sources.network import Network
from qmotif.sources.table import Nodes
from qmotif.stages.certainty import uncertain_order
from quantum_core.flows.ledger import ledger_of, ranks_by, traits_of
from quantum_core.runtime.arrays import Array

_DAY = 86_400
_MIDNIGHTS = 1 / 200
"""A larger share of times at midnight is no chance."""
_SUMS = 4
"""So many of an account's traits are sums."""


class Timeline:
    """Each spell has `row`, `payer`, `payee`, `amount`, `time`, `late` and `turns`, as in a ledger.

    Payments of one time and amount are ordered by their accounts' business, or else by name.
    """

    def __init__(self, parted: Parted, accounts: Accounts, by_name: bool = False) -> None:
        self._parted, self._accounts, shop = parted, accounts, parted.shop
        if not len(accounts.times):
            raise WholeOnlyError("no payment goes from one account to another")
        self._traits = None if by_name else self._gathered_traits()
        self._splitters = self._cuts()
        self.spells, dealt = shop.shelf("spells"), shop.shelf("by-time")
        sent = shop.each("Sending payments", partial(self._send, dealt), parted.rows.parts)
        sizes = np.sum(sent, axis=0)
        shop.require_room(int(sizes.max()), "so many payments bear one time. Give finer times.")
        self._kept = np.flatnonzero(sizes).tolist()
        self.ranges = Ranges.of_sizes(sizes[self._kept].tolist())
        doubts = shop.each("Ordering payments", partial(self._order, dealt), self.ranges.parts)
        self.uncertain_order = sum(doubts)
        discard(dealt, *filter(None, [self._traits]))

    def spell(self, part: int) -> pl.DataFrame:
        """With each payment's `number`."""
        return self.spells.get(part).with_columns(number=self.ranges.numbers(part))

    def _cuts(self) -> Array:
        sample, (per_second, dated) = self._parted.sample, self._parted.scale
        if "time" not in sample:
            return np.empty(0)
        times, day = sample["time"].to_numpy(), _DAY * (per_second or 1)
        cuts = splitters(times, self._parted.shop.parts_for(len(self._accounts.times)))
        # Whether a bare date leaves the order uncertain shows only in the whole day.
        has_dates = dated and np.mean(times % day == 0) > _MIDNIGHTS
        return np.unique(cuts // day * day) if has_dates else cuts

    def _gathered_traits(self) -> Column:
        shop, ranges = self._parted.shop, self._parted.names.ranges
        sent, traits = shop.shelf("traits-sent"), shop.column("traits", ranges)
        shop.each("Comparing accounts", partial(self._send_traits, sent), self._parted.rows.parts)
        shop.each("Ranking accounts", partial(_add_traits, sent, traits), ranges.parts)
        discard(sent)
        return traits

    def _send_traits(self, sent: Shelf, part: int) -> None:
        graph, nodes = graph_of(self._parted.edges.get(part))
        sums, least = traits_of(graph, self._accounts.counts.take(nodes)[:, ALL])
        traits = {str(n): trait.astype(float) for n, trait in enumerate([*sums, *least])}
        sent.send(part, self._parted.names.ranges, node=nodes, **traits)

    def _send(self, dealt: Shelf, part: int) -> Array:
        edges = self._parted.edges.get(part).with_columns(row=self._parted.rows.numbers(part))
        edges = edges.filter(pl.col("source") != pl.col("target"))
        times = edges["time"].to_numpy() if "time" in edges else np.zeros(len(edges))
        spells = np.searchsorted(self._splitters, times, "right")
        dealt.deal(part, edges, spells)
        return np.bincount(spells, minlength=len(self._splitters) + 1)

    def _order(self, dealt: Shelf, part: int) -> int:
        edges = dealt.collect(self._kept[part])
        graph, nodes = graph_of(edges)
        if self._traits is None:
            ranks = self._parted.names.take(nodes)["node"].rank("ordinal").to_numpy()
        else:
            traits = list(self._traits.take(nodes).T)
            ranks = ranks_by(traits[:_SUMS], traits[_SUMS:])
        ledger = ledger_of(graph, ranks)
        columns = {
            "row": edges["row"].gather(ledger.rows),
            "payer": nodes[ledger.payers],
            "payee": nodes[ledger.payees],
            "amount": ledger.amounts,
            "time": ledger.times,
            "late": ledger.late,
            "turns": ledger.turns,
        }
        self.spells.put(part, pl.DataFrame(columns))
        return uncertain_order(Network(graph, Nodes(pl.Series(nodes)), scale=self._parted.scale))


def _add_traits(sent: Shelf, traits: Column, part: int) -> None:
    names = sent.get("empty").columns[1:]
    figures = summed_by_node(sent, traits.ranges, part, least=names[_SUMS:])
    traits.put(part, np.stack(list(figures.values()), axis=1))
