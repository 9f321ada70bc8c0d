"""Python values, from an object, a file or Neo4j, as one column."""

from datetime import date, time
from typing import Any

import numpy as np
import polars as pl

_COMMA_DECIMAL = r"[0-9],[0-9]{1,2}[^0-9]*$"


def column_of(name: str, values: Any) -> pl.Series:
    """Numbers if all are, and otherwise text, with dates as in ISO 8601."""
    if isinstance(values, np.ndarray) and values.dtype.kind in "iufM":
        return pl.Series(name, values)
    kinds = set(map(type, values)) - {type(None)}
    if any(issubclass(kind, np.generic) for kind in kinds):
        return column_of(name, [v.item() if isinstance(v, np.generic) else v for v in values])
    values = list(values)
    if kinds <= {int, float}:
        column = pl.Series(name, values, pl.Float64, strict=False)
        if not (column.abs() >= 2.0**63).any():
            return column if float in kinds else pl.Series(name, values, pl.Int64)
    texts = pl.Series(name, values if kinds == {str} else list(map(_text, values)), pl.String)
    if float not in kinds:
        return texts
    return one_decimal_mark(texts, pl.Series([type(v) is float for v in values]), None)


def one_decimal_mark(texts: pl.Series, numeric: pl.Series, decimal: str | None) -> pl.Series:
    """Cells that were numbers come with a point. Beside decimal commas, they get one too."""
    commas = texts.filter(~numeric).str.contains(_COMMA_DECIMAL).any()
    if decimal == "comma" or (commas and decimal is None):
        return texts.zip_with(~numeric, texts.str.replace(r"^(-?[0-9]+)\.([0-9]+)$", "$1,${2}0"))
    return texts


def _text(value: Any) -> str | None:
    if value is None:
        return None
    return value.isoformat() if isinstance(value, date | time) else str(value)
