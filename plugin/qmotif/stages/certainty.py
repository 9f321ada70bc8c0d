"""How sure the reading is: which balances add up, and how many payments have no known order."""

import numpy as np

from qmotif.report.reading import Balance
from qmotif.sources.accounting.keys import among
from qmotif.sources.network import Network

_REPORTED = 1000
"""Accounts. A bank's whole ledger has a balance for each of millions."""
_SAMPLE = 1000
_DAY = 86_400


def first_balances(network: Network) -> list[Balance]:
    if not len(network.balances):
        return []
    worst_first = network.balances.sort("reconciled", nulls_last=True, maintain_order=True)
    return [Balance(**row) for row in worst_first.head(_REPORTED).drop("ordered").to_dicts()]


def balance_counts(network: Network) -> dict[str, int]:
    names = {True: "reconciled", False: "unreconciled", None: "unchecked"}
    counts = network.balances["reconciled"].value_counts().rows() if len(network.balances) else []
    return dict(sorted((names[verdict], count) for verdict, count in counts))


def uncertain_order(network: Network) -> int:
    """The payments of each account and day with money in and out, if one of them has only a date
    and no balance orders them."""
    graph, (per_second, dated) = network.graph, network.scale
    if graph.times is None or not (dated and per_second):
        return 0
    day = _DAY * per_second
    # One clock time in 86,400 is midnight too.
    if 100 * np.sum(graph.times[:: 1 + len(graph.times) // _SAMPLE] % day == 0) < min(
        _SAMPLE, len(graph.times)
    ):
        return 0
    days = (graph.times / day).astype(np.int64)
    is_between = graph.sources != graph.targets
    is_date = (days * day == graph.times)[is_between]
    paying, paid = ((days << 32 | ends)[is_between] for ends in (graph.sources, graph.targets))
    is_paying, is_paid = among(paying, paid), among(paid, paying)
    doubtful = np.r_[paying[is_paying & is_date], paid[is_paid & is_date]]
    if len(network.ordered) or not is_date.all():
        doubtful = doubtful[~np.isin(doubtful & (2**32 - 1), network.ordered)]
        is_paying, is_paid = among(paying, doubtful), among(paid, doubtful)
    return int(np.count_nonzero(is_paying | is_paid))
