"""Dates and times in text, as seconds since 1970. A time with no offset is in UTC."""

import polars as pl

from quantum_core.errors import InputError

_MONTHS = {
    spelling: str(number)
    for number, spellings in enumerate(
        [
            "jan januar january",
            "feb februar february",
            "mar march mär mrz märz",
            "apr april",
            "may mai",
            "jun june juni",
            "jul july juli",
            "aug august",
            "sep sept september",
            "oct october okt oktober",
            "nov november",
            "dec december dez dezember",
        ],
        start=1,
    )
    for spelling in spellings.split()
}
_PART = r"([0-9]{1,4}|\p{L}{3,9})(?:st|nd|rd|th)?"
_SPELLING = (
    r"^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,?\s+)?"
    rf"{_PART}[-/.,\s]+{_PART}[-/.,\s]+([0-9]{{1,4}})\.?"
    r"(?:(?:t|,?\s+(?:at\s+)?)([0-9]{1,2}):([0-9]{2})(?::([0-9]{2}(?:[.,][0-9]+)?))?\s*([ap]m)?"
    r"\s*(?:z|utc|gmt)?(?:([-+])([0-9]{1,2}):?([0-9]{2})?)?(?:\[.*\])?)?$"
)
_FIELDS = ["a", "b", "c", "hour", "minute", "second", "half", "sign", "shift", "shift_minutes"]
_COMPACT = r"^([0-9]{4})([0-9]{2})([0-9]{2})(?:t?([0-9]{2})([0-9]{2})([0-9]{2})(z?))?$"


def parse_dates(texts: pl.Series, name: str, order: str | None = None) -> pl.Series:
    """Null for what is no date. Day and month are told apart by the whole column, or refused."""
    spelled = texts.str.to_lowercase().str.replace(_COMPACT, "$1-$2-$3 $4:$5:$6$7")
    parts = spelled.str.strip_suffix(" ::").str.extract_groups(_SPELLING)
    frame = parts.struct.rename_fields(_FIELDS).struct.unnest()
    days = frame.select("a", "b", "c").unique(maintain_order=True)
    ways = ["dmy", "mdy"] + ["ymd"] * spelled.str.contains(
        "^[0-9]{2}-[0-9]{2}-[0-9]{2}(?:$|[^0-9])"
    ).any()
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
    return frame.select(pl.col("day") * 86_400.0 + _clock()).to_series()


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
