"""Dates and times in text, as seconds since 1970. A time with no offset or zone is in UTC."""

import polars as pl

from qmotif.sources.values.zones import in_zones
from qmotif.sources.vocabulary import numbers
from quantum_core.errors import InputError

_MONTHS = {spelling: f"{number:.0f}" for spelling, number in numbers("month").items()}
_PART = r"([0-9]{1,4}|\p{L}{3,9})(?:st|nd|rd|th)?"
_SPELLING = (
    r"^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,?\s+)?"
    rf"{_PART}[-/.,\s]+{_PART}[-/.,\s]+([0-9]{{1,4}})\.?"
    r"(?:(?:t|,?\s+(?:at\s+)?)([0-9]{1,2}):([0-9]{2})(?::([0-9]{2}(?:[.,][0-9]+)?))?\s*([ap]m)?"
    r"\s*(?:(?:z|utc|gmt)?([-+])([0-9]{1,2}):?([0-9]{2})?)?"
    r"(?:\s*[\[(]?([a-z][-+\w/ ]*?)[\])]?)?)?$"
)
_FIELDS = "a b c hour minute second half sign shift shift_minutes zone".split()
_RESPELLINGS = {
    # 20240131T1430 and 20240131 14:30:00
    r"^([0-9]{4})([0-9]{2})([0-9]{2})(?:$|[-t_ ]([0-9]))": "$1-$2-$3 $4",
    r"^([0-9-]{10})[t ]([0-9]{2})([0-9]{2})([0-9]{2})": "$1 $2:$3:$4",
    r"^([0-9-]{10})[t ]([0-9]{2})([0-9]{2})": "$1 $2:$3",
    # Wed Jan 31 14:30:00 CET 2024
    r"^([a-z]{3} [a-z]{3} +[0-9]{1,2}) ([0-9:]{8}(?: \S+)?) ([0-9]{4})$": "$1 $3 $2",
}
_ISO = {10: "%Y-%m-%d", 16: "%Y-%m-%d %H:%M", 19: "%Y-%m-%d %H:%M:%S"}


def parse_dates(texts: pl.Series, name: str, order: str | None = None) -> pl.Series:
    """Null for what is no date. Day and month are told apart by the whole column, or refused."""
    if (plain := plain_iso(texts)) is not None:
        return plain
    distinct = texts.drop_nulls().unique(maintain_order=True)
    seconds = _parse(distinct, name, order)
    return texts.replace_strict(distinct, seconds, default=None, return_dtype=pl.Float64)


def plain_iso(texts: pl.Series) -> pl.Series | None:
    """The usual case, many times faster and in little memory."""
    first = next(iter(texts.head(1)), None) or ""
    if len(first) not in _ISO or not first[:4].isdigit() or first[4] not in "-/":
        return None
    form = _ISO[len(first)].replace("-", first[4]).replace(" ", "T" if "T" in first else " ")
    moments = texts.str.to_datetime(form, time_unit="ms", strict=False, cache=False)
    whole = moments.null_count() == texts.null_count() and (moments.dt.year() >= 100).all()
    return moments.dt.epoch("ms") / 1000 if whole else None


def _parse(texts: pl.Series, name: str, order: str | None) -> pl.Series:
    spelled = texts.str.to_lowercase()
    for pattern, respelling in _RESPELLINGS.items():
        spelled = spelled.str.replace(pattern, respelling)
    parts = spelled.str.strip_chars().str.extract_groups(_SPELLING)
    frame = parts.struct.rename_fields(_FIELDS).struct.unnest()
    days = frame.select("a", "b", "c").unique(maintain_order=True)
    ways = ["dmy", "mdy"]
    if spelled.str.contains("^[0-9]{2}-[0-9]{2}-[0-9]{2}(?:$|[^0-9])").any():
        ways.append("ymd")
    best, *others = sorted(
        (_days(days, way) for way in ([order] if order else ways)), key=pl.Series.null_count
    )
    for other in others:
        doubtful = days.filter(best.ne_missing(other))
        if other.null_count() == best.null_count() and len(doubtful):
            raise InputError(
                f"In {name!r}, day and month cannot be told apart in dates such as "
                f"{'/'.join(doubtful.row(0))}. Set dateOrder (--date-order) to dmy, mdy or ymd."
            )
    frame = frame.join(days.with_columns(day=best), ["a", "b", "c"], "left", maintain_order="left")
    seconds = frame.select(pl.col("day") * 86_400.0 + _clock()).to_series()
    # An offset says all that a zone's name would.
    return in_zones(seconds, frame["zone"].set(frame["sign"].is_not_null(), None), name)


def _days(parts: pl.DataFrame, order: str) -> pl.Series:
    a, b, c = pl.col("a"), pl.col("b"), pl.col("c")
    year_first = a.str.contains("^[0-9]{4}$") | ((c.str.len_bytes() < 4) & (order == "ymd"))
    month_first = a.is_in(list(_MONTHS)) | (~b.is_in(list(_MONTHS)) & (order == "mdy"))
    month = pl.when(month_first & ~year_first).then(a).otherwise(b).replace(_MONTHS)
    day = pl.when(year_first).then(c).when(month_first).then(b).otherwise(a)
    year = pl.when(year_first).then(a).otherwise(c).cast(pl.Int32, strict=False)
    year = pl.when(year >= 100).then(year).otherwise(1970 + (year + 30) % 100)
    date = pl.concat_str(year, month, day, separator="-").str.to_date("%Y-%m-%d", strict=False)
    return parts.select(date.cast(pl.Int32)).to_series()


def _clock() -> pl.Expr:
    hour, minute, second, shift, shift_minutes = (
        pl.col(field).str.replace(",", ".").cast(pl.Float64).fill_null(0)
        for field in ("hour", "minute", "second", "shift", "shift_minutes")
    )
    half = pl.col("half")
    valid = (hour <= pl.when(half.is_null()).then(24).otherwise(12)) & (minute < 60) & (second < 61)
    hour = pl.when(half.is_null()).then(hour).otherwise(hour % 12 + 12 * (half == "pm"))
    offset = (shift * 60 + shift_minutes) * pl.when(pl.col("sign") == "-").then(-1).otherwise(1)
    return pl.when(valid).then((hour * 60 + minute - offset) * 60 + second)
