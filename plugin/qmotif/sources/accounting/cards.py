"""Card statements. Some issuers give purchases a minus, and others give it to refunds."""

import numpy as np
import polars as pl

from qmotif.sources.columns import says, words
from qmotif.sources.table import Table
from quantum_core.runtime.arrays import Array

_PURCHASE = r"(?i)^(?:card |pos )?purchase$"
_REPAYMENT = r"(?i)payment\b.*\bthank you"
_SAMPLE = 1000


def names_card(table: Table) -> bool:
    return any(says(name, "card") for name in table.frame.columns)


def may_be_reversed(table: Table, negative: Array) -> bool:
    """Whether the headers speak of a card, or what looks like spending has no minus."""
    if names_card(table):
        return True
    is_negative = negative[:_SAMPLE]
    spending = [_rows_with(table, _PURCHASE)]
    if "merchant" in words(" ".join(table.ends.get("target", ()))):
        spending.append(np.ones_like(is_negative))
    is_unsigned = any(2 * np.sum(rows & ~is_negative) > np.sum(rows) for rows in spending)
    return is_unsigned or bool(np.any(_rows_with(table, _REPAYMENT) & is_negative))


def _rows_with(table: Table, pattern: str) -> Array:
    found = np.zeros(min(len(table.sources), _SAMPLE), bool)
    for column in table.frame.head(_SAMPLE).select(pl.col(pl.String)):
        found |= column.str.contains(pattern).fill_null(False).to_numpy()
    return found
