"""What `backtest` returns."""

import os
from dataclasses import dataclass, field
from pathlib import Path

import polars as pl

from qmotif.backtests.report import BacktestReport, Outcome
from qmotif.backtests.text import headline
from qmotif.backtests.trials import Trial
from qmotif.report.notebook import html_table
from qmotif.sinks.files import write_table

_COLUMNS = pl.Schema(
    {"trial": pl.Int64, "case": pl.String, "accounts": pl.Int64, "payments": pl.Int64}
    | {"rank": pl.Int64, "overlap": pl.Float64, "expected": pl.Float64}
)


@dataclass(frozen=True, eq=False)
class BacktestResult:
    """What became of each case in each trial."""

    outcomes: list[Outcome]
    """Each has the case's `overlap` with its best listed ring, and `why` if it was missed."""
    report: BacktestReport
    """The `mean_overlap`, the share `found`, the `ordinary_rings`, and each of several `cuts`."""
    source: str
    last: Trial = field(repr=False)

    def to_frame(self) -> pl.DataFrame:
        """A row for each case in each trial: trial, case, accounts, payments, rank, overlap, expected."""
        rows = [[getattr(outcome, name) for name in _COLUMNS] for outcome in self.outcomes]
        return pl.DataFrame(rows, _COLUMNS, orient="row")

    def payments_frame(self) -> pl.DataFrame:
        """The last trial's payments in the order of time: source, target, amount, time and case."""
        network, _, cases, names = self.last
        graph = network.graph
        columns = {
            "source": network.names.gather(graph.sources),
            "target": network.names.gather(graph.targets),
        }
        if graph.amounts is not None:
            columns["amount"] = pl.Series(graph.amounts)
        if graph.times is not None:
            columns["time"] = network.moments(graph.times)
        columns["case"] = pl.Series([*names, None], dtype=pl.String).gather(cases)
        frame = pl.DataFrame(columns)
        return frame if graph.times is None else frame.sort("time", maintain_order=True)

    def write_payments(self, path: str | os.PathLike[str]) -> None:
        """As CSV, or as Parquet if the name says so."""
        write_table(self.payments_frame(), Path(path))

    def to_html(self, path: str | os.PathLike[str]) -> None:
        """The validation page: one file that works offline."""
        from qmotif.sinks.cases.validation import write_validation_page

        scale = self.last.network.scale
        write_validation_page(self.outcomes, self.report, self.source, scale, Path(path))

    def __repr__(self) -> str:
        return f"<back-test: {self.report.found:.0%} of {len(self.outcomes):,} cases found>"

    def _repr_html_(self) -> str:
        frame = pl.DataFrame([dict(case) for case in self.report.cases])
        return html_table(headline(self.report), frame, self.report.warnings)
