"""The names to show beside accounts' ids, from a table's columns."""

from dataclasses import replace

import polars as pl

from qmotif.config import Config
from qmotif.sources.columns import column_named, words
from qmotif.sources.endpoints import side_words
from qmotif.sources.table import Table
from qmotif.sources.vocabulary import known

_NAME_WORDS = known("name")


def titled(table: Table, config: Config) -> Table:
    """An account that has several names gets the first, and that as a payer before that as a payee."""
    titles = None
    for role, nodes, wanted in (
        ("target", table.targets, config.target_name_column),
        ("source", table.sources, config.source_name_column),
    ):
        if wanted:
            name = column_named(table.frame.columns, wanted, f"{role}NameColumn")
        elif not (name := _recognised(table, role)):
            continue
        given = pl.DataFrame({"node": nodes, "title": table.frame[name].cast(pl.String)})
        if table.excused:  # Such a row's own account stands in for the end that it lacks.
            given = given.filter(table.sources != table.targets)
        given = given.filter(pl.col("node").is_first_distinct() | pl.lit(_has_gaps(given["title"])))
        given = given.filter(pl.col("title") != "").unique("node", keep="first")
        if titles is None:
            titles = pl.Series("title", dtype=pl.String).clear(len(table.nodes.names))
        titles = titles.scatter(given["node"], given["title"])
    return table if titles is None else replace(table, nodes=replace(table.nodes, titles=titles))


def _has_gaps(column: pl.Series) -> bool:
    return column.has_nulls() or bool((column == "").any())


def _recognised(table: Table, role: str) -> str:
    """`payer_name` beside `payer_id`."""
    ends = [name for names in table.ends.values() for name in names]
    if role not in table.ends:
        return ""
    side = side_words(table.ends[role][0])
    found = [
        column.name
        for column in table.frame
        if column.dtype == pl.String
        and column.name not in ends
        and _NAME_WORDS & set(words(column.name))
        and side_words(column.name) - _NAME_WORDS == side
        and (side or len(words(column.name)) > 1)  # A bare `Name` may be either party's.
    ]
    return found[0] if len(found) == 1 else ""
