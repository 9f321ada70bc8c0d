"""What is known of each account before payments are linked: its counts, and whether it is a service."""

from functools import partial
from itertools import compress

import numpy as np
import polars as pl

from qmotif.config import Config
from qmotif.partitioned.naming import Names
from qmotif.partitioned.ordered import Ordered
from qmotif.partitioned.parted import Parted, graph_of, summed_by_node
from qmotif.partitioned.scratch import Shelf, are_among, discard
from qmotif.report.parts import Service
from qmotif.sources.placeholders import placeholder_warning, placeholders_among
from qmotif.stages.services import NAMED, NO_ACCOUNT, named_services, unknown_services
from quantum_core.flows.constants import CONSTANTS
from quantum_core.flows.ledger import ledger_of
from quantum_core.flows.services import business_of, spread_of, why_a_service
from quantum_core.graphs.graph import Graph
from quantum_core.runtime.arrays import Array

MADE, GOT, ALL = range(3)
"""The columns of the counts. Only the last has the self-loops."""


class Accounts:
    def __init__(self, parted: Parted, config: Config, detect: bool) -> None:
        self._parted, self._config, shop = parted, config, parted.shop
        self.counts = shop.column("counts", parted.names.ranges)
        self.times = Ordered(shop, "times")
        """Of the payments between different accounts."""
        sent = shop.shelf("counts-sent")
        samples = shop.each("Counting payments", partial(self._count, sent), parted.rows.parts)
        self.times.merge(samples, parted.rows.size)
        most = shop.each("Adding counts", partial(self._add, sent), self.counts.ranges.parts)
        discard(sent)
        self.most = max(most)
        """The payments of the busiest."""

        self.why = self._detected() if detect and len(self.times) else {}
        """By service."""
        find = partial(_placeholders, parted.names, config)
        nowhere = np.concatenate(shop.each("Checking ids", find, self.counts.ranges.parts))
        ids = named_services(config)
        named = parted.find(ids, config.ignore_case)
        self.named = np.unique(named[named >= 0])
        self.why |= dict.fromkeys(nowhere.tolist(), NO_ACCOUNT)
        self.why |= dict.fromkeys(self.named.tolist(), NAMED)
        self.services = np.array(sorted(self.why), np.int64)
        self.reading_warnings = []
        if len(nowhere):
            self.reading_warnings.append(placeholder_warning(parted.names.take(nowhere)["node"]))
        self.warnings = unknown_services(list(compress(ids, named < 0)))

    def __getstate__(self) -> dict[str, object]:
        """Workers need no reasons."""
        return {name: value for name, value in vars(self).items() if name != "why"}

    def payments(self, accounts: Array) -> Array:
        """How many each has with other accounts."""
        counts = self.counts.take(accounts)
        return np.asarray(counts[:, MADE] + counts[:, GOT])

    def busier_than(self, payments: int, part: int) -> Array:
        """Among one range of accounts."""
        counts = self.counts.get(part)
        return np.asarray(
            self.counts.ranges.numbers(part)[counts[:, MADE] + counts[:, GOT] > payments]
        )

    def stops(self, accounts: Array) -> Array:
        return are_among(accounts, self.services)

    def listed(self) -> list[Service]:
        names = self._parted.names.take(np.array(list(self.why), np.int64))["node"]
        return [Service(node=n, why=why) for n, why in zip(names, self.why.values(), strict=True)]

    def _count(self, sent: Shelf, part: int) -> Array:
        graph, nodes = graph_of(self._parted.edges.get(part))
        is_between = graph.sources != graph.targets
        tally = partial(np.bincount, minlength=graph.size)
        made, got = tally(graph.sources[is_between]), tally(graph.targets[is_between])
        ends = tally(graph.sources) + tally(graph.targets)
        sent.send(part, self.counts.ranges, node=nodes, made=made, got=got, all=ends)
        times = np.zeros(len(is_between)) if graph.times is None else graph.times
        return self.times.offer(part, times[is_between])

    def _add(self, sent: Shelf, part: int) -> int:
        counts = np.stack(list(summed_by_node(sent, self.counts.ranges, part).values()), axis=1)
        kind = np.int32 if 2 * self._parted.rows.size < 2**31 else np.int64
        self.counts.put(part, counts.astype(kind))
        return int((counts[:, MADE] + counts[:, GOT]).max(initial=0))

    def _detected(self) -> dict[int, str]:
        shop, rows = self._parted.shop, self._parted.rows
        sent, parts = shop.shelf("busy"), shop.parts_for(2 * rows.size)
        shop.each("Finding busy accounts", partial(self._send_busy, sent, parts), rows.parts)
        judge = partial(self._judge, sent, spread_of(self.times))
        found = shop.each("Finding services", judge, parts)
        discard(sent)
        return {account: why for _, account, why in sorted(one for some in found for one in some)}

    def _send_busy(self, sent: Shelf, parts: int, part: int) -> None:
        edges = self._parted.edges.get(part).filter(pl.col("source") != pl.col("target"))
        edges = edges.select("source", "target", time=pl.col("time") if "time" in edges else 0.0)
        ends = []
        for end, other in (("source", "target"), ("target", "source")):
            counts = self.payments(edges[end].to_numpy())
            own = edges.with_columns(account=end)
            ends.append(own.filter((counts > CONSTANTS.busy) & (counts <= CONSTANTS.vast)))
            # Of a vast account it only matters whether it has many counterparties.
            vast = own.filter(counts > CONSTANTS.vast).unique(["account", other])
            ends.append(vast.filter(pl.int_range(pl.len()).over("account") <= CONSTANTS.busy))
        rows = pl.concat(ends, rechunk=True)
        sent.deal(part, rows, rows["account"].to_numpy() % parts)

    def _judge(self, sent: Shelf, spread: float, part: int) -> list[tuple[int, int, str]]:
        """Minus its payments, each service, and why."""
        rows = sent.collect(part)
        (graph, nodes), is_paid = graph_of(rows), (rows["target"] == rows["account"]).to_numpy()
        # A row is here for one of its accounts. The other gets an odd number, and so no second row.
        sources, targets = 2 * graph.sources + is_paid, 2 * graph.targets + ~is_paid
        ledger = ledger_of(Graph(2 * graph.size, sources, targets, times=graph.times))
        busy, found = np.flatnonzero((ledger.made.lengths + ledger.got.lengths)[::2]), []
        for account, count in zip(busy.tolist(), self.payments(nodes[busy]).tolist(), strict=True):
            business = business_of(ledger, 2 * account)._replace(payments=count)
            if why := why_a_service(business, lambda: spread):
                found.append((-count, int(nodes[account]), why))
        return found


def _placeholders(names: Names, config: Config, part: int) -> Array:
    return placeholders_among(names.of_part(part)["node"], config) + names.ranges.bounds(part)[0]
