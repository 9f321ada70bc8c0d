"""The figures behind a page's small charts."""

import math
from collections.abc import Sequence

import numpy as np

from qmotif.config.times import Scale
from qmotif.report.lines import counted
from qmotif.sinks.cases.packing import Data
from quantum_core.runtime.arrays import Array

_MOST_BARS = 100
"""More would be under three pixels wide on a telephone."""
_DAY = 86_400
_ROUND_SECONDS = (1, 10, 60, 600, 3600, 3 * 3600, 6 * 3600, 12 * 3600)
_TENTHS = 1000
"""Of a percent, in the whole."""


def timeline_of(times: Array | None, amounts: Array | None, scale: Scale) -> Data | None:
    """The number and the sum of the payments in each of some equal stretches of time."""
    if times is None:
        return None
    by_date = scale.has_dates_only(times.tolist())
    moments = np.array([scale.seconds(time) for time in times.tolist()])
    needed = float(np.ptp(moments)) / _MOST_BARS
    if scale.dated:
        days = _DAY * max(1, math.ceil(needed / _DAY))
        width: float = days if by_date else next((s for s in _ROUND_SECONDS if s >= needed), days)
        start = moments.min() // min(width, _DAY) * min(width, _DAY)
        length = _exact_duration(int(width))
    else:
        width, start = 10.0 ** math.ceil(math.log10(needed or 1)), moments.min()
        length = scale.duration(width)
    bars = ((moments - start) // width).astype(int)
    return {
        "start": float(start),
        "width": width,
        "length": length,
        "first": float(moments.min()),
        "last": float(moments.max()),
        "counts": np.bincount(bars),
        "sums": None if amounts is None else np.bincount(bars, amounts),
    }


def _exact_duration(seconds: int) -> str:
    units = {"day": _DAY, "hour": 3600, "minute": 60, "second": 1}
    unit = next(unit for unit, length in units.items() if seconds % length == 0)
    return counted(seconds // units[unit], unit)


def percentages(amounts: Sequence[float]) -> list[str]:
    """To a tenth, and so that they sum to 100: those that lose most by rounding down go up."""
    exact = _TENTHS * np.array(amounts) / sum(amounts)
    tenths = np.floor(exact).astype(int)
    tenths[np.argsort(tenths - exact, kind="stable")[: _TENTHS - tenths.sum()]] += 1
    extremes = {0: "under 0.1%", _TENTHS: "over 99.9%"} if amounts[1:] else {}
    return [extremes.get(count, f"{count / 10:g}%") for count in tenths.tolist()]
