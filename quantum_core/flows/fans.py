"""Fans: an account's burst of payments with strangers, or its batch of like amounts.

What an account does again at another time, or at another amount, is its business and no fan.
"""

import math
from typing import NamedTuple

import numpy as np

from quantum_core.flows.evidence import BANDS, Payments
from quantum_core.flows.instances import FAN_IN, FAN_OUT, FLOOR, GATHER_SCATTER, as_rows, no_entries
from quantum_core.flows.timeline import Clock, Lists, Timeline, lists_of, span_evidence
from quantum_core.runtime.arrays import Array
from quantum_core.runtime.jit import inner, kernel

WIDEST = 128
BRIEF = 1 / 4
"""The most of the period that a burst takes."""
STEADY = 3 / 4
"""Like amounts over more of the period than this are a price."""
_MAGNITUDE = math.log(30)
_PAIRS_SAMPLED = 8
_STEPS = 48
"""Widths of a band of amounts: 1, and each the last over the root of two."""


class Side(NamedTuple):
    """What accounts pay, or what they get."""

    by_amount: Lists
    likeness: Array
    """By step, how often two of one account's amounts are that near, across the network."""


def side_of(payments: Payments, owners: Array, others: Array, kept: Array) -> Side:
    kept = kept & ~payments.known
    lists = lists_of(owners, others, payments.low, len(payments.payers), kept)
    firsts = np.flatnonzero(payments.opens & kept)
    firsts = firsts[np.argsort(owners[firsts], kind="stable")]
    holders = owners[firsts]
    early = np.arange(len(firsts)) - np.searchsorted(holders, holders) < _PAIRS_SAMPLED
    sampled = np.flatnonzero((holders[:-1] == holders[1:]) & early[:-1])
    gaps = np.sort(np.abs(payments.low[firsts[sampled]] - payments.low[firsts[sampled + 1]]))
    widths = 2 ** (-np.arange(_STEPS) / 2)
    return Side(lists, np.searchsorted(gaps, widths, "right") / max(1, len(gaps)))


@kernel
def find_fans(
    payments: Payments, line: Timeline, paying: Side, getting: Side, part: tuple[int, int]
) -> Array:
    """Each account's best fan-out and fan-in, and the two together if one follows the other."""
    found, clock = no_entries(), line.clock
    accounts = math.log(len(payments.payers))
    for account in range(*part):
        spread, out = _best_fan(payments, clock, line.fresh_made, paying, account, False)
        gathered, into = _best_fan(payments, clock, line.fresh_got, getting, account, True)
        both = -np.inf
        if len(out) and len(into) and clock.timed and _belong_together(payments, clock, into, out):
            both = gathered + spread + _following(clock, into, out)
        for kind, evidence, members in (
            (FAN_OUT, spread, out),
            (FAN_IN, gathered, into),
            (GATHER_SCATTER, both, np.concatenate((into, out))),
        ):
            for i in range(len(members) if evidence - accounts > FLOOR else 0):
                gain = evidence / len(members)
                if kind == GATHER_SCATTER:
                    own, size = (gathered, len(into)) if i < len(into) else (spread, len(out))
                    gain = (own + both - gathered - spread) / size
                found.append((-1 if i else kind, evidence - accounts, np.int64(members[i]), gain))
    return as_rows(found)


@kernel
def _best_fan(
    payments: Payments, clock: Clock, fresh: Lists, side: Side, account: int, inward: bool
) -> tuple[float, Array]:
    pool = fresh.payments[fresh.starts[account] : fresh.starts[account + 1]]
    best, members = _batch(payments, clock, side, account, inward)
    if len(pool) < 3 or not clock.timed:
        return best, members
    for odd_only in (False, True):
        candidates = pool[payments.odd[pool] > 1] if odd_only else pool
        evidence, first, size = _tightest(clock.early, clock.late, candidates, np.zeros(1))
        burst = candidates[first : first + size]
        if not size or _recurs(clock.early, clock.late, candidates, first, size, size / 2):
            continue
        if odd_only:  # One payer's odd amounts are odd together.
            evidence += payments.odd[burst].sum() if inward else payments.odd[burst].mean()
        if _is_brief(clock, burst):
            evidence, burst = _within_window(clock, evidence, _without_strays(payments, burst))
            best, members = (evidence, burst) if evidence > best else (best, members)
    return best, members


@kernel
def _batch(
    payments: Payments, clock: Clock, side: Side, account: int, inward: bool
) -> tuple[float, Array]:
    lists = side.by_amount
    pool = lists.payments[lists.starts[account] : lists.starts[account + 1]]
    evidence, first, size = _tightest(payments.low, payments.high, pool, side.likeness)
    batch = pool[first : first + size]
    if (
        not size
        or evidence < 1
        or _recurs(payments.low, payments.high, pool, first, size, size / 4)
    ):
        return -np.inf, pool[:0]
    others = payments.sources if inward else payments.targets
    for i in range(size):
        for j in range(i):
            if others[batch[i]] == others[batch[j]]:
                return -np.inf, pool[:0]
    span = clock.late[batch].max() - clock.early[batch].min()
    is_habit = len(pool) - size < max(3, size / 2) and not _is_brief(clock, batch)
    if is_habit or (clock.timed and span > STEADY):
        return -np.inf, pool[:0]
    timing = span_evidence(span, size)
    return _within_window(clock, evidence + timing - math.log1p(timing), batch)


@kernel
def _without_strays(payments: Payments, burst: Array) -> Array:
    """In a burst of like amounts, one of quite another size is an ordinary payment."""
    sizes = payments.size[burst]
    for size in sizes:
        if 4 * np.sum(np.abs(sizes - size) <= BANDS[-1]) >= 3 * len(burst):
            return np.asarray(burst[np.abs(sizes - size) < 1])
    return burst


@kernel
def _is_brief(clock: Clock, members: Array) -> bool:
    """By the share of all payments, or in a small network by the clock."""
    times = clock.times[members]
    by_clock = times.max() - times.min() < BRIEF**2 * clock.period
    return bool(clock.late[members].max() - clock.early[members].min() <= BRIEF or by_clock)


@kernel
def _within_window(clock: Clock, evidence: float, members: Array) -> tuple[float, Array]:
    """The most of a fan that fits in the window, with its share of the evidence."""
    times, best = clock.times[members], members[:0]
    for opening in times:
        fitting = members[(times >= opening) & (times - opening <= clock.window)]
        best = fitting if len(fitting) > len(best) else best
        if len(best) == len(members):
            break
    share = (len(best) - 1) / (len(members) - 1)
    return min(evidence, evidence * share) if len(best) > 2 else -np.inf, best


@kernel
def _tightest(low: Array, high: Array, pool: Array, likeness: Array) -> tuple[float, int, int]:
    """The run of a sorted pool that chance would least give: its evidence, start and size."""
    best = -np.inf
    start = 0
    chosen = 0
    count = len(pool)
    for size in range(3, min(count, WIDEST) + 1):
        width, first = np.inf, 0
        for i in range(count - size + 1):
            across = high[pool[i + size - 1]] - low[pool[i]]
            if across < width:
                width, first = across, i
        if width < 1:
            width = max(width, likeness[min(len(likeness) - 1, int(-2 * math.log2(width)))])
        if width * count < size - 1:
            rest = count - size + 1
            ways = math.lgamma(count + 1) - math.lgamma(size) - math.lgamma(rest)
            evidence = -ways - (size - 1) * math.log(width) - rest * math.log1p(-width)
            if evidence > best:
                best, start, chosen = evidence, first, size
    return best - math.log1p(max(0.0, best)), start, chosen


@inner
def _recurs(low: Array, high: Array, pool: Array, first: int, size: int, enough: float) -> bool:
    """Whether another run, not much wider, holds enough payments."""
    width = 1.5 * (high[pool[first + size - 1]] - low[pool[first]])
    more = max(3, math.ceil(enough))
    for i in range(len(pool) - more + 1):
        apart = i + more <= first or i >= first + size
        if apart and high[pool[i + more - 1]] - low[pool[i]] <= width:
            return True
    return False


@kernel
def _belong_together(payments: Payments, clock: Clock, into: Array, out: Array) -> bool:
    """Two brief fans that move money of one order of magnitude."""
    gathered = payments.size[into].mean() + math.log(len(into))
    spread = payments.size[out].mean() + math.log(len(out))
    return abs(gathered - spread) < _MAGNITUDE and _is_brief(clock, into) and _is_brief(clock, out)


@kernel
def _following(clock: Clock, into: Array, out: Array) -> float:
    """The evidence in a fan-out coming just after a fan-in."""
    first = clock.early[into].min()
    last = clock.late[out].max()
    in_order = first <= clock.early[out].min() and clock.late[into].max() <= last
    fits = clock.times[out].max() - clock.times[into].min() <= clock.window
    own = clock.late[into].max() - first + last - clock.early[out].min()
    return (
        float(-math.log(last - first)) if in_order and fits and last - first <= 3 * own else -np.inf
    )
