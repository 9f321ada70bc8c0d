"""A statement proves its own reading: its rows must add up to its balance."""

from dataclasses import replace

import numpy as np
import polars as pl

from qmotif.config import Config
from qmotif.sources.accounting.balance import balance_column, ends_of, rows_of
from qmotif.sources.accounting.cards import names_card
from qmotif.sources.accounting.chain import (
    AGAINST,
    GAP,
    IDLE,
    STILL,
    Chain,
    Rows,
    best_chain,
    tolerance_of,
)
from qmotif.sources.accounting.kinds import amount_column
from qmotif.sources.accounting.readings import numbers_of
from qmotif.sources.accounting.turning import DIRECTION_OPTION, PAYEE, PAYER, owner_of, swapped
from qmotif.sources.table import Table, as_text
from quantum_core.runtime.arrays import Array

_OFF = "balanceProperty (--balance-property) set to none turns the check off."
_MOST_STILL = 0.75
"""The share of rows that may move no money, as where each payment follows its authorisations."""
_NAMED = 5
"""The accounts that a message names. The report has the others."""


def reconciled(table: Table, config: Config) -> Table:
    """The table as its balances correct it, with a verdict for each account that has one."""
    name = balance_column(table.frame.columns, config)
    amount = amount_column(table.frame.columns, config)
    if not (name or table.periods) or amount is None or not len(table.sources):
        return table
    if (sides := _sides(table)) is None:
        return (
            table.noting(f"{name!r} was not checked: nothing says whose balance it is.")
            if name
            else table
        )
    accounts = np.where(sides == PAYEE, table.targets, table.sources)
    rows = rows_of(
        table, accounts, -sides * np.abs(numbers_of(table, amount, config)), name, config
    )
    gaps = np.full(len(sides), np.nan)
    order = np.arange(len(sides))
    if name:
        table, rows, chain = _by_running_balance(table, rows, name, amount, config)
        order = chain.order
        gaps[order] = np.where(chain.verdicts == GAP, chain.gaps, chain.gaps * 0)
    found = pl.DataFrame({"node": accounts[order], "row": order, "gap": gaps[order]})
    checks = found.filter(pl.col("gap") != 0, pl.col("gap").is_not_nan()).with_columns(line=None)
    is_checked = np.bincount(accounts, ~np.isnan(gaps), len(table.nodes.names)) > 0
    periods = _by_periods(table, rows, order, accounts, amount, config)
    is_checked[periods["node"]] = True
    proven = np.isin(accounts, periods.filter(pl.col("gap").abs().max().over("node") == 0)["node"])
    table = table.knowing(proven=proven | (gaps == 0))
    checks = pl.concat([checks, periods.filter(pl.col("gap") != 0)], how="vertical_relaxed")
    return _with_verdicts(table, np.flatnonzero(np.bincount(accounts)), is_checked, checks)


def _sides(table: Table) -> Array | None:
    """Whose balance each row has. Where the headers give the direction, that of the one account
    that is in every row."""
    if "side" in table.facts and "by_sign" not in table.facts:
        return table.facts["side"].to_numpy()
    if (owner := owner_of(table)) is not None:
        is_loop = table.sources == table.targets
        signs = table.facts["side"].to_numpy() if "side" in table.facts else PAYER
        return np.where(is_loop, signs, np.where(table.sources == owner, PAYER, PAYEE))
    return table.facts["side"].to_numpy() if "side" in table.facts else None


def _by_running_balance(
    table: Table, rows: Rows, name: str, amount: str, config: Config
) -> tuple[Table, Rows, Chain]:
    is_unsigned = "unsigned" in table.facts
    chain, is_ordered = best_chain(rows, is_unsigned)
    moving = ~np.isnan(chain.gaps) & (rows.moves[chain.order] != 0)
    if not is_unsigned and 2 * chain.count(AGAINST) > moving.sum():
        rows = rows._replace(balances=-rows.balances)
        chain, is_ordered = best_chain(rows)
        if config.direction_column or not names_card(table):
            table = table.warning(
                f"The balance in {name!r} moves against the rows as they were read. Unless it is a "
                f"debt, they go the wrong way: check {DIRECTION_OPTION}, or debitColumn and creditColumn."
            )
    # A balance that hardly ever moves is no running one. And an option is not overruled.
    if chain.count(STILL) > _MOST_STILL * moving.sum():
        chain.verdicts[chain.verdicts == STILL] = GAP
    if config.direction_column or config.debit_column:
        chain.verdicts[chain.verdicts == AGAINST] = GAP
    verdicts = np.empty_like(chain.verdicts)
    verdicts[chain.order] = chain.verdicts
    against, still, idle = (verdicts == verdict for verdict in (AGAINST, STILL, IDLE))
    if is_unsigned:
        table, against = _with_first_rows(table, rows, chain, against, amount, config)
    elif against.any():
        table = table.warning(
            f"Turned round {table.some(against)}, where {name!r} moves the other way. {_OFF}"
        )
    if still.any():
        table = table.warning(
            f"Left out {table.some(still)}, where {name!r} stays as it was. {_OFF}"
        )
    table = swapped(table, against).excusing({"balanceUnchanged": still}).knowing(moved=idle)
    rows = rows._replace(
        moves=np.where(against, -rows.moves, rows.moves), idle=(rows.idle | still) & ~idle
    )
    return _with_turns(table, rows, chain) if is_ordered else table, rows, chain


def _with_first_rows(
    table: Table, rows: Rows, chain: Chain, credits: Array, amount: str, config: Config
) -> tuple[Table, Array]:
    """Where only the balance gives the direction, a row needs the balance before it."""
    unchecked = np.zeros(len(credits), bool)
    unchecked[chain.order] = np.isnan(chain.gaps) | (chain.verdicts == GAP)
    openings = np.array([ends_of(period, table, amount, config)[0] for period in table.periods])
    opening = openings[0] if len(openings) == 1 and not np.isnan(openings[0]) else 0
    was_paid, paid = (
        unchecked
        & (np.abs(rows.balances + way * rows.moves - opening) <= tolerance_of(rows.balances))
        for way in (1, -1)
    )
    unknown = unchecked & ~was_paid & ~paid & ~rows.idle
    if unknown.any():
        table = table.warning(
            f"Left out {table.some(unknown)}: neither a sign nor the balance before tells which way "
            "the money went. Add a row for the opening balance, or signs."
        )
    return table.excusing({"noDirection": unknown}), credits | was_paid


def _with_turns(table: Table, rows: Rows, chain: Chain) -> Table:
    """The fact `run` is shared by one account's rows of one time, if the balance orders them, and
    `turn` rises along it. Money arrives before it leaves anyway, so that step takes no turn."""
    order = chain.order
    is_first = np.r_[True, (np.diff(rows.days[order]) != 0) | (np.diff(rows.books[order]) != 0)]
    if is_first.all() or not rows.days.any():
        return table
    starts, runs = np.flatnonzero(is_first), np.cumsum(is_first) - 1
    is_doubtful = (chain.verdicts == GAP) | np.isnan(rows.balances[order]) & ~rows.idle[order]
    is_settled = ~np.logical_or.reduceat(is_doubtful, starts)[runs]
    is_credit = rows.moves[order] > 0
    steps = np.cumsum(np.r_[False, ~(is_credit[:-1] & ~is_credit[1:])])
    facts = np.empty((2, len(order)), np.int32)
    facts[0, order] = np.where(is_settled, runs, -1)
    facts[1, order] = np.where(is_settled, steps - steps[starts][runs], 0)
    return table.knowing(run=facts[0], turn=facts[1])


def _by_periods(
    table: Table, rows: Rows, order: Array, accounts: Array, amount: str, config: Config
) -> pl.DataFrame:
    """A row for each pair of an opening and a closing balance."""
    found = []
    numbers = (
        {name: n for n, name in enumerate(as_text(table.nodes.names))} if table.periods else {}
    )
    for period in table.periods:
        ends = ends_of(period, table, amount, config)
        node = numbers.get(period.account) if period.account else accounts[0]
        if node is None or (not period.account and np.ptp(accounts)):
            continue
        if np.isnan(ends).sum() == 1 and len(own := order[accounts[order] == node]):
            # A running balance gives the other end.
            running = [
                rows.balances[own[0]] - rows.moves[own[0]] * ~rows.idle[own[0]],
                rows.balances[own[-1]],
            ]
            ends = np.where(np.isnan(ends), running, ends)
        if np.isnan(ends).any():
            continue
        span = slice(*table.facts["position"].search_sorted(pl.Series([period.start, period.stop])))
        counts = (accounts[span] == node) & ~rows.idle[span]
        total, fees = rows.moves[span][counts].sum(), rows.fees[span][counts].sum()
        gap = ends[1] - ends[0] - total
        sums = [total, total - fees, *[-total] * names_card(table)]  # A card's may be a debt.
        fits = np.abs(ends[1] - ends[0] - sums).min() <= tolerance_of(ends)
        found.append((int(node), None, 0.0 if fits else gap, period.line))
    kinds = {"node": pl.Int64, "row": pl.Int64, "gap": pl.Float64, "line": pl.Int64}
    return pl.DataFrame(found, kinds, orient="row")


def _with_verdicts(table: Table, nodes: Array, is_checked: Array, gaps: pl.DataFrame) -> Table:
    """`gaps` are the checks that failed, each account's earliest first."""
    firsts = gaps.unique("node", keep="first", maintain_order=True).cast(
        {"node": pl.Int64, "line": pl.Int64}
    )
    names = as_text(table.nodes.names)
    for node, row, gap, line in firsts.head(_NAMED).rows():
        where = (
            table.place(row)
            if row is not None
            else "at its close" + f", on line {line}," * bool(line)
        )
        size = np.format_float_positional(abs(gap), 8, trim="-")
        table = table.warning(
            f"The account {names[node]!r} does not reconcile: {where} the balance is {size} "
            f"{'higher' if gap > 0 else 'lower'} than the rows make it. A row may be missing, "
            f"repeated or misread. {_OFF}"
        )
    if len(firsts) > _NAMED:
        table = table.warning(f"{len(firsts) - _NAMED:,} more accounts do not reconcile.")
    if table.origins is not None:
        lines = pl.Series(table.origins).gather(firsts["row"].cast(pl.Int64))
        firsts = firsts.with_columns(pl.col("line").fill_null(lines))
    verdicts = pl.DataFrame(
        {"node": nodes, "account": names.gather(nodes), "checked": is_checked[nodes]}
    )
    verdicts = verdicts.join(firsts, "node", "left", maintain_order="left").select(
        "account",
        "line",
        pl.col("gap").round(8),
        reconciled=pl.when("checked").then(pl.col("gap").is_null()),
        ordered=pl.col("checked") & pl.col("gap").is_null() & ("turn" in table.facts),
    )
    return replace(table, balances=verdicts)
