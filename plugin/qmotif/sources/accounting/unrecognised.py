"""Amounts that give a statement's direction, under headers that we do not know."""

from itertools import combinations

import numpy as np
import polars as pl

from qmotif.config import Config
from qmotif.sources.accounting.balance import balance_column
from qmotif.sources.accounting.kinds import amount_column
from qmotif.sources.table import Table, as_text
from qmotif.sources.values.signs import moves_something, split_signs

_SAMPLE = 1000
_AMOUNT_OR_BLANK = r"^\p{Sc}?\s?[0-9.,' ]*\p{Sc}?$|^-$|^NaN$"


def hidden_direction(table: Table, config: Config) -> str | None:
    """What to ask, where reading every row as paid out would overlook two amount columns or signs."""
    names = table.frame.columns
    known = {*table.end_columns, balance_column(names, config), amount_column(names, config)}
    signs = {
        column.name: split_signs(as_text(column))
        for column in table.frame.head(_SAMPLE)
        if column.name not in known and (column.dtype == pl.String or column.dtype.is_numeric())
    }
    moving = {
        name: moves
        for name, its in signs.items()
        if its.unsigned.str.contains(_AMOUNT_OR_BLANK).all()
        # A column of zeros and ones is a flag.
        if its.unsigned.str.contains("[2-9]|[1-9][0-9]").any()
        if (moves := moves_something(its.unsigned)).any()
    }
    for first, second in combinations(moving, 2):
        if np.all(moving[first] != moving[second]):
            return (
                f"Each row has a number in either {first!r} or {second!r}. Say which is paid out "
                "and which paid in with debitColumn and creditColumn (--debit-column, "
                "--credit-column), or set directionColumn to none if the account paid every row."
            )
    signed = [name for name in moving if signs[name].negative.any()]
    if signed and amount_column(names, config) is None:
        return (
            f"The signs in {signed[0]!r} may give the direction. If it holds the amounts, name it "
            "with weightProperty (--weight-property). If the account paid every row, set "
            "directionColumn (--direction-column) to none."
        )
    return None
