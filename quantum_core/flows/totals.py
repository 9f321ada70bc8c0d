"""What each account's payments add up to, and the features of an account."""

from typing import NamedTuple, Self

import numpy as np

from quantum_core.flows.background import SMALL, TINY, Background, Given, rounded
from quantum_core.flows.ledger import Lists
from quantum_core.flows.passes import Passes
from quantum_core.flows.yardstick import Yardstick
from quantum_core.runtime.arrays import Array

OF_ACCOUNT = (
    *("got", "made", "busyness", "partners", "life", "balance", "turnover", "variety"),
    *("routine", "service", "outside", "network"),
)
_LARGE = 2000
"""Networks with more payments are not told apart, or the model would know them by their size."""


class Totals(NamedTuple):
    """By account. Over several sets of payments they add up, but for the `first` and `last` moment."""

    got: Array
    made: Array
    received: Array
    paid: Array
    passed: Array
    partners: Array
    logs: Array
    squares: Array
    routine: Array
    first: Array
    last: Array

    @classmethod
    def of(
        cls,
        background: Background,
        passes: Passes,
        partners: Lists,
        payments: Array | slice = slice(None),
    ) -> Self:
        ledger, size = background.ledger, background.ledger.accounts
        sides = ledger.payees[payments], ledger.payers[payments]

        def sums(values: Array) -> tuple[Array, Array]:
            got, made = (np.bincount(side, values[payments], size) for side in sides)
            return got, made

        first, last = np.full(size, np.inf), np.full(size, -np.inf)
        for side in sides:
            np.minimum.at(first, side, background.moments[payments])
            np.maximum.at(last, side, background.moments[payments])
        got, made = (np.bincount(side, minlength=size) for side in sides)
        logs = background.logs.astype(float)
        return cls(
            got,
            made,
            *sums(ledger.amounts),
            passed=np.bincount(ledger.payers[passes.funded], passes.carried, size),
            partners=partners.lengths,
            logs=np.add(*sums(logs)),
            squares=np.add(*sums(logs**2)),
            routine=np.add(*sums(background.habits.routine)),
            first=first,
            last=last,
        )


def variety(mean_log: Array, mean_square: Array) -> Array:
    """The spread of some amounts, as logarithms."""
    return np.asarray(np.sqrt((mean_square - mean_log**2).clip(SMALL**2)))


def account_table_of(totals: Totals, given: Given, yardstick: Yardstick, usual: float) -> Array:
    """By account and feature of `OF_ACCOUNT`. `usual` is the median account's number of payments."""
    counts = np.maximum(1, totals.got + totals.made)
    most = np.maximum(totals.received, totals.paid).clip(TINY)
    columns = (
        np.log1p(totals.got),
        np.log1p(totals.made),
        np.log(counts / usual),
        np.log1p(totals.partners),
        np.log((totals.last - totals.first).clip(0) + yardstick.tick),
        (totals.paid - totals.received) / most,
        totals.passed / most,
        variety(totals.logs / counts, totals.squares / counts),
        totals.routine / counts,
        given.stops,
        np.zeros(len(counts)) if given.outside is None else given.outside,
        np.full(len(counts), np.log(min(yardstick.linked, _LARGE))),
    )
    return np.stack([rounded(column) for column in columns], axis=1)
