"""A table with a row per relationship: what every file format and in-memory graph becomes."""

from dataclasses import dataclass, field, replace

import numpy as np
import polars as pl

from qmotif.config import Config
from qmotif.sources.columns import endpoints
from quantum_core.errors import InputError
from quantum_core.runtime.arrays import Array


@dataclass(frozen=True, eq=False)
class Table:
    frame: pl.DataFrame
    lines: Array | None = None
    named: bool = True
    nodes: pl.Series | None = None
    """If given, the first two columns hold positions in this, and nodes may have no edge."""
    labels: dict[str, Array] = field(default_factory=dict)
    """For each label, the positions in `nodes` that carry it."""
    undirected: bool = False
    doubt_point: bool = False
    warnings: tuple[str, ...] = ()
    skipped: int = 0

    def ends(self, config: Config) -> tuple[str, str]:
        names = self.frame.columns
        if self.nodes is not None:
            return names[0], names[1]
        return endpoints(names, self.named, config.source_column, config.target_column)

    def rejecting(self, bad: Array, problem: str, config: Config) -> "Table":
        """Stop at the first of some bad rows, or with skipInvalid leave them out."""
        if not bad.any():
            return self
        row, count = int(np.argmax(bad)), int(bad.sum())
        place = f"Row {row + 1}" if self.lines is None else f"Line {self.lines[row]}"
        message = f"{place} {problem}" + (f" ({count:,} rows in all)." if count > 1 else ".")
        if not config.skip_invalid:
            raise InputError(
                f"{message} Fix that, or skip such rows with skipInvalid (--skip-invalid)."
            )
        return replace(
            self.keeping(~bad),
            warnings=(*self.warnings, f"Skipped: {message}"),
            skipped=self.skipped + count,
        )

    def keeping(self, rows: Array) -> "Table":
        lines = None if self.lines is None else self.lines[rows]
        return replace(self, frame=self.frame.filter(rows), lines=lines)

    def with_endpoints(self, config: Config) -> "Table":
        """The table with both endpoints in every row, of one type."""
        source, target = self.ends(config)
        first, second = (_ids(self.frame[name]) for name in (source, target))
        if first.dtype != second.dtype:
            first, second = first.cast(pl.String), second.cast(pl.String)
        if first.dtype == pl.String:
            first, second = _in_id_spaces(first, second)
        empty = (first.is_null() | second.is_null()).to_numpy()
        table = replace(self, frame=self.frame.with_columns(first, second))
        return table.rejecting(empty, f"has an empty endpoint in {source} or {target}", config)


def _ids(column: pl.Series) -> pl.Series:
    if column.dtype.is_nested() or column.dtype in (pl.Object, pl.Binary):
        raise InputError(f"The column {column.name!r} holds {column.dtype}. Give text or integers.")
    if column.dtype.is_float():
        column = column.fill_nan(None)
        if not ((column == column.round()) & (column.abs() < 2**53)).all():
            raise InputError(
                f"The column {column.name!r} holds fractions or rounded numbers, not ids. Store "
                "ids as text, or name the endpoints with sourceColumn and targetColumn."
            )
        return column.cast(pl.Int64)
    if column.dtype.is_integer():
        return column if column.dtype in (pl.UInt64, pl.Int128) else column.cast(pl.Int64)
    text = column.cast(pl.String)
    return text.replace("", None) if (text == "").any() else text


def _in_id_spaces(first: pl.Series, second: pl.Series) -> tuple[pl.Series, pl.Series]:
    """`:START_ID(Person)` and `:END_ID(Shop)` number their nodes apart."""
    spaces = [column.name.upper().partition("_ID(")[2] for column in (first, second)]
    if spaces[0] == spaces[1]:
        return first, second
    first, second = (
        (f"{ids.name.rpartition('(')[2].rstrip(')')}:" + ids).alias(ids.name) if space else ids
        for ids, space in zip((first, second), spaces, strict=True)
    )
    return first, second
