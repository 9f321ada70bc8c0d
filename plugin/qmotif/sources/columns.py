"""Telling from their names which columns hold the endpoints."""

import re
from collections.abc import Sequence

from quantum_core.errors import InputError, suggest

_FILLERS = frozenset(
    (
        "id ids node nodes vertex account acct acc name number num no nr iban address key customer "
        "client user party entity wallet konto"
    ).split()
)
_TIERS = [
    tuple(frozenset(words.split()) for words in sides)
    for sides in (
        (
            "source src from sender payer payor origin orig originator debtor remitter von "
            "absender auftraggeber",
            "target tgt dst dest destination to receiver recipient payee beneficiary bene benef "
            "creditor nach empfänger",
        ),
        ("debit out 1", "credit in 2"),
        ("-", "counter counterparty"),
        ("u a start", "v b end"),
    )
]
"""Words for the two ends, the surest first. A dash stands for a name of fillers alone."""
_JOINED = re.compile(r"^(source|target|from|to|start|end|src|dst)(node|account|)(id|)$")
_OTHER = frozenset(
    (
        "amount amt weight value time timestamp date datetime day step type label currency txn tx "
        "transaction payment rating count description reference ref memo index row year"
    ).split()
)


def words(name: str) -> list[str]:
    parts = re.findall(r"[A-Z]+(?![^\W\dA-Z_])|[^\W\d_][^\W\dA-Z_]*|\d+", name[:200])
    return [
        word for part in map(str.lower, parts) for word in _JOINED.sub(r"\1 \2 \3", part).split()
    ]


def is_column_name(cell: str) -> bool:
    """Whether a cell is a word that headers use, and ids hardly."""
    found = words(cell)
    return bool(found) and set(found) <= _FILLERS | _OTHER | _TIERS[0][0] | _TIERS[0][1]


def find_column(names: Sequence[str], wanted: str) -> int | None:
    """By name in any letter case, also without a neo4j-admin type, or else by number from 1."""
    for fold in (str, str.casefold, lambda name: name.casefold().partition(":")[0]):
        found = [i for i, name in enumerate(names) if fold(name) and fold(name) == fold(wanted)]
        if found:
            return found[0]
    number = re.fullmatch(r"(?:column)?([1-9][0-9]{0,5})", wanted)
    return int(number[1]) - 1 if number and int(number[1]) <= len(names) else None


def column_named(names: Sequence[str], wanted: str, option: str) -> str:
    position = find_column(names, wanted)
    if position is None:
        raise InputError(f"There is no column {wanted!r} for {option}. {suggest(wanted, names)}")
    return names[position]


def candidates(names: Sequence[str]) -> tuple[list[str], list[str]]:
    """The names that may be the source and the target, by the surest tier that has both."""
    imported = [
        [name for name in names if f":{end}_ID" in name.upper()] for end in ("START", "END")
    ]
    if all(imported):
        return imported[0], imported[1]
    spelled = {name: words(name) for name in names}
    for tier in _TIERS:
        sources, targets = (
            [name for name, found in spelled.items() if _names_end(found, side)] for side in tier
        )
        # A bare `start` and `end` are often times, if other columns could be accounts.
        rivals = [n for n in _possible(names) if n not in sources + targets and tier is _TIERS[-1]]
        if sources and targets and not any(_FILLERS - {"id"} & set(spelled[n]) for n in rivals):
            return _prefer_ids(sources), _prefer_ids(targets)
    return [], []


def endpoints(
    names: Sequence[str], named: bool, source: str | None, target: str | None
) -> tuple[str, str]:
    """The two endpoint columns: as given, as recognised, or the only two that can be."""
    given = [
        [column_named(names, wanted, option)] if wanted else []
        for wanted, option in ((source, "sourceColumn"), (target, "targetColumn"))
    ]
    found = list(candidates(names))
    possible = _possible(names) if named else list(names[:2])
    if not found[0] and len(possible) == 2:
        found = [possible[:1], possible[1:]]
        if any(set(words(n)) & side for n, side in zip(possible, _TIERS[0][::-1], strict=True)):
            found.reverse()
    if given[0] == found[1] or given[1] == found[0]:
        found.reverse()
    sources, targets = (chosen or guess for chosen, guess in zip(given, found, strict=True))
    if len(sources) != 1 or len(targets) != 1 or sources == targets:
        raise InputError(
            f"Cannot tell which two of the columns {', '.join(names[:40])} are the endpoints. "
            "Name them with sourceColumn and targetColumn (--source-column, --target-column)."
        )
    return sources[0], targets[0]


def _names_end(found: list[str], side: frozenset[str]) -> bool:
    rest = [word for word in found if word not in _FILLERS]
    if "-" in side:
        return not rest and bool(set(found) - {"id", "name", "number", "num", "no", "nr", "key"})
    return len(rest) == 1 and rest[0] in side and (len(found) > 1 or not rest[0].isdigit())


def _prefer_ids(names: list[str]) -> list[str]:
    return [name for name in names if "name" not in words(name)] or names


def _possible(names: Sequence[str]) -> list[str]:
    return [name for name in names if not _OTHER & set(words(name)) and words(name) != ["id"]]
