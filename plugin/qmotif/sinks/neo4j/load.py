"""Loading a table into Neo4j. What is already there is not added again."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from qmotif.config import Config
from qmotif.database.connection import Database, Transaction, query
from qmotif.sources.build import node_labels, numbered, type_column
from qmotif.sources.network import Network, as_text
from qmotif.sources.table import Table
from qmotif.sources.values.dates import parse_dates
from qmotif.sources.values.numbers import parse_numbers
from quantum_core.errors import InputError
from quantum_core.runtime.arrays import Array
from quantum_core.runtime.runner import Progress

_BATCH = 20_000


class Loaded(NamedTuple):
    nodes_created: int
    relationships_created: int
    relationships_present: int
    columns: dict[str, str]
    warnings: tuple[str, ...]


def load_table(
    database: Database,
    table: Table,
    config: Config,
    label: str,
    kind: str | None,
    append: bool,
    progress: Progress,
) -> Loaded:
    """Other columns become properties. With `append`, rows that are there are added again."""
    network = numbered(table, config)
    typed = config.type_column or (kind is None and ":TYPE" in table.frame.columns)
    column = type_column(table, config) if typed else None
    kinds = (
        pl.repeat(None, len(table.frame), dtype=pl.String, eager=True) if column is None else column
    )
    kinds = kinds.replace("", None).fill_null(kind or "TRANSFER")
    if not label or kind == "" or (kinds == "MOTIF").any() or label.startswith("Motif"):
        raise InputError("Give a label and a type that are neither empty nor qmotif's own.")
    used = {*table.ends(config), *([] if column is None else [column.name])}
    details = [_typed(c, table, config) for c in table.frame if c.name not in used and c.count()]
    ids, created, linked = _nodes(database, network, label, node_labels(network, table, config))
    ends = [pl.Series(ids[end]) for end in (network.graph.sources, network.graph.targets)]
    frame = pl.DataFrame({str(i): column for i, column in enumerate([*ends, kinds, *details])})
    keys = [column.name for column in details]
    present = Counter[Any]() if append else Counter(_existing(database, linked, kinds, keys))
    # In this order a node's relationships lie side by side in the store.
    frame, added = frame.sort("0", maintain_order=True), 0
    for start in range(0, len(frame), _BATCH):
        progress("Loading", start / len(frame))
        rows = []
        for row in frame.slice(start, _BATCH).rows():
            if present and present[row]:
                present[row] -= 1
            else:
                rows.append([*row[:3], dict(zip(keys, row[3:], strict=True))])
        added += _once(database, "load/create_relationships", rows=rows)["count"]
    progress("Loading", 1.0)
    return Loaded(created, added, len(frame) - added, network.columns, network.warnings)


def _nodes(
    database: Database, network: Network, label: str, more: dict[str, Array]
) -> tuple[Array, int, list[int]]:
    """Each node's id in the database, how many are new, and the old ones with relationships."""
    (known,) = database.read(query("load/existing_nodes"), label=label)
    names, by_name = (
        as_text(network.names).to_list(),
        dict(zip(known["names"], known["ids"], strict=True)),
    )
    repeated = {name for name, count in Counter[str](known["names"]).items() if count > 1}
    if clash := repeated.intersection(names):
        raise InputError(f"Several {label} nodes have the id {min(clash)!r}. Merge them first.")
    ids = np.array([by_name.get(name, -1) for name in names], np.int64)
    linked, new = np.intersect1d(ids, known["linked"]), np.flatnonzero(ids < 0)
    for batch in np.array_split(new, 1 + len(new) // _BATCH):
        labels = [[label, *(name for name, mask in more.items() if mask[i])] for i in batch]
        row = _once(database, "load/create_nodes", names=[names[i] for i in batch], labels=labels)
        ids[batch] = row["ids"]
    return ids, len(new), linked.astype(np.int64).tolist()


def _once(database: Database, name: str, **parameters: object) -> dict[str, Any]:
    """A retry after a lost commit could add a batch twice. A second `load` cannot."""
    answered = False

    def work(tx: Transaction) -> dict[str, Any]:
        nonlocal answered
        if answered:
            raise InputError("The connection broke during a commit. Run load again to go on.")
        (row,), answered = tx.rows(query(name), **parameters), True
        return row

    return database.transact(work)


def _existing(
    database: Database, ids: list[int], kinds: pl.Series, keys: list[str]
) -> Iterator[object]:
    read = partial(
        database.read,
        query("load/existing_relationships"),
        types=kinds.unique().to_list(),
        keys=keys,
    )
    for start in range(0, len(ids), 2000):
        for row in read(ids=ids[start : start + 2000])[0]["rows"]:
            yield tuple(map(_native, row))


def _native(value: Any) -> object:
    return (
        value.to_native()
        if hasattr(value, "to_native")
        else str(value)
        if isinstance(value, list)
        else value
    )


def _typed(column: pl.Series, table: Table, config: Config) -> pl.Series:
    """Numbers or dates if every cell clearly is one. Anything else stays text."""
    column = column.alias(column.name.partition(":")[0] or column.name)
    if column.dtype.is_float() or column.dtype.is_decimal():
        return column.cast(pl.Float64).fill_nan(None)
    if column.dtype.is_integer() or column.dtype in (pl.Boolean, pl.Date, pl.Datetime):
        return column
    if column.dtype.is_nested():
        raise InputError(
            f"The column {column.name!r} is nested, which a property cannot be. Drop it."
        )
    texts = column.cast(pl.String).replace("", None)
    if texts.str.contains(r"^(0[0-9]+|\+[0-9]+|[0-9]{19,})$").any():
        return texts
    parsers: list[Callable[[], pl.Series]] = [
        lambda: texts.cast(pl.Int64, strict=False),
        lambda: parse_numbers(texts, column.name, config.decimal, table.doubt_point),
        lambda: _moments(parse_dates(texts, column.name, config.date_order)),
    ]
    # A reference such as INV204 is no amount in the currency INV.
    for parse in [] if texts.str.contains(r"^\p{L}+[0-9]*$").any() else parsers:
        with suppress(InputError):
            if (values := parse()).null_count() == texts.null_count():
                return values.alias(column.name)
    return texts


def _moments(seconds: pl.Series) -> pl.Series:
    return (seconds * 1e6).round().cast(pl.Int64).cast(pl.Datetime("us", "UTC"))
