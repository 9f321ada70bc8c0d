"""Numbering the ids in some columns, in the order of their names."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from qmotif.sources.table import name_order
from quantum_core.runtime.arrays import Array
from quantum_core.runtime.threads import side_by_side, stretches

_SPARSEST = 10
"""A table by value is used if it has at most so many places for each row."""


def numbered(ends: Sequence[pl.Series]) -> tuple[pl.Series, list[Array]]:
    """The distinct ids, and for each column its ids' positions among them."""
    names, numbers = _by_value(ends) or _by_name(ends)
    return names.cast(pl.Int64) if names.dtype == pl.Int32 else names, numbers


def _by_name(ends: Sequence[pl.Series]) -> tuple[pl.Series, list[Array]]:
    names = pl.concat([end.unique().alias("node") for end in ends]).unique()
    names = names.gather(name_order(names))
    ranks = pl.Series(np.arange(len(names), dtype=np.int32))
    return names, [end.replace_strict(names, ranks).to_numpy() for end in ends]


def _by_value(ends: Sequence[pl.Series]) -> tuple[pl.Series, list[Array]] | None:
    """The same without hashing, if the ids are small whole numbers in their plain spelling."""
    rows = len(ends[0])
    columns = [values for values in side_by_side(_small_values, ends, rows) if values is not None]
    if len(columns) < len(ends):
        return None
    arrays, tops = zip(*columns, strict=True)

    def occurring(values: Array) -> Array:
        occurs = np.zeros(max(tops) + 1, bool)
        for stretch in stretches(rows):
            occurs[values[stretch].astype(np.intp, copy=False)] = True
        return occurs

    present = np.logical_or.reduce(side_by_side(occurring, arrays, rows))
    ranks = np.cumsum(present, dtype=np.int32) - 1

    def ranked(values: Array) -> Array:
        numbers = np.empty(rows, np.int32)
        for stretch in stretches(rows):
            ranks.take(values[stretch], out=numbers[stretch], mode="wrap")  # Or it copies `out`.
        return numbers

    names = pl.Series(np.flatnonzero(present)).cast(ends[0].dtype)
    return names, side_by_side(ranked, arrays, rows)


def _small_values(end: pl.Series) -> tuple[Array, int] | None:
    """The ids as numbers, and the largest."""
    values = end if end.dtype in (pl.Int32, pl.Int64) else end.cast(pl.Int64, strict=False)
    if values.has_nulls() or (end.dtype == pl.String and ((end < "1") & (end != "0")).any()):
        return None
    array = values.to_numpy()
    top = int(array.max(initial=0))
    return None if top > _SPARSEST * len(end) or array.min(initial=0) < 0 else (array, top)
