"""Loading a table into Neo4j. What is already there is not added again."""

from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from qmotif.config import Config
from qmotif.database.connection import Database, ForbiddenError, Transaction, in_parts
from qmotif.database.cypher import OWN_TYPES, Cypher, map_of, query, quoted
from qmotif.sinks.neo4j.accounts import BATCH, Accounts, accounts_of, once
from qmotif.sinks.neo4j.model import DATE, PAYMENT_ID, Model, made_up_ids
from qmotif.sinks.neo4j.owners import load_owners
from qmotif.sinks.neo4j.properties import implied_currency, properties_of
from qmotif.sinks.neo4j.statements import Stored, booked_by, in_other_statements
from qmotif.sources.accounting.alike import repeat_doubts
from qmotif.sources.build import type_column
from qmotif.sources.table import Table
from quantum_core.errors import InputError
from quantum_core.runtime.arrays import Array
from quantum_core.runtime.runner import Progress

_COMPARED = 2000
"""The nodes whose relationships come in one answer."""
_ENDS = ["source", "target", "type"]


class _Counts(NamedTuple):
    nodes_created: int
    relationships_created: int
    relationships_present: int
    columns: dict[str, str]
    warnings: tuple[str, ...]


class Loaded(_Counts):
    """It unpacks as its five counts and lists. Two more attributes say how the rows were read."""

    reading_notes: tuple[str, ...] = ()
    rows_left_out: Mapping[str, int] = {}


def load_table(
    database: Database,
    table: Table,
    config: Config,
    label: str,
    kind: str | None,
    append: bool,
    progress: Progress,
    owners: pl.DataFrame | None = None,
) -> Loaded:
    """Other columns become properties. With `append`, rows that are there are added again."""
    model = Model.of(config, label, kind)
    typed = config.type_column or (kind is None and ":TYPE" in table.frame.columns)
    column = type_column(table, config) if typed and not model.payment else None
    kinds = pl.Series(dtype=pl.String).clear(len(table.sources)) if column is None else column
    kinds = kinds.replace("", None).fill_null(model.payment or kind or "TRANSFER")
    if not label or kind == "" or kinds.is_in(OWN_TYPES).any() or label.startswith("Motif"):
        raise InputError("Give a label and a type that are neither empty nor qmotif's own.")
    used = {name for names in table.ends.values() for name in names}
    details, warnings = properties_of(
        table, used if column is None else {*used, column.name}, config
    )
    if table.undirected is not None and table.undirected.any():
        warnings.append("Neo4j has no undirected relationships, so each was stored one way only.")
    compared = [detail.name for detail in details]
    details = [*details, *implied_currency(table), *booked_by(table)]
    names = model.names(table, config, compared)
    keys = [names.get(detail.name, detail.name) for detail in details]
    if model.payment and PAYMENT_ID not in keys and not append:
        details, keys = [*details, made_up_ids(table, details)], [*keys, PAYMENT_ID]
    accounts = accounts_of(database, table, label, model.key, config.ignore_case)
    ends = dict(zip(_ENDS, (table.sources, table.targets, kinds), strict=True))
    frame = pl.DataFrame(ends | {str(i): detail for i, detail in enumerate(details)})
    if len(accounts.linked) and not append:
        stored = partial(
            _stored, database, model, names, accounts, frame["type"].unique().to_list()
        )
        mirrors, doubts = in_other_statements(table, accounts.ids, stored, config)
        frame = frame.filter(_are_new(stored, frame, accounts, compared) & ~mirrors)
        warnings += doubts
    added = 0
    sent = 0
    # In this order a node's relationships lie side by side in the store.
    for rows in frame.sort("source", maintain_order=True).partition_by("type"):
        for batch in rows.iter_slices(BATCH):
            progress("Loading", sent / len(frame))
            added += sum(
                in_parts(
                    lambda some: once(database, partial(_link, model, accounts, keys, some)), batch
                )
            )
            sent += len(batch)
    for key in sorted({PAYMENT_ID, DATE}.intersection(keys)) if model.payment else ():
        with suppress(ForbiddenError):
            database.write(query("load/index", labels=quoted(str(model.payment)), key=quoted(key)))
    if owners is not None:
        warnings += load_owners(database, owners, accounts, config)
    progress("Loading", 1.0)
    if added < sent:
        warnings.append(
            f"Skipped {sent - added:,} rows whose nodes were deleted during the load. Run load "
            "again to add them."
        )
    columns = {role: "+".join(names) for role, names in table.ends.items()}
    present = len(table.sources) - sent
    warnings += repeat_doubts(table, config)
    loaded = Loaded(accounts.created, added, present, columns, (*table.warnings, *warnings))
    loaded.reading_notes, loaded.rows_left_out = table.notes, table.dropped
    return loaded


def _stored(
    database: Database,
    model: Model,
    names: Mapping[str, str],
    accounts: Accounts,
    types: list[str],
    columns: list[str],
) -> Iterator[tuple[object, ...]]:
    """`names` has the properties of the columns that are not stored under their own name."""
    kind = Cypher("$types[0]" if model.payment else "type(payment)")
    text = query("load/existing_payments", payments=model.payments(model.payment), kind=kind)
    keys = [names.get(column, column) for column in columns]

    def read(ids: Array) -> list[list[object]]:
        return list(database.read(text, ids=ids.tolist(), types=types, keys=keys)[0]["rows"])

    for page in np.array_split(accounts.linked, 1 + len(accounts.linked) // _COMPARED):
        for rows in in_parts(read, page):
            yield from (tuple(map(_native, row)) for row in rows)


def _are_new(stored: Stored, frame: pl.DataFrame, accounts: Accounts, keys: list[str]) -> Array:
    """Each stored relationship stands for one row that equals it."""
    present = Counter(stored(keys))
    ends = {end: pl.Series(accounts.ids[frame[end].to_numpy()]) for end in _ENDS[:2]}
    compared = frame.with_columns(**ends).select(frame.columns[: len(_ENDS) + len(keys)])
    new = np.ones(len(frame), bool)
    for number, row in enumerate(compared.iter_rows()):
        if present[row]:
            present[row] -= 1
            new[number] = False
    return new


def _link(
    model: Model, accounts: Accounts, keys: list[str], rows: pl.DataFrame, tx: Transaction
) -> int:
    """Creates the payments whose nodes are still the ones that were looked up."""
    nodes = np.union1d(rows["source"], rows["target"])
    (found,) = tx.rows(
        query("load/present", key=quoted(accounts.key)),
        ids=accounts.ids[nodes].tolist(),
        names=accounts.names.gather(nodes).to_list(),
        label=accounts.label,
    )
    kind, present = rows["type"][0], nodes[found["positions"]]
    if len(present) < len(nodes):
        rows = rows.filter(np.isin(rows["source"], present) & np.isin(rows["target"], present))
    values, columns = [], []
    for number, column in enumerate(rows.drop(_ENDS)):
        value = Cypher(f"$columns[{number}][i]")
        if column.dtype == pl.Datetime("us", "UTC"):  # The driver is slow to send dates.
            value = query("load/moment", micros=value)
            column = column.dt.epoch("us")
        values.append(value)
        columns.append(column.to_list())
    properties = map_of(zip(keys, values, strict=True))
    (created,) = tx.rows(
        query("load/create_payments", payments=model.payments(kind, properties)),
        sources=accounts.ids[rows["source"].to_numpy()].tolist(),
        targets=accounts.ids[rows["target"].to_numpy()].tolist(),
        columns=columns,
    )
    return int(created["count"])


def _native(value: Any) -> object:
    if hasattr(value, "to_native"):
        return value.to_native()
    return str(value) if isinstance(value, list) else value
