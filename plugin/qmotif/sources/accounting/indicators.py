"""Columns that say whether a row is a debit or a credit, in the words that banks use."""

import unicodedata
from collections.abc import Iterator, Sequence

import polars as pl

from qmotif.sources.columns import words
from qmotif.sources.vocabulary import known
from quantum_core.runtime.arrays import Array

_OUT, _IN = known("out", "reversed_credit") | {"-"}, known("in", "reversed_debit") | {"+"}
_LETTERS = ("dc", "sh", "dh", "dk", "oi")
"""A debit's letter and a credit's."""
_RARE_LETTERS = ("da", "ca", "wd")
"""These only under a header that speaks of a direction. Types are called `A` and `C` too."""
_HEADERS = known("direction")
_SHORT_HEADERS = known("short_direction")
"""They head an indicator only with no other word, or one of `_GENERAL`."""
_PRODUCTS = known("product")
"""A debit card is no debit."""
_CHANNELS = known("channel")
"""They leave the word beside them its sense, as in `ACH debit`."""
_TRANSFERS = frozenset("paid transfer payment wire".split())
"""A `credit transfer` may go either way, so beside these only `_WAYS` count."""
_WAYS = {"to": "out", "from": "in"} | {
    way: way for way in ("in", "out", "incoming", "outgoing", "sent", "received")
}
_TRUTHS = dict.fromkeys(known("yes"), 1) | dict.fromkeys(known("no"), -1)
_GENERAL = known("beside_direction")
_SAMPLE = 1000


def is_named_indicator(name: str) -> bool:
    """`Direction`, `Debit/Credit`, `Af Bij` or `D/C`."""
    found = words(name)
    has_both = bool(_OUT & {*found} and _IN & {*found}) and "paid" not in found
    is_short = "".join(word for word in found if word not in _GENERAL) in _SHORT_HEADERS
    is_named = bool(_HEADERS & {*found}) or has_both or is_short or name == "+/-"
    return (is_named or bool(_flag_sense(name))) and not _PRODUCTS & {*found}


def _flag_sense(name: str) -> int:
    """What a yes means in a column such as `is_debit`."""
    found = words(name)
    if len(found) != 2 or found[0] != "is":
        return 0
    return (found[1] in _IN) - (found[1] in _OUT)


def may_be_indicator(name: str) -> bool:
    return is_named_indicator(name) or bool(_GENERAL & set(words(name)))


def indicator_columns(frame: pl.DataFrame, others: Sequence[str]) -> Iterator[tuple[str, bool]]:
    """Each column that speaks of debits and credits, and whether it does so in every row."""
    for column in frame:
        if column.name in others or column.dtype.is_nested() or column.dtype == pl.Object:
            continue
        named = is_named_indicator(column.name)
        if _PRODUCTS & set(words(column.name)):
            continue
        if not named and (
            column.dtype.is_numeric()
            or column.dtype.is_temporal()
            or not any(_meanings(column.head(_SAMPLE)).values())
        ):
            continue
        meanings = _meanings(column)
        senses = set(meanings.values())
        # `paid` is a state and `C` a category, unless the header or the other sense is there too.
        is_plain = any(
            not _is_sign(cell) and cell.lower() not in known("mostly_out") for cell in meanings
        )
        if senses >= {1, -1} or (named and senses) or (may_be_indicator(column.name) and is_plain):
            is_letters = not is_plain and not may_be_indicator(column.name)
            if not is_letters or {cell.lower() for cell in meanings} in ({*"dc"}, {*"sh"}, {*"+-"}):
                yield column.name, 0 not in senses


def senses_of(column: pl.Series) -> Array:
    """Per row, -1 for a debit, 1 for a credit, and 0 for anything else."""
    texts = column.cast(pl.String)
    senses = texts.replace_strict(_meanings(column), default=0, return_dtype=pl.Int8)
    return senses.fill_null(0).to_numpy()


def _meanings(column: pl.Series) -> dict[str, int]:
    cells = [cell for cell in column.unique().cast(pl.String).drop_nulls() if cell.strip()]
    keys = {cell: _key(cell) for cell in cells}
    is_yes_or_no = {*keys.values()} <= _TRUTHS.keys() - {"0", "1", "0.0", "1.0"}
    if sense := _flag_sense(f"is {column.name}" if is_yes_or_no else "") or _flag_sense(
        column.name
    ):
        return {cell: sense * _TRUTHS.get(key, 0) for cell, key in keys.items()}
    if {key.lstrip("+") for key in keys.values()} == {"1", "-1"} and is_named_indicator(
        column.name
    ):
        return {cell: int(key) for cell, key in keys.items()}
    letters = {key for key in keys.values() if len(key) == 1 and key.isalpha() and key.isascii()}
    pair = _letter_pair(column.name, letters)
    is_two_words = len({*keys.values()}) == 2 and bool(_IN & {*keys.values()})
    outs = _OUT | (known("mostly_out") if is_two_words else {"paid"})
    return {
        cell: (key in _IN or key == pair[1]) - (key in outs or key == pair[0])
        for cell, key in keys.items()
    }


def _letter_pair(header: str, letters: set[str]) -> str:
    """The header's own initials come first: `A` is a debit in `Af Bij`, but not in `Borç/Alacak`."""
    found = words(header)
    own = [out[0] + back[0] for out in found if out in _OUT for back in found if back in _IN]
    own = [pair for pair in own if pair[0] != pair[1]]
    is_rare_possible = is_named_indicator(header) and letters != {"a"}
    pairs = [*own, *_LETTERS, *_RARE_LETTERS * is_rare_possible]
    return next((pair for pair in pairs if letters <= {*pair}), "  ")


def _is_sign(cell: str) -> bool:
    return len(cell) == 1 and cell.isascii()


def _key(cell: str) -> str:
    """`out` for `Money Out`."""
    key = unicodedata.normalize("NFKC", cell).strip().lower().rstrip(".").replace("_", " ")
    rest = [word for word in key.split() if word not in _CHANNELS]
    if way := _WAYS.get(" ".join(word for word in rest if word not in _TRANSFERS)):
        return way if len(rest) > 1 or way == rest[0] else key
    return " ".join(rest) or key
