"""What all ways of giving a direction share: dropping signs, and turning rows round."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from qmotif.config import Config
from qmotif.sources.accounting.kinds import amount_column, kind_of
from qmotif.sources.columns import MONEY_WORDS, words
from qmotif.sources.table import Table, blanked
from qmotif.sources.values.signs import Signs, split_signs
from quantum_core.runtime.arrays import Array

Layouts = Sequence[list[str]]
"""The headers of some tables."""

DIRECTION_OPTION = "directionColumn (--direction-column)"
PAYER, PAYEE = 1, -1
"""The fact `side`: whose statement a row is from."""
HINTED, ODD, SURE = 1, 2, 3
"""The fact `undoes`: a text speaks of a reversal; the sign is unlike the rest; a mark says so."""


def names_from_and_to(table: Table) -> bool:
    kind = kind_of(table.ends)
    return kind == "parties" or (kind == "arrows" and "to" in words(" ".join(table.end_columns)))


def money_column(table: Table, config: Config) -> str | None:
    """A negative `weight` or rating is no debit."""
    name = amount_column(table.frame.columns, config)
    if name is None or name in table.end_columns:
        return None
    is_named = config.weight_property and kind_of(table.ends) in ("statement", "parties")
    return name if is_named or (MONEY_WORDS | {"quantity", "valor"}) & set(words(name)) else None


def unsigned(table: Table, config: Config) -> Table:
    name = amount_column(table.frame.columns, config)
    return with_amounts(table, split_signs(table.frame[name])) if name else table


def with_amounts(table: Table, signs: Signs) -> Table:
    return replace(table, frame=table.frame.with_columns(signs.unsigned))


def spent(table: Table, *names: str) -> Table:
    """Columns that gave the direction must not give it again once loaded."""
    return replace(table, frame=blanked(table.frame, names))


def marked(table: Table, rows: Array, strength: int) -> Table:
    if not rows.any():
        return table
    before = table.facts["undoes"].to_numpy() if "undoes" in table.facts else 0
    return table.knowing(undoes=np.maximum(before, rows * strength).astype(np.int8))


def owner_of(table: Table) -> int | None:
    """An account that is in every row, as in its own statement."""
    for node in (*table.sources[:1], *table.targets[:1]):
        if np.all((table.sources == node) | (table.targets == node)):
            return int(node)
    return None


def swapped(table: Table, rows: Array) -> Table:
    """With these rows going the other way."""
    if not rows.any():
        return table
    if "side" in table.facts:
        sides = table.facts["side"].fill_null(0).to_numpy()
        table = table.knowing(side=np.where(rows, -sides, sides))
    return replace(
        table,
        sources=np.where(rows, table.targets, table.sources),
        targets=np.where(rows, table.sources, table.targets),
    )


def turned(table: Table, paid_in: Array, how: str) -> Table:
    table = swapped(table.knowing(side=np.full(len(paid_in), PAYER, np.int8)), paid_in)
    return table.noting(f"Direction: {how}. Rows paid in were turned round.")


def may_copy_ends(table: Table) -> Array:
    """Which reversals may name the payer and the payee as their payment does: those of a list in
    which no sign has turned them round."""
    is_listed = table.facts["side"].fill_null(0).to_numpy() == 0 if "side" in table.facts else True
    if "by_sign" in table.facts:
        is_listed |= table.facts["by_sign"].fill_null(False).to_numpy()
    return np.asarray((table.facts["undoes"].fill_null(0).to_numpy() == SURE) & is_listed)
