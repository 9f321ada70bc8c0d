"""What the graph still holds of the payments that are on record."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np

from qmotif.config import Config
from qmotif.database.connection import Database, Row, in_parts
from qmotif.database.cypher import query
from qmotif.monitor.keys import payment_keys, recorded
from qmotif.monitor.retelling import retold
from qmotif.monitor.snapshot import RecordedAccount, RecordedPayment, Snapshot
from qmotif.monitor.stored import StoredRing
from qmotif.sources.neo4j.source import DatabaseSource
from qmotif.sources.network import Needs, Network
from quantum_core.errors import InputError
from quantum_core.runtime.runner import Runner, silent

_CENT = 0.01
_UNFILTERED = {
    "since": None,
    "until": None,
    "min_amount": None,
    "max_degree": None,
    "ignore_nodes": (),
    "skip_invalid": True,
    "write": False,
}


class LiveGraph:
    """Reads payments by their element ids, which may have passed to others since."""

    def __init__(self, database: Database, config: Config) -> None:
        self._database, self._config = database, config.model_copy(update=_UNFILTERED)

    @cached_property
    def _source(self) -> DatabaseSource:
        return DatabaseSource(self._database, self._config, Needs(payments=True), Runner(1, silent))

    def check(self, payments: Iterable[RecordedPayment]) -> None:
        """Corrects the element ids of these. One that is no longer found there has none."""
        payments = [payment for payment in payments if payment.element_ids]
        network = self._read([payment.element_ids[0] for payment in payments])
        places = defaultdict[object, list[list[str]]](list)
        for live in recorded(network, np.arange(len(network.graph.sources))) if network else ():
            places[live.identity].append(live.element_ids)
        for payment in payments:
            if payment.element_ids not in (found := places[payment.identity]):
                payment.element_ids = found[0] if len(found) == 1 else []

    def recover(self, name: str, rows: Sequence[Row], partly: bool) -> dict[int, Snapshot]:
        """Snapshots for rings of earlier formats, which hold element ids alone.

        Unless `partly`, only for those whose payments are all there, and fit the stored amount.
        """
        network = self._read([part for row in rows for part in row["paymentIds"]])
        if not rows or (not partly and (network is None or self._key is None)):
            return {}
        members = self._members(name, [row["ringId"] for row in rows])
        origins: Iterable[str] = (
            network.origins[:, 0] if network and network.origins is not None else ()
        )
        place = {element_id: number for number, element_id in enumerate(origins)}
        snapshots = {}
        for row in rows:
            ring, accounts = StoredRing.of(row), members[row["ringId"]]
            snapshot = Snapshot(accounts=accounts)
            numbers = [place[part] for part in row["paymentIds"] if part in place]
            if network and (own := _own_payments(network, numbers, row, accounts)):
                _, snapshot = retold(
                    Snapshot(accounts=accounts, payments=own), ring.score, network.scale, True
                )
                paying = {account.key: account for account in snapshot.accounts}
                snapshot.accounts = [
                    paying.get(a.key, a).model_copy(update={"role": a.role}) for a in accounts
                ]
            is_whole = sorted(snapshot.element_ids) == sorted(row["paymentIds"])
            if partly or (is_whole and _fits(snapshot.payments, ring.amount)):
                snapshots[ring.ring_id] = snapshot
        return snapshots

    @property
    def _key(self) -> str | None:
        try:
            return self._source.config.node_key or self._source.part.account_key
        except InputError:
            return self._config.node_key

    def _members(self, name: str, ids: list[int]) -> dict[int, list[RecordedAccount]]:
        def read(some: list[int]) -> list[Row]:
            return self._database.read(query("rings/members"), name=name, ids=some, key=key)

        key, members = self._key or "", defaultdict(list)
        for row in (row for rows in in_parts(read, ids) for row in rows):
            members[row["ringId"]].append(
                RecordedAccount(**row, paid=None, received=None, payments=0)
            )
        return members

    def _read(self, element_ids: list[str]) -> Network | None:
        """None also if the ids now belong to what cannot be read as payments."""
        try:
            return self._source.of_payments(element_ids) if element_ids else None
        except InputError:
            return None


def _fits(payments: list[RecordedPayment], amount: float | None) -> bool:
    """Releases have worked out a ring's amount in several ways, each within these bounds."""
    amounts = [payment.amount for payment in payments if payment.amount is not None]
    if amount is None or not amounts:
        return amount is None and not amounts
    is_one_currency = len({payment.currency for payment in payments}) == 1
    return is_one_currency and min(amounts) - _CENT <= amount <= math.fsum(amounts) + _CENT


def _own_payments(
    network: Network, numbers: list[int], row: Row, accounts: list[RecordedAccount]
) -> list[RecordedPayment]:
    """Those of some payments that run between the ring's members, within its time."""
    graph, keys = network.graph, {account.element_id: account.key for account in accounts}
    rows = np.array(numbers, np.int64)
    if graph.times is not None:
        rows = rows[np.argsort(graph.times[rows], kind="stable")]
    hashes, own = payment_keys(network, rows, ()), []
    ends = (network.element_ids_of(end[rows]) for end in (graph.sources, graph.targets))
    for number, payment, payer, payee in zip(rows, recorded(network, rows), *ends, strict=True):
        is_known = hashes[number] in row["keys"] or _is_within(payment, row)
        if payer in keys and payee in keys and is_known:
            values = {"source": keys[payer], "target": keys[payee], "key": hashes[number]}
            own.append(payment.model_copy(update=values))
    return own


def _is_within(payment: RecordedPayment, row: Row) -> bool:
    """A payment that joined a ring without an alert is not among its keys."""
    first, last = (row[end] for end in ("firstTime", "lastTime"))
    if isinstance(payment.time, str) and hasattr(first, "to_native"):
        return bool(first.to_native().isoformat() <= payment.time <= last.to_native().isoformat())
    return (
        isinstance(payment.time, float)
        and isinstance(first, float)
        and first <= payment.time <= last
    )
