"""Rows whose headers give the direction, though they have signs or a debit/credit column too."""

import numpy as np
import polars as pl

from qmotif.config import Config
from qmotif.sources.accounting.indicators import indicator_columns, is_named_indicator, senses_of
from qmotif.sources.accounting.keys import among, mixed
from qmotif.sources.accounting.kinds import kind_of
from qmotif.sources.accounting.readings import days_of, numbers_of
from qmotif.sources.accounting.turning import (
    DIRECTION_OPTION,
    ODD,
    PAYEE,
    PAYER,
    Layouts,
    money_column,
    names_from_and_to,
    owner_of,
    swapped,
    with_amounts,
)
from qmotif.sources.columns import time_columns, words
from qmotif.sources.table import Table
from qmotif.sources.values.signs import split_signs
from quantum_core.runtime.arrays import Array

_MOST_SPELLINGS = 5
_SAMPLE = 1000


def by_headers(table: Table, config: Config, payments: bool, signed: Layouts) -> Table:
    """Where the headers give the direction, a sign only says whose statement a row is from."""
    kind, amount = kind_of(table.ends), money_column(table, config)
    table = with_unused_indicator(table, by_cells=not names_from_and_to(table))
    if amount is None or kind == "unknown":
        return table
    is_surely_money = time_columns(table.frame.columns) and words(amount) != ["value"]
    if kind == "arrows" and not (payments or is_surely_money):
        return table
    signs = split_signs(table.frame[amount])
    if not signs.marked and table.frame.columns not in signed:
        return table
    odd = _against_headers(table, signs.negative, amount, config)
    if odd.any():
        undoes = table.facts["undoes"].to_numpy() if "undoes" in table.facts else np.int8(0)
        table = (
            swapped(table, odd)
            .knowing(undoes=np.where(odd, np.int8(ODD), undoes))
            .noting(
                f"Turned round {table.some(odd)}, whose sign goes against the headers; "
                f"{DIRECTION_OPTION} set to none changes that."
            )
        )
    table = with_amounts(table, signs).knowing(
        side=np.where(signs.negative, PAYER, PAYEE).astype(np.int8),
        by_sign=np.ones(len(signs.negative), bool),
    )
    if not (signs.negative & ~odd).any():
        return table
    dropped = f"the sign of {amount!r} was dropped in {np.sum(signs.negative & ~odd):,} of the rows"
    if names_from_and_to(table):
        return table.noting(f"Direction: the headers name payer and payee, so {dropped}.")
    return table.warning(
        f"Each payment goes from source to target, so {dropped}. If the source is a statement's "
        f"account, and a positive amount was paid to it, set {DIRECTION_OPTION} to sign."
    )


def _against_headers(table: Table, negative: Array, amount: str, config: Config) -> Array:
    """The rows whose sign says that the payee paid, as in a charge or a reversal."""
    is_marked = (
        table.facts["undoes"].to_numpy() > 0 if "undoes" in table.facts else negative & False
    )
    if is_marked.any() and len(usual := np.unique(negative[~is_marked])) == 1:
        return np.asarray(negative != usual[0])
    if not names_from_and_to(table):
        return negative & False
    # A minus is an exception, or marks what one account paid, or what it was paid. The reading
    # with the fewest exceptions counts. Where a file holds both parties' rows, half have a minus.
    is_rare = 3 * negative.sum() <= len(negative) or _follow_twins(table, negative, amount, config)
    readings = [negative] if is_rare else []
    if (owner := owner_of(table)) is not None:
        is_between, odd = table.sources != table.targets, negative != (table.sources == owner)
        if table.frame[amount].cast(pl.String).str.starts_with("+").any() and not odd.all():
            return np.asarray(odd & is_between)
        readings += [rows & is_between for rows in (odd, ~odd) if 2 * rows.sum() < len(rows)]
    return min(readings, key=np.count_nonzero, default=negative & False)


def _follow_twins(table: Table, negative: Array, amount: str, config: Config) -> bool:
    """Whether each row with a minus comes after one without, of its payer, payee and amount."""
    keys = mixed(table.sources, table.targets, np.abs(numbers_of(table, amount, config)))
    if not among(keys[negative], keys[~negative]).all() or (days := days_of(table, config)) is None:
        return False
    rows, day = pl.DataFrame({"key": keys, "day": days, "minus": negative}), pl.col("day")
    is_later = day.filter("minus").min() > day.filter(~pl.col("minus")).min()
    return bool(rows.group_by("key").agg(is_later)["day"].all())


def with_unused_indicator(table: Table, by_cells: bool = False) -> Table:
    """With `by_cells`, also a column such as `Type` that says debit or credit in every row."""
    names = list(filter(is_named_indicator, table.frame.columns))
    if by_cells:
        found = indicator_columns(table.frame.head(_SAMPLE), table.end_columns)
        names += [name for name, is_whole in found if is_whole]
    for name in names:
        column = table.frame[name]
        if name in table.end_columns or column.dtype.is_nested() or column.dtype == pl.Object:
            continue
        senses = senses_of(column) if column.n_unique() <= _MOST_SPELLINGS else np.zeros(1)
        owner = owner_of(table) if table.is_payments else None
        # One account pays every debit, and is paid every credit.
        is_owners = np.all(np.where(senses > 0, table.targets, table.sources)[senses != 0] == owner)
        if (names_from_and_to(table) and senses.all()) or (is_owners and np.any(senses > 0)):
            note = f"Direction: the headers name payer and payee, so {name!r} turns no row round."
            return table.noting(note).knowing(side=-senses)
        if np.any(senses > 0):
            return table.warning(
                f"The column {name!r} was not used: each row goes from source to target. If a "
                f"credit goes the other way, name it with {DIRECTION_OPTION}."
            )
    return table
