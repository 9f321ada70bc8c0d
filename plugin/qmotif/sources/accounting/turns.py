"""One order for the payments of a day, which agrees with every balance that orders some of them."""

import numpy as np

from qmotif.config import Config
from qmotif.sources.accounting.keys import among, mixed, occurrences
from qmotif.sources.accounting.readings import days_of, numbers_of
from qmotif.sources.roles import roles_in
from qmotif.sources.table import Table
from quantum_core.runtime.arrays import Array

_ROUNDS = 500
"""Each passes a turn on to the next account. Statements that contradict each other never agree."""
_MOST_WORK = 100_000_000
"""Rows times rounds: a few seconds."""
_ONWARD_ROUNDS = 4
"""In the first few, an account with no balance pays after it is paid. Round a circle it cannot."""


def with_common_turns(table: Table, config: Config) -> Table:
    """Raises the fact `turn` until a payment has the same one in each statement that holds it."""
    if "turn" not in table.facts or not table.facts["turn"].fill_null(0).max():
        return table
    if "file" not in table.facts and len(table.balances) == 1:  # One statement agrees with itself.
        return table
    amount, days = roles_in(table, config, recognise=True).amount, days_of(table, config)
    if amount is None or days is None:
        return table
    every_turn = table.facts["turn"].fill_null(0).to_numpy().astype(np.int64)
    chosen = np.flatnonzero(among(days, np.unique(days[every_turn > 0])))
    chosen = chosen[np.argsort(every_turn[chosen], kind="stable")]  # So that twins pair in order.
    part, days, own_turns = table.take(chosen), days[chosen], every_turn[chosen]
    runs = part.facts["run"].fill_null(-1).to_numpy()
    files = part.facts["file"].to_physical().to_numpy() if "file" in part.facts else runs * 0
    sides = part.facts["side"].fill_null(0).to_numpy() if "side" in part.facts else runs * 0

    alike = mixed(part.sources, part.targets, days, numbers_of(part, amount, config))
    payments = np.unique(
        mixed(alike, occurrences(mixed(alike, files, sides))), return_inverse=True
    )[1]
    moments = np.r_[mixed(part.sources, days), mixed(part.targets, days)]
    payers, payees = np.split(np.unique(moments, return_inverse=True)[1], 2)
    chained = np.flatnonzero(runs >= 0)
    chained = chained[np.lexsort([column[chained] for column in (sides, own_turns, runs, files)])]
    # Far enough apart that a running maximum does not reach from one run into the next.
    offsets = (np.cumsum(np.r_[0, np.diff(mixed(runs, files)[chained]) != 0]) << 32) - own_turns[
        chained
    ]
    is_unordered = np.ones(len(moments), bool)
    is_unordered[np.where(sides < 0, payees, payers)[chained]] = False

    turns = own_turns
    for number in range(min(_ROUNDS, _ONWARD_ROUNDS + _MOST_WORK // len(turns) + 1)):
        before = turns
        turns = _highest(payments, turns, len(turns))[payments]
        if number < _ONWARD_ROUNDS:
            turns = np.maximum(
                turns, (_highest(payees, turns, len(moments)) * is_unordered)[payers]
            )
        turns[chained] = np.maximum.accumulate(turns[chained] + offsets) - offsets
        if np.array_equal(turns, before):
            break
    else:
        table = table.warning(
            f"The statements could not be brought into one order within a day: {part.some(turns != before)}. "
            "The payer's statement gives their order."
        )
    every_turn[chosen] = turns
    return table.knowing(turn=every_turn)


def _highest(groups: Array, values: Array, count: int) -> Array:
    highest = np.zeros(count, np.int64)
    np.maximum.at(highest, groups, values)
    return highest
