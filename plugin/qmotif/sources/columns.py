"""Finding the columns that options name, and telling from a name what a column holds."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from qmotif.config import Config
from qmotif.sources.vocabulary import known
from quantum_core.errors import InputError, suggest

MONEY_WORDS = known("money")
AMOUNT_WORDS = MONEY_WORDS | {"weight"}
TIME_WORDS = known("time")
_CLOCK_WORDS = known("clock")
PAYMENT_WORDS = known("payment")
_JOINED = re.compile(r"^(source|target|from|to|start|end|src|dst)(node|account|)(id|)$")
_ASIDE = re.compile(
    r"(?<=e)[*:/(]r\b|(?<=er)[*:/(]in\b|(?i:(?:after|before|net.of|incl?|excl?)[. _]+fees?\b)"
)
"""What changes no header's role, as in `Empfänger*in` and `Amount (after fees)`."""
_REPEAT = re.compile(r"(.+?)[_.][0-9]+")


class Roles(NamedTuple):
    """The columns that give a payment's values."""

    amount: str | None
    time: tuple[str, ...]
    """One, or a date and a clock time."""
    currencies: list[str]
    """The one that the options name, or else all that may be it."""
    clocks: list[str]
    """Others that may hold the rest of the time."""
    warnings: list[str]
    id: str | None = None
    position: str | None = None
    """A transfer's place in the transaction that `id` names."""
    rivals: tuple[str, ...] = ()
    """Those that may each be the time, if their names do not tell which."""

    @property
    def names(self) -> list[str]:
        named = [self.amount, *self.time, *self.currencies, *self.clocks, *self.rivals]
        named += [self.id, self.position]
        return list(dict.fromkeys(filter(None, named)))


def words(name: str) -> list[str]:
    return _spaced(name[:200]).split()


def says(name: str, *meanings: str) -> bool:
    """Whether a header has a word with one of these meanings."""
    return not known(*meanings).isdisjoint(words(name))


@lru_cache(maxsize=4096)
def _spaced(name: str) -> str:
    name = _ASIDE.sub("", name)
    parts = re.findall(r"[A-Z]+(?![^\W\dA-Z_])|[^\W\d_][^\W\dA-Z_]*|\d+", name)
    return " ".join(_JOINED.sub(r"\1 \2 \3", part.lower()) for part in parts)


def repeated_name(name: str) -> str:
    """`Account` for `Account_5` and `Account.1`, as a header's second `Account` is called."""
    repeat = _REPEAT.fullmatch(name)
    return repeat[1] if repeat else name


def find_column(names: Sequence[str], wanted: str) -> int | None:
    """By name in any letter case, also without a neo4j-admin type, or else by number from 1."""
    for fold in (str, str.casefold, lambda name: name.casefold().partition(":")[0]):
        found = [i for i, name in enumerate(names) if fold(name) and fold(name) == fold(wanted)]
        if found:
            return found[0]
    if pandas_repeat := re.fullmatch(r"(.+)\.([1-9])", wanted):
        twins = [i for i, name in enumerate(names) if repeated_name(name) == pandas_repeat[1]]
        return next(iter(twins[int(pandas_repeat[2]) :]), None)
    number = re.fullmatch(r"(?:column)?([1-9][0-9]{0,5})", wanted)
    return int(number[1]) - 1 if number and int(number[1]) <= len(names) else None


def column_named(names: Sequence[str], wanted: str, option: str, noun: str = "column") -> str:
    position = find_column(names, wanted)
    if position is None or (noun == "property" and wanted.isdigit() and wanted not in names):
        raise InputError(f"There is no {noun} {wanted!r} for {option}. {suggest(wanted, names)}")
    return names[position]


def columns_named(
    names: Sequence[str], wanted: str, option: str, noun: str = "column"
) -> tuple[str, ...]:
    """`A+B` is two columns, unless one is called just that. Of two called B, the nearer counts."""
    if "+" not in wanted or find_column(names, wanted) is not None:
        return (column_named(names, wanted, option, noun),)
    found = [column_named(names, part.strip(), option, noun) for part in wanted.split("+")]
    twins = [[name for name in names if part in (name, repeated_name(name))] for part in found]
    anchor = names.index(min(twins, key=len)[0])

    def distance(name: str) -> tuple[int, int]:
        after = names.index(name) - anchor
        return abs(after), -after  # Of equals, the later one: an account follows its bank.

    return tuple(min(same, key=distance) for same in twins)


def roles_of(names: Sequence[str], config: Config, recognise: bool, noun: str = "column") -> Roles:
    """With `recognise`, an amount and a time that no option names are told by their names."""
    amount: str | None = None
    time: tuple[str, ...] = ()
    rivals: tuple[str, ...] = ()
    warnings: list[str] = []
    if config.weight_property or (config.amount_property and not recognise):
        amount = column_named(names, config.amount_property or "", "weightProperty", noun)
    elif recognise:
        amount = _only(amount_columns(names), "amounts", "weightProperty", warnings)
    if config.time_property:
        time = columns_named(names, config.time_property, "timeProperty", noun)
    elif recognise:
        time, rivals = _recognised_time(names)
    currencies = [name for name in names if amount and name != amount and _is_currency(name)]
    # `Amount Paid` is in the `Payment Currency`, and not in the `Receiving Currency`.
    same_side = [name for name in currencies if _is_received(name) == _is_received(amount or "")]
    currencies = same_side or currencies
    if not says(amount or "", "foreign"):  # `Original Currency` is from before a conversion.
        currencies = [name for name in currencies if not says(name, "foreign")]
    if config.currency_property:
        currencies = [column_named(names, config.currency_property, "currencyProperty", noun)]
    clocks = [name for name in _having(names, _CLOCK_WORDS) if len(time) == 1 and name != time[0]]
    payment_id = id_column(names, config, noun)
    position = next((name for name in names if "".join(words(name)) in known("position")), None)
    return Roles(amount, time, currencies, clocks, warnings, payment_id, position, rivals)


def is_off(wanted: str | None, names: Sequence[str]) -> bool:
    """Whether an option says that no column has its role."""
    return wanted is not None and wanted.lower() == "none" and wanted not in names


def id_column(names: Sequence[str], config: Config, noun: str = "column") -> str | None:
    """Each payment's own id, or else its transaction's hash."""
    if is_off(config.id_property, names):
        return None
    if config.id_property:
        return column_named(names, config.id_property, "idProperty", noun)
    found = [name for name in names if _is_id(words(name))]
    return min(found, key=lambda name: (is_hash(name), words(name) == ["id"]), default=None)


def is_hash(name: str) -> bool:
    return "hash" in name.lower()


def _is_id(found: list[str]) -> bool:
    # A `payment reference` is the payer's own text, such as `rent`.
    ids = known("id") if "payment" in found else known("id") | {"reference", "ref"}
    is_pair = len(found) == 2 and found[0] in PAYMENT_WORDS and found[1] in ids
    return is_pair or "".join(found) in known("id_name")


def _having(names: Sequence[str], wanted: frozenset[str]) -> list[str]:
    return [n for n in names if wanted & set(words(n)) and not says(n, "not_payment")]


def _is_received(name: str) -> bool:
    return says(name, "receiving_side")


def _is_currency(name: str) -> bool:
    found = set(words(name))
    is_token = "token" in found and found <= {"token", "address", "name", "contract"}
    return is_token or (says(name, "currency") and not found & (AMOUNT_WORDS | known("fee")))


def amount_columns(names: Sequence[str]) -> list[str]:
    found = [name for name in _having(names, AMOUNT_WORDS) if not TIME_WORDS & set(words(name))]
    if not found and not _having(names, frozenset({"price"})):
        found = _having(names, known("quantity"))
    found = found or [name for name in names if words(name) == ["valor"]]  # Not `Fecha valor`.
    found = [name for name in found if not says(name, "foreign")] or found
    found = [name for name in found if says(name, "surely_money")] or found
    # An input is spent whole, and what it pays is an output.
    found = [name for name in found if not says(name, "input")] or found
    if any(map(_is_received, found)) or any({"paid", "sent"} & set(words(name)) for name in found):
        found = [name for name in found if says(name, "paying_side")] or found
    return [name for name in found if len(words(name)) == 1] or found


def time_columns(names: Sequence[str]) -> list[str]:
    found = _having(names, TIME_WORDS | _CLOCK_WORDS)
    if found or not _having(names, known("data_is_date")):
        return found
    return _having(names, frozenset({"data"}))


def _recognised_time(names: Sequence[str]) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The columns of the time, or else the rivals for it."""
    found = time_columns(names)
    dates = _having(found, known("date"))
    clocks = [name for name in _having(found, _CLOCK_WORDS) if name not in dates]
    if len(found) == 2 and len(dates) == len(clocks) == 1:
        return (dates[0], clocks[0]), ()
    best = tuple([name for name in found if len(words(name)) == 1] or found)
    return ((), best) if len(best) > 1 else (best, ())


def _only(found: list[str], what: str, option: str, warnings: list[str]) -> str | None:
    if len(found) > 1:
        warnings.append(f"Any of {', '.join(found)} may hold the {what}. Name one with {option}.")
    return found[0] if len(found) == 1 else None
