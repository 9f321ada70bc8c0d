"""A running balance as a chain: each row leads from the balance before it to its own."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from quantum_core.runtime.arrays import Array

FITS, IDLE, AGAINST, STILL, GAP = range(5)
"""The balance moves as the row says; by a row that is left out; the other way; not at all; or by
something else."""

_MOST_SEARCHED = 50_000
"""Rows whose order within a day is searched for. More are no statement that is slightly shuffled."""
_ROUNDING = 1e-14
"""Of the largest sum: what floating point may lose."""


class Rows(NamedTuple):
    books: Array
    """A number for each account and currency."""
    moves: Array
    """What each row adds to its account."""
    balances: Array
    """NaN for a row that has none."""
    days: Array
    fees: Array
    idle: Array
    """Which rows should move nothing, as failed ones."""

    def take(self, order: Array) -> "Rows":
        return Rows(*(column[order] for column in self))


class Chain(NamedTuple):
    order: Array
    """The rows by book, and then as the balance runs. The other arrays are in this order."""
    verdicts: Array
    gaps: Array
    """How much higher the balance is than the row makes it. NaN with no balance before it."""
    is_daily: bool
    """Whether each row has its day's last balance, which tells no order."""

    def count(self, verdict: int) -> int:
        return int(np.count_nonzero(self.verdicts == verdict))


def tolerance_of(balances: Array) -> float:
    """Half of the balances' last digit, and at most half a cent."""
    some = np.nan_to_num(balances[:: 1 + len(balances) // 1000])
    places = next((n for n in range(2, 12) if np.array_equal(some.round(n), some)), 12)
    return float(0.5 * 10.0**-places + _ROUNDING * np.nanmax(np.abs(balances), initial=0))


def best_chain(rows: Rows, is_unsigned: bool = False) -> tuple[Chain, bool]:
    """The order that leaves the fewest rows unexplained, and whether no other one does as well."""
    tolerance = tolerance_of(rows.balances)

    def faults(chain: Chain) -> tuple[int, int]:
        odd = chain.count(STILL) + chain.count(AGAINST) * (not is_unsigned)
        return chain.count(GAP), odd

    forward = np.argsort(rows.books, kind="stable")
    steps = np.sign(np.diff(rows.days[forward]))[np.diff(rows.books[forward]) == 0]
    trend = np.nansum(steps)
    orders = [forward, forward[::-1]][:: -1 if trend < 0 else 1]
    best = _chain(rows, orders[0], tolerance)
    if trend == 0 and faults(best) == faults(_chain(rows, orders[1], tolerance)) == (0, 0):
        return best, False
    if any(faults(best)):
        for other in _other_chains(rows, orders, tolerance):
            best = min(best, other, key=faults)
            if not any(faults(best)):
                break
    return best, not best.is_daily


def _other_chains(rows: Rows, orders: list[Array], tolerance: float) -> Iterator[Chain]:
    """Days may run one way and their rows the other, or a day's rows in no order at all."""
    by_day = [order[np.lexsort([rows.days[order], rows.books[order]])] for order in orders]
    chains = [_chain(rows, order, tolerance) for order in by_day]
    yield from chains
    yield _chain(rows, _linked(rows, chains[0], tolerance), tolerance)
    ordered = rows.take(by_day[0])
    is_last = np.r_[(np.diff(np.floor(ordered.days)) != 0) | (np.diff(ordered.books) != 0), True]
    if not np.any(np.diff(ordered.balances)[~is_last[:-1]]):
        daily = rows.balances.copy()
        daily[by_day[0][~is_last]] = np.nan
        yield _chain(rows._replace(balances=daily), by_day[0], tolerance)._replace(is_daily=True)


def _chain(rows: Rows, order: Array, tolerance: float) -> Chain:
    books, balances = rows.books[order], rows.balances[order]
    totals = np.cumsum(np.where(rows.idle, 0, rows.moves)[order])
    tolerance += _ROUNDING * np.abs(totals).max(initial=0)
    given = np.flatnonzero(~np.isnan(balances))
    gaps = np.full(len(order), np.nan)
    gaps[given[1:]] = np.where(np.diff(books[given]), np.nan, np.diff((balances - totals)[given]))
    off = np.flatnonzero(np.abs(gaps) > tolerance)
    odd, gap = rows.take(order[off]), gaps[off]
    is_alone = ~np.isnan(balances[off - 1]) & ~odd.idle
    explanations = {
        FITS: np.abs(gap + odd.fees) <= tolerance,
        IDLE: odd.idle & (np.abs(gap - odd.moves) <= tolerance),
        AGAINST: is_alone & (np.abs(gap + 2 * odd.moves) <= tolerance),
        STILL: is_alone & (np.abs(gap + odd.moves) <= tolerance),
    }
    verdicts = np.full(len(order), FITS, np.int8)
    verdicts[off] = np.select(list(explanations.values()), list(explanations), GAP)
    return Chain(order, verdicts, gaps, is_daily=False)


def _linked(rows: Rows, chain: Chain, tolerance: float) -> Array:
    """The order with each broken day as a walk that takes every row once, if there is one."""
    import networkx

    order, ordered = chain.order.copy(), rows.take(chain.order)
    starts = np.flatnonzero(
        np.r_[True, (np.diff(ordered.days) != 0) | (np.diff(ordered.books) != 0)]
    )
    stops = np.r_[starts[1:], len(order)]
    is_broken = np.maximum.reduceat(chain.verdicts, starts) > IDLE
    is_broken[:-1] |= is_broken[1:]  # A day's last row may show only in the next day's first.
    is_broken &= stops - starts > 1
    if np.sum((stops - starts)[is_broken]) > _MOST_SEARCHED:
        return order
    after = np.round(rows.balances / (2 * tolerance))
    before = np.round((rows.balances - np.where(rows.idle, 0, rows.moves)) / (2 * tolerance))
    for start, stop in zip(starts[is_broken], stops[is_broken], strict=True):
        if np.isnan(after[order[start:stop]]).any():
            continue
        walk = networkx.MultiDiGraph([(before[r], after[r], r, {}) for r in order[start:stop]])
        follows = start and rows.books[order[start - 1]] == rows.books[order[start]]
        first = after[order[start - 1]] if follows and after[order[start - 1]] in walk else None
        if networkx.has_eulerian_path(walk, first):
            order[start:stop] = [row for *_, row in networkx.eulerian_path(walk, first, keys=True)]
    return order
