"""A table's balances and amounts as numbers, and what they say about the signs."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import polars as pl

from qmotif.config import Config
from qmotif.sources.accounting.chain import AGAINST, FITS, Rows, best_chain, tolerance_of
from qmotif.sources.accounting.readings import days_of, numbers_of, signed_numbers
from qmotif.sources.columns import column_named, is_off, says
from qmotif.sources.roles import roles_in
from qmotif.sources.table import Period, Table, as_text
from qmotif.sources.values.amounts import currency_codes
from quantum_core.runtime.arrays import Array

_VOTERS = 2000
"""The rows that show which way the signs go."""


class Votes(NamedTuple):
    """How many rows change the account's money by their signed amount, and by its opposite."""

    column: str
    usual: int
    reverse: int
    may_be_debt: bool
    """A card's balance that is never negative may be what is owed, which spending raises."""
    starts_empty: bool = False


def balance_column(names: Sequence[str], config: Config) -> str | None:
    if config.balance_property:
        wanted = config.balance_property
        return None if is_off(wanted, names) else column_named(names, wanted, "balanceProperty")
    # A payer's balance beside a list of payments moves with rows that are elsewhere.
    others = "before", "not_balance", "payer", "payee", "arrow_start", "arrow_end"
    found = [name for name in names if says(name, "balance") and not says(name, *others)]
    return min(found, key=lambda name: says(name, "available"), default=None)


def fee_columns(names: Sequence[str]) -> list[str]:
    return [name for name in names if says(name, "fee") and not says(name, "currency", "kind")]


def rows_of(table: Table, accounts: Array, moves: Array, name: str | None, config: Config) -> Rows:
    nothing = np.zeros(len(moves))
    codes = currency_codes(table, roles_in(table, config, recognise=True))
    if codes is not None and codes.n_unique() > 1 and not codes.has_nulls():
        accounts = accounts.astype(np.int64) * codes.n_unique() + codes.rank("dense").to_numpy()
    balances = numbers_of(table, name, config) if name else nothing + np.nan
    days = days_of(table, config)
    fees = [np.abs(numbers_of(table, fee, config)) for fee in fee_columns(table.frame.columns)]
    idle = [rows for reason, rows in table.excused.items() if reason != "noCounterparty"]
    return Rows(
        accounts,
        np.nan_to_num(moves),
        -balances if name and says(name, "debt") else balances,
        nothing if days is None else days,
        np.nansum(fees, axis=0) if fees else nothing,
        np.any(idle, axis=0) if idle else nothing > 0,
    )


def ends_of(period: Period, table: Table, amount: str, config: Config) -> Array:
    """Its opening and closing balance, or NaN. The amounts settle what `1,000` means."""
    ends = [period.opening, period.closing]
    if not any(isinstance(end, str) for end in ends):
        return np.array(ends, float)
    written = pl.Series(ends, dtype=pl.String).append(as_text(table.frame[amount].head(_VOTERS)))
    return signed_numbers(written, config, table.doubt_point)[:2]


def balance_votes(table: Table, amount: str, config: Config) -> Votes | None:
    """From the first rows of the first accounts, before any is turned round."""
    name = balance_column(table.frame.columns, config)
    if not len(table.sources):
        return None
    if name is None:
        return _votes_of_period(table, amount, config)
    voters = np.flatnonzero(np.isin(table.sources, table.sources[: _VOTERS // 10]))[:_VOTERS]
    part = table.take(voters)
    rows = rows_of(part, part.sources, numbers_of(part, amount, config), name, config)
    chain, _ = best_chain(rows, is_unsigned=True)
    is_checked = ~np.isnan(chain.gaps) & (rows.moves[chain.order] != 0) & ~rows.idle[chain.order]
    usual = int(np.sum(is_checked & (chain.verdicts == FITS)))
    may_be_debt = not says(name, "debt") and not np.any(rows.balances < 0)
    starts_empty = bool(np.any((rows.balances == rows.moves)[chain.order[np.isnan(chain.gaps)]]))
    return Votes(repr(name), usual, chain.count(AGAINST), may_be_debt, starts_empty)


def _votes_of_period(table: Table, amount: str, config: Config) -> Votes | None:
    if len(table.periods) != 1 or np.ptp(table.sources):
        return None
    ends = ends_of(table.periods[0], table, amount, config)
    rows = rows_of(table, table.sources, numbers_of(table, amount, config), None, config)
    total, tolerance = rows.moves[~rows.idle].sum(), tolerance_of(ends)
    usual, reverse = (abs(ends[1] - ends[0] - way * total) <= tolerance for way in (1, -1))
    is_told = usual != reverse
    return (
        Votes("the closing balance", int(usual), int(reverse), min(ends) >= 0) if is_told else None
    )
