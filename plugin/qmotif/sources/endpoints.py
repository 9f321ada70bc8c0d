"""Telling from their names and cells which columns hold the endpoints."""

from collections.abc import Sequence
from itertools import pairwise, permutations

import polars as pl

from qmotif.config import Config
from qmotif.sources.columns import (
    AMOUNT_WORDS,
    amount_columns,
    columns_named,
    repeated_name,
    says,
    words,
)
from qmotif.sources.vocabulary import known
from quantum_core.errors import InputError

End = tuple[str, ...]
"""The columns that together give one endpoint's id."""

ACCOUNT_WORDS = known("account")
OWN_WORDS = known("own")
OWNER_WORDS = known("owner")
COUNTERPARTY_WORDS = known("counterparty")
_FILLERS = (ACCOUNT_WORDS - OWN_WORDS) | known("filler")
_TIERS = [
    (known("payer", "arrow_start"), known("payee", "arrow_end")),
    (OWN_WORDS, COUNTERPARTY_WORDS),
    (frozenset("-"), COUNTERPARTY_WORDS),
    (OWNER_WORDS, COUNTERPARTY_WORDS),
    (frozenset({"debit", "out", "1"}), frozenset({"credit", "in", "2"})),
    (known("input"), known("output")),
    (known("first"), known("second")),
    (frozenset({"u", "a", "start"}), frozenset({"v", "b", "end"})),
]
"""Words for the two ends, the surest first. A dash stands for a name of fillers alone."""
SOURCES, TARGETS = _TIERS[0]
_OTHER = AMOUNT_WORDS | known("no_party")
_THINGS = known("thing")
QUALIFIERS = known("bank")
"""They say where an account number is unique."""
ATTRIBUTES = known("attribute")
"""What many accounts have in common."""
_OTHER_PARTY = [
    COUNTERPARTY_WORDS,
    TARGETS | known("merchant"),
    known("narration"),
    {"details"},
    known("maybe_narration"),
]
"""What a statement calls the other party, the surest first."""
_SAMPLE = 1000


def is_column_name(cell: str) -> bool:
    """Whether a cell is a word that headers use, and ids hardly."""
    found = set(words(cell))
    return bool(found) and found <= _FILLERS | _OTHER | _THINGS | SOURCES | TARGETS


def side_words(name: str) -> frozenset[str]:
    """What a header says beside `id`, `account` and the like: `payer` for `Payer IBAN`."""
    return frozenset(words(name)) - _FILLERS


def candidates(names: Sequence[str]) -> tuple[list[str], list[str]]:
    """The names that may be the source and the target, by the surest tier that has both."""
    starts, ends = ([n for n in names if f":{end}_ID" in n.upper()] for end in ("START", "END"))
    if starts and ends:
        return starts, ends
    for tier in _TIERS:
        sources, targets = ([n for n in names if _names_end(words(n), side)] for side in tier)
        # A bare `start` and `end` are often times, if other columns could be accounts.
        rivals = [n for n in _possible(names) if n not in sources + targets and tier is _TIERS[-1]]
        if sources and targets and not any(_FILLERS - {"id"} & set(words(n)) for n in rivals):
            return _prefer_ids(sources), _prefer_ids(targets)
    return _mirrored(names)


def endpoints(frame: pl.DataFrame, named: bool, config: Config) -> tuple[End, End]:
    """As given, as recognised, or the only two that can be."""
    names = frame.columns
    advice = "Name them with sourceColumn and targetColumn (--source-column, --target-column)."
    source, target = (
        columns_named(names, wanted, option) if wanted else None
        for wanted, option in (
            (config.source_column, "sourceColumn"),
            (config.target_column, "targetColumn"),
        )
    )
    if source and source == target:  # Two headers of one name.
        target = tuple(name for name in names if repeated_name(name) == source[0] != name)
    if not (source and target):
        sources, targets = _guess(frame.head(_SAMPLE), named)
        if [source] == targets or [target] == sources:
            sources, targets = targets, sources
        source = source or (sources[0] if len(sources) == 1 else None)
        target = target or (targets[0] if len(targets) == 1 else None)
    if not source or not target or source == target:
        if named and is_one_sided(names):
            advice += (
                " If this is one account's statement, name that with ownAccount (--own-account)."
            )
        raise InputError(
            f"Cannot tell which two of the columns {', '.join(names[:40])} are the endpoints. {advice}"
        )
    return source, target


def other_party(frame: pl.DataFrame, account: str, config: Config) -> End | None:
    """The counterparty's column in the statement of this account, unless columns give both ends."""
    names = [column.name for column in frame.head(_SAMPLE) if not _is_amounts(column)]
    bare = [name for name in names if _is_account(name) and side_words(name) <= OWN_WORDS]
    own = [name for name in bare if _is_own(frame[name], account)]
    if config.source_column or (own and all(candidates(names))):
        return None
    if config.target_column:
        return columns_named(frame.columns, config.target_column, "targetColumn")
    sources, _ = candidates(names)
    if qualified(names) or {*sources} - {*bare}:
        return None
    found = _other_parties(names)
    if not any(map(_is_account, found)):  # Beside `Payee`, a bare `IBAN` is the payee's.
        found = [name for name in bare if name not in own] or found
    found = found or [name for name in _possible(names) if name not in own]
    if len(found) != 1:
        raise InputError(
            f"Cannot tell which of the columns {', '.join(names[:40])} names the other party. "
            "Name it with targetColumn (--target-column)."
        )
    return (found[0],)


def both_parties(frame: pl.DataFrame, config: Config) -> tuple[End, End] | None:
    """A payer's and a payee's column under unknown headers. One name fills the first wherever the
    amount has a minus, and the second everywhere else."""
    amounts = amount_columns(frame.columns)
    # Two rows fit any two columns that share a name.
    if (
        len(amounts) != 1
        or len(frame) < 3
        or config.source_column
        or all(candidates(frame.columns))
    ):
        return None
    sample = frame.head(_SAMPLE)
    is_out = sample[amounts[0]].cast(pl.String, strict=False).str.starts_with("-").fill_null(False)
    names = [
        c.name for c in sample.select(pl.col(pl.String)) if c.n_unique() > 1 and not holds_values(c)
    ]
    if any(says(name, "counterparty", "own") for name in names):
        return None
    paid, received = (
        {n: set(sample[n].filter(rows)) for n in _possible(names)} for rows in (is_out, ~is_out)
    )
    holders = [name for name in paid if len(paid[name]) == 1 or len(received[name]) == 1]
    for payer, payee in permutations(holders, 2):
        holder = paid[payer] - {"", None}
        is_apart = not holder & (received[payer] | paid[payee])
        if len(holder) == 1 and holder == received[payee] and is_apart:
            return (payer,), (payee,)
    return None


def is_one_sided(names: Sequence[str]) -> bool:
    """Whether these are the headers of a statement with no column for its own account."""
    found = {word for name in names for word in words(name)}
    has_amounts = found & (AMOUNT_WORDS | known("of_statement"))
    return bool(has_amounts and _other_parties(names)) and not all(candidates(names))


def _other_parties(names: Sequence[str]) -> list[str]:
    for side in _OTHER_PARTY:
        if found := [n for n in names if side_words(n) & side and not _describes(n)]:
            return _prefer_accounts(_prefer_ids(found))
    return []


def _describes(name: str) -> bool:
    return bool(side_words(name) & (ATTRIBUTES | QUALIFIERS | AMOUNT_WORDS | {"type", "date"}))


def _is_account(name: str) -> bool:
    return says(name, "account")


def _prefer_accounts(names: list[str]) -> list[str]:
    return list(filter(_is_account, names)) or names


def _is_own(column: pl.Series, account: str) -> bool:
    cells = column.cast(pl.String).replace("", None).drop_nulls()
    return account in cells or (cells.n_unique() == 1 and len(cells) == len(column) > 1)


def holds_values(column: pl.Series) -> bool:
    """Whether most cells are sums of money or dates, which no id is."""
    if (
        column.dtype.is_nested()
        or column.dtype.is_integer()
        or column.dtype in (pl.Object, pl.Binary)
    ):
        return False
    if (
        column.dtype == pl.String
        and not column.head(_SAMPLE).cast(pl.Int64, strict=False).has_nulls()
    ):
        return False
    texts = column.head(_SAMPLE).cast(pl.String).str.strip_suffix(".0").replace("", None)
    money = r"^[-+(]?\p{Sc}?\s?[0-9][0-9.,' ]*[.,][0-9]{2}\)?\s?\p{Sc}?$|^-?\p{Sc}\s?[0-9]"
    date = r"^[0-9]{4}[-/][0-9]{2}[-/][0-9]{2}(?:$|[ T])|^[0-9]{1,2}[./][0-9]{1,2}[./][0-9]{4}\b"
    return 2 * texts.str.contains(f"{money}|{date}").sum() > texts.count()


def _guess(sample: pl.DataFrame, named: bool) -> tuple[list[End], list[End]]:
    if not named:
        first_two = sample.columns[:2]
        if len(first_two) < 2 or (sample.width > 2 and any(map(holds_values, sample[first_two]))):
            return [], []
        return [(first_two[0],)], [(first_two[1],)]
    if ends := qualified(sample.columns):
        return [ends[0]], [ends[1]]
    names = [column.name for column in sample if not _is_amounts(column)]
    sources, targets = candidates(names)
    if "source" in sources and "target" in targets and not any(map(_is_account, sources + targets)):
        # A column such as `origin` is then about something else.
        return [("source",)], [("target",)]
    if any(COUNTERPARTY_WORDS & side_words(name) for name in targets):
        sources, targets = _prefer_accounts(sources), _prefer_accounts(targets)
    possible = _without_attributes(_possible(names))
    if not sources and is_one_sided(sample.columns):
        # Beside a counterparty, a column such as `Notes` is not the statement's account.
        others = _other_parties(names)
        own = [name for name in names if _is_account(name) and side_words(name) <= OWN_WORDS]
        if len(own) == 2 and len(marked := list(filter(side_words, own))) == 1:
            own, others = marked, [name for name in own if name not in marked]
        if own or COUNTERPARTY_WORDS & side_words(" ".join(others)):
            sources, targets, possible = own, others, []
    if not sources and len(possible) == 2:
        sources, targets = possible[:1], possible[1:]
        if TARGETS & set(words(sources[0])) or SOURCES & set(words(targets[0])):
            sources, targets = targets, sources
    return [(name,) for name in sources], [(name,) for name in targets]


def _is_amounts(column: pl.Series) -> bool:
    found = set(words(column.name))
    if found & (SOURCES | TARGETS | _FILLERS):
        return False
    if found & {"debit", "credit", "in", "out"} and not column.dtype.is_nested():
        # On a statement, one of the two is empty or zero in each row.
        cells = column.cast(pl.String, strict=False).fill_null("").replace(["NaN", "-"], "")
        cells = cells.str.replace("^#[A-Z].*", "")  # A spreadsheet's errors.
        is_numbers = cells.str.contains(r"^[-+()0-9.,'\s\p{Sc}]*(?:\s[A-Z]{3})?$").all()
        if is_numbers and cells.str.contains(r"^[0.,\s\p{Sc}]*$").any():
            return True
    return holds_values(column)


def qualified(names: Sequence[str]) -> list[End]:
    """`From Bank, Account, To Bank, Account`: only the bank's header tells whose account it is."""
    found: list[End] = []
    for side in (SOURCES, TARGETS):
        found += [
            (bank, account)
            for bank, account in pairwise(names)
            if side & set(words(bank))
            and QUALIFIERS & set(words(bank))
            and _names_end(words(repeated_name(account)), frozenset("-"))
        ][:1]
    return found if len(found) == 2 else []


def _mirrored(names: Sequence[str]) -> tuple[list[str], list[str]]:
    """Names that differ only in their side, such as `from_airport` and `to_airport`."""
    names = _without_attributes(names)
    for sides in ((SOURCES, TARGETS), (frozenset("1a"), frozenset("2b"))):
        sources, targets = (
            {frozenset(words(n)) - side: n for n in _possible(names) if side & set(words(n))}
            for side in sides
        )
        stems = [stem for stem in sources if stem in targets and stem]
        stems = [stem for stem in stems if sides[0] is SOURCES or stem <= _THINGS | _FILLERS]
        banks = [stem for stem in stems if stem & QUALIFIERS and not stem & ACCOUNT_WORDS]
        has_accounts = sum(map(_is_account, names)) >= 2
        stems = [stem for stem in stems if stem not in banks] or ([] if has_accounts else banks)
        if stems:
            return [sources[stem] for stem in stems], [targets[stem] for stem in stems]
    return [], []


def _without_attributes(names: Sequence[str]) -> list[str]:
    """A country or a currency is an endpoint only if no bank or account is on offer."""
    others = [name for name in names if not ATTRIBUTES & set(words(name))]
    holders = [n for n in others if (QUALIFIERS | ACCOUNT_WORDS | {"address"}) & set(words(n))]
    return others if holders else list(names)


def _names_end(found: list[str], side: frozenset[str]) -> bool:
    rest = [word for word in found if word not in _FILLERS]
    if "-" in side:
        return not rest and bool(set(found) - {"id", "name", "number", "num", "no", "nr", "key"})
    return len(rest) == 1 and rest[0] in side and (len(found) > 1 or not rest[0].isdigit())


def _prefer_ids(names: list[str]) -> list[str]:
    return [name for name in names if "name" not in words(name)] or names


def _possible(names: Sequence[str]) -> list[str]:
    return [
        name
        for name in names
        if not _OTHER & set(words(name)) and words(name) not in (["id"], ["status"])
    ]


def kinds_of_thing(source: End, target: End) -> tuple[str, str] | None:
    """What the two headers call their nodes, if they are different things: `user`, `item`."""
    nouns = _THINGS | {"user", "customer", "client", "card", "device", "store", "terminal"}
    first, second = (sorted(nouns & set(words(" ".join(end)))) for end in (source, target))
    return (first[0], second[0]) if first and second and first != second else None
