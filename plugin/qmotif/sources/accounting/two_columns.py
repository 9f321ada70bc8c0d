"""Amounts in two columns: one for what was paid out, and one for what was paid in."""

from dataclasses import replace

import numpy as np
import polars as pl

from qmotif.config import Config
from qmotif.sources.accounting.kinds import amount_column, amount_pair
from qmotif.sources.accounting.turning import (
    ODD,
    marked,
    names_from_and_to,
    spent,
    turned,
    unsigned,
)
from qmotif.sources.columns import words
from qmotif.sources.skipping import skipping
from qmotif.sources.table import Table
from qmotif.sources.values.signs import is_zero, moves_something, split_signs
from quantum_core.runtime.arrays import Array


def two_columns(table: Table, config: Config) -> tuple[str, str] | None:
    pair = amount_pair(["" if n in table.end_columns else n for n in table.frame.columns], config)
    if pair is None or config.debit_column:
        return pair
    if any(table.frame[name].dtype.is_nested() for name in pair):
        return None
    debit, credit = (moves_something(table.frame[name]) for name in pair)
    # Where most rows have both, as with a swap's `amount in` and `amount out`, they are no sides.
    return pair if 2 * np.sum(debit & credit) < np.sum(debit | credit) else None


def by_two_columns(table: Table, pair: tuple[str, str], config: Config, turns: bool) -> Table:
    both = moves_something(table.frame[pair[0]]) & moves_something(table.frame[pair[1]])
    if both.any():
        problem = (
            f"Both {pair[0]!r} and {pair[1]!r} hold an amount in {both.sum():,} of the rows, first "
            f"{table.place(int(np.argmax(both)))}."
        )
        warning = skipping(problem, int(both.sum()), len(both), config)
        table = table.warning(warning).without(both, "invalid")
    debit, credit = (split_signs(table.frame[name]) for name in pair)
    is_credit = moves_something(credit.unsigned)
    is_debit = moves_something(debit.unsigned)
    # Debits may all have a minus. An amount whose sign differs from its column's is a reversal.
    debits_negative = 2 * np.sum(debit.negative & is_debit) > np.sum(is_debit)
    credits_negative = 2 * np.sum(credit.negative & is_credit) > np.sum(is_credit) > 1
    reversal = is_debit & (debit.negative != debits_negative)
    reversal |= is_credit & (credit.negative != credits_negative)
    table = spent(table, *pair)
    frame = table.frame
    name = amount_column(frame.columns, config)
    # One such as `Value in USD today` is about something else.
    if name and not config.weight_property and len(words(name)) > 1:
        name = None
    if name is None or not frame[name].count():
        amounts = _either(credit.unsigned, debit.unsigned, is_credit)
        is_numbered = (config.weight_property or "").isdigit()
        name = name or ("amount" if is_numbered else config.weight_property or "amount")
        roles = table.roles and table.roles._replace(amount=name)
        table = replace(table, frame=frame.with_columns(amounts.alias(name)), roles=roles)
    table, how = unsigned(table, config), f"by {pair[0]!r} and {pair[1]!r}"
    if turns:
        return turned(marked(table, reversal, ODD), is_credit != reversal, how)
    reading = f"Each row goes from source to target, with its amount in {pair[0]!r} or {pair[1]!r}."
    if names_from_and_to(table) or config.direction_column:
        return table.noting(f"Direction: by the headers. {reading}")
    return table.warning(
        f"{reading} If a credit goes the other way, set debitColumn and creditColumn."
    )


def _either(credits: pl.Series, debits: pl.Series, is_credit: Array) -> pl.Series:
    """A row with neither moves nothing."""
    if credits.dtype.is_numeric() and debits.dtype.is_numeric():
        numbers = credits.cast(pl.Float64).zip_with(pl.Series(is_credit), debits.cast(pl.Float64))
        return numbers.fill_nan(0).fill_null(0)
    credits, debits = (side.cast(pl.String).fill_null("") for side in (credits, debits))
    is_blank = debits.is_in(["", "-", "NaN"]) | ((credits != "") & pl.Series(is_zero(debits)))
    texts = credits.zip_with(pl.Series(is_credit) | is_blank, debits)
    return texts.replace(["", "-", "NaN"], "0")
