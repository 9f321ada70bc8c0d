"""The lines of a summary, and numbers in words."""

from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

_WEI = 1e18
"""Ether and most tokens count in this many parts."""
_WEI_FROM = 1e15
"""No sum in a national currency is this large, and its digits would be too many to read."""


class Grid(NamedTuple):
    header: Sequence[str]
    rows: Sequence[Sequence[object]]


Line = str | Grid


def number(value: object) -> str:
    if isinstance(value, float) and 1000 <= abs(value) < 1e7:
        value = round(value)
    if isinstance(value, int | float):
        return f"{value:,}" if isinstance(value, int) and abs(value) < 1e12 else f"{value:.4g}"
    return "-" if value is None else str(value)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def in_bytes(count: float) -> str:
    return f"{count / 1e9:,.1f} GB" if count >= 1e9 else f"{count / 1e6:,.0f} MB"


def money(amount: float | None, currency: str | None = None) -> str:
    """To the cent; below 1, to four digits; and in units of 1e18 where it must be wei."""
    if amount is None:
        return ""
    size = abs(amount)
    if size >= _WEI_FROM * _WEI or 0 < size < 1 / _WEI_FROM:
        text = f"{amount:.4g}"
    elif size >= _WEI_FROM:
        text = f"{money(amount / _WEI)}e18"
    elif 0 < size < 1:
        whole, _, decimals = f"{Decimal(f'{amount:.4g}'):f}".partition(".")
        text = f"{whole}.{decimals:0<2}"
    else:
        text = f"{amount:,.2f}"
    return f"{text} {currency}" if currency else text


def brief(amount: float) -> str:
    """To three digits, for a label."""
    rounded = float(f"{amount:.3g}")
    if _WEI_FROM <= rounded < _WEI * 1e6:
        return f"{rounded / _WEI:,g}e18"
    for factor, suffix in ((1e12, "tn"), (1e9, "bn"), (1e6, "m"), (1e3, "k")):
        if factor <= rounded < 1000 * factor:
            return f"{rounded / factor:g}{suffix}"
    return f"{rounded:g}"


def odds(expected: float) -> str:
    """The model's odds for a ring, in words."""
    if 2 / 3 < expected < 3 / 2:
        return "about even"
    ratio = f"about {float(f'{max(expected, 1 / expected):.2g}'):,.7g} to 1"
    return ratio if expected < 1 else f"{ratio} against"
