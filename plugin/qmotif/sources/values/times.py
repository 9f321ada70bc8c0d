"""Columns as times on one scale: that of the option timeUnit, by default seconds."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import polars as pl

from qmotif.config import Config
from qmotif.config.times import EPOCH_SECONDS, moment_value, per_second
from qmotif.sources.columns import Roles, says
from qmotif.sources.values.dates import parse_dates, plain_iso
from qmotif.sources.values.numbers import narrow, parse_numbers, plain_numbers
from qmotif.sources.values.stamps import parse_stamps, possible_orders
from quantum_core.errors import InputError
from quantum_core.runtime.arrays import Array

EPOCH_UNITS = {"seconds": 1.0, "milliseconds": 1e3, "microseconds": 1e6, "nanoseconds": 1e9}
EPOCH_BAND = (5e8, 4.2e9)
"""From 1985 to 2103, in seconds. The same years in another unit are far outside it."""
_SPREADSHEET_DAYS = (32_000, 55_000)
"""From 1987 to 2050."""
_NUMBER = r"^[-+]?[0-9]*[.,]?[0-9]+([eE][-+]?[0-9]+)?$"
_CLOCK = r"^[0-9]{1,2}:[0-9]{2}"
_NO_DAY = r"^(1899-12-3[01]|1900-01-01|1903-12-31|1904-01-01|1970-01-01)[ T]"
"""What spreadsheets and data frames put before a clock time."""


class Times(NamedTuple):
    values: Array
    """NaN where one is missing, before 1970 or unreadable."""
    first: float
    last: float
    """The period that since and until ask for."""
    per_second: float | None
    dated: bool
    warnings: list[str]


class _Parsed(NamedTuple):
    """Each cell is a date, in seconds, or a number, or neither."""

    dates: Array
    numbers: Array
    stamped: bool = False


def read_times(frame: pl.DataFrame, roles: Roles, config: Config) -> Times:
    name = "+".join(roles.time)
    scale = per_second(config.time_unit)
    first, *rest = (frame[part] for part in roles.time)
    if not rest and _holds_clocks(first):
        raise InputError(
            f"{name!r} holds clock times without dates. Join the two columns in timeProperty, as "
            f"in --time-property 'Date+{name}'."
        )
    parsed = _parse(_joined(first, rest, config) if rest else first, config)
    is_date = ~np.isnan(parsed.dates)
    has_dates = bool(is_date.any())
    if has_dates and is_date.all():
        values, warnings = parsed.dates * scale, list[str]()
    else:
        numbers, warnings = _in_one_unit(parsed.numbers, has_dates, name, config)
        values = np.where(is_date, parsed.dates * scale, numbers) if has_dates else numbers
    known = values
    if not (values.min(initial=0) >= 0 and values.max(initial=0) < np.inf):
        is_known = (values >= 0) & (values < np.inf)
        values, known = np.where(is_known, values, np.nan), values[is_known]
    unit: float | None = scale if config.time_unit or has_dates else None
    if warnings:  # Mixed units, which are now on the scale.
        unit = scale
    if len(known) and unit is None:
        warnings += _unit_doubts(known, name, config)
        unit = EPOCH_UNITS.get(_epoch_unit(known) or "")
    actual = _epoch_unit(known) if config.time_unit in EPOCH_UNITS else None
    if actual not in (None, config.time_unit):
        warnings.append(f"The times in {name!r} fit {actual} since 1970, not timeUnit. Check it.")
    if config.time_unit == "days" and len(known) and _are_spreadsheet_days(known):
        warnings.append(
            f"{name!r} counts days since 1970 here. A spreadsheet's begin 70 years earlier."
        )
    dated = bool(has_dates or (unit and len(known) and known.min() / unit >= EPOCH_SECONDS[0]))
    if dated and config.time_unit is None and unit == 1 and isinstance(config.window, float):
        short = f"The window is {config.window:g} seconds. For days, write 7d."
        warnings += [short] if 0 < config.window < 400 else []
    if has_dates and roles.clocks and not rest and not np.any(parsed.dates[is_date] % 86_400):
        warnings += [
            f"{name!r} holds days, and {other!r} the rest of the time, which was not used. "
            f"Join them with --time-property '{name}+{other}'."
            for other in roles.clocks
            if _holds_clocks(frame[other], compact=True)
        ]
    return Times(values, *period(config, dated, parsed.stamped), unit, dated, warnings)


def without_period(config: Config) -> Config:
    """For reading times to compare them, which no window or period bears on."""
    return config.model_copy(update={"window": None, "since": None, "until": None})


def period(config: Config, dated: bool, stamped: bool) -> tuple[float, float]:
    bounds = [-np.inf, np.inf]
    for end, (key, bound) in enumerate((("since", config.since), ("until", config.until))):
        if (
            isinstance(bound, float)
            and stamped
            and parse_stamps(pl.Series([bound]), None) is not None
        ):
            digits = f"{bound:.0f}"
            bound = f"{digits[:8]}T{digits[8:14]}".rstrip("T")
        if isinstance(bound, float) and dated and not config.time_unit and 0 < bound < 1e8:
            raise InputError(
                f"{key} is the number {bound:.0f}, and the times are dates. Write it as 2024-01-31."
            )
        if bound is not None:
            bounds[end] = moment_value(bound, config.time_unit, end=bool(end))
    return bounds[0], bounds[1]


def _parse(column: pl.Series, config: Config) -> _Parsed:
    dates = np.broadcast_to(np.nan, len(column))
    if column.dtype in (pl.Date, pl.Datetime):
        return _Parsed(column.dt.epoch("us").to_numpy() / 1e6, dates)
    numbers = column
    if column.dtype == pl.String and (seconds := plain_iso(column)) is not None:
        return _Parsed(seconds.to_numpy(), dates)
    is_plain = column.dtype == pl.String and config.decimal != "comma"
    if is_plain and (plain := plain_numbers(column)) is not None:
        numbers = plain
    elif not column.dtype.is_numeric():
        texts = _texts(column)
        numeric = texts.str.contains(_NUMBER).fill_null(True)
        if not numeric.all():
            spelled = texts.set(numeric, None) if numeric.any() else texts
            dates = parse_dates(spelled, column.name, config.date_order).to_numpy()
            texts = texts.set(~numeric, None)
        column, numbers = texts, parse_numbers(texts, column.name, config.decimal)
    stamps = parse_stamps(column, config.date_order)
    if stamps is None:
        return _Parsed(dates, _as_floats(numbers))
    return _Parsed(np.fmax(dates, stamps.to_numpy()), np.full(len(column), np.nan), True)


def _as_floats(numbers: pl.Series) -> Array:
    if numbers.dtype == pl.Int64:  # NumPy converts them in a third of the time.
        return numbers.to_numpy().astype(np.float64)
    return numbers.cast(pl.Float64).to_numpy(writable=True)


def _texts(column: pl.Series) -> pl.Series:
    return narrow(column.cast(pl.String, strict=False)).str.strip_chars().replace("", None)


def _clocks(column: pl.Series) -> pl.Series:
    """`93000` and `1899-12-31 09:30:00` as `09:30:00`."""
    texts = _texts(column).str.replace(_NO_DAY, "").str.strip_suffix(".0")
    if not texts.str.contains("^[0-9]{1,6}$").all():
        return texts
    longest = texts.drop_nulls().str.len_bytes().to_numpy().max(initial=0)
    padded = texts.str.zfill(longest + longest % 2).str.pad_end(6, "0")
    return padded.str.replace("(..)(..)(..)", "$1:$2:$3")


def _holds_clocks(column: pl.Series, compact: bool = False) -> bool:
    sample = column.drop_nulls().head(100)
    if sample.dtype.is_nested() or not _texts(sample).count():
        return False
    return bool((_clocks(sample) if compact else _texts(sample)).str.contains(_CLOCK).all())


def _zones(column: pl.Series) -> pl.Series:
    """A time with none is in UTC."""
    return _texts(column).fill_null("")


def _joined(day: pl.Series, rest: list[pl.Series], config: Config) -> pl.Series:
    """A date, a clock time and perhaps a zone, as one text."""
    if len(rest) == 1 and says(rest[0].name, "zone"):
        return (_texts(day) + " " + _zones(rest[0])).str.strip_chars()
    if _holds_clocks(day):
        day, rest = rest[0], [day, *rest[1:]]
    if not _holds_clocks(rest[0], compact=True):
        whole = _parse(rest[0], config)
        if np.isnan(whole.dates).all() and _epoch_unit(whole.numbers) is None:
            raise InputError(
                f"{rest[0].name!r} holds no clock times to join to {day.name!r}. Name the column "
                "of times with timeProperty (--time-property)."
            )
        return rest[0]  # It has the date too.
    seconds = pl.Series(_parse(day, config).dates).fill_nan(None)
    dates = (seconds // 86_400).cast(pl.Int32).cast(pl.Date).cast(pl.String)
    parts = [dates, _clocks(rest[0]), *map(_zones, rest[1:])]
    return pl.select(pl.concat_str(parts, separator=" ")).to_series().alias(day.name)


def _in_band(numbers: Array, factor: float) -> Array:
    return np.asarray((numbers >= EPOCH_BAND[0] * factor) & (numbers <= EPOCH_BAND[1] * factor))


def _epoch_unit(numbers: Array) -> str | None:
    if 0 < numbers.max(initial=0) < EPOCH_BAND[0]:
        return None
    ends = _extremes(numbers)
    return next(
        (unit for unit, factor in EPOCH_UNITS.items() if _in_band(ends, factor).all()), None
    )


def _extremes(numbers: Array) -> Array:
    """The least and the greatest positive one."""
    if len(numbers) and (least := numbers.min()) > 0:
        return np.array([least, numbers.max()])
    positive = numbers > 0
    return np.array(
        [numbers.min(where=positive, initial=np.inf), numbers.max(where=positive, initial=0)]
    )


def _in_one_unit(
    numbers: Array, beside_dates: bool, name: str, config: Config
) -> tuple[Array, list[str]]:
    """Numbers since 1970 show their unit by their size, so a mix of units can be put right."""
    scale = per_second(config.time_unit)
    if not beside_dates and numbers.max(initial=0) < EPOCH_BAND[0]:
        return numbers, []
    (least, most) = _extremes(numbers)
    if not beside_dates and most < 100 * least:
        return numbers, []
    bands = {unit: _in_band(numbers, factor) for unit, factor in EPOCH_UNITS.items()}
    present = [unit for unit, band in bands.items() if band.any()]
    strays = (numbers > 0) & ~np.any(list(bands.values()), axis=0)
    if beside_dates and strays.any() and not config.time_unit:
        raise InputError(
            f"{name!r} mixes dates with numbers such as {numbers[strays][0]:g}. Write all as dates."
        )
    mixed = len(present) > 1 or (beside_dates and any(EPOCH_UNITS[u] != scale for u in present))
    # A counter passes through the sizes between the units too.
    if not mixed or 10 * strays.sum() > np.sum(numbers > 0):
        return numbers, []
    factors = np.select(list(bands.values()), list(EPOCH_UNITS.values()), np.nan)
    kinds = " and ".join(["dates"] * beside_dates + present)
    return numbers / factors * scale, [
        f"{name!r} mixes the units {kinds} since 1970. Each time was read by its size."
    ]


def _are_spreadsheet_days(times: Array) -> bool:
    return bool(_SPREADSHEET_DAYS[0] < times.min() <= times.max() < _SPREADSHEET_DAYS[1])


def _unit_doubts(times: Array, name: str, config: Config) -> Iterator[str]:
    """A duration or a date is compared with numbers only once their unit is clear."""
    latest = times.max()
    spelled = any(isinstance(value, str) for value in (config.window, config.since, config.until))
    if orders := possible_orders(pl.Series(times)):
        doubt = (
            f"The numbers in {name!r}, such as {latest:.0f}, may be dates. If so, set dateOrder "
            f"(--date-order) to {' or '.join(orders)}. If they count a unit of time, set timeUnit."
        )
        if spelled:
            raise InputError(doubt)
        yield doubt
    if not spelled and _are_spreadsheet_days(times):
        yield (
            f"The numbers in {name!r}, such as {latest:g}, may be a spreadsheet's days. If so, "
            "export them as dates."
        )
    if not spelled or EPOCH_SECONDS[0] <= latest <= EPOCH_SECONDS[1]:
        return
    problem = f"The times in {name!r} reach {latest:g}, unlike seconds since 1970."
    if _are_spreadsheet_days(times):
        raise InputError(
            f"{problem} If they are a spreadsheet's day numbers, export them as dates."
        )
    if unit := _epoch_unit(times):
        raise InputError(f"{problem} They fit {unit}. Set timeUnit (--time-unit) to that.")
    if latest > EPOCH_SECONDS[1]:
        raise InputError(
            f"{problem} If they are dates, write them as 2024-01-31T14:30. If they count a unit "
            "of time, name it with timeUnit (--time-unit)."
        )
    yield f"{problem} They were read as seconds; timeUnit changes that."
