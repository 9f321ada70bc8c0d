"""Dates written as digits alone, such as 20240131 and 202401311430."""

import time

import polars as pl

LENGTHS = (8, 10, 12, 14, 17)
_NO_STAMPS = (21_000_000, 1_899_999_999)
"""Between 2099-12-31 and 1900-01-01 00h, as digits. Seconds since 1970 lie there until 2030."""
_SAMPLE = 1000
_DAYS = {"dmy": "%d%m", "mdy": "%m%d"}


def parse_stamps(numbers: pl.Series, order: str | None) -> pl.Series | None:
    """Seconds since 1970, or None unless nearly all of the numbers are such dates."""
    if not order and numbers.dtype.is_integer() and numbers.is_between(*_NO_STAMPS).all():
        return None
    readers = [_year_first] + ([lambda digits: _in_order(digits, order)] if order else [])
    sample = _digits(numbers.drop_nulls().gather_every(1 + len(numbers) // _SAMPLE))
    for read in readers:
        # A stray 0 or 99999999 is a bad date, and does not make the others numbers.
        if 3 * read(sample).count() >= 2 * len(sample) > 0:
            return read(_digits(numbers))
    return None


def possible_orders(numbers: pl.Series) -> list[str]:
    """The values of dateOrder under which all the numbers are dates."""
    sample = _digits(numbers.drop_nulls().gather_every(1 + len(numbers) // _SAMPLE))
    orders = ("dmy", "mdy", "ymd") if len(sample) else ()
    return [order for order in orders if not _in_order(sample, order).has_nulls()]


def _digits(numbers: pl.Series) -> pl.Series:
    return numbers.cast(pl.String).str.replace(r"^([0-9]{14})\.([0-9]{3})$|\.0+$", "$1$2")


def _year_first(digits: pl.Series) -> pl.Series:
    fitting = digits.str.contains("^(19|20)[0-9]+$") & digits.str.len_bytes().is_in(LENGTHS)
    padded = digits.set(~fitting.fill_null(False), None).str.pad_end(17, "0")
    return _seconds(padded, "%Y%m%d%H%M%S%3f")


def _in_order(digits: pl.Series, order: str) -> pl.Series:
    # As a number, a date loses its leading zero.
    length = int(digits.drop_nulls().str.len_bytes().to_numpy().max(initial=0))
    length += length % 2
    if order == "ymd":
        forms = {6: "%y%m%d", 10: "%y%m%d%H%M", 12: "%y%m%d%H%M%S"}
    else:
        rests = {6: "%y", 8: "%Y", 12: "%Y%H%M", 14: "%Y%H%M%S"}
        forms = {size: _DAYS[order] + rest for size, rest in rests.items()}
    # Ten digits that are a moment in the past count seconds.
    is_epoch = length == 10 and (digits.cast(pl.Float64, strict=False) < time.time()).any()
    if length not in forms or is_epoch:
        return pl.Series([None] * len(digits), dtype=pl.Float64)
    return _seconds(digits.str.zfill(length), forms[length])


def _seconds(digits: pl.Series, form: str) -> pl.Series:
    moments = digits.str.to_datetime(form, time_unit="ms", strict=False)
    plausible = moments.dt.year().is_between(1900, 2099).fill_null(False)
    return (moments.dt.epoch("ms") / 1000).set(~plausible, None)
