"""A payment that one row calls done and another failed: it was tried again, or else undone."""

from collections.abc import Iterator
from dataclasses import replace

from qmotif.config import Config
from qmotif.sources.accounting.repeats import payment_ids
from qmotif.sources.roles import roles_in
from qmotif.sources.table import Table
from quantum_core.runtime.arrays import Array


def with_failed_ids(table: Table, failed: Array, config: Config) -> Table:
    roles = roles_in(table, config, recognise=True)
    if not roles.id:
        return table
    ids = payment_ids(table.take(failed.nonzero()[0]), roles)
    return replace(table, failed_ids=frozenset(ids.drop_nulls()))


def undone_doubts(table: Table, config: Config) -> Iterator[str]:
    if not table.failed_ids:
        return
    roles = roles_in(table, config, recognise=True)
    rows = payment_ids(table, roles).is_in(list(table.failed_ids)).arg_true()
    if len(rows):
        yield (
            f"Kept {len(rows):,} of the rows though a failed row has the same {roles.id!r}, first "
            f"{table.place(rows[0])}. If the payment was undone and not tried again, remove it."
        )
