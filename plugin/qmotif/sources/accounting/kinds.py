"""What a table's headers say that it is: a statement, a list of payments, or some other graph."""

from collections.abc import Mapping, Sequence
from typing import Literal

from qmotif.config import Config
from qmotif.sources.columns import (
    MONEY_WORDS,
    amount_columns,
    column_named,
    find_column,
    id_column,
    words,
)
from qmotif.sources.endpoints import (
    ACCOUNT_WORDS,
    COUNTERPARTY_WORDS,
    OWN_WORDS,
    OWNER_WORDS,
    SOURCES,
    TARGETS,
    End,
    side_words,
)
from qmotif.sources.vocabulary import known

Kind = Literal["statement", "parties", "arrows", "unknown"]
"""What the two ends are: an account and its counterparty; a payer and a payee; the start and the
end of an arrow, as in any graph; or two columns whose names tell nothing."""

_ARROW_WORDS = known("arrow_start", "arrow_end")


def kind_of(ends: Mapping[str, End]) -> Kind:
    if not ends:
        return "arrows"
    source, target = (side_words(" ".join(ends[role])) for role in ("source", "target"))
    if source & SOURCES and target & TARGETS:
        return "arrows" if source & _ARROW_WORDS and target & _ARROW_WORDS else "parties"
    is_account = bool(ACCOUNT_WORDS & set(words(ends["source"][-1])))
    is_other = bool(source & OWN_WORDS) or any(not word.isdigit() for word in target)
    is_other |= words(ends["target"][-1]) == ["name"]
    if source <= OWN_WORDS | OWNER_WORDS | {"bank"} and (
        target & COUNTERPARTY_WORDS or (is_account and is_other)
    ):
        return "statement"
    return "unknown"


def amount_column(names: Sequence[str], config: Config) -> str | None:
    """The one that the options name, or else the only one that can be."""
    if config.weight_property:
        position = find_column(names, config.weight_property)
        return None if position is None else names[position]
    found = amount_columns(names)
    return found[0] if len(found) == 1 else None


def amount_pair(names: Sequence[str], config: Config) -> tuple[str, str] | None:
    """The columns of what was paid out and what was paid in, by their names."""
    if config.debit_column and config.credit_column:
        return (
            column_named(names, config.debit_column, "debitColumn"),
            column_named(names, config.credit_column, "creditColumn"),
        )
    debits, credits, payments = (
        [name for name in names if _names_side(name, side)]
        for side in (known("out") - {"sent"}, known("in"), known("mostly_out") | {"sent"})
    )
    # `Amount Paid` and `Amount Received` are one payment in two currencies.
    debits = debits or [name for name in payments if len(words(name)) == 1]
    return (debits[0], credits[0]) if len(debits) == len(credits) == 1 else None


def holds_payments(names: Sequence[str], ends: Mapping[str, End], config: Config) -> bool:
    """In any other graph a state such as `rejected`, or a repeated id, is the user's business."""
    has_money = any(MONEY_WORDS & set(words(name)) for name in amount_columns(names))
    has_ids = words(id_column(names, config) or "id") != ["id"]
    return has_money or has_ids or kind_of(ends) in ("statement", "parties")


def credit_columns(names: Sequence[str]) -> list[str]:
    return [name for name in names if _names_side(name, known("in"))]


def _names_side(name: str, side: frozenset[str]) -> bool:
    """`Paid out (EUR)`, but neither `Debit account` nor `Debit/Credit`."""
    found = set(words(name.partition("(")[0]))
    rest = found - side - known("money", "beside_money", "subunit")
    currency = {word for word in rest if len(word) == 3 and word.upper() in name} - ACCOUNT_WORDS
    return bool(found & side) and not rest - currency
