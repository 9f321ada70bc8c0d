"""The page of a back-test, which a validator files."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from qmotif.backtests.report import BacktestReport, CutScore, Outcome
from qmotif.config.times import Scale
from qmotif.report.parts import Record
from qmotif.sinks.cases.frame import write_html
from qmotif.sinks.cases.packing import Data
from qmotif.sinks.cases.register import Register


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
    tables: dict[str, Sequence[Record]] = {
        "cases": report.cases,
        "cuts": report.cuts,
        "misses": misses,
    }
    data: Data = {
        name: [row.model_dump(by_alias=True) for row in rows] for name, rows in tables.items()
    }
    write_html(
        "validation.html",
        path,
        report,
        data | {"kind": "validation", "dated": scale.dated, "flows": []},
        Register(),
        source=source,
        cases=len(outcomes),
        misses=len(misses),
        points=points,
        powers=powers,
    )
