"""What a row's kind, flags and text say: that it moves no money, or undoes another."""

import fnmatch
from collections.abc import Iterator

import numpy as np
import polars as pl

from qmotif.config import Config
from qmotif.sources.accounting.indicators import may_be_indicator
from qmotif.sources.accounting.keys import among, mixed
from qmotif.sources.accounting.kinds import kind_of
from qmotif.sources.accounting.turning import HINTED, SURE, marked
from qmotif.sources.columns import column_named, says, words
from qmotif.sources.table import Table, as_text
from qmotif.sources.vocabulary import any_of, known
from quantum_core.runtime.arrays import Array

DROP_OPTION = "dropRows (--drop-rows '{}={}')"


def having(column: pl.Series, pattern: str) -> Array:
    """Which cells have the pattern as whole words, in any case."""
    whole = rf"(?i)(?:^|[^\p{{L}}0-9])(?:{pattern})(?:$|[^\p{{L}}0-9])"
    return column.str.contains(whole).fill_null(False).to_numpy()


def is_set(column: pl.Series) -> Array:
    """Which cells of a flag or a reference say anything but no."""
    cells = as_text(column).str.to_lowercase()
    return (~cells.is_in([*known("no"), "", "-", "nan", "null"])).fill_null(False).to_numpy()


def text_columns(table: Table, *meanings: str) -> Iterator[pl.Series]:
    """Those under a header with one of these meanings. Of the ends, only a narration is a text."""
    for column in table.frame.select(pl.col(pl.String, pl.Categorical, pl.Enum)):
        is_party = column.name in table.end_columns and not says(column.name, "narration")
        if says(column.name, *meanings) and not is_party:
            yield column.cast(pl.String)


def kind_columns(table: Table) -> Iterator[pl.Series]:
    """But not `Account type`, which is not said of the row."""
    columns = text_columns(table, "kind", "status", "maybe_status")
    return (c for c in columns if not says(c.name, "product", "payer", "payee", "counterparty"))


def dropped_rows(table: Table, config: Config) -> dict[str, Array]:
    """Those that dropRows names."""
    found = np.zeros(len(table.sources), bool)
    for rule in config.drop_rows:
        wanted, _, value = rule.partition("=")
        cells = as_text(table.frame[column_named(table.frame.columns, wanted, "dropRows")])
        cells = cells.fill_null("").str.to_lowercase()
        filled = [cell for cell in cells.unique() if cell or not value]
        found |= cells.is_in(fnmatch.filter(filled, value.lower().replace("[", "[[]"))).to_numpy()
    return {"dropRows": found} if config.drop_rows else {}


def with_marks(table: Table) -> Table:
    """Rows of a kind that moves no money are excused, and reversals get the fact `undoes`."""
    for column in kind_columns(table):
        kinds = column.unique().drop_nulls().sort()
        idle = kinds.filter(kinds.str.contains(f"(?i)^{any_of('no_money')}$"))
        if len(idle) and not says(column.name, "status", "maybe_status"):
            table = table.excusing({"movesNothing": _are(column, idle)}).noting(
                f"Left out the rows whose {column.name!r} is {idle[0]!r}, which moves no money."
            )
        for meaning, strength in (("undone", HINTED), ("reversal", SURE)):
            found = kinds.filter(having(kinds, any_of(meaning)) & ~having(kinds, any_of("fee")))
            table = marked(table, _are(column, found), strength)
        refunds = _are(column, kinds.filter(having(kinds, any_of("refund"))))
        if refunds.any() and kind_of(table.ends) != "statement":  # Or its sign gives its way.
            table = marked(table, copying_ends(table, refunds), SURE)
    for column in text_columns(table, "narration", "memo", "remark"):
        table = marked(table, having(column, any_of("reversal", "undone")), HINTED)
    for column in table.frame:
        found_words = set(words(column.name)) - {"is", "of", "id"} - known("beside_direction")
        if found_words and found_words <= known("reversal_flag"):
            table = marked(table, is_set(column), SURE)
        elif column.dtype == pl.String and may_be_indicator(column.name):
            marks = known("reversed_debit", "reversed_credit")
            table = marked(table, _are(column, pl.Series([*marks, *map(str.upper, marks)])), SURE)
    return table


def copying_ends(table: Table, rows: Array) -> Array:
    """Those of some rows that have the payer and the payee of another, and never the other way round."""
    pairs = mixed(table.sources, table.targets)
    is_answer = among(mixed(table.targets, table.sources), pairs[~rows])
    return np.asarray(rows & among(pairs, pairs[~rows]) & ~is_answer)


def _are(column: pl.Series, cells: pl.Series) -> Array:
    if not len(cells):
        return np.zeros(len(column), bool)
    return column.is_in(cells.implode()).fill_null(False).to_numpy()
