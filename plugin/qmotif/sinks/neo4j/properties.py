"""A table's columns as properties, which read from Neo4j as they did from the file."""

from collections.abc import Iterator

import polars as pl

from qmotif.config import Config
from qmotif.sources.columns import AMOUNT_WORDS, words
from qmotif.sources.table import Table
from qmotif.sources.values.dates import parse_dates
from qmotif.sources.values.numbers import parse_numbers, split_currency
from quantum_core.errors import InputError

CURRENCY = "currency"


def properties_of(
    table: Table, used: set[str], config: Config
) -> tuple[list[pl.Series], list[str]]:
    """Numbers or dates where every cell clearly is one, and otherwise text. Also the doubts."""
    columns, doubts = [], []
    for column in table.frame:
        if column.name in used or not column.count():
            continue
        column = column.alias(column.name.partition(":")[0] or column.name)
        try:
            columns.append(_typed(column, table, config))
        except InputError as doubt:
            if column.dtype.is_nested():
                raise
            columns.append(column.cast(pl.String).replace("", None))
            doubts.append(f"{column.name!r} was loaded as text. {doubt}")
    return columns, doubts


def implied_currency(table: Table) -> Iterator[pl.Series]:
    """Of amounts such as `$5`, which lose their sign as numbers."""
    if any(name.casefold() == CURRENCY for name in table.frame.columns):
        return
    for column in table.frame:
        if column.dtype == pl.String and AMOUNT_WORDS & set(words(column.name)):
            signs = split_currency(column)[1]
            if signs.drop_nulls().n_unique() == 1:
                yield signs.alias(CURRENCY)
                return


def _typed(column: pl.Series, table: Table, config: Config) -> pl.Series:
    if column.dtype.is_float() or column.dtype.is_decimal():
        return column.cast(pl.Float64).fill_nan(None)
    if column.dtype.is_integer() or column.dtype in (pl.Boolean, pl.Date, pl.Datetime):
        return column
    if column.dtype.is_nested():
        raise InputError(
            f"The column {column.name!r} is nested, which a property cannot be. Drop it."
        )
    texts = column.cast(pl.String).replace("", None)
    # A code keeps its zeros, and a reference such as INV204 is no amount in the currency INV.
    if texts.str.contains(r"^(0[0-9]+|\+[0-9]+|[0-9]{19,}|\p{L}+[0-9]*)$").any():
        return texts
    for values in _readings(texts, table, config):
        if values.null_count() == texts.null_count():
            return values.alias(column.name)
    return texts


def _readings(texts: pl.Series, table: Table, config: Config) -> Iterator[pl.Series]:
    yield texts.cast(pl.Int64, strict=False)
    numbers, signs = split_currency(texts)
    if signs.drop_nulls().n_unique() <= 1:
        yield parse_numbers(numbers, texts.name, config.decimal, table.doubt_point)
    seconds = parse_dates(texts, texts.name, config.date_order)
    yield (seconds * 1e6).round().cast(pl.Int64).cast(pl.Datetime("us", "UTC"))
