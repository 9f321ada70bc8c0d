"""A reversal undoes its payment: the latest one before it, between the same parties, of its amount."""

from collections import defaultdict

import numpy as np
import polars as pl

from qmotif.config import Config
from qmotif.sources.accounting.marks import copying_ends, having
from qmotif.sources.accounting.repeats import comparable
from qmotif.sources.accounting.turning import HINTED, PAYEE, may_copy_ends, swapped
from qmotif.sources.roles import roles_in
from qmotif.sources.table import Table, as_text
from qmotif.sources.vocabulary import any_of
from quantum_core.runtime.arrays import Array

_ANYONE = -1


def without_reversed(table: Table, config: Config) -> Table:
    """Without each reversal and its payment. One that has no payment here is money paid back."""
    if "undoes" not in table.facts:
        return table
    reversed_rows, reversals = _paired(table, config, np.ones(len(table.sources), bool))
    lone = (table.facts["undoes"].fill_null(0).to_numpy() > HINTED) & ~reversals
    if lone.any():
        table = swapped(
            table, lone & copying_ends(table, lone | reversals) & may_copy_ends(table)
        ).warning(
            f"Read as money that went back: {table.some(lone)}. A mark or a sign says so, as in a "
            "reversal or a charge, but no earlier payment between the parties has the amount."
        )
    return table.leaving_out({"reversed": reversed_rows, "reversal": reversals})


def with_failures_undone(table: Table, config: Config) -> Table:
    """A state such as `reversed` may stand on the payment or on its reversal. The other goes too."""
    failed = table.excused.get("failed")
    if failed is None or "undoes" not in table.facts:
        return table
    is_undone = table.facts["undoes"].to_numpy() > 0
    reversed_rows, reversals = _paired(table, config, ~failed | is_undone, failed)
    return table.excusing({"reversed": reversed_rows, "reversal": reversals})


def _paired(
    table: Table, config: Config, eligible: Array, failed: Array | None = None
) -> tuple[Array, Array]:
    """Which rows are undone, and which undo them. With `failed`, only pairs that have such a row."""
    rows = comparable(table, roles_in(table, config, recognise=True), config).with_columns(
        pl.col("amount").abs(),
        undoes=table.facts["undoes"].fill_null(0),
        copies=may_copy_ends(table),
    )
    rows = rows.filter(eligible, pl.col("amount") > 0, pl.col("amount").is_not_nan())
    amounts = rows.filter(pl.col("undoes") > 0)["amount"].implode()
    rows = rows.filter(pl.col("amount").is_in(amounts)).sort("day", "undoes", "row")
    # A bank may write `Reversal of 1234` for the other party, or nothing.
    is_text = having(as_text(table.nodes.names), any_of("reversal", "undone"))
    columns = "row source target amount currency day side undoes copies".split()
    earlier: dict[tuple[object, ...], list[int]] = defaultdict(list)
    undone, undoing = np.zeros((2, len(table.sources)), bool)
    taken: set[int] = set()
    for row, payer, payee, amount, currency, _, side, undoes, copies in rows.select(columns).rows():
        ways = [(payee, payer), *[(payer, payee)] * copies] if undoes else []
        if undoes and (payer == payee or is_text[payer] or is_text[payee]):
            ways.append((payee, _ANYONE) if side == PAYEE else (_ANYONE, payer))
        candidates = (other for way in ways for other in reversed(earlier[*way, amount, currency]))
        payment = next((other for other in candidates if other not in taken), None)
        if payment is not None:
            taken.add(payment)
            undone[payment] = undoing[row] = failed is None or failed[payment] or failed[row]
        elif undoes <= HINTED:
            for way in ((payer, payee), (payer, _ANYONE), (_ANYONE, payee)):
                earlier[*way, amount, currency].append(row)
    return undone, undoing
