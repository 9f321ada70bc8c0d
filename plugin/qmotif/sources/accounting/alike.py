"""Rows that look like one payment twice, though nothing shows it. They are kept, and counted."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from qmotif.config import Config
from qmotif.sources.accounting.keys import mixed, repeating
from qmotif.sources.accounting.readings import days_of, numbers_of
from qmotif.sources.accounting.repeats import payment_ids
from qmotif.sources.columns import Roles
from qmotif.sources.roles import roles_in
from qmotif.sources.table import Table
from quantum_core.runtime.arrays import Array


def alike_warnings(table: Table, roles: Roles, values: Sequence[Array]) -> list[str]:
    """For rows that agree in their ends and these amounts and times, and that no id tells apart."""
    keys = mixed(table.sources.astype(np.int64) << 32 | table.targets, *values)
    if not len(suspects := repeating(keys)):
        return []
    part = table.take(suspects)
    tellers = [pl.Series(keys[suspects]), *(part.frame[name] for name in roles.currencies)]
    tellers += [payment_ids(part, roles)] if roles.id else []
    is_first = pl.DataFrame({str(i): teller for i, teller in enumerate(tellers)}).select(
        pl.struct(pl.all()).is_first_distinct()
    )
    again = np.flatnonzero(~is_first.to_series().to_numpy())
    if not len(again):
        return []
    return [
        f"{len(again):,} {'row repeats' if len(again) == 1 else 'rows repeat'} another's payer, "
        f"payee, amount and time, first {part.place(int(again[0]))}. No id says whether they are "
        "the same payment, so all were kept. idProperty (--id-property) names a column of ids."
    ]


def repeat_doubts(table: Table, config: Config) -> list[str]:
    """The same for a table whose values no task has read."""
    if config.keep_duplicates or not table.is_payments:
        return []
    roles, days = roles_in(table, config, recognise=True), days_of(table, config)
    if roles.amount is None or days is None:
        return []
    return alike_warnings(table, roles, [numbers_of(table, roles.amount, config), days])
