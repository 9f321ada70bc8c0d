"""What each payment says for itself, before any shape is looked for.

Evidence is the logarithm of how much likelier a thing is in a scheme than by chance. Times and
amounts count by their share of the network's, so units drop out and a common value says little.
"""

from typing import NamedTuple

import numpy as np

from quantum_core.graphs.graph import Graph
from quantum_core.runtime.arrays import Array
from quantum_core.runtime.jit import inner, kernel

BANDS = (0.0, 1 / 256, 1 / 32, 1 / 8, 1 / 4)
"""How far apart, as a logarithm, two amounts of the same money may be. Each is as likely."""
EPISODE = 1 / 16
"""A pair whose payments spread over more of the period than this does routine business."""
FRESH_SHARE = 0.8
"""Of a scheme's payments, those on pairs that do no routine business."""
BROKEN = -3.0
"""The evidence of an amount that is not passed on, in a scheme that mostly passes them on."""
_UNRELATED = -1000.0
"""The same, if it is not even of that size. Two schemes must not pass for one."""


class Payments(NamedTuple):
    """In the order of payer, payee, time and amount, without self-loops."""

    sources: Array
    targets: Array
    fresh: Array
    """Whether the pair does no routine business."""
    known: Array
    """Whether it also paid before the period."""
    opens: Array
    """Whether it is its pair's first."""
    rate: Array
    """The evidence in its payer making such a payment at all."""
    aim: Array
    """The evidence in it going to this payee."""
    odd: Array
    """The evidence in its amount being unlike its payer's others."""
    size: Array
    """The logarithm of its amount."""
    low: Array
    high: Array
    """The shares of all amounts below it, and not above it."""
    carry: Array
    """By band, the evidence in it being that near to an amount which its payer got."""
    payers: Array
    """By account, the evidence in it being the payer of a given payment."""


def in_order(graph: Graph) -> Array:
    """The graph's rows in the order of `Payments`, which is the same for any order of the input."""
    pairs = graph.sources.astype(np.int64) << 32 | graph.targets
    rows = np.argsort(pairs).astype(np.int32)
    rows = rows[graph.sources[rows] != graph.targets[rows]]
    same = np.diff(pairs[rows]) == 0
    repeated = np.flatnonzero(np.r_[same, False] | np.r_[False, same]) if len(rows) else rows
    keys = [key[rows[repeated]] for key in (graph.amounts, graph.times, pairs) if key is not None]
    rows[repeated] = rows[repeated][np.lexsort(keys)]
    return np.asarray(rows)


def shares(values: Array) -> tuple[Array, Array]:
    """For each value, the share of all that are below it, and the share that are not above it."""
    _, kinds, counts = np.unique(values, return_inverse=True, return_counts=True)
    upto = (np.r_[0, np.cumsum(counts)] / max(1, len(values))).astype(np.float32)
    return upto[kinds], upto[kinds + 1]


def weigh_payments(
    graph: Graph, rows: Array, early: Array | None, known: Array | None = None
) -> Payments:
    """`early` is the share of all payments before each, if there are times.

    `known` marks the graph's payments whose pair also paid before the period.
    """
    sources = graph.sources[rows].astype(np.int32)
    targets = graph.targets[rows].astype(np.int32)
    opens = np.r_[True, (np.diff(sources) != 0) | (np.diff(targets) != 0)]
    starts = np.flatnonzero(opens)
    counts = np.diff(starts, append=len(rows))
    brief = counts == 1 if early is None else early[starts + counts - 1] - early[starts] <= EPISODE
    earlier = np.zeros(len(starts), bool) if known is None else known[rows[starts]]
    fresh = np.repeat(brief & ~earlier, counts)
    often = counts + earlier
    made, got = (np.bincount(end, minlength=graph.size) for end in (sources, targets))
    fresh_made, fresh_got = (
        np.bincount(e[fresh], minlength=graph.size) for e in (sources, targets)
    )
    # An account that often deals with strangers is judged by its own habit.
    usual = np.max([made * fresh.mean(), fresh_made - 1, 1 / np.maximum(made, 1)], axis=0)
    routine = (1 - FRESH_SHARE) * often.mean() / np.repeat(often, counts) / made[sources]
    rate = np.log(np.where(fresh, FRESH_SHARE / usual[sources], routine), dtype=np.float32)
    fresh_aim = np.maximum(got / len(rows), (fresh_got - 1) / max(1, fresh.sum()))
    aim = -np.log(np.where(fresh, fresh_aim[targets], got[targets] / len(rows)), dtype=np.float32)
    amounts = np.ones(len(rows)) if graph.amounts is None else graph.amounts[rows]
    payers = np.log(len(rows) / np.maximum(made, 1))
    by_amount = _weigh_amounts(sources, amounts, made)
    return Payments(
        sources, targets, fresh, np.repeat(earlier, counts), opens, rate, aim, *by_amount, payers
    )


@inner
def carried(payments: Payments, before: int, after: int) -> float:
    """The evidence that a payment passes on the money of an earlier one."""
    apart = abs(payments.size[after] - payments.size[before])
    for band in range(len(BANDS)):
        if apart <= BANDS[band]:
            return float(payments.carry[after, band])
    return BROKEN if apart < 1 else _UNRELATED


def _by_account(accounts: Array, shares: Array) -> Array:
    """The order by account, then by a share, and then as they stand."""
    keys = accounts.astype(np.int64) << 32 | shares.view(np.int32)
    return np.argsort(keys, kind="stable").astype(np.int32)


def _weigh_amounts(
    sources: Array, amounts: Array, made: Array
) -> tuple[Array, Array, Array, Array, Array]:
    low, high = shares(amounts)
    size = np.log(np.maximum(amounts / (amounts.max() or 1), 1e-30)).astype(np.float32)
    order = _by_account(sources, low)
    carry, gaps = _compare(sources, size, low, np.argsort(low), order, made)
    # Among the gaps from a payment to its payer's nearest other amount, a wide one is rare.
    below, upto = shares(-gaps[made[sources] > 1])
    odd = np.zeros(len(sources), np.float32)
    odd[made[sources] > 1] = np.log(0.1 + 0.9 * _mean_tilt(below, upto))
    return odd, size, low, high, carry


def _mean_tilt(start: Array, end: Array) -> Array:
    """The mean between two shares of a density that favours small ones, and is finite at 0."""
    first, last = (np.log1p(100 * share.astype(np.float64)) for share in (start, end))
    return np.asarray((last - first) / np.log1p(100) / np.maximum(end - start, 1e-12))


@kernel
def _compare(
    sources: Array, size: Array, low: Array, ascending: Array, order: Array, made: Array
) -> tuple[Array, Array]:
    """An amount is as common as in the network, or as among its payer's if that is more."""
    count = len(size)
    carry = np.zeros((count, len(BANDS)), np.float32)
    gaps = np.ones(count, np.float32)
    everyone, own, payers = size[ascending], size[order], sources[order]
    common = np.empty(count, np.float32)
    total = np.zeros(count, np.float32)
    for band in range(len(BANDS) - 1, -1, -1):
        first = last = 0
        for i in range(count):
            while everyone[i] - everyone[first] > BANDS[band]:
                first += 1
            while last < count and everyone[last] - everyone[i] <= BANDS[band]:
                last += 1
            common[ascending[i]] = (last - first) / count
        first = last = 0
        for i in range(count):
            while payers[first] != payers[i] or own[i] - own[first] > BANDS[band]:
                first += 1
            last = max(last, i)
            while last < count and payers[last] == payers[i] and own[last] - own[i] <= BANDS[band]:
                last += 1
            habit = (last - first - 1) / made[payers[i]]
            total[i] += 1 / (len(BANDS) * max(common[order[i]], habit))
            carry[order[i], band] = np.log(total[i])
    for i in range(1, count):
        if payers[i] == payers[i - 1]:
            gap = low[order[i]] - low[order[i - 1]]
            gaps[order[i]], gaps[order[i - 1]] = gap, min(gap, gaps[order[i - 1]])
    return carry, gaps
