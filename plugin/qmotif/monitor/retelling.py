"""A ring's figures and reason, worked out anew from a list of payments on record."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import polars as pl

from qmotif.config.times import Scale
from qmotif.monitor.snapshot import Snapshot
from qmotif.ring_finding.cases import case_of
from qmotif.ring_finding.report import Ring
from qmotif.sources.network import Network
from qmotif.sources.table import Nodes, series_of
from qmotif.stages.bank import Bank
from quantum_core.flows.rings import FlowRing
from quantum_core.graphs.graph import Graph


class Score(NamedTuple):
    typology: str
    surprise: float
    breakdown: Mapping[str, float]


def retold(snapshot: Snapshot, score: Score, scale: Scale, by_key: bool) -> tuple[Ring, Snapshot]:
    """Of the snapshot's accounts, only the keys, names, owners, totals and services count."""
    names, network = snapshot.names(by_key), _network_of(snapshot, scale, by_key)
    services = frozenset(n for n, a in enumerate(snapshot.accounts) if a.role == "service")
    rows = np.arange(len(snapshot.payments))
    found = FlowRing(score.typology, score.surprise, rows, score.breakdown, services)
    totals = np.array([account.all_payments for account in snapshot.accounts])
    ring = case_of(found, 0, network, rows, totals, _bank_of(snapshot))
    for part in ring.activity:  # Some of its payments may have been deleted.
        part.all_payments = max(part.all_payments, part.payments)
    keys = {name: key for key, name in names.items()}
    return ring, Snapshot.of(ring, keys, [payment.key for payment in snapshot.payments], scale)


def _bank_of(snapshot: Snapshot) -> Bank:
    """What was known of the accounts when each was last seen."""
    accounts = snapshot.accounts
    names = sorted({account.owner for account in accounts if account.owner})
    number = {name: position for position, name in enumerate(names)}
    owners = np.array([number.get(account.owner or "", -1) for account in accounts], np.int32)
    internal = np.array([account.role != "external" for account in accounts])
    watched = np.array([account.watched for account in accounts])
    return Bank(owners, names, internal, watched, np.zeros_like(watched), [])


def _network_of(snapshot: Snapshot, scale: Scale, by_key: bool) -> Network:
    accounts, payments = snapshot.accounts, snapshot.payments
    number = {account.key: position for position, account in enumerate(accounts)}
    amounts, times = [p.amount for p in payments], [p.time_on(scale) for p in payments]
    types = sorted({payment.type or "" for payment in payments})
    graph = Graph(
        len(accounts),
        np.array([number[payment.source] for payment in payments]),
        np.array([number[payment.target] for payment in payments]),
        None if None in amounts else np.array(amounts),
        None if None in times else np.array(times),
        None if "" in types else np.array([types.index(str(p.type)) for p in payments]),
        () if "" in types else tuple(types),
    )
    nodes = Nodes(
        series_of(list(snapshot.names(by_key).values())),
        element_ids=pl.Series([account.element_id or "" for account in accounts], dtype=pl.String),
        titles=pl.Series([account.name for account in accounts], dtype=pl.String),
    )
    origins = np.empty(len(payments), object)
    for row, payment in enumerate(payments):
        origins[row] = np.array(payment.element_ids, object)
    details = pl.DataFrame(
        [(payment.id, payment.currency, payment.original_amount) for payment in payments],
        {"payment_id": pl.String, "currency": pl.String, "original_amount": pl.Float64},
        orient="row",
    )
    return Network(graph, nodes, origins, scale=scale, details=details)
