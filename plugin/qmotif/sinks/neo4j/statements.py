"""Loading a statement whose payments the other party's statement has brought already."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
import polars as pl

from qmotif.config import Config
from qmotif.sources.accounting.mirrors import BOOKING_DAYS, mirrored
from qmotif.sources.accounting.repeats import BOTH, comparable
from qmotif.sources.accounting.turning import PAYEE, PAYER
from qmotif.sources.columns import Roles
from qmotif.sources.roles import roles_in
from qmotif.sources.table import Table
from qmotif.sources.values.cells import column_of
from quantum_core.runtime.arrays import Array

BOOKED_BY = "bookedBy"
"""The property that says whose statement a relationship is from."""

_SIDES = {PAYER: "payer", PAYEE: "payee", BOTH: "both"}
_SAME = ["source", "target", "amount"]

Stored = Callable[[list[str]], Iterator[tuple[object, ...]]]
"""Gives each stored relationship's ends and type, and then these properties."""


def booked_by(table: Table) -> Iterator[pl.Series]:
    if "side" in table.facts and BOOKED_BY not in table.frame and (table.facts["side"] != 0).any():
        yield table.facts["side"].replace_strict(_SIDES, default=None).alias(BOOKED_BY)


def in_other_statements(
    table: Table, ids: Array, stored: Stored, config: Config
) -> tuple[Array, list[str]]:
    """Which rows are there from the other side, and a warning for those that may be."""
    found = np.zeros(len(table.sources), bool)
    roles = roles_in(table, config, recognise=True)
    if config.keep_duplicates or not roles.amount or not any(True for _ in booked_by(table)):
        return found, []
    roles = Roles(roles.amount, roles.time, [], [], [])
    rows = [row for row in stored([BOOKED_BY, *roles.names]) if row[3] in _SIDES.values()]
    if not rows:
        return found, []
    ours = replace(table, sources=ids[table.sources], targets=ids[table.targets], roles=roles)
    new = comparable(ours, roles, config)
    old = comparable(_as_table(rows, ours), roles, config).with_columns(row=-1 - pl.col("row"))
    doubtful = 0
    for side, theirs in ((PAYEE, [PAYER, BOTH]), (PAYER, [PAYEE])):
        own = new.filter(pl.col("side").is_in([side, BOTH])).with_columns(side=side)
        other = old.filter(pl.col("side").is_in(theirs)).with_columns(side=-side)
        both = pl.concat([own, other], how="vertical_relaxed")
        paired = np.array(mirrored(both, _SAME, BOOKING_DAYS), np.int64).ravel()
        found[paired[paired >= 0]] = True
        unlike = other.filter(pl.col("amount").is_nan() | pl.col("day").is_nan())
        doubtful += len(own.join(unlike, _SAME[:2], "semi"))
    warning = (
        f"{doubtful:,} of the rows may be there already, from the other party's statement with "
        "other columns. Load such statements in one command, which counts each payment once."
    )
    return found, [warning] if doubtful else []


def _as_table(rows: list[tuple[object, ...]], like: Table) -> Table:
    sources, targets, _, sides, *values = zip(*rows, strict=True)
    assert like.roles is not None
    columns = map(column_of, like.roles.names, values)
    numbers = {name: side for side, name in _SIDES.items()}
    facts = pl.DataFrame({"side": pl.Series(sides).replace_strict(numbers, return_dtype=pl.Int8)})
    frame = pl.DataFrame(list(columns))
    return Table(
        like.nodes, np.array(sources), np.array(targets), frame, facts=facts, roles=like.roles
    )
