"""The currency and the unit that a header names, as in `Amount (EUR)` and `amount_cents`."""

import re

import polars as pl

from qmotif.sources.columns import says, words
from qmotif.sources.vocabulary import numbers

_SUBUNITS = numbers("code")
_FACTORS = numbers("scale", "coin_unit")


def currency_in(header: str) -> str | None:
    found = [word.upper() for word in words(header) if word in _SUBUNITS]
    return next(iter(found or re.findall("[$€£¥₹]", header)), None)


def unit_in(header: str) -> str:
    """Empty for a whole unit of the currency."""
    if says(header, "subunit"):
        return "subunit"
    return next((word for word in words(header) if word in _FACTORS), "")


def in_whole_units(amounts: pl.Series, unit: str, codes: pl.Series | None) -> pl.Series:
    """A yen has no cents, and a dinar a thousand."""
    if unit != "subunit":
        return amounts * _FACTORS.get(unit, 1)
    if codes is None:
        return amounts / 100
    return amounts / codes.replace_strict(_SUBUNITS, default=100, return_dtype=pl.Float64)
