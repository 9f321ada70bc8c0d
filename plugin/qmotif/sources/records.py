"""Gathering a table from a format that lists nodes and edges one at a time."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np
import polars as pl

from qmotif.sources.table import Nodes, Table, series_of
from qmotif.sources.values.cells import column_of

MAX_COLUMNS = 5000


class GraphRecords:
    def __init__(self) -> None:
        self._positions: dict[Hashable, int] = {}
        self._titles: dict[Hashable, object] = {}
        self._labels: dict[str, list[int]] = defaultdict(list)
        self._edges: list[tuple[int, int, bool]] = []
        self._data: list[Mapping[Any, object]] = []

    def add_node(
        self, node: Hashable, title: object = None, labels: str | Iterable[str] = ()
    ) -> int:
        position = self._positions.setdefault(node, len(self._positions))
        if title not in (None, ""):
            self._titles[node] = str(title)
        for label in filter(None, labels.split(":") if isinstance(labels, str) else labels):
            self._labels[str(label)].append(position)
        return position

    def add_edge(
        self, source: Hashable, target: Hashable, data: Mapping[Any, object], undirected: bool
    ) -> None:
        self._edges.append((self.add_node(source), self.add_node(target), undirected))
        self._data.append(data)

    def table(self) -> Table:
        """Nodes go by their titles if each has its own, and otherwise by their ids."""
        titled = len(set(self._titles.values())) == len(self._positions)
        names = [self._titles[node] if titled else node for node in self._positions]
        every = np.arange(len(names))
        labels = {label: np.isin(every, nodes) for label, nodes in self._labels.items()}
        sources, targets, undirected = np.array(self._edges, np.int64).reshape(-1, 3).T
        table = Table.of(
            Nodes(series_of(names), labels),
            sources,
            targets,
            frame_of(self._data),
            undirected=undirected.astype(bool),
        )
        if self._titles and not titled:
            return table.warning("Nodes go by their ids, since not each has a name of its own.")
        return table


def frame_of(rows: list[Mapping[Any, object]]) -> pl.DataFrame:
    keys = list(dict.fromkeys(key for row in rows for key in row))[:MAX_COLUMNS]
    return pl.DataFrame({str(key): column_of("", [row.get(key) for row in rows]) for key in keys})
