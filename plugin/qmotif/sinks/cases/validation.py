"""The page of a back-test, which a validator files."""

import math
from pathlib import Path
from typing import NamedTuple

from qmotif.report.backtest import BacktestReport, CutScore, Outcome
from qmotif.sinks.cases.frame import write_html
from qmotif.times import Scale

_MOST_MISSES = 500
"""Each is a row. The CSV has all."""


class Point(NamedTuple):
    """A cut in the plot. Places are shares of its width and height."""

    x: float
    y: float
    cut: CutScore


def write_validation_page(
    outcomes: list[Outcome], report: BacktestReport, source: str, scale: Scale, path: Path
) -> None:
    powers = max(1, math.ceil(math.log10(1 + max(cut.rings for cut in report.cuts))))
    points = [Point(math.log10(max(1, cut.rings)) / powers, cut.found, cut) for cut in report.cuts]
    misses = [outcome for outcome in outcomes if outcome.why]
    values = {"points": points, "powers": powers, "misses": misses, "shown": _MOST_MISSES}
    write_html("validation.html", path, report, scale, source=source, cases=len(outcomes), **values)
