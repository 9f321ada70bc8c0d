"""What results that may have very many rows share."""

import os
from abc import ABC, abstractmethod
from pathlib import Path

import polars as pl

from qmotif.sinks.files import write_table


class Tabular(ABC):
    @abstractmethod
    def to_frame(self) -> pl.DataFrame: ...

    def scan(self) -> pl.LazyFrame:
        """The rows of `to_frame()`. Those of a partitioned run stay on disk until they are needed."""
        return self.to_frame().lazy()

    def save(self, path: str | os.PathLike[str] | None) -> None:
        """As CSV, JSON or Parquet, by the name. A partitioned run's Parquet may be a folder of parts."""
        write_table(self.to_frame(), None if path is None else Path(path))
