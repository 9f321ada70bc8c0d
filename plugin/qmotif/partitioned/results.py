"""Results whose rows lie in parts on disk. They are as those of one machine, and gather on demand."""

import os
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from qmotif.clusters.report import Report
from qmotif.clusters.result import WeightsResult
from qmotif.learning.report import FeaturesReport
from qmotif.learning.result import FeaturesResult, ScoreResult
from qmotif.partitioned.pairs import Counted
from qmotif.partitioned.parted import Parted
from qmotif.partitioned.scratch import Shelf
from qmotif.sinks.files import write_parts
from qmotif.sources.network import Network
from qmotif.tasks.counts import CountsReport, CountsResult
from quantum_core.graphs.motif_graph import MotifGraph
from quantum_core.runtime.arrays import Array


class InParts:
    """The scratch folder lasts as long as the result does."""

    _parted: Parted
    _paths: list[Path]

    def __init__(self, report: Any, parted: Parted, shelf: Shelf, parts: int, **rest: Any) -> None:
        paths = [shelf.path(part) for part in range(parts)]
        vars(self).update(report=report, _parted=parted, _paths=paths, **rest)

    def scan(self) -> pl.LazyFrame:
        return pl.scan_parquet(self._paths, glob=False)

    def to_frame(self) -> pl.DataFrame:
        return self.scan().collect()

    def save(self, path: str | os.PathLike[str] | None) -> None:
        write_parts(self._paths, None if path is None else Path(path))

    @cached_property
    def network(self) -> Network:
        return self._parted.nodes()


class PartedWeights(InParts, WeightsResult):
    report: Report
    _pairs: Counted

    @cached_property
    def motif_graph(self) -> MotifGraph:
        return gathered(self._pairs, self._parted.size)


class PartedCounts(InParts, CountsResult):
    report: CountsReport

    @cached_property
    def counts(self) -> dict[str, Array]:
        frame = self.to_frame()
        return {name: frame[name].to_numpy() for name in self.report.totals}


class _PartedRows(InParts):
    report: FeaturesReport

    @property
    def _frame(self) -> pl.DataFrame:
        return self.to_frame()


class PartedFeatures(_PartedRows, FeaturesResult):
    pass


class PartedScores(_PartedRows, ScoreResult):
    pass


def gathered(pairs: Counted, size: int) -> MotifGraph:
    def columns() -> Iterator[list[Array]]:
        for part in pairs.frames():
            yield [column.to_numpy() for column in part.cast({pl.Int64: pl.Int32})]

    return MotifGraph(size, *map(np.concatenate, zip(*columns(), strict=True)))
