"""The roles of a table's columns, where their cells have a say too."""

from contextlib import suppress

import numpy as np
import polars as pl

from qmotif.config import Config
from qmotif.sources.columns import Roles, roles_of, says, words
from qmotif.sources.table import Table, as_text
from qmotif.sources.values.times import read_times, without_period
from quantum_core.errors import InputError
from quantum_core.runtime.arrays import Array

_SAMPLE = 2000
_DAY = 86_400
_DATE = (
    r"^(?:[0-9]{4}[-/][0-9]{2}[-/][0-9]{2}|[0-9]{1,2}[-./][0-9]{1,2}[-./][0-9]{4})(?:$|[ T][0-9])"
)
_WIDEST_OFFSET = 14 * 3600
_ZONE_STEP = 900
"""Time zones differ by whole quarters of an hour."""


def roles_in(table: Table, config: Config, recognise: bool) -> Roles:
    """With `recognise`, also an amount and a time that no option names."""
    if table.roles is not None:
        roles = table.roles
        if config.amount_property and not roles.amount:
            raise InputError("The files have no amounts. Name them with weightProperty.")
        amount = roles.amount if recognise or config.amount_property else None
        time = roles.time if recognise or config.time_property else ()
        roles = roles._replace(amount=amount, time=time, warnings=roles.warnings * recognise)
        return _with_one_time(roles, table.frame, config) if recognise and roles.rivals else roles
    frame = table.frame
    roles = roles_of(frame.columns, config, recognise)
    recognised = [] if config.time_property else [*roles.time, *roles.rivals]
    recognised += [roles.amount] if roles.amount and not config.weight_property else []
    if recognise and (empty := [name for name in recognised if _is_empty(frame[name])]):
        # Blanked and not dropped, since an option may name a column by its number.
        names = ["" if name in empty else name for name in frame.columns]
        roles = roles_of(names, config, recognise)
        roles.warnings.extend(f"The column {name!r} is empty, and was not used." for name in empty)
    if recognise and table.named and not (roles.time or roles.rivals):
        others = [n for n in frame.columns if n not in (*table.end_columns, *roles.names)]
        dates = tuple(n for n in others if not says(n, "not_payment") and _holds_dates(frame[n]))
        roles = roles._replace(rivals=dates)
    roles = _with_one_time(roles, frame, config) if roles.rivals else roles
    return _with_zone(roles, frame, config) if roles.time and not config.time_property else roles


def _holds_dates(column: pl.Series) -> bool:
    """Under a header that we do not know, such as `Booked`."""
    if column.dtype != pl.String:
        return column.dtype in (pl.Date, pl.Datetime)
    cells = column.head(_SAMPLE // 10)
    return 10 * cells.str.contains(_DATE).sum() > 9 * len(cells)


def may_be_zone(name: str, roles: Roles) -> bool:
    is_local = roles.time and not {"utc", "gmt"} & set(words(" ".join(roles.time)))
    return bool(is_local) and says(name, "zone") and not says(name, "account")


def _with_zone(roles: Roles, frame: pl.DataFrame, config: Config) -> Roles:
    """A column of zones is part of the time, if every time can be read with it."""
    for zone in (name for name in frame.columns if may_be_zone(name, roles)):
        if as_text(frame[zone]).str.contains(r"^[-+]?[0-9]{1,3}$").any():  # Hours or minutes?
            continue
        joined = roles._replace(time=(*roles.time, zone))
        sample = frame.select(joined.time).filter(pl.col(zone).is_first_distinct())
        plain = without_period(config).model_copy(update={"date_order": config.date_order or "dmy"})
        with suppress(InputError):
            without, within = (read_times(sample, each, plain) for each in (roles, joined))
            if _count(within.values) == _count(without.values) and np.any(
                within.values != without.values
            ):
                return joined
    return roles


def unnamed_hints(frame: pl.DataFrame, ends: list[str], roles: Roles, config: Config) -> list[str]:
    """For a file with no header, the columns that look like its times and its amounts."""
    sample = _sample(frame)
    unused = [
        (number, column)
        for number, column in enumerate(sample, start=1)
        if column.name not in (*ends, roles.amount, *roles.time)
    ]
    times = [number for number, column in unused if _seconds(column, config) is not None]
    amounts = [number for number, column in unused if number not in times and _is_amounts(column)]
    return [
        f"The file has no header. Column {' or '.join(map(str, found))} looks like {what}: to use "
        f"it, add {flag} {found[0]}."
        for found, what, flag, is_used in (
            (times, "times", "--time-property", roles.time),
            (amounts, "amounts", "--weight-property", roles.amount),
        )
        if found and not is_used
    ]


def _is_empty(column: pl.Series) -> bool:
    def is_blank(cells: pl.Series) -> bool:
        return bool(as_text(cells).fill_null("").is_in(["", "NaN"]).all())

    return len(column) > 0 and is_blank(column.head(1)) and is_blank(column)


def _with_one_time(roles: Roles, frame: pl.DataFrame, config: Config) -> Roles:
    """The most exact of several columns that agree, or else a booking date beside value dates."""
    sample = _sample(frame.select(roles.rivals))
    if all(as_text(column).equals(as_text(sample.to_series())) for column in sample):
        return roles._replace(time=roles.rivals[:1])
    read = {column.name: _seconds(column, config) for column in sample}
    dated = {name: seconds for name, seconds in read.items() if seconds is not None}
    if len(dated) > 1:
        best = max(dated, key=lambda name: np.sum(dated[name] % _DAY > 0) + _count(dated[name]))
        if all(_agree(dated[best], seconds) for seconds in dated.values()):
            return roles._replace(time=(best,))
    booked = [name for name in roles.rivals if not says(name, "value_date")]
    doubt = f"Any of {', '.join(roles.rivals)} may hold the times."
    if len(booked) == 1:
        warning = f"{doubt} {booked[0]!r} was used; timeProperty (--time-property) names another."
        return roles._replace(time=(booked[0],), warnings=[*roles.warnings, warning])
    return roles._replace(warnings=[*roles.warnings, f"{doubt} Name one with timeProperty."])


def _count(seconds: Array) -> int:
    return int(np.sum(~np.isnan(seconds)))


def _agree(exact: Array, other: Array) -> bool:
    """One may be cut to the day or the minute, or be the local time of the other."""
    known = ~np.isnan(other)
    gaps = exact[known] - other[known]
    if not np.any(other[known] % _DAY):
        return bool(np.all((gaps >= 0) & (gaps < _DAY)))
    offsets = np.floor(gaps / _ZONE_STEP) * _ZONE_STEP
    is_one_zone = np.ptp(offsets) <= 3600 and np.all(np.abs(offsets) <= _WIDEST_OFFSET)
    return bool(is_one_zone and np.all(gaps - offsets < 60))


def _sample(frame: pl.DataFrame) -> pl.DataFrame:
    return frame.gather_every(1 + len(frame) // _SAMPLE)


def _seconds(column: pl.Series, config: Config) -> Array | None:
    """Since 1970, if most cells are moments."""
    roles = Roles(None, (column.name,), [], [], [])
    try:
        times = read_times(column.to_frame(), roles, without_period(config))
    except InputError:
        return None
    is_moments = times.dated and times.per_second and 2 * _count(times.values) > len(column)
    return times.values / (times.per_second or 1) if is_moments else None


def _is_amounts(column: pl.Series) -> bool:
    texts = column.cast(pl.String, strict=False)
    return bool(texts.str.contains(r"^\p{Sc}?\s?[0-9][0-9.,' ]*\p{Sc}?$").all())
