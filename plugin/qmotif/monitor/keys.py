"""The numbers by which runs know a payment, since Neo4j gives a deleted one's id to another."""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import count
from typing import Any

import numpy as np
import polars as pl

from qmotif.monitor.snapshot import RecordedPayment
from qmotif.sources.network import Network, pair_keys
from qmotif.stages.payments import payments
from quantum_core.runtime.arrays import Array


def account_keys(network: Network, accounts: Array) -> dict[Any, Any]:
    """For the names of some accounts, the bank's own keys, as far as those are known."""
    names = network.names.gather(accounts).to_list()
    if (keys := network.nodes.keys) is None:
        return dict(zip(names, names, strict=True))
    # A key that several accounts have names none of them.
    shared = set(keys.filter(keys.is_duplicated()))
    pairs = zip(names, keys.gather(accounts), strict=True)
    return {name: name if key is None or key in shared else key for name, key in pairs}


def recorded(network: Network, rows: Array) -> list[RecordedPayment]:
    graph = network.graph
    keys = account_keys(network, np.union1d(graph.sources[rows], graph.targets[rows]))
    return [RecordedPayment.of(payment, keys, network.scale) for payment in payments(network, rows)]


def payment_keys(network: Network, rows: Array, known: Iterable[RecordedPayment]) -> dict[int, int]:
    """By row. A payment that is on record keeps its key, also if its nodes were made anew.

    Any other is known by its two account nodes and its time, so a corrected amount is no news.
    """
    rows = np.r_[rows, _twins(network, rows)]
    bare = replace(network, origins=None)  # Until an excerpt is made, they are no element ids.
    on_record = defaultdict[object, dict[int, None]](dict)
    for payment in known:
        on_record[payment.identity][payment.key] = None
    keys = dict[int, int]()
    for row, payment in zip(rows.tolist(), recorded(bare, rows), strict=True):
        if unused := on_record.get(payment.identity):
            del unused[keys.setdefault(row, next(iter(unused)))]
    taken, graph = set(keys.values()), network.graph
    payers, payees = (network.element_ids_of(end[rows]) for end in (graph.sources, graph.targets))
    times = [None] * len(rows) if graph.times is None else graph.times[rows].astype(float).tolist()
    copies = defaultdict[object, Iterator[int]](count)
    for row, payer, payee, time in zip(rows.tolist(), payers, payees, times, strict=True):
        place = payer, payee, str(network.scale.moment(time))
        while row not in keys:
            if (key := _hash((place, next(copies[place])))) not in taken:
                keys[row] = key
    return keys


def rows_on_record(network: Network, rings: Sequence[Sequence[RecordedPayment]]) -> list[Array]:
    """For each ring, the rows of those of its payments that were read, by the bank's own keys."""
    graph = network.graph
    wanted = {str(end) for ring in rings for p in ring for end in (p.source, p.target)}
    if not wanted:
        return [np.empty(0, np.int64) for _ in rings]
    keys = account_keys(network, np.arange(graph.size))
    is_wanted = np.array([str(keys[name]) in wanted for name in network.names], bool)
    rows = np.flatnonzero(is_wanted[graph.sources] & is_wanted[graph.targets])
    live = defaultdict[object, list[int]](list)
    for row, payment in zip(rows, recorded(replace(network, origins=None), rows), strict=True):
        live[payment.identity].append(int(row))
    copies = (Counter(payment.identity for payment in ring) for ring in rings)
    return [
        np.array([row for one, most in own.items() for row in live[one][:most]], np.int64)
        for own in copies
    ]


def _twins(network: Network, rows: Array) -> Array:
    """The other payments with the accounts and the time of one of these."""
    graph = network.graph
    times = np.zeros(len(graph.sources)) if graph.times is None else graph.times
    places = pl.DataFrame({"pair": pair_keys(graph), "time": times}).with_row_index("row")
    alike = places.join(places[rows], ["pair", "time"], "semi")["row"].to_numpy()
    return np.setdiff1d(alike, rows).astype(np.int64)


def _hash(value: object) -> int:
    digest = hashlib.blake2b(repr(value).encode(), digest_size=8).digest()
    return int.from_bytes(digest, signed=True)
