"""Each account's payments in the order of time."""

from typing import NamedTuple

import numpy as np

from quantum_core.flows.evidence import Payments
from quantum_core.graphs.by_time import time_lists, time_order
from quantum_core.runtime.arrays import Array
from quantum_core.runtime.jit import inner


class Clock(NamedTuple):
    """Without times, each payment takes the whole period."""

    times: Array
    early: Array
    late: Array
    """The shares of all payments before each, and not after it."""
    window: float
    timed: bool
    period: float = 0.0


class Lists(NamedTuple):
    """Account u has the entries from `starts[u]` to `starts[u + 1]`, by rising key."""

    starts: Array
    payments: Array
    others: Array
    """The account at each payment's other end."""
    keys: Array


class Timeline(NamedTuple):
    clock: Clock
    keys: Array
    """Each payment's share of time or, without times, of amounts."""
    made: Lists
    got: Lists
    fresh_made: Lists
    fresh_got: Lists
    """These two have the first payment of each pair that does no routine business."""


def timeline_of(payments: Payments, clock: Clock, kept: Array) -> Timeline:
    keys = clock.early if clock.timed else payments.low
    accounts = len(payments.payers)
    made = lists_of(payments.sources, payments.targets, keys, accounts, kept)
    got = lists_of(payments.targets, payments.sources, keys, accounts, kept)
    leading = payments.fresh & payments.opens
    return Timeline(clock, keys, made, got, _only(made, leading), _only(got, leading))


def lists_of(owners: Array, others: Array, keys: Array, accounts: int, kept: Array) -> Lists:
    order = time_order(keys)
    lists = time_lists(accounts, owners, others, order[kept[order]], True, False)
    return Lists(*lists, keys[lists.rows])


@inner
def span_evidence(span: float, count: int) -> float:
    """That some values, in any order, lie within this share of all."""
    return max(0.0, float(-(count - 1) * np.log(span) - np.log(count)))


def _only(lists: Lists, wanted: Array) -> Lists:
    kept = wanted[lists.payments]
    if kept.all():
        return lists
    starts = np.r_[0, np.cumsum(kept)][lists.starts]
    return Lists(starts, lists.payments[kept], lists.others[kept], lists.keys[kept])
