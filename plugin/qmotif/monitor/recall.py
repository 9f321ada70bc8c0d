"""What a run knows of the earlier ones: the stored rings that tonight's payments may continue."""

from datetime import UTC, datetime
from functools import cached_property
from typing import Any

import numpy as np

from qmotif.config import Config
from qmotif.database.connection import Database, Row
from qmotif.database.cypher import query
from qmotif.monitor.graph import LiveGraph
from qmotif.monitor.keys import account_keys
from qmotif.monitor.seen import Checksums
from qmotif.monitor.stored import StoredRing, read_rings
from qmotif.monitor.tracking import Cut, Memory, Quiet, Tracked
from qmotif.sources.network import Network

_FILTERS = {"typologies", "min_ring_amount", "min_amount", "window"}
"""A run that sets these otherwise than the monitor did asks another question."""


def filters_of(config: Config) -> str:
    return config.model_dump_json(include=_FILTERS, by_alias=True, exclude_defaults=True)


class Recall:
    """Rings that ended before the period are not read, so a long history costs nothing."""

    def __init__(
        self, database: Database, name: str, config: Config, network: Network, cut: Cut
    ) -> None:
        self._config, self._network = config, network
        self.graph = LiveGraph(database, config)
        # Before the rings, so that a write in between shows as a later run.
        (last,) = database.read(query("rings/memory"), name=name)
        self.last_run: int = last["lastRun"]
        self.last_read = Checksums(last["times"], last["hashes"], last["sums"])
        is_as_before = last["cut"] == cut.label and last["filters"] in (None, filters_of(config))
        self.is_monitor = not config.accounts and (config.write or is_as_before)
        """Whether the run lists the stored rings' whole records, or only what it finds itself."""
        times = network.graph.times
        self.span: list[float | None] = [None, None]
        """The times of the first and the last payment read."""
        if times is not None and len(times):
            self.span = [float(times.min()), float(times.max())]
        self.period = [network.scale.moment(time) for time in self.span]
        rows = read_rings(database, name, "current", first=self.period[0], last=self.period[1])
        self.rings = {row["ringId"]: StoredRing.of(row) for row in rows}
        self.rows = {row["ringId"]: row for row in rows}
        bare = [row for row in rows if not self.rings[row["ringId"]].accounts]
        self.recovered = self.graph.recover(name, bare, partly=True)
        for ring_id, snapshot in self.recovered.items():
            self.rings[ring_id].hold(snapshot.model_copy(deep=True))
        self._follow_accounts()
        tracked = {row["ringId"]: self._tracked(row) for row in rows}
        self.memory = Memory(
            tracked, last["lastRingId"], last["cut"], frozenset(last["passedOver"])
        )

    @cached_property
    def account_keys(self) -> list[Any]:
        """Of all the network's accounts."""
        keys = account_keys(self._network, np.arange(self._network.graph.size))
        return [keys[name] for name in self._network.names]

    def _follow_accounts(self) -> None:
        """An account is the node that is still linked to its ring, or else the one with its key."""
        if not self.rings:
            return
        network = self._network
        wanted = {str(account.key) for ring in self.rings.values() for account in ring.accounts}
        linked = {element_id for row in self.rows.values() for element_id in row["members"]}
        element_ids = network.element_ids_of(np.arange(network.graph.size))
        live = zip(element_ids, self.account_keys, network.named, strict=True)
        key_at = {e: key for e, key, named in live if named and (e in linked or str(key) in wanted)}
        node_of = {str(key): element_id for element_id, key in key_at.items()}
        for ring_id, ring in self.rings.items():
            members, own, renamed = set(self.rows[ring_id]["members"]), set(), {}
            for account in ring.accounts:
                if account.element_id not in members:
                    account.element_id = node_of.get(str(account.key))
                key = key_at.get(account.element_id or "", account.key)
                if key != account.key and key not in own:
                    renamed[account.key] = key
                own.add(key)
            ring.hold(ring.snapshot.renamed(renamed))

    def _tracked(self, row: Row) -> Tracked:
        ring, config = self.rings[row["ringId"]], self._config
        announced = frozenset(row["keys"])
        sizes = {p.key: 1.0 if p.amount is None else p.amount for p in ring.payments}
        earlier, later = row["beginsEarlier"], row["endsLater"]
        is_cut = (earlier and config.since is not None) or (later and config.until is not None)
        quiet = None
        if ring.quiet_until and ring.quiet_until > datetime.now(UTC) and ring.status != "confirmed":
            quiet = Quiet(ring.quiet_until, row["quietAmount"], row["quietAccounts"])
        return Tracked(
            ring_id=ring.ring_id,
            keys=announced.difference(row["formerKeys"]).union(sizes),
            announced=announced,
            unannounced={key: size for key, size in sizes.items() if key not in announced},
            amount=ring.amount,
            active=ring.active,
            status=ring.status,
            needs_review=ring.needs_review,
            has_grown=ring.has_grown,
            merged_into=ring.merged_into,
            beyond_period=is_cut,
            is_held=self.is_monitor
            and (ring.status != "open" or earlier or later or row["pieced"]),
            quiet=quiet,
            silenced=row["silenced"],
        )
