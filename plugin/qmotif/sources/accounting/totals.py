"""Rows with no payer or payee that are no fault: totals, balances, and rows that move nothing."""

import re
from collections.abc import Mapping
from contextlib import suppress

import numpy as np
import polars as pl

from qmotif.config import Config
from qmotif.sources.accounting.kinds import amount_column, amount_pair, holds_payments, kind_of
from qmotif.sources.accounting.states import read_states
from qmotif.sources.columns import time_columns
from qmotif.sources.endpoints import End
from qmotif.sources.values.amounts import parse_amounts
from qmotif.sources.values.signs import is_zero, moves_something, split_signs
from qmotif.sources.vocabulary import any_of
from quantum_core.errors import InputError
from quantum_core.runtime.arrays import Array

_BALANCE = any_of("opening", "closing")
_TOTAL = rf"(?i)^\W*{any_of('opening', 'closing', 'total')}(?:\b|$)"
_PROSE = re.compile(r"[^\W\d]{3,}[\s:]+[^\W\d]{2}|[^\W\d]{3}:|^\d+ (?:rows|records|transactions)")
"""More than a date has, even one that names its month."""
_LAST_ROWS = 5
"""Where a total may stand that fills its cells with dashes or words."""


def names_total(frame: pl.DataFrame) -> Array:
    """Which rows have a cell such as `Total` or `Closing balance`."""
    found = np.zeros(len(frame), bool)
    for column in frame.select(pl.col(pl.String)):
        found |= column.str.contains(_TOTAL).fill_null(False).to_numpy()
    return found


def closing_remarks(frame: pl.DataFrame) -> Array:
    """Last rows such as `End of statement`: words in a column of times, and no other cell."""
    found = np.zeros(len(frame), bool)
    if frame.width < 3 or frame.columns[0] not in time_columns(frame.columns):
        return found
    for row in range(len(frame) - 1, max(0, len(frame) - 1 - _LAST_ROWS), -1):
        first, *rest = frame.row(row)
        if any(cell not in (None, "") for cell in rest) or not _PROSE.search(str(first or "")):
            break
        found[row] = True
    return found


def excuses(
    frame: pl.DataFrame, ends: Mapping[str, End], lacking: tuple[Array, Array], config: Config
) -> dict[str, Array]:
    """The rows that are no payment, by reason, given those that lack a source or a target."""
    found = {"totals": _filled_totals(frame, ends, config) | closing_remarks(frame)}
    rows = np.flatnonzero(lacking[0] | lacking[1])
    if not len(rows):
        return found
    part, no_source, no_target = frame[rows], lacking[0][rows], lacking[1][rows]
    is_statement = kind_of(ends) == "statement"
    payments = holds_payments(frame.columns, ends, config)
    labels = [name for end in ends.values() for name in end] + time_columns(frame.columns)
    is_total = names_total(part) & ((no_source & no_target) | is_statement)
    is_total |= names_total(part.select(*{*labels})) & payments
    is_total[-1] |= no_source[-1] and no_target[-1] and _sums_up(frame, int(rows[-1]), config)
    reasons = {"totals": is_total, **read_states(part, config, payments).left_out}
    if payments:
        reasons["movesNothing"] = _moves_nothing(part, config)
    if is_statement and not (lacking[1].all() and len(frame) > 1):
        reasons["noCounterparty"] = ~no_source
    for reason, excused in reasons.items():
        found.setdefault(reason, np.zeros(len(frame), bool))[rows[excused]] = True
    return found


def _filled_totals(frame: pl.DataFrame, ends: Mapping[str, End], config: Config) -> Array:
    """`Total` is a company too, so a row that names it as a party and has a date is a payment."""
    found = np.zeros(len(frame), bool)
    times = time_columns(frame.columns)
    if not len(frame) or not holds_payments(frame.columns, ends, config):
        return found
    last = frame.tail(_LAST_ROWS)
    undated = ~moves_something(last[times[0]]) if times else found[:0]
    if undated.any() and moves_something(frame[times[0]].head(_LAST_ROWS)).any():
        found[-len(last) :] = undated & names_total(last)
    payer, payee = (frame[end[-1]].tail(1) for end in ends.values())
    if payer[0] == payee[0] and names_total(payer.to_frame()).any():
        found[-1] |= _sums_up(frame, len(frame) - 1, config)
    other = frame[ends["target"][-1]]
    if kind_of(ends) == "statement" and other.dtype == pl.String:
        found |= other.str.contains(rf"(?i)^(?:{_BALANCE})\b").fill_null(False).to_numpy()
    return found


def _moves_nothing(frame: pl.DataFrame, config: Config) -> Array:
    if pair := amount_pair(frame.columns, config):
        return np.asarray(~moves_something(frame[pair[0]]) & ~moves_something(frame[pair[1]]))
    name = amount_column(frame.columns, config)
    return is_zero(frame[name]) if name else np.zeros(len(frame), bool)


def _sums_up(frame: pl.DataFrame, row: int, config: Config) -> bool:
    """Whether a row's amount is the sum of those above it."""
    name = amount_column(frame.columns, config)
    if name is None or row < 2:
        return False
    signs = split_signs(frame[name].head(row + 1))
    with suppress(InputError):
        numbers = parse_amounts(signs.unsigned, config.decimal, False)[0].cast(pl.Float64)
        amounts = np.where(signs.negative, -1, 1) * numbers.to_numpy()
        return bool(np.isclose(np.nansum(amounts[:-1]), amounts[-1], rtol=1e-9))
    return False
