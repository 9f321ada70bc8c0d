"""Durations and moments, as the options window, since and until spell them."""

import math
import re
import time
from collections.abc import Iterable
from datetime import UTC, date, datetime, timedelta
from typing import Literal, NamedTuple

TimeUnit = Literal["nanoseconds", "microseconds", "milliseconds", "seconds", "hours", "days"]

EPOCH_SECONDS = (1e8, 1e11)
"""From 1973 to the year 5138. Numbers outside this hardly count seconds since 1970."""

_PER_SECOND = {"nanoseconds": 10**9, "microseconds": 10**6, "milliseconds": 1000}
_SECONDS = {"weeks": 604_800, "days": 86_400, "hours": 3600, "minutes": 60, "seconds": 1}
_NUMBER = r"\d++(?:\.\d++)?"
_ISO = re.compile(
    rf"P(?!$)(?:({_NUMBER})W)?(?:({_NUMBER})D)?"
    rf"(?:T(?!$)(?:({_NUMBER})H)?(?:({_NUMBER})M)?(?:({_NUMBER})S)?)?",
    re.IGNORECASE,
)
_SHORT = re.compile(rf"({_NUMBER})\s*+([a-z]++)\s*+")
_RELATIVE = re.compile(r"(?:now\s*+)?-?\s*+(.*?)(?: ago)?")


def per_second(unit: TimeUnit | None) -> float:
    return _PER_SECOND.get(unit or "") or 1 / _SECONDS[unit or "seconds"]


def duration_seconds(text: str) -> float | None:
    """The length of `P7D`, `36h` or `1 day 12 hours`. Months and years have none."""
    if iso := _ISO.fullmatch(text):
        return sum(float(n or 0) * s for n, s in zip(iso.groups(), _SECONDS.values(), strict=True))
    total = 0.0
    for number, word in (parts := _SHORT.findall(text)):
        length = next((s for unit, s in _SECONDS.items() if unit.startswith(word)), None)
        if length is None:
            return None
        total += float(number) * length
    return total if parts and not _SHORT.sub("", text) else None


def window_length(window: float | str, unit: TimeUnit | None) -> float:
    if not isinstance(window, str):
        return window
    return (duration_seconds(window) or 0) * per_second(unit)


def moment_value(moment: float | str, unit: TimeUnit | None, *, end: bool = False) -> float:
    """A moment on the scale of the times. With `end`, a bare date stands for its last instant."""
    if not isinstance(moment, str):
        return moment
    relative = _RELATIVE.fullmatch(moment)
    if relative and (ago := duration_seconds(relative[1] or "0s")) is not None:
        return (time.time() - ago) * per_second(unit)
    instant = datetime.fromisoformat(moment)
    seconds = instant.replace(tzinfo=instant.tzinfo or UTC).timestamp()
    if end and len(moment) <= len("2024-01-31"):
        return math.nextafter((seconds + _SECONDS["days"]) * per_second(unit), -math.inf)
    return seconds * per_second(unit)


def check_window(value: object) -> float | str:
    window = _number_or_text(value)
    length = duration_seconds(window) if isinstance(window, str) else window
    if length is None or not 0 <= length < math.inf:
        raise ValueError(
            "give a number from 0 up, or a duration in weeks, days, hours, minutes or seconds, "
            "such as P7D or 36h"
        )
    return window


def check_moment(value: object) -> float | str:
    moment = _number_or_text(value)
    try:
        if moment != "" and math.isfinite(moment_value(moment, None)):
            return moment
    except ValueError:
        pass
    raise ValueError("give a number, an ISO date such as 2024-01-31, or a time ago such as now-7d")


def _number_or_text(value: object) -> float | str:
    if isinstance(value, timedelta):
        return f"{value.total_seconds():f}s"
    text = value.isoformat() if isinstance(value, date) else str(value).strip()[:100]
    try:
        return float(text)
    except ValueError:
        return text


class Scale(NamedTuple):
    """What a network's times count."""

    per_second: float | None
    dated: bool

    def moment(self, value: float | None) -> datetime | float | None:
        if value is None or not (self.dated and self.per_second):
            return value
        seconds = value / self.per_second
        return datetime.fromtimestamp(seconds, UTC) if seconds < EPOCH_SECONDS[1] else value

    def seconds(self, value: float | None) -> float | None:
        """Since 1970, if the times are dates. Any other time stays as it is."""
        return value / self.per_second if value and self.dated and self.per_second else value

    def has_dates_only(self, values: Iterable[float | None]) -> bool:
        """Whether all are in a day's first second: a balance orders a day by milliseconds."""
        if not (self.dated and self.per_second):
            return False
        return all(v is not None and v / self.per_second % _SECONDS["days"] < 1 for v in values)

    def days(self, length: float) -> int:
        """Between two dates without a clock time."""
        return round(length / (self.per_second or 1) / _SECONDS["days"])

    def spelled(self, value: float | None, clock: bool = True) -> str:
        moment = self.moment(value)
        if not isinstance(moment, datetime):
            return "" if moment is None else f"{moment:.15g}"
        return f"{moment:%Y-%m-%d %H:%M}" if clock else f"{moment:%Y-%m-%d}"

    def duration(self, length: float) -> str:
        count, unit = length, "time unit"
        if self.per_second:
            seconds = length / self.per_second
            unit = next(
                (u for u, s in _SECONDS.items() if u != "weeks" and seconds >= 2 * s), "seconds"
            )
            count, unit = seconds / _SECONDS[unit], unit[:-1]
        shown = f"{count:,.0f}" if count >= 10 else f"{count:.2g}"
        return f"{shown} {unit}{'' if shown == '1' else 's'}"
