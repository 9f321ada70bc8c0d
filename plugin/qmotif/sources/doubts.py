"""Signs that a table, though it can be read, does not mean what it is read as."""

from collections.abc import Iterator

import polars as pl

from qmotif.config import Config
from qmotif.sources.columns import words
from qmotif.sources.table import Table


def doubts(table: Table, ids: pl.Series, config: Config) -> Iterator[str]:
    rounded = ids.filter(ids.str.contains(r"^[0-9][.,][0-9]+[eE]\+?[0-9]{2}$"))
    if len(rounded):
        yield (
            f"The id {rounded[0]} looks rounded by a spreadsheet, which can merge accounts. "
            "Export ids as text."
        )
    whole = ids.filter(ids.str.ends_with(".0")).str.strip_suffix(".0")
    if len(whole) and len(twins := whole.filter(whole.is_in(ids.implode()))):
        yield f"The ids {twins[0]} and {twins[0]}.0 are two nodes. If they are one, export ids as text."
    if not table.named and table.frame.width == len(table.frame) > 2:
        yield "The table is square. It was read as a row a relationship, not as an adjacency matrix."
    for column in table.frame:
        found = set(words(column.name))
        if config.amount_property and found & {"currency", "ccy"} and column.n_unique() > 1:
            yield f"The column {column.name!r} has several currencies. Amounts were not converted."
        if ("direction" in found or found >= {"debit", "credit"}) and column.n_unique() > 1:
            yield f"The column {column.name!r} was not used: each row goes from source to target."
