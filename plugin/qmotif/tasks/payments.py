"""The payments as they were read, and each row that was left out, with its reason."""

import json
import os
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import polars as pl

from qmotif.config import Config
from qmotif.config.reading import SAVED_OPTIONS
from qmotif.report.notebook import html_table
from qmotif.report.reading import ReadPart
from qmotif.report.text import on_reading
from qmotif.sinks.files import whole_file, write_table
from qmotif.sources.network import Needs, Network
from qmotif.sources.table import LeftOut, as_text
from qmotif.stages.payments import frame_of, lines_of
from qmotif.stages.run import Run

_LEFT_OUT = {
    **dict.fromkeys(("reason", "source", "target", "file"), pl.String),
    "line": pl.Int64,
    "cells": pl.String,
}


@dataclass(frozen=True, eq=False)
class PaymentsResult:
    """What every other function would read from the same source with the same options."""

    report: ReadPart = field(repr=False)
    """The counts, how the rows were read, and the `balances`."""
    _network: Network
    _left_out: tuple[LeftOut, ...]
    _config: Config
    _file: str | None
    """The source's name, if it is one file."""

    def to_frame(self) -> pl.DataFrame:
        """A row a payment: id, source, target, amount, currency, time, file, line."""
        return frame_of(self._network, self._config, self._file)

    def left_out_frame(self) -> pl.DataFrame:
        """A row for each that was left out or merged: reason, source, target, file, line, cells."""
        parts = [pl.DataFrame(schema=_LEFT_OUT), *map(self._described, self._left_out)]
        return pl.concat(parts).sort("file", "line", maintain_order=True)

    def write_left_out(self, path: str | os.PathLike[str]) -> None:
        """As CSV, or as Parquet or JSON if the name says so."""
        write_table(self.left_out_frame(), Path(path))

    def save_options(self, path: str | os.PathLike[str]) -> None:
        """The options that say how the source is read, as JSON for `options_file`."""
        saved = self._config.model_dump(
            mode="json", by_alias=True, include=set(SAVED_OPTIONS), exclude_defaults=True
        )
        with whole_file(Path(path)) as stream:
            stream.write(json.dumps(saved, indent=2, ensure_ascii=False).encode() + b"\n")

    def _described(self, part: LeftOut) -> pl.DataFrame:
        texts = (as_text(column).replace("", None) for column in part.cells)
        cells = [pl.lit(f"{column.name}=" + column) for column in texts]
        source, target = map(as_text, part.ends) if part.ends else (None, None)
        file = self._file if part.file is None else part.file
        frame = part.reasons.to_frame("reason").with_columns(
            source=source,
            target=target,
            file=pl.lit(file),
            line=lines_of(part.origins),
            cells=pl.concat_str(cells, separator=" | ", ignore_nulls=True) if cells else None,
        )
        return frame.cast(pl.Schema(_LEFT_OUT))

    def __repr__(self) -> str:
        return f"<payments: {len(self._network.graph.sources):,}>"

    def _repr_html_(self) -> str:
        return html_table("Payments", self.to_frame(), self.report.warnings)


def needs(config: Config) -> Needs:
    return Needs(payments=True, left_out=True)


def perform(run: Run) -> PaymentsResult:
    network = run.read()
    network = network.without(network.graph.sources == network.graph.targets, "selfLoop")
    network.require_named(np.union1d(network.graph.sources, network.graph.targets))
    report, left_out = run.read_part(network), network.left_out or ()
    if run.database is not None:
        network = run.source.excerpt(network, np.arange(len(network.graph.sources)))
    return PaymentsResult(report, network, left_out, run.config, run.file)


def summary(result: PaymentsResult) -> Iterator[str]:
    yield from on_reading(result.report)
    left_out = sum(result.report.relationships_left_out.values())
    yield f"Kept {result.report.relationship_count - left_out:,} as payments, and left out {left_out:,}."
    if unread := left_out - sum(len(part.reasons) for part in result._left_out):
        yield f"{unread:,} lie outside the period, were never fetched, and are not listed."
