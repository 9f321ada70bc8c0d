"""What `features`, `score` and `learn` return."""

import os
from dataclasses import dataclass, field
from pathlib import Path

import polars as pl

from qmotif.learning.report import (
    FeaturesReport,
    LearnReport,
)
from qmotif.models.saved import SavedModel
from qmotif.report.lines import counted
from qmotif.report.notebook import html_table
from qmotif.sinks.files import whole_file
from qmotif.sinks.tabular import Tabular


@dataclass(frozen=True, eq=False)
class _Rows(Tabular):
    report: FeaturesReport = field(repr=False)
    """What was read, the names of the `features`, and the model's checksum."""
    _frame: pl.DataFrame = field(repr=False)
    _elements: pl.DataFrame = field(repr=False)
    """From Neo4j, the node or relationship behind each row."""


class FeaturesResult(_Rows):
    """A row for each payment or each account."""

    def to_frame(self) -> pl.DataFrame:
        """`id` or `node`, and then the features. Without pastOnly the last is `ring`, its rank."""
        return self._frame

    def __repr__(self) -> str:
        return f"<{len(self.report.features):,} features of {counted(self.report.row_count, self.report.per)}>"

    def _repr_html_(self) -> str:
        return html_table("Features", self._frame, self.report.warnings)


class ScoreResult(_Rows):
    """A score for each payment or each account."""

    def to_frame(self) -> pl.DataFrame:
        """id, source, target, amount, time, score and why. For accounts: node, score and why."""
        return self._frame

    def __repr__(self) -> str:
        return f"<scores of {counted(self.report.row_count, self.report.per)}>"

    def _repr_html_(self) -> str:
        return html_table(
            "Scores", self._frame.sort("score", descending=True), self.report.warnings
        )


@dataclass(frozen=True, eq=False)
class LearnResult:
    """A model, and how it did on labels that it had not seen."""

    report: LearnReport = field(repr=False)
    """The counts of labels, and the `validation`."""
    _model: SavedModel = field(repr=False)

    def save(self, path: str | os.PathLike[str] | None) -> None:
        """As JSON, for the option `model`. No path means standard output."""
        with whole_file(None if path is None else Path(path)) as stream:
            stream.write(self._model.text().encode())

    def __repr__(self) -> str:
        return f"<model {self._model.checksum}, from {counted(self.report.case_count, 'case')}>"
