"""One payment in several rows: a split beside its parts, or an output once for each input."""

from dataclasses import replace
from itertools import product

import numpy as np
import polars as pl

from qmotif.config import Config
from qmotif.sources.accounting.marks import having, is_set, text_columns
from qmotif.sources.accounting.readings import days_of, numbers_of
from qmotif.sources.columns import MONEY_WORDS, says, words
from qmotif.sources.roles import roles_in
from qmotif.sources.table import Table, as_text
from qmotif.sources.vocabulary import any_of
from quantum_core.runtime.arrays import Array

_ROUNDING = 1e-12
_MOST_PARTS = 50
"""Of a split. They follow it, and no search for their end goes further."""


def without_splits(table: Table, config: Config) -> Table:
    """Where marked rows add up to their parent, it stays if they have its parties. Or else they do."""
    marks = [having(c, any_of("parent")) for c in text_columns(table, "kind", "memo", "remark")]
    links = [column for column in table.frame if says(column.name, "parent")]
    links = [column for column in links if column.name not in table.end_columns]
    is_marked = np.any([*marks, *map(is_set, links)], axis=0)
    if not is_marked.any() or not (roles := roles_in(table, config, recognise=True)).amount:
        return table
    amounts = numbers_of(table, roles.amount, config)
    days = days_of(table, config)
    families = _adjacent(amounts, is_marked)
    families = {
        p: rows for p, rows in families.items() if days is None or np.all(days[rows] == days[p])
    }
    for link in links if roles.id else ():
        ids = pl.DataFrame({"id": as_text(table.frame[str(roles.id)])}).with_row_index("parent")
        parts = pl.DataFrame({"id": as_text(link)}).with_row_index("part").filter(is_set(link))
        found = parts.join(ids, "id").filter(pl.col("part") != pl.col("parent"))
        families |= dict(found.group_by("parent").agg("part").rows())
    twice = np.zeros(len(amounts), bool)
    for parent, rows in families.items():
        if len(rows) > 1 and np.isclose(amounts[rows].sum(), amounts[parent], rtol=_ROUNDING):
            is_payers, is_payees = (
                np.all(e[rows] == e[parent]) for e in (table.sources, table.targets)
            )
            if (is_payers and is_payees) or ((is_payers or is_payees) and is_marked[rows].all()):
                twice[rows if is_payers and is_payees else parent] = True
    return table.excusing({"split": twice})


def _adjacent(amounts: Array, is_marked: Array) -> dict[int, list[int]]:
    """Each row that those just below or above it add up to, with those, if it or they are marked."""
    families = {}
    near = np.flatnonzero(is_marked | np.roll(is_marked, 1) | np.roll(is_marked, -1))
    for parent, step in product(near.tolist(), (-1, 1)):
        total = 0.0
        for row in range(parent + step, parent + step * _MOST_PARTS, step):
            if not (0 <= row < len(amounts) and (is_marked[row] or is_marked[parent])):
                break
            total += amounts[row]
            if abs(total) >= abs(amounts[parent]) * (1 - _ROUNDING):
                if row != parent + step and abs(total - amounts[parent]) <= _ROUNDING * abs(total):
                    families[parent] = list(range(parent + step, row + step, step))
                break
    return families


def with_shared_outputs(table: Table, config: Config) -> Table:
    """Where a transaction lists each output once for each input, the inputs share it by their values."""
    values = [n for n in table.frame.columns if MONEY_WORDS & set(words(n)) and says(n, "input")]
    if not (values or any(says(name, "input") for name in table.ends.get("source", ()))):
        return table
    roles = roles_in(table, config, recognise=True)
    if not roles.id or not roles.amount or roles.amount in values:
        return table
    weights = numbers_of(table, values[0], config) if values else np.ones(len(table.sources))
    amounts = numbers_of(table, roles.amount, config)
    columns = {"payer": table.sources, "payee": table.targets, "amount": amounts, "weight": weights}
    rows = pl.DataFrame(columns).with_columns(id=table.frame[roles.id])
    places = [table.frame[roles.position].alias("place")] if roles.position else []
    output = ["id", "payee", "amount", *(place.name for place in places)]
    # Two equal outputs to one address are twice as many rows as another output has.
    inputs = pl.col("total").min().over("id")
    rows = rows.with_columns(places)
    rows = rows.with_columns(total=pl.col("weight").sum().over(output))
    shares = rows.select((pl.col("weight") / inputs).fill_nan(1)).to_series().to_numpy()
    if np.all(shares == 1) or np.isnan(amounts).any():
        return table
    how = f"by {values[0]!r}" if values else "in equal parts, since no column has their values"
    said = (
        f"Each output stands once for each input, so the inputs share its {roles.amount!r}, {how}."
    )
    legs = rows.select(pl.int_range(pl.len()).over("id").alias(roles.position or "leg"))
    frame = table.frame.with_columns(*legs, pl.Series(roles.amount, amounts * shares))
    return replace(table.noting(said) if values else table.warning(said), frame=frame)
