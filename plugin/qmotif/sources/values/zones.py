"""Time zones by name: `Europe/Berlin`, or an abbreviation that means one thing."""

from functools import cache
from zoneinfo import available_timezones

import polars as pl

from quantum_core.errors import InputError

_HOURS = {
    **{"z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "cet": 1, "cest": 2, "mez": 1, "mesz": 2},
    **{"eet": 2, "eest": 3, "msk": 3, "sast": 2, "sgt": 8, "hkt": 8, "jst": 9, "kst": 9},
    **{"aest": 10, "aedt": 11, "awst": 8, "nzst": 12, "nzdt": 13, "hst": -10},
    **{"est": -5, "edt": -4, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7},
}
_AMBIGUOUS = ("cst", "ist", "bst", "ast", "gst")


def in_zones(seconds: pl.Series, zones: pl.Series, name: str) -> pl.Series:
    """Local times as UTC. Null in an unknown zone. Of an hour that repeats, the first is taken."""
    distinct = zones.drop_nulls().unique().sort()
    known = [zone for zone in distinct if zone in _HOURS or zone in _zone_names()]
    result = seconds.set(zones.is_not_null(), None)
    for zone in distinct.filter(distinct.is_in(_AMBIGUOUS)):
        raise InputError(
            f"In {name!r}, {zone.upper()} stands for several time zones. Write an offset such as "
            "-06:00, or a name such as America/Chicago."
        )
    for zone in known:
        rows = zones.eq_missing(zone).arg_true()
        result = result.scatter(rows, _as_utc(seconds.gather(rows), zone))
    return result


def _as_utc(seconds: pl.Series, zone: str) -> pl.Series:
    if zone in _HOURS:
        return seconds - 3600 * _HOURS[zone]
    local = (seconds * 1e6).round().cast(pl.Int64).cast(pl.Datetime("us"))
    zoned = local.dt.replace_time_zone(
        _zone_names()[zone], ambiguous="earliest", non_existent="null"
    )
    return zoned.dt.epoch("us") / 1e6


@cache
def _zone_names() -> dict[str, str]:
    return {name.lower(): name for name in available_timezones() if "/" in name}
