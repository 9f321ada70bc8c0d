"""Columns that were not used, and could change what the rows mean. Each is named with its option."""

import re
from collections.abc import Iterator

import numpy as np
import polars as pl

from qmotif.config import Config
from qmotif.sources.accounting.balance import fee_columns
from qmotif.sources.accounting.marks import DROP_OPTION, having, is_set, kind_columns
from qmotif.sources.accounting.states import status_columns
from qmotif.sources.columns import Roles, is_hash, says
from qmotif.sources.roles import may_be_zone, roles_in
from qmotif.sources.table import Table, as_text
from qmotif.sources.values.signs import moves_something
from qmotif.sources.vocabulary import any_of, known

_SAMPLE = 1000
_RATES = "currencyProperty and rates (--currency-property {!r} --rates {})"


def unused_doubts(table: Table, config: Config, has_values: bool) -> Iterator[str]:
    """Without `has_values`, the task asks only who paid whom."""
    roles = roles_in(table, config, recognise=True)
    used: set[str | None] = {
        *table.end_columns,
        *roles.names,
        *status_columns(table.frame.columns, config),
    }
    used |= {
        config.type_column,
        config.fee_property,
        config.label_property,
        *(r.partition("=")[0] for r in config.drop_rows),
    }
    # A balance that adds up has shown which rows moved money, and how much.
    is_proven = len(table.balances) and table.balances["reconciled"].fill_null(False).all()
    kinds = {column.name for column in kind_columns(table)}
    for column in table.frame:
        if column.name in used or column.dtype.is_nested() or not column.count():
            continue
        doubt = _on_zone(column, roles) if has_values else None
        if is_proven and column.name in kinds:  # But not of its first row.
            doubt = _on_rows(column.filter(~table.facts["proven"]).append(column.clear(1)), True)
        if not is_proven:
            doubt = (
                doubt or _on_rows(column, column.name in kinds) or _on_parent(column, table, roles)
            )
        if not is_proven and has_values and roles.amount:
            doubt = doubt or _on_amounts(column, table, roles, config)
        if doubt:
            yield (
                f"The column {column.name!r} was not used. {doubt} If it changes nothing, name it "
                "with ignoreColumns (--ignore-columns)."
            )


def _on_rows(column: pl.Series, is_kind: bool) -> str | None:
    """A flag or a kind."""
    first = as_text(column.head(_SAMPLE)).str.to_lowercase().replace("", None).drop_nulls()
    truths = known("yes", "no") - {"0", "1", "0.0", "1.0"} - {"t", "f"}
    is_suspect = says(column.name, "doubtful_flag") and first.is_in(list(known("yes", "no"))).all()
    is_flag = (
        len(first)
        and first.is_in(list(truths)).all()
        and not says(column.name, "label", "reversal_flag")
    )
    if not (is_kind or is_suspect or is_flag):
        return None
    cells = as_text(column.unique()).drop_nulls().sort()
    is_odd = having(cells, any_of("doubtful_kind")) if is_kind else is_set(cells)
    if not is_odd.any() or (is_odd.all() and not column.has_nulls()):
        return None
    cell = cells.filter(is_odd)[0][:60]
    option = DROP_OPTION.format(column.name, cell)
    return f"If its rows with {cell!r} moved no money, leave them out with {option}."


def _on_parent(column: pl.Series, table: Table, roles: Roles) -> str | None:
    if not says(column.name, "parent", "link"):
        return None
    links = as_text(column).replace("", None)
    if roles.id:
        ids = as_text(table.frame[roles.id])
        is_linked = (links.is_in(ids.implode()) & (links != ids)).any()
    else:
        is_linked = says(column.name, "parent") and bool(is_set(links).any())
    option = DROP_OPTION.format(column.name, "*")
    doubt = f"If the rows that fill it repeat or divide another row, leave them out with {option}."
    return doubt if is_linked else None


def _on_zone(column: pl.Series, roles: Roles) -> str | None:
    if not (may_be_zone(column.name, roles) and _varies(column)):
        return None
    joined = "+".join([*roles.time, column.name])
    return (
        "If it holds the times' zones, as offsets such as -06:00 or names such as America/Chicago, "
        f"join it to them with timeProperty (--time-property {joined!r})."
    )


def _on_amounts(column: pl.Series, table: Table, roles: Roles, config: Config) -> str | None:
    """A fee, a unit or a contract."""
    name = column.name
    # On a blockchain the fee is paid on top of the value.
    may_be_included = not is_hash(roles.id or "") and not re.search(
        any_of("net"), str(roles.amount).lower()
    )
    if fee_columns([name]) and may_be_included and not config.fee_property:
        doubt = (
            f"If {roles.amount!r} includes this fee, which the payee did not get, take it off with "
            f"feeProperty (--fee-property {name!r})."
        )
        return doubt if moves_something(column).any() else None
    if config.currency_property or not says(name, "unit", "contract"):
        return None
    cells = as_text(column).replace("", None)
    symbols = table.frame[roles.currencies[0]] if roles.currencies else np.zeros(len(cells))
    pairs = (
        pl.DataFrame({"symbol": symbols, "cell": cells}).drop_nulls().unique(maintain_order=True)
    )
    twice = pairs.filter(pl.col("symbol").is_duplicated())["cell"]
    if not len(twice) or 2 * cells.count() < len(cells):  # Few rows create a contract.
        return None
    one, other = pairs.filter(
        pl.col("symbol") == pairs.filter(pl.col("cell") == twice[0])["symbol"][0]
    )["cell"][:2]
    return (
        f"Amounts with {one!r} and with {other!r} were compared as they are. Convert them with "
        f"{_RATES.format(name, f'{one}=1 --rates {other}=RATE')}, or leave one out with {DROP_OPTION.format(name, other)}."
    )


def _varies(column: pl.Series) -> bool:
    return as_text(column.unique()).replace("", None).count() > 1
