"""Tables from the graphs that Python programs hold in memory."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime
from typing import Any

import numpy as np
import polars as pl
from scipy import sparse

from qmotif.sources.network import series_of
from qmotif.sources.table import Table
from quantum_core.errors import InputError


def table_of(source: Any) -> Table:
    if sparse.issparse(source):
        return _from_matrix(source)
    if isinstance(source, pl.DataFrame | pl.LazyFrame):
        return Table(source.lazy().collect())
    if hasattr(source, "is_directed") and hasattr(source, "edges"):
        return from_networkx(source)
    if hasattr(source, "iloc") and hasattr(source, "columns"):
        return _from_pandas(source)
    if hasattr(source, "__arrow_c_stream__"):
        return Table(pl.DataFrame(source))
    if isinstance(source, np.ndarray | Sequence):
        pairs = source if isinstance(source, np.ndarray) else np.array(source, dtype=object)
        if pairs.ndim == 2 and pairs.shape[1] == 2:
            return Table(
                pl.DataFrame([_column("source", pairs[:, 0]), _column("target", pairs[:, 1])])
            )
    raise InputError(
        f"Cannot read a graph from this {type(source).__name__}. Give a path, an address, a "
        "neo4j.Driver, a NetworkX graph, a SciPy sparse matrix, pairs as an (m, 2) array or a list, "
        "or a data frame."
    )


def from_networkx(graph: Any) -> Table:
    """Edge attributes become columns. A node's `labels` attribute is a list, or text as `:A:B`."""
    position = {node: i for i, node in enumerate(graph)}
    edges = list(graph.edges(data=True))
    columns = [pl.Series(f":{end}", [position[e[end]] for e in edges], pl.Int64) for end in (0, 1)]
    defaults = graph.graph.get("edge_default", {})
    for key in dict.fromkeys(key for *_, data in edges for key in data) | defaults:
        columns.append(_column(str(key), [data.get(key, defaults.get(key)) for *_, data in edges]))
    labels = defaultdict(list)
    for node, names in graph.nodes(data="labels", default=()):
        for name in filter(None, names.split(":") if isinstance(names, str) else names):
            labels[name].append(position[node])
    return Table(
        pl.DataFrame(columns),
        nodes=series_of(list(position)),
        labels={name: np.array(nodes) for name, nodes in labels.items()},
        undirected=not graph.is_directed(),
    )


def _from_matrix(matrix: Any) -> Table:
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"An adjacency matrix must be square, not {matrix.shape}.")
    entries = sparse.coo_array(matrix, dtype=np.float64)
    frame = pl.DataFrame({"row": entries.row, "column": entries.col, "weight": entries.data})
    return Table(frame.filter(pl.col("weight") != 0), nodes=pl.Series(np.arange(matrix.shape[0])))


def _from_pandas(frame: Any) -> Table:
    """Column by column, since Polars' own conversion needs PyArrow."""
    named = any(isinstance(name, str) for name in frame.columns)
    columns = []
    for number, (name, column) in enumerate(frame.items(), start=1):
        if getattr(column.dtype, "tz", None):
            column = column.dt.tz_convert(None)
        if not isinstance(column.dtype, np.dtype) or column.dtype.kind not in "iufM":
            column = column.astype(object).where(column.notna(), None)
        elif column.dtype.kind == "M":
            column = column.astype("datetime64[us]")
        columns.append(_column(str(name) if named else f"column{number}", column.to_numpy()))
    return Table(pl.DataFrame(columns), named=named)


def _column(name: str, values: Any) -> pl.Series:
    if isinstance(values, np.ndarray) and values.dtype.kind in "iufM":
        return pl.Series(name, values)
    values = [v.item() if isinstance(v, np.generic) else v for v in values]
    kinds = set(map(type, values)) - {type(None)}
    if kinds <= {int, float} and all(abs(value or 0) < 2**63 for value in values):
        return pl.Series(name, values, pl.Float64 if float in kinds else pl.Int64)
    texts = (v.isoformat() if isinstance(v, datetime) else v for v in values)
    return pl.Series(name, [None if text is None else str(text) for text in texts], pl.String)
