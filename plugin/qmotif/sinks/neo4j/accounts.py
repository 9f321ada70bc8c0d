"""Finding a table's accounts in Neo4j, and creating those that are missing."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from itertools import compress
from typing import NamedTuple, TypeVar

import numpy as np
import polars as pl

from qmotif.database.connection import Database, ForbiddenError, Row, Transaction, in_parts
from qmotif.database.cypher import query, quoted
from qmotif.sources.neo4j.part import indexed_names, spellings
from qmotif.sources.spellings import has_one_spelling, spelling_free
from qmotif.sources.table import Table, as_text
from quantum_core.errors import InputError
from quantum_core.runtime.arrays import Array

T = TypeVar("T")
BATCH = 50_000


class Accounts(NamedTuple):
    label: str
    key: str
    ids: Array
    names: pl.Series
    """As they are stored."""
    created: int
    linked: Array
    """The ids of those that had relationships."""


def accounts_of(
    database: Database, table: Table, label: str, key: str, ignore_case: bool
) -> Accounts:
    """Finds the table's nodes, and creates those that are missing."""
    names = as_text(table.nodes.names)
    known, linked = _existing_nodes(database, names, label, key, ignore_case)
    wanted = spelling_free(names, ignore_case).to_frame("key")
    known = known.with_columns(key=spelling_free(known["name"], ignore_case)).join(
        wanted, "key", "semi"
    )
    if len(clash := known.filter(pl.col("key").is_duplicated())):
        raise InputError(
            f"Several {label} nodes have the id {clash['name'][0]!r}. Merge them first."
        )
    found = wanted.join(known, "key", "left", maintain_order="left")
    ids = found["id"].fill_null(-1).to_numpy().copy()
    linked = np.intersect1d(ids, linked)
    new = np.flatnonzero(ids < 0)

    def create(more: list[str], nodes: Array) -> Array:
        text = query("load/create_nodes", labels=quoted(label), key=quoted(key))
        titles = None if table.nodes.titles is None else table.nodes.titles.gather(nodes).to_list()
        values = {"names": names.gather(nodes).to_list(), "titles": titles, "more": more}
        return np.array(once(database, lambda tx: tx.rows(text, **values))[0]["ids"], np.int64)

    for more, nodes in _by_labels(table, new):
        for batch in np.array_split(nodes, 1 + len(nodes) // BATCH):
            ids[batch] = np.concatenate(list(in_parts(partial(create, more), batch)))
    with suppress(ForbiddenError):
        database.write(query("load/index", labels=quoted(label), key=quoted(key)))
    return Accounts(label, key, ids, found["name"].fill_null(names), len(new), linked)


def _by_labels(table: Table, nodes: Array) -> Iterator[tuple[list[str], Array]]:
    labels = table.nodes.labels
    carried = np.array([np.ones(len(nodes), bool), *(mask[nodes] for mask in labels.values())])
    kinds, kind_of = np.unique(carried, axis=1, return_inverse=True)
    for number, kind in enumerate(kinds.T):
        yield list(compress(labels, kind[1:])), nodes[kind_of == number]


def _existing_nodes(
    database: Database, names: pl.Series, label: str, key: str, ignore_case: bool
) -> tuple[pl.DataFrame, Array]:
    """By the index, unless an id may be stored in another spelling."""
    slots = {"labels": quoted(label), "key": quoted(key)}

    def look_up(some: pl.Series) -> Row:
        text = query("find/by_key", "load/existing_nodes", **slots)
        return database.read(text, values=spellings(some.to_list()))[0]

    if has_one_spelling(names, ignore_case) and label in indexed_names(
        database, key, of_nodes=True
    ):
        pages = (names.slice(start, BATCH) for start in range(0, max(1, len(names)), BATCH))
        rows = [row for page in pages for row in in_parts(look_up, page)]
    else:
        rows = database.read(query("find/labelled", "load/existing_nodes", **slots))
    found = {name: [value for row in rows for value in row[name]] for name in rows[0]}
    known = pl.DataFrame(
        [found["names"], found["ids"]], {"name": pl.String, "id": pl.Int64}, orient="col"
    )
    return known.unique("id"), np.array(found["linked"], np.int64)


def once(database: Database, work: Callable[[Transaction], T]) -> T:
    """A retry after a lost commit could add a batch twice. A second `load` cannot."""
    answered = False

    def attempt(tx: Transaction) -> T:
        nonlocal answered
        if answered:
            raise InputError("The connection broke during a commit. Run load again to go on.")
        result, answered = work(tx), True
        return result

    return database.transact(attempt, timeouts=1)
