"""One answer of the database, as arrays and columns."""

from datetime import UTC, datetime, timedelta
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from qmotif.database.connection import Row
from qmotif.sources.values.cells import column_of
from quantum_core.runtime.arrays import Array

_EPOCH = datetime.fromtimestamp(0, UTC)


class Page(NamedTuple):
    sources: Array
    targets: Array
    columns: list[pl.Series]
    origins: Array | None = None


def page_of_lists(row: Row) -> Page:
    lengths = np.fromiter(map(len, row["lists"]), np.int64)
    targets = np.fromiter(chain.from_iterable(row["lists"]), np.int64, lengths.sum())
    return Page(np.repeat(np.array(row["ids"], np.int64), lengths), targets, [])


def page_of_payments(row: Row, keys: list[str], kinds: list[str] | None, parts: int) -> Page:
    """`parts` is how many element ids stand for a payment, if those were read."""
    cells = zip(keys, row["values"], row["moments"], strict=True)
    columns = [_column(key, values, moments) for key, values, moments in cells]
    if kinds is not None:
        columns.append(pl.Series(":TYPE", row["types"], pl.Enum(kinds)))
    origins = np.array(row["numbers"], np.int64).reshape(-1, 1)
    if parts:
        origins = np.array(row["origins"], object).reshape(-1, parts)
    sources = np.array(row["sources"], np.int64)
    targets = np.array(row["targets"], np.int64)
    return Page(sources, targets, columns, origins if len(origins) == len(sources) else None)


def joined(pages: list[Page]) -> Page:
    origins = [page.origins for page in pages if page.origins is not None]
    sources = np.concatenate([page.sources for page in pages])
    return Page(
        sources,
        np.concatenate([page.targets for page in pages]),
        [_one_column(parts) for parts in zip(*(page.columns for page in pages), strict=True)],
        np.concatenate(origins) if len(origins) == len(pages) else None,
    )


def _column(name: str, values: list[Any], micros: list[int | None]) -> pl.Series:
    dates = pl.Series(name, micros, pl.Int64)
    if not dates.count():
        return column_of(name, values)
    if values.count(None) == len(values):
        return dates.cast(pl.Datetime("us", "UTC"))
    spelled = (None if us is None else _EPOCH + timedelta(microseconds=us) for us in micros)
    return column_of(name, [date or value for date, value in zip(spelled, values, strict=True)])


def _one_column(parts: tuple[pl.Series, ...]) -> pl.Series:
    """As if all had come in one page."""
    kinds = {part.dtype for part in parts if part.count()} or {parts[0].dtype}
    if len(kinds) == 1:
        return pl.concat([part.cast(*kinds) for part in parts])
    return column_of(parts[0].name, list(chain.from_iterable(parts)))
