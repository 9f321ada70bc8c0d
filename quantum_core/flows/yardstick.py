"""The few figures of a whole network that each of its payments is measured by."""

from typing import Literal, NamedTuple, Protocol, Self

import numpy as np

from quantum_core.runtime.arrays import Array

_LEAST_SHARE = 1e-12
"""Of the median amount. It stands in for an amount of nothing, which has no logarithm."""


class Ascending(Protocol):
    """Sorted values. An array is one, and so are values that are spread over several files."""

    def __len__(self) -> int: ...

    def take(self, places: Array, /) -> Array: ...

    def searchsorted(self, values: Array, /, side: Literal["left", "right"]) -> Array: ...


class Axis(NamedTuple):
    """Each payment's place among all, by time or by amount."""

    ranks: Array
    """The share of payments below it, and half of those that equal it."""
    ties: Array
    """The share that equal it."""

    @classmethod
    def of(cls, values: Array, among: Ascending) -> Self:
        order = np.argsort(values)  # A search in order is many times as fast.
        below = among.searchsorted(values[order], side="left")
        through = among.searchsorted(values[order], side="right")
        ranks, ties = np.empty((2, len(values)), np.float32)
        ranks[order] = (below + through) / (2 * len(among))
        ties[order] = np.maximum(1, through - below) / len(among)
        return cls(ranks, ties)

    def apart(self, one: Array, other: Array) -> Array:
        """The share of payments between two. Equal ones are as far apart as their crowd is wide."""
        ties = self.ties[one] + self.ties[other]
        return np.asarray(abs(self.ranks[one] - self.ranks[other]) + ties / 4)


class Yardstick(NamedTuple):
    linked: int
    """The number of payments that the figures are taken from."""
    start: float
    period: float
    tick: float
    """The share of the period that may lie between two payments that bear the same time."""
    median: float
    """Of the amounts."""
    rounding: float = 0
    """How far a difference of two times may be off."""
    is_whole: bool = True
    """Whether the payments differ both in time and in amount."""

    @classmethod
    def of(cls, times: Ascending, steps: Ascending, amounts: Ascending) -> Self:
        """`steps` are the positive differences between neighbouring times."""
        quarter = len(times) // 4
        first, early, late, last = times.take(
            np.array([0, quarter, len(times) - 1 - quarter, len(times) - 1])
        )
        # Twice the span of the middle half, so that one stray date changes nothing.
        period = 2 * (late - early) or last - first or 1
        tick = median_of(steps) / period / 2 if len(steps) else 1
        zeros = amounts.searchsorted(np.zeros(1), side="right")
        median = amounts.take((zeros + len(amounts)) // 2)[0] if zeros < len(amounts) else 1
        return cls(len(times), float(first), float(period), float(tick), float(median))

    def spanning(self, times: Array, amounts: Array, grain: float | None = None) -> Self:
        """With what the least and the greatest of all times and amounts show."""
        moments = self.moments(times // grain if grain else times)
        is_whole = bool(np.ptp(moments) and np.ptp(self.logs(amounts)))
        return self._replace(rounding=float(4 * np.spacing(abs(times).max())), is_whole=is_whole)

    def moments(self, times: Array) -> Array:
        return (times - self.start) / self.period

    def logs(self, amounts: Array) -> Array:
        return np.asarray(np.log(np.maximum(amounts / self.median, _LEAST_SHARE)), np.float32)


def median_of(values: Ascending) -> float:
    return float(values.take(np.array([len(values) - 1, len(values)]) // 2).mean())


def extremes(values: Array) -> Array:
    return np.array([values.min(), values.max()])
