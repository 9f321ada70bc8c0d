"""Signs that a table, though it can be read, does not mean what it is read as."""

from collections.abc import Iterator
from unicodedata import normalize

import polars as pl

from qmotif.sources.columns import words
from qmotif.sources.endpoints import ATTRIBUTES, QUALIFIERS, End, holds_values
from qmotif.sources.spellings import spelling_free


def sheet_doubts(frame: pl.DataFrame, named: bool, source: End, target: End) -> Iterator[str]:
    plain = frame.select(column for column in frame if not column.dtype.is_nested())
    if not named and frame.width == len(frame) > 2:
        yield "The table is square. It was read as a row a relationship, not as an adjacency matrix."
    if not named and frame.width == 3 and target == (frame.columns[1],) and _are_triples(frame):
        yield "The middle column looks like a type. If it is, set targetColumn to 3, typeColumn to 2."
    for name in (source[-1], target[-1]):
        if holds_values(frame[name]):
            yield f"The endpoints in {name!r} look like amounts or dates. Check the columns."
    yield from _unused_banks(plain, source, target)


def id_doubts(ids: pl.Series) -> Iterator[str]:
    if not ids.str.contains("^0.|[^0-9]").any():  # Plain numbers have one spelling.
        return
    rounded = ids.filter(ids.str.contains(r"^[0-9][.,][0-9]+[eE]\+?[0-9]{2}$"))
    if len(rounded):
        yield (
            f"The id {rounded[0]} looks rounded by a spreadsheet, which can merge accounts. "
            "Export ids as text."
        )
    whole = ids.filter(ids.str.ends_with(".0")).str.strip_suffix(".0")
    if len(whole) and len(twins := whole.filter(whole.is_in(ids.implode()))):
        yield f"The ids {twins[0]} and {twins[0]}.0 are two nodes. If they are one, export ids as text."
    yield from _lost_zeros(ids)
    yield from _padded(ids)
    folded = ids.str.normalize("NFKC").str.to_lowercase()
    changed = folded != ids
    if changed.any() and (repeats := folded.is_duplicated() & changed).any():
        first, second, *_ = ids.filter(folded == folded.filter(repeats)[0])
        is_accent = normalize("NFC", first) == normalize("NFC", second)
        how = "how an accent is stored" if is_accent else "case or width"
        yield (
            f"The ids {first!r} and {second!r} differ only in {how}, and are two nodes. "
            "If they are one, read or load the file with ignoreCase (--ignore-case)."
        )


def spelling_doubts(keys: pl.Series) -> Iterator[str]:
    """For the nodes of a database, which are not ours to merge."""
    keys = keys.drop_nulls().unique().sort()
    plain = spelling_free(keys, ignore_case=False)
    if plain is not keys and (twice := plain.is_duplicated()).any():
        first, second, *_ = keys.filter(plain == plain.filter(twice)[0])
        yield (
            f"The ids {first!r} and {second!r} spell one account, and are two nodes. Merge the "
            "nodes, or load the payments with `qmotif load`, which joins them."
        )
    yield from _lost_zeros(keys)


def _padded(ids: pl.Series) -> Iterator[str]:
    """The cells of a text file are trimmed, but not those of JSON, and none of a stray full stop."""
    padded = ids.filter(ids.str.contains(r"^[ .,;:']|[ .,;:']$"))
    bare = padded.str.strip_chars(" .,;:'")
    if len(padded) and (is_twin := bare.is_in(ids.implode())).any():
        one, other = bare.filter(is_twin)[0], padded.filter(is_twin)[0]
        yield f"The ids {one!r} and {other!r} are two nodes. If they are one, trim the ids."


def _lost_zeros(ids: pl.Series) -> Iterator[str]:
    """A spreadsheet that takes an id for a number drops its leading zeros, or adds `.0`."""
    if not (ids.str.starts_with("0") & (ids != "0")).any():
        return
    digits = ids.filter(ids.str.contains(r"^[0-9]+(?:\.0)?$"))
    padded = digits.str.contains("^0[0-9]")
    values = digits.str.strip_suffix(".0").str.strip_chars_start("0")
    twins = values.filter(values.is_duplicated() & padded)
    if len(twins):
        first, second, *_ = digits.filter(values == twins[0]).sort()
        yield (
            f"The ids {first} and {second} are two nodes, but may be one account that lost its "
            f"leading zeros ({twins.n_unique():,} like it in all). If so, export ids as text."
        )


def _are_triples(frame: pl.DataFrame) -> bool:
    first, middle, last = (set(column.head(1000).cast(pl.String)) for column in frame)
    return bool(first & last) and not middle & (first | last) and 2 * len(middle) <= len(last)


def _unused_banks(frame: pl.DataFrame, source: End, target: End) -> Iterator[str]:
    """Account numbers are unique within a bank only."""
    banks = [name for name in frame.columns if QUALIFIERS & set(words(name))]
    banks = [name for name in banks if not ATTRIBUTES & set(words(name))]
    if len(banks) != 2 or len(source + target) > 2 or {*banks} & {*source, *target}:
        return
    accounts = sorted(source + target, key=frame.columns.index)
    held = pl.concat(
        frame.select(bank=pl.col(bank).cast(pl.String), account=pl.col(account).cast(pl.String))
        for bank, account in zip(banks, accounts, strict=True)
    ).unique(maintain_order=True)
    if len(shared := held.filter(pl.col("account").is_duplicated())):
        yield (
            f"The account {shared['account'][0]!r} is at several banks, and was read as one node. "
            f"To keep them apart, name both columns of each end, as in '{banks[0]}+{accounts[0]}'."
        )
