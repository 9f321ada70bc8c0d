"""A column as amounts in one currency."""

from typing import NamedTuple

import numpy as np
import polars as pl

from qmotif.config import Config
from qmotif.sources.columns import Roles
from qmotif.sources.table import Table, as_text
from qmotif.sources.values.numbers import narrow, parse_numbers, plain_numbers, split_currency
from quantum_core.errors import InputError
from quantum_core.runtime.arrays import Array

_CODES = {"$": "usd", "us$": "usd", "€": "eur", "£": "gbp", "¥": "jpy", "₹": "inr"}


class Amounts(NamedTuple):
    values: Array
    """NaN where one is missing, negative or unreadable."""
    currency: pl.Series | None
    original: Array | None
    """Before rates converted them."""
    warnings: list[str]


def read_amounts(table: Table, roles: Roles, config: Config) -> Amounts:
    column, signs = parse_amounts(table.frame[str(roles.amount)], config.decimal, table.doubt_point)
    amounts = column.cast(pl.Float64).to_numpy()
    amounts = np.where((amounts >= 0) & (amounts < np.inf), amounts, np.nan)
    currencies = [table.frame[name].cast(pl.String, strict=False) for name in roles.currencies]
    if signs is not None and signs.count() and not config.currency_property:
        currencies = [signs.alias(str(roles.amount))]
        kinds = codes_of(signs).drop_nulls().unique().sort()
        if len(kinds) > 1 and not config.rates:
            raise InputError(
                f"{roles.amount!r} mixes the currencies {kinds[0].upper()} and {kinds[1].upper()}. "
                "Say what one unit of each is worth with rates (--rates EUR=1.08)."
            )
    if not currencies and table.currency:
        currencies = [pl.repeat(table.currency, len(amounts), eager=True).alias(str(roles.amount))]
    if config.rates:
        currency = _the_currency(currencies)
        return Amounts(amounts * _rates(currency, config.rates), currency, amounts, [])
    doubts = [
        f"The amounts are in several currencies or tokens, by {currency.name!r}, and were compared "
        "as they are. Convert them with currencyProperty and rates (--rates EUR=1.08)."
        for currency in currencies
        if len(currency) and not currency.eq_missing(currency[0]).all()
        if codes_of(currency.unique()).drop_nulls().n_unique() > 1
    ]
    if doubts and "file" in table.facts:
        _refuse_by_file(table.facts["file"], currencies[0])
    return Amounts(amounts, next(iter(currencies), None), None, doubts[:1])


def _refuse_by_file(files: pl.Series, currency: pl.Series) -> None:
    """Within a file, a user may mean to mix tokens. Between files, it is easily overlooked."""
    held = pl.DataFrame({"file": files, "code": codes_of(currency)}).unique(maintain_order=True)
    held = held.drop_nulls().filter(pl.col("file").is_unique()).unique("code", maintain_order=True)
    if len(held) > 1:
        (one, first), (other, second) = held.head(2).rows()
        raise InputError(
            f"The amounts in {one!r} are in {first.upper()}, and those in {other!r} in "
            f"{second.upper()}. Say what one unit of each is worth with rates (--rates "
            f"{first.upper()}=1 --rates {second.upper()}=RATE)."
        )


def parse_amounts(
    column: pl.Series, decimal: str | None, doubt_point: bool
) -> tuple[pl.Series, pl.Series | None]:
    """The numbers, and the currency signs that stood beside them."""
    if column.dtype.is_numeric():
        return column, None
    texts = column.cast(pl.String, strict=False)
    if decimal != "comma" and not doubt_point and (plain := plain_numbers(texts)) is not None:
        return plain, None
    texts, signs = split_currency(narrow(texts).str.strip_chars().replace("", None))
    return parse_numbers(texts, column.name, decimal, doubt_point), signs


def currency_codes(table: Table, roles: Roles) -> pl.Series | None:
    """Each row's currency in one spelling, from its column or else from its amount."""
    if roles.currencies:
        return codes_of(as_text(table.frame[roles.currencies[0]]))
    if roles.amount and table.frame[roles.amount].dtype == pl.String:
        if plain_numbers(table.frame[roles.amount]) is not None:
            return None
        return codes_of(split_currency(table.frame[roles.amount])[1])
    return None


def codes_of(currencies: pl.Series) -> pl.Series:
    spellings = currencies.unique()
    codes = spellings.str.strip_chars().str.to_lowercase().replace("", None).replace(_CODES)
    return currencies.replace(spellings, codes)


def _the_currency(currencies: list[pl.Series]) -> pl.Series:
    if not currencies or not all(currencies[0].equals(other) for other in currencies):
        raise InputError(
            "rates needs currencyProperty (--currency-property): where each currency is."
        )
    return currencies[0]


def _rates(currency: pl.Series, rates: dict[str, float]) -> Array:
    """NaN for a payment with no currency."""
    worth = dict(zip(codes_of(pl.Series(list(rates))), rates.values(), strict=True))
    spellings = currency.drop_nulls().unique().sort()
    codes = dict(zip(spellings, codes_of(spellings), strict=True))
    if unknown := [name for name, code in codes.items() if code and code not in worth]:
        raise InputError(
            f"rates lacks {', '.join(unknown[:20])}, which {currency.name!r} holds. Give each a "
            "rate, and the common currency the rate 1."
        )
    factors = {name: worth.get(code) for name, code in codes.items()}
    return currency.replace_strict(factors, default=None, return_dtype=pl.Float64).to_numpy()
