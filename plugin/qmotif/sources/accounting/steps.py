"""The steps from rows to payments, the same for a file, a data frame and Neo4j."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import polars as pl

from qmotif.config import Config
from qmotif.sources.accounting.balance import balance_column
from qmotif.sources.accounting.direction import directed
from qmotif.sources.accounting.indicators import is_named_indicator
from qmotif.sources.accounting.kinds import amount_column, amount_pair, holds_payments
from qmotif.sources.accounting.marks import dropped_rows, with_marks
from qmotif.sources.accounting.parts import with_shared_outputs, without_splits
from qmotif.sources.accounting.readings import numbers_of, with_plain_values
from qmotif.sources.accounting.reconcile import reconciled
from qmotif.sources.accounting.repeats import counted_once
from qmotif.sources.accounting.reversals import with_failures_undone, without_reversed
from qmotif.sources.accounting.states import read_states, status_columns
from qmotif.sources.accounting.turning import Layouts, spent
from qmotif.sources.accounting.turns import with_common_turns
from qmotif.sources.accounting.undone import undone_doubts, with_failed_ids
from qmotif.sources.accounting.unused import unused_doubts
from qmotif.sources.columns import column_named
from qmotif.sources.identity import positions_of
from qmotif.sources.table import Table
from qmotif.sources.values.units import currency_in, unit_in
from quantum_core.errors import InputError


def as_payments(table: Table, config: Config, payments: bool, signed: Layouts = ()) -> Table:
    """One layout's rows without those that failed, each going from its payer to its payee.

    With `payments`, the task takes the rows for payments whatever their headers.
    """
    is_payments = payments or table.is_payments
    is_payments |= holds_payments(table.frame.columns, table.ends, config)
    states = read_states(table.frame.drop(table.end_columns), config, is_payments)
    if "failed" in states.left_out:
        table = with_failed_ids(table, states.left_out["failed"], config)
    table = table.excusing(states.left_out | dropped_rows(table, config))
    table = replace(table.noting(*states.notes).warning(*states.warnings), is_payments=is_payments)
    if table.selected or not is_payments:  # Of a database, only some properties and rows are read.
        return directed(table.without_excused(), config, payments, signed)
    table = with_plain_values(table, config) if payments else table
    table = with_marks(_with_units(table, config))
    if not (
        table.periods or "undoes" in table.facts or balance_column(table.frame.columns, config)
    ):
        table = table.without_excused()
    table = with_shared_outputs(without_splits(table, config), config)
    table = reconciled(directed(table, config, payments, signed), config)
    table = _without_fees(_settled(table, config), config)
    return table.warning(*unused_doubts(table, config, payments or bool(config.weight_property)))


def _with_units(table: Table, config: Config) -> Table:
    names = table.frame.columns
    headers = amount_pair(names, config) or [amount_column(names, config) or ""]
    found = {(currency_in(header), unit_in(header)) for header in headers}
    currency, unit = found.pop() if len(found) == 1 else (None, "")
    return replace(table, currency=currency, unit=unit)


def _settled(table: Table, config: Config) -> Table:
    """Without the rows that only a balance or a reversal had need of."""
    undone = with_failures_undone(table, config)
    if "moved" in table.facts and "failed" in table.excused:
        moved = table.facts["moved"].to_numpy() & table.excused["failed"]
        if (
            moved := moved
            & ~undone.excused.get("reversed", np.False_)
            & ~undone.excused.get("reversal", np.False_)
        ).any():
            undone = undone.warning(
                f"The balance moves with {table.some(moved)}, left out as failed. If the money did "
                "not come back, name the states that count with keepStatus (--keep-status)."
            )
    return undone.without_excused()


def _without_fees(table: Table, config: Config) -> Table:
    if not config.fee_property:
        return table
    fee = column_named(table.frame.columns, config.fee_property, "feeProperty")
    if (amount := amount_column(table.frame.columns, config)) is None:
        raise InputError("feeProperty needs weightProperty (--weight-property): where amounts are.")
    net = numbers_of(table, amount, config) - np.nan_to_num(np.abs(numbers_of(table, fee, config)))
    table = replace(table, frame=table.frame.with_columns(pl.Series(amount, net.round(10))))
    return spent(table, fee).noting(f"The fee in {fee!r} was taken off {amount!r}.")


def counted(table: Table, config: Config, is_whole: bool = True) -> Table:
    """Each payment once, and none of an ignored account. A table that is not whole may lack one."""
    if config.ignore_nodes:
        table = _without_ignored(table, config, is_whole)
    table = table.warning(*undone_doubts(table, config))
    if not len(table.sources) or not (table.is_payments or config.id_property):
        return table
    table = with_common_turns(table, config)
    table = table if config.keep_duplicates else counted_once(table, config)
    return without_reversed(table, config)


def telling_names(names: Sequence[str], config: Config, payments: bool) -> list[str]:
    """Which of a database's properties `as_payments` goes by, beside amounts and times."""
    asked = config.status_property or config.keep_status or config.debit_column
    if not (asked or payments or config.direction_column):
        return []
    found = [*status_columns(names, config), *filter(is_named_indicator, names)]
    return [*found, *(amount_pair(names, config) or ())]


def _without_ignored(table: Table, config: Config, is_whole: bool) -> Table:
    ignored = np.zeros(len(table.nodes.names), bool)
    is_known = np.zeros(len(config.ignore_nodes), bool)
    for ids in (table.nodes.names, table.nodes.keys):
        if ids is not None:
            found = positions_of(ids, config.ignore_nodes, config.ignore_case)
            ignored[found[found >= 0]] = True
            is_known |= found >= 0
    if is_whole and not is_known.all():
        unknown = config.ignore_nodes[int(np.argmin(is_known))]
        table = table.warning(
            f"The graph lacks {np.sum(~is_known):,} of the ids in ignoreNodes, such as {unknown!r}."
        )
    table = table.without(ignored[table.sources] | ignored[table.targets], "ignored")
    numbers = np.cumsum(~ignored, dtype=np.int32) - 1
    return replace(
        table,
        nodes=table.nodes.take(np.flatnonzero(~ignored)),
        sources=numbers[table.sources],
        targets=numbers[table.targets],
    )
