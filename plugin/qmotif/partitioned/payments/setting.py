"""Some payments as a scene, with the figures of the whole network."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import polars as pl

from qmotif.partitioned.parted import Parted
from qmotif.partitioned.payments.accounts import Accounts
from qmotif.partitioned.scratch import Column, Ranges, Shelf, are_among, arrays_of, renumbered
from quantum_core.flows.background import Background, Given, Habits
from quantum_core.flows.constants import Constants
from quantum_core.flows.ends import OF_END, Ends, accounts_of
from quantum_core.flows.ledger import Ledger, Lists, lists_by
from quantum_core.flows.links import Scene
from quantum_core.flows.passes import Passes
from quantum_core.flows.yardstick import Axis, Yardstick
from quantum_core.runtime.arrays import Array

SIDES = ("payee", "payer")
OF_ENDS = [f"{side}_{name}" for side in SIDES for name in OF_END]
_NONE = np.empty(0, np.int32)
_SCATTER = 0x9E3779B1
"""An odd number with no pattern in its bits."""


class Local(NamedTuple):
    """A background whose accounts and payments are numbered anew, each in their order."""

    background: Background
    accounts: Array
    numbers: Array
    rows: Array
    """Each payment's place in the timeline, and in the source."""


class Homes(NamedTuple):
    """The part that works on each account's payments."""

    ranges: Ranges
    apart: Array
    """The accounts that have none, ascending."""

    @classmethod
    def of(cls, parted: Parted, apart: Array) -> "Homes":
        ends = np.concatenate(arrays_of(parted.sample, "source", "target"))
        own = ends[~are_among(ends, apart)]
        # An end brings its payment with it, and a payment with no such end goes anywhere.
        copies = max(1, 2 * len(own) / len(ends))
        parts = parted.shop.parts_for(round(copies * parted.rows.size))
        return cls(Ranges.balanced(own, parts, parted.size), apart)

    def of_accounts(self, accounts: Array) -> Array:
        return np.where(are_among(accounts, self.apart), -1, self.ranges.part_of(accounts))

    def of_payments(self, payers: Array, payees: Array) -> tuple[Array, Array]:
        """Each one's first part, and its second or -1. A pair's payments have the same."""
        first, second = self.of_accounts(payers), self.of_accounts(payees)
        anywhere = (payers * _SCATTER + payees) % self.ranges.parts
        first = np.where(first >= 0, first, np.where(second >= 0, second, anywhere))
        return first, np.where(second == first, -1, second)

    def send(self, shelf: Shelf, writer: int, payments: pl.DataFrame) -> Array:
        """Deals each to its parts, still in order. Gives how many each part got."""
        homes = np.stack(self.of_payments(*arrays_of(payments, "payer", "payee")), axis=1).ravel()
        chosen = np.flatnonzero(homes >= 0)
        shelf.deal(writer, payments, homes[chosen], chosen >> 1)
        return np.bincount(homes[chosen], minlength=self.ranges.parts)


@dataclass(frozen=True)
class Setting:
    """What every worker is told."""

    accounts: Accounts
    homes: Homes
    """Where each account's links are made. Services have none."""
    yardstick: Yardstick
    constants: Constants
    window: float | None = None
    threshold: float | None = None
    all_under: int | None = None
    """The linked payments just under the threshold."""
    learned: Column | None = None
    """By row: a learned model's log-odds."""

    def others(self, local: Local, part: int) -> Array:
        """Marks the accounts that this part makes no links at."""
        return np.asarray(self.homes.of_accounts(local.accounts) != part)

    def local(self, frame: pl.DataFrame, further: Array = _NONE) -> Local:
        """Of payments in order. The accounts are theirs and the `further` ones."""
        accounts, (payers, payees, _) = renumbered(*arrays_of(frame, "payer", "payee"), further)
        numbers, amounts, times, late = arrays_of(frame, "number", "amount", "time", "late")
        rows = frame["row"].to_numpy()
        learned = None if self.learned is None else self.learned.take(rows)
        made, got = lists_by(payers, len(accounts)), lists_by(payees, len(accounts))
        places = np.arange(len(rows))
        given = Given(self.accounts.stops(accounts), learned=learned)
        habits = [frame[name].to_numpy() if name in frame else _NONE for name in Habits._fields]
        background = Background(
            Ledger(places, payers, payees, amounts, times, late, _NONE, made, got),
            given._replace(threshold=self.threshold, window=self.window),
            self.yardstick,
            self.accounts.payments(accounts),
            _NONE,
            Axis(*arrays_of(frame, "clock", "clock_ties")),
            Axis(*arrays_of(frame, "size", "size_ties")),
            self.yardstick.moments(times),
            self.yardstick.logs(amounts),
            Habits._make(habits),
            self.constants,
        )
        return Local(background, accounts, numbers, rows)


def scene_of(local: Local, frame: pl.DataFrame) -> Scene:
    """With the features of the ends, and as yet with no passes, lists or features of accounts."""
    background, no_lists = local.background, Lists(_NONE, _NONE)
    table = np.stack([frame[name].to_numpy() for name in OF_ENDS], axis=1).reshape(-1, len(OF_END))
    ends = Ends(no_lists, accounts_of(background.ledger), table, _NONE, no_lists)
    return Scene(background, Passes(_NONE, _NONE, np.empty(0)), ends)
