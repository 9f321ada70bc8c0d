"""Amounts and times for comparing rows. A doubt about them is left to the task that uses them."""

from dataclasses import replace

import numpy as np
import polars as pl

from qmotif.config import Config
from qmotif.sources.roles import roles_in
from qmotif.sources.table import Table
from qmotif.sources.values.amounts import parse_amounts
from qmotif.sources.values.dates import plain_iso
from qmotif.sources.values.numbers import plain_numbers
from qmotif.sources.values.signs import split_signs
from qmotif.sources.values.times import read_times, without_period
from quantum_core.errors import InputError
from quantum_core.runtime.arrays import Array

_DAY = 86_400


def numbers_of(table: Table, name: str, config: Config) -> Array:
    return signed_numbers(table.frame[name], config, table.doubt_point)


def signed_numbers(column: pl.Series, config: Config, doubt_point: bool) -> Array:
    """NaN for what cannot be read."""
    is_plain = column.dtype == pl.String and config.decimal != "comma" and not doubt_point
    if is_plain and (plain := plain_numbers(column)) is not None:
        column = plain
    if column.dtype.is_numeric():
        values = column.cast(pl.Float64).to_numpy()
        return np.where(np.isinf(values), np.nan, values)
    signs = split_signs(column)
    try:
        numbers, _ = parse_amounts(signs.unsigned, config.decimal, doubt_point)
    except InputError:  # Either mark keeps equal amounts equal.
        numbers, _ = parse_amounts(signs.unsigned, "point", False)
    values = numbers.cast(pl.Float64).to_numpy()
    return np.where(np.isinf(values), np.nan, np.where(signs.negative, -values, values))


def days_of(table: Table, config: Config, exact: bool = False) -> Array | None:
    """Times in days, or as they are if their unit is unknown. None if there are none to read.

    Day and month may be swapped, unless `exact`: that keeps equal dates equal, but not their gaps.
    """
    roles = roles_in(table, config, recognise=True)
    if not roles.time:
        return None
    doubt = None
    for order in (config.date_order, "dmy"):
        try:
            plain = without_period(config).model_copy(update={"date_order": order})
            times = read_times(table.frame, roles, plain)
        except InputError as error:
            doubt = error
            continue
        if exact and doubt:
            raise doubt
        return times.values / (times.per_second * _DAY if times.per_second else 1)
    return None


def with_plain_values(table: Table, config: Config) -> Table:
    """Amounts and times that are written as programs write them are parsed once, for all steps."""
    if config.drop_rows:  # It names cells as they are written.
        return table
    roles, parsed = roles_in(table, config, recognise=True), []
    for name in {roles.amount, *roles.time * (len(roles.time) == 1)} - {None, *table.end_columns}:
        column = table.frame[str(name)]
        if (
            column.dtype != pl.String
            or config.decimal == "comma"
            or column.str.starts_with("+").any()
        ):
            continue
        if name == roles.amount:
            parsed.append(None if table.doubt_point else plain_numbers(column))
        elif (seconds := plain_iso(column)) is not None:
            parsed.append((seconds * 1000).cast(pl.Int64).cast(pl.Datetime("ms")))
        elif not (whole := column.cast(pl.Int64, strict=False)).has_nulls():
            parsed.append(whole)
    return replace(table, frame=table.frame.with_columns(c for c in parsed if c is not None))
