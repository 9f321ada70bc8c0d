"""Which way each row's money went: by a debit/credit column, two amount columns, or a sign."""

import numpy as np
import polars as pl

from qmotif.config import Config
from qmotif.sources.accounting.balance import Votes, balance_votes
from qmotif.sources.accounting.by_headers import by_headers, with_unused_indicator
from qmotif.sources.accounting.cards import may_be_reversed, names_card
from qmotif.sources.accounting.indicators import indicator_columns, is_named_indicator, senses_of
from qmotif.sources.accounting.kinds import amount_column, credit_columns, holds_payments, kind_of
from qmotif.sources.accounting.states import status_columns
from qmotif.sources.accounting.turning import (
    DIRECTION_OPTION,
    ODD,
    Layouts,
    marked,
    money_column,
    names_from_and_to,
    owner_of,
    spent,
    turned,
    unsigned,
    with_amounts,
)
from qmotif.sources.accounting.two_columns import by_two_columns, two_columns
from qmotif.sources.accounting.unrecognised import hidden_direction
from qmotif.sources.columns import column_named, is_off
from qmotif.sources.roles import roles_in
from qmotif.sources.skipping import skipping
from qmotif.sources.table import Table
from qmotif.sources.values.signs import Signs, moves_something, split_signs
from qmotif.sources.vocabulary import any_of
from quantum_core.errors import InputError

BY_SIGN = ("sign", "reversed-sign")

_REVERSING = f"(?i)^{any_of('reversed_debit', 'reversed_credit')}$"
_SHOWN = 5
_SAMPLE = 1000


def directed(table: Table, config: Config, payments: bool, signed: Layouts = ()) -> Table:
    """The table with each row going from payer to payee, and no signs on its amounts.

    With `payments`, the task takes the rows for payments whatever the headers. `signed` are the
    files of its kind with signs that are read with it, beside which a lack of signs means credits.
    """
    names, choice = table.frame.columns, config.direction_column
    if not (choice or config.debit_column or payments or holds_payments(names, table.ends, config)):
        return with_unused_indicator(table)
    if is_off(choice, names):
        pair = two_columns(table, config)
        return unsigned(by_two_columns(table, pair, config, False) if pair else table, config)
    if choice in BY_SIGN and choice not in names:
        return _by_sign(table, config, True)
    if choice:
        return _by_indicator(table, column_named(names, choice, "directionColumn"), config)
    kind = kind_of(table.ends)
    if pair := two_columns(table, config):
        is_asked = bool(config.debit_column) and not names_from_and_to(table)
        return by_two_columns(table, pair, config, kind == "statement" or is_asked)
    if kind == "statement":
        return _statement(table, config, signed, payments)
    return by_headers(table, config, payments, signed)


def has_signs(table: Table, config: Config) -> bool:
    amount = money_column(table, config)
    return amount is not None and split_signs(table.frame[amount]).marked


def _statement(table: Table, config: Config, signed: Layouts, payments: bool) -> Table:
    found = list(indicator_columns(table.frame, table.end_columns))
    whole = sorted((name for name, is_whole in found if is_whole), key=is_named_indicator)
    partial = [name for name, is_whole in found if not is_whole]
    has_own_signs = has_signs(table, config)
    # A type such as `deposit` on every row says less than the signs do.
    if whole and (is_named_indicator(whole[-1]) or not has_own_signs):
        return _by_indicator(table, whole[-1], config)
    if not has_own_signs and (meant := [n for n in partial if _is_meant(table.frame[n])]):
        return _by_indicator(table, meant[0], config)
    both_ways = [name for name in whole if len(np.unique(senses_of(table.frame[name]))) > 1]
    if both_ways:
        return _by_indicator(table, both_ways[0], config)
    if money_column(table, config) and (has_own_signs or (signed and not partial)):
        if not has_own_signs and table.frame.columns not in signed:
            table = table.warning(
                "No amount has a sign, so all were read as paid in, as in the other statements. If "
                "they were paid out, give them a minus."
            )
        return _by_sign(table, config, False)
    return _without_signs(table, config, partial, payments)


def _is_meant(column: pl.Series) -> bool:
    """Whether a column with some other words in it is still the one for the direction."""
    senses = senses_of(column)
    is_mostly = 2 * np.count_nonzero(senses) > len(senses) and senses.min() < 0 < senses.max()
    return is_named_indicator(column.name) or bool(is_mostly)


def _without_signs(table: Table, config: Config, partial: list[str], payments: bool) -> Table:
    """A statement in which nothing but a balance can give the direction."""
    amount = money_column(table, config)
    if amount is None and (question := hidden_direction(table, config)):
        if payments:
            raise InputError(question)
        return table.warning(question)
    votes = balance_votes(table, amount, config) if amount else None
    # The first row has no vote. It was paid in if its amount is all of its balance.
    if votes and votes.reverse and (votes.usual or votes.starts_empty) and not names_card(table):
        paid_in = np.zeros(len(table.sources), bool)  # Until the balance is checked.
        return turned(
            table.knowing(unsigned=~paid_in), paid_in, f"by the balance in {votes.column}"
        )
    if votes and votes.usual and not names_card(table):
        return _by_sign(table, config, False)
    account, other = ("+".join(table.ends[role]) for role in ("source", "target"))
    reading = f"{account!r} was read as paying {other!r} in every row"
    if credits := [n for n in credit_columns(table.frame.columns) if n not in table.end_columns]:
        return table.warning(
            f"{reading}. If {credits[0]!r} holds what was paid in, name it with weightProperty "
            f"(--weight-property) and set {DIRECTION_OPTION} to sign."
        )
    if partial:
        return table.warning(
            f"{reading}. {partial[0]!r} calls some rows debits or credits, but not all. If it or "
            f"another column gives the direction, name that with {DIRECTION_OPTION}."
        )
    if twofold := _twofold_columns(table, config):
        return table.warning(
            f"{reading}. If {' or '.join(map(repr, twofold))} tells debits from credits, write "
            f"debit and credit in it. If not, set {DIRECTION_OPTION} to none."
        )
    if amount and not (votes and votes.reverse) and len(np.unique(table.sources)) == 1:
        return table.warning(
            f"{reading}, as no amount has a sign. Set {DIRECTION_OPTION} to sign if all are credits, "
            "or to none if all are debits."
        )
    return table.noting(f"Direction: {reading}, as no sign or column says otherwise.")


def _twofold_columns(table: Table, config: Config) -> list[str]:
    """Those with two values and no known role, which may be a direction in other words."""
    names = table.frame.columns
    known = {
        *table.end_columns,
        *status_columns(names, config),
        *roles_in(table, config, True).names,
    }
    return [
        column.name
        for column in table.frame.select(pl.col(pl.String))
        if column.name not in known and column.head(_SAMPLE).n_unique() == 2 < len(column)
        if not column.head(_SAMPLE).str.contains("[0-9]{2}").any()
    ]


def _by_indicator(table: Table, name: str, config: Config) -> Table:
    senses = senses_of(table.frame[name])
    amount = amount_column(table.frame.columns, config)
    unknown = np.logical_and.reduce([senses == 0, *(~rows for rows in table.excused.values())])
    if amount:
        unknown &= moves_something(table.frame[amount])
    if unknown.any():
        cells = table.frame[name].cast(pl.String).fill_null("").filter(unknown)
        problem = (
            f"{name!r} says neither debit nor credit in {unknown.sum():,} of the rows: "
            f"{', '.join(map(repr, cells.unique(maintain_order=True).head(_SHOWN)))}, first "
            f"{table.place(int(np.argmax(unknown)))}. It should hold words such as debit and "
            f"credit; {DIRECTION_OPTION} names another column, or none."
        )
        table = table.warning(skipping(problem, int(unknown.sum()), len(senses), config))
        table, senses = table.without(unknown, "invalid"), senses[~unknown]
    if amount:
        negative = split_signs(table.frame[amount]).negative
        odd = min((negative != like for like in (False, senses < 0, True, senses > 0)), key=np.sum)
        if negative.any() and np.array_equal(negative, senses > 0):
            table = table.warning(
                f"{name!r} contradicts every sign in {amount!r}: its credits have the minus. It was "
                f"followed; set {DIRECTION_OPTION} to sign to follow the signs."
            )
        if "undoes" in table.facts:  # Such a row's mark gives the way that its money went.
            odd &= (
                ~table.frame[name]
                .cast(pl.String)
                .str.contains(_REVERSING)
                .fill_null(False)
                .to_numpy()
            )
        table, senses = marked(table, odd, ODD), np.where(odd, -senses, senses)
    table = unsigned(table, config)
    return turned(spent(table, name), senses > 0, f"by {name!r}")


def _by_sign(table: Table, config: Config, is_asked: bool) -> Table:
    amount = amount_column(table.frame.columns, config)
    if amount is None:
        raise InputError("A sign needs amounts. Name them with weightProperty (--weight-property).")
    signs = split_signs(table.frame[amount])
    votes = None if signs.worded or is_asked else balance_votes(table, amount, config)
    is_reversed = bool(votes and votes.reverse > votes.usual)
    why = ""
    if is_asked:
        is_reversed = config.direction_column == "reversed-sign"
        if names_from_and_to(table) and owner_of(table) is not None and np.ptp(table.sources):
            table = table.warning(
                f"The headers name payer and payee, yet {DIRECTION_OPTION} turned rows round by their "
                "signs. Unless the payer's column holds the statement's account, leave that option out."
            )
    elif votes and votes.usual != votes.reverse:
        why = f", as {votes.column} shows"
    if not is_asked and not is_reversed and not signs.worded:
        table = _checked_card(table, signs, votes)
    meaning = "paid in" if is_reversed else "paid out"
    how = f"by the sign of {amount!r}, where negative is {meaning}{why}"
    how = f"by the debit and credit marks in {amount!r}" if signs.worded else how
    return turned(with_amounts(table, signs), signs.negative == is_reversed, how)


def _checked_card(table: Table, signs: Signs, votes: Votes | None) -> Table:
    is_settled = votes and votes.usual and not votes.may_be_debt
    if is_settled or not may_be_reversed(table, signs.negative):
        return table
    amount = signs.unsigned.name
    raise InputError(
        f"This looks like a card statement, where a negative {amount!r} may be paid out or paid "
        f"in. Set {DIRECTION_OPTION} to sign if purchases are negative, or to reversed-sign if positive."
    )
