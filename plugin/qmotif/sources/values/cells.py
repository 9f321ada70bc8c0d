"""A column of amounts or times as a source holds it, and its reading as numbers."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import polars as pl

from qmotif.config import Config
from qmotif.sources.values.dates import parse_dates
from qmotif.sources.values.numbers import parse_numbers
from qmotif.times import per_second
from quantum_core.runtime.arrays import Array


class Cells(NamedTuple):
    name: str
    numbers: Array
    """NaN where a cell holds text or nothing."""
    texts: pl.Series | None = None
    doubt_point: bool = False
    """Whether the source is one in which `1.234` often means a thousand and more."""

    @classmethod
    def of_column(cls, column: pl.Series, config: Config, doubt_point: bool = False) -> "Cells":
        if column.dtype in (pl.Date, pl.Datetime):
            column = column.dt.epoch("us") / 1e6 * per_second(config.time_unit)
        if column.dtype.is_numeric():
            return cls(column.name, column.cast(pl.Float64).to_numpy())
        texts = column.cast(pl.String, strict=False).str.strip_chars().replace("", None)
        return cls(column.name, np.full(len(column), np.nan), texts, doubt_point)

    @classmethod
    def of_values(cls, name: str, values: Sequence[object]) -> "Cells":
        if set(map(type, values)) <= {int, float}:
            return cls(name, np.array(values, np.float64))
        numbers = np.array([v if type(v) in (int, float) else None for v in values], np.float64)
        texts = [None if type(v) in (int, float) else str(v).strip() for v in values]
        return cls(name, numbers, pl.Series(texts, dtype=pl.String))

    @classmethod
    def join(cls, parts: Sequence["Cells"]) -> "Cells":
        numbers = np.concatenate([part.numbers for part in parts])
        if all(part.texts is None for part in parts):
            return cls(parts[0].name, numbers)
        texts = [
            pl.repeat(None, len(p.numbers), dtype=pl.String, eager=True).alias("")
            if p.texts is None
            else p.texts
            for p in parts
        ]
        return cls(parts[0].name, numbers, pl.concat(texts))

    def take(self, rows: Array) -> "Cells":
        texts = None if self.texts is None else self.texts.filter(rows)
        return self._replace(numbers=self.numbers[rows], texts=texts)

    def shown(self, row: int) -> str:
        if self.texts is not None and self.texts[row] is not None:
            return repr(self.texts[row][:60])
        return "no value" if np.isnan(self.numbers[row]) else f"{self.numbers[row]:g}"

    def amounts(self, config: Config) -> Array:
        """NaN where one is missing, negative or unreadable."""
        if self.texts is None:
            return self._merged(None)
        return self._merged(parse_numbers(self.texts, self.name, config.decimal, self.doubt_point))

    def times(self, config: Config) -> Array:
        """The same for times. Dates are put on the scale of the option timeUnit."""
        if self.texts is None:
            return self._merged(None)
        scale = per_second(config.time_unit)
        compact = self.texts.str.contains("^(19|20)[0-9]{6}([0-9]{6})?$").all()
        numeric = self.texts.str.contains(r"^[-+]?[0-9]*[.,]?[0-9]+([eE][-+]?[0-9]+)?$")
        if compact and config.time_unit is None:
            dates = parse_dates(self.texts, self.name)
            if dates.null_count() == self.texts.null_count():
                return self._merged(dates)
        numbers = parse_numbers(self.texts.set(~numeric, None), self.name, config.decimal)
        if numeric.all():
            return self._merged(numbers)
        dates = parse_dates(self.texts.set(numeric, None), self.name, config.date_order)
        return self._merged(numbers.fill_null(dates * scale))

    def _merged(self, parsed: pl.Series | None) -> Array:
        values = self.numbers
        if parsed is not None:
            values = np.where(np.isnan(values), parsed.to_numpy(), values)
        return np.where((values >= 0) & (values < np.inf), values, np.nan)
