"""Tables from the graphs that Python programs hold in memory."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import polars as pl
from scipy import sparse

from qmotif.config import Config
from qmotif.sources.records import GraphRecords
from qmotif.sources.sheet import Sheet
from qmotif.sources.table import Nodes, Table
from qmotif.sources.values.cells import column_of
from quantum_core.errors import InputError


def read_object(source: Any, config: Config) -> Table:
    if sparse.issparse(source):
        return _from_matrix(source)
    if hasattr(source, "is_directed") and hasattr(source, "edges"):
        return from_networkx(source)
    return _sheet(source).table(config)


def from_networkx(graph: Any) -> Table:
    """Edge attributes become columns. A node's `labels` attribute is a list, or text as `:A:B`."""
    records = GraphRecords()
    defaults = graph.graph.get("edge_default", {})
    for node, labels in graph.nodes(data="labels", default=()):
        records.add_node(node, labels=labels)
    for source, target, data in graph.edges(data=True):
        records.add_edge(source, target, defaults | data, not graph.is_directed())
    return records.table()


def _sheet(source: Any) -> Sheet:
    if isinstance(source, pl.DataFrame | pl.LazyFrame):
        return Sheet(source.lazy().collect())
    if hasattr(source, "iloc") and hasattr(source, "columns"):
        return _from_pandas(source)
    if hasattr(source, "__arrow_c_stream__"):
        return Sheet(pl.DataFrame(source))
    if isinstance(source, np.ndarray | Sequence):
        pairs = source if isinstance(source, np.ndarray) else np.array(source, dtype=object)
        if pairs.ndim == 2 and pairs.shape[1] == 2:
            ends = [column_of("source", pairs[:, 0]), column_of("target", pairs[:, 1])]
            return Sheet(pl.DataFrame(ends))
    raise InputError(
        f"Cannot read a graph from this {type(source).__name__}. Give a path, an address, a "
        "neo4j.Driver, a NetworkX graph, a SciPy sparse matrix, pairs as an (m, 2) array or a list, "
        "or a data frame."
    )


def _from_matrix(matrix: Any) -> Table:
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"An adjacency matrix must be square, not {matrix.shape}.")
    entries = sparse.coo_array(matrix, dtype=np.float64)
    kept = entries.data != 0
    nodes = Nodes(pl.Series("node", np.arange(matrix.shape[0])))
    weights = pl.DataFrame({"weight": entries.data[kept]})
    return Table(nodes, entries.row[kept], entries.col[kept], weights)


def _from_pandas(frame: Any) -> Sheet:
    """Column by column, since Polars' own conversion needs PyArrow."""
    named = any(isinstance(name, str) for name in frame.columns)
    columns: dict[str, pl.Series] = {}
    for number, (name, column) in enumerate(frame.items(), start=1):
        if getattr(column.dtype, "tz", None):
            column = column.dt.tz_convert(None)
        if not isinstance(column.dtype, np.dtype) or column.dtype.kind not in "iufM":
            column = column.astype(object).where(column.notna(), None)
        elif column.dtype.kind == "M":
            column = column.astype("datetime64[us]")
        title = str(name) if named else f"column{number}"
        title = f"{title}_{number}" if title in columns else title
        columns[title] = column_of(title, column.to_numpy())
    return Sheet(pl.DataFrame(columns), named=named)
