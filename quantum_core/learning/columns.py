"""The features of each payment and of each account, made a part at a time."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import TypeVar

import numpy as np

from quantum_core.flows.constants import Constants
from quantum_core.flows.ends import OF_END
from quantum_core.flows.ledger import Ledger
from quantum_core.flows.links import Scene, named
from quantum_core.flows.pieces import Pieces, Weighed
from quantum_core.flows.rings import Finding
from quantum_core.flows.totals import OF_ACCOUNT
from quantum_core.learning.history import NEVER, described, history_of, names_of, sizes_so_far
from quantum_core.runtime.arrays import Array
from quantum_core.runtime.runner import Runner

Result = TypeVar("Result")

_PAYMENTS_A_PART = 10_000
_OF_ACCOUNTS = (
    *("payer_pass", "payer_depth", "payer_burst", "payee_burst", "payee_depth", "past_cycle"),
    *("past_squares", "pair_count", "size", "ring_surprise", "ring_accounts"),
)
"""An account has the highest and the mean of these, over what it paid and over what it was paid."""


class Describer:
    """`finding` has the whole period in view. Without it, a row uses only the payments up to its own.

    `windows` are lengths of time by name, and `given` further columns by payment of the ledger.
    """

    def __init__(
        self,
        ledger: Ledger,
        stops: Array,
        windows: Mapping[str, float],
        constants: Constants,
        finding: Finding | None,
        given: Mapping[str, Array],
    ) -> None:
        self.ledger, self._constants, self._finding, self._given = ledger, constants, finding, given
        self._windows = dict(sorted(windows.items(), key=lambda window: window[1]))
        directions = (False, True) if finding else (False,)
        self._histories = [history_of(ledger, stops, constants, ahead) for ahead in directions]
        self._sizes = [sizes_so_far(history.logs) for history in self._histories]
        self._places = np.empty_like(ledger.turns)
        self._places[ledger.turns] = np.arange(len(ledger.turns))
        self._ties = best_ties(finding.links, len(ledger.rows)) if finding else np.empty(0)

    def of(self, payments: Array) -> dict[str, Array]:
        """docs/features.md defines each."""
        columns = {"log_amount": self._histories[0].logs[self._places[payments]]}
        lengths = np.array(list(self._windows.values()), float)
        for ahead, history in enumerate(self._histories):
            places = self._places[payments]
            places = len(self._places) - 1 - places if ahead else places
            table = described(history, places, lengths, self._constants)
            table[0] = self._sizes[ahead][places]
            columns |= zip(names_of(list(self._windows), bool(ahead)), table, strict=True)
        if finding := self._finding:
            columns |= of_whole_period(
                finding.scene, finding.pieces, finding.surprises, self._ties, payments
            )
        columns |= {name: column[payments] for name, column in self._given.items()}
        return {name: column.astype(np.float32, copy=False) for name, column in columns.items()}

    def in_parts(
        self, payments: Array, use: Callable[[dict[str, Array]], Result], runner: Runner
    ) -> Iterator[Result]:
        """Hands the features to `use` a few payments at a time, so that no table of all is kept."""
        parts = np.array_split(payments, 1 + len(payments) // _PAYMENTS_A_PART)
        return runner.map("Making features", partial(_used, self, use), parts)

    def table(
        self, payments: Array, runner: Runner, names: tuple[str, ...] = ()
    ) -> dict[str, Array]:
        """All features of these payments, or the named ones."""
        parts = list(self.in_parts(payments, partial(_chosen, names), runner))
        return {name: np.concatenate([part.pop(name) for part in parts]) for name in list(parts[0])}

    def of_accounts(self, runner: Runner) -> dict[str, Array]:
        """An entry for each account. It needs the whole period in view."""
        assert self._finding is not None
        ledger, everyone = self.ledger, np.arange(self.ledger.accounts)
        columns = named("", OF_ACCOUNT, self._finding.scene.ends.account_table, everyone)
        table = self.table(np.arange(len(ledger.rows)), runner, (*_OF_ACCOUNTS, *self._given))
        moments = self._finding.background.moments
        sums = np.log1p(ledger.amounts)
        for side, owners, others in (
            ("made", ledger.payers, ledger.payees),
            ("got", ledger.payees, ledger.payers),
        ):
            counts = np.bincount(owners, minlength=len(everyone))
            columns[f"{side}_total"] = np.log1p(np.bincount(owners, ledger.amounts, len(everyone)))
            figures = {"log_amount": sums, "time": moments, **table}
            figures["partner_payments"] = np.log(ledger.made.lengths + ledger.got.lengths + 1)[
                others
            ]
            for name, values in figures.items():
                highest = np.full(len(everyone), -NEVER)
                np.maximum.at(highest, owners, values.astype(float))
                means = np.bincount(owners, values, len(everyone)) / np.maximum(counts, 1)
                columns[f"{side}_most_{name}"] = highest
                columns[f"{side}_mean_{name}"] = np.where(counts > 0, means, -NEVER)
            # The time of a payment says nothing of another period's. Only the span does.
            first, last = columns.pop(f"{side}_mean_time"), columns.pop(f"{side}_most_time")
            columns[f"{side}_span"] = last - first
        return {name: column.astype(np.float32) for name, column in columns.items()}


def _used(
    describer: Describer, use: Callable[[dict[str, Array]], Result], payments: Array
) -> Result:
    return use(describer.of(payments))


def _chosen(names: tuple[str, ...], columns: dict[str, Array]) -> dict[str, Array]:
    return {name: columns[name].copy() for name in names or columns}


def of_whole_period(
    scene: Scene, pieces: Pieces, surprises: Array, ties: Array, payments: Array
) -> dict[str, Array]:
    """What the ring finder knows of some payments."""
    columns, ends = scene.of_payments(payments), scene.ends
    for prefix, own in (("payer_", 2 * payments + 1), ("payee_", 2 * payments)):
        columns |= named(prefix, OF_END, ends.table, own) | {f"{prefix}tie": ties[own]}
        columns |= named(f"{prefix}account_", OF_ACCOUNT, ends.account_table, ends.accounts[own])
    columns |= named("ring_", pieces.names, pieces.table, pieces.labels[payments])
    return columns | {"ring_surprise": surprises[pieces.labels[payments]]}


def best_ties(links: Weighed, payments: int) -> Array:
    """By end: the weight of its best link."""
    best = np.full(2 * payments, -NEVER, np.float32)
    for ends in links[:2]:
        np.maximum.at(best, ends, links.weights.astype(np.float32))
    return best
