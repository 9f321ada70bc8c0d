"""Signs that a table, though it can be read, does not mean what it is read as."""

from collections.abc import Iterator

import polars as pl

from qmotif.sources.columns import words
from qmotif.sources.endpoints import QUALIFIERS, End, holds_values


def sheet_doubts(frame: pl.DataFrame, named: bool, source: End, target: End) -> Iterator[str]:
    plain = frame.select(column for column in frame if not column.dtype.is_nested())
    if not named and frame.width == len(frame) > 2:
        yield "The table is square. It was read as a row a relationship, not as an adjacency matrix."
    if not named and frame.width == 3 and target == (frame.columns[1],) and _are_triples(frame):
        yield "The middle column looks like a type. If it is, set targetColumn to 3, typeColumn to 2."
    for name in (source[-1], target[-1]):
        if holds_values(frame[name]):
            yield f"The endpoints in {name!r} look like amounts or dates. Check the columns."
    for column in plain:
        found = set(words(column.name))
        if ("direction" in found or found >= {"debit", "credit"}) and column.n_unique() > 1:
            yield f"The column {column.name!r} was not used: each row goes from source to target."
    sides = {word for name in {*plain.columns} - {*source, *target} for word in words(name)}
    if sides >= {"debit", "credit"} and not any(
        {"debit", "credit"} <= {*words(n)} for n in plain.columns
    ):
        yield (
            "Debits and credits were both read as going from source to target. If a credit goes "
            "the other way, export a payer and a payee column."
        )
    yield from _unused_banks(plain, source, target)


def id_doubts(ids: pl.Series) -> Iterator[str]:
    rounded = ids.filter(ids.str.contains(r"^[0-9][.,][0-9]+[eE]\+?[0-9]{2}$"))
    if len(rounded):
        yield (
            f"The id {rounded[0]} looks rounded by a spreadsheet, which can merge accounts. "
            "Export ids as text."
        )
    whole = ids.filter(ids.str.ends_with(".0")).str.strip_suffix(".0")
    if len(whole) and len(twins := whole.filter(whole.is_in(ids.implode()))):
        yield f"The ids {twins[0]} and {twins[0]}.0 are two nodes. If they are one, export ids as text."
    folded = ids.str.normalize("NFKC").str.to_lowercase()
    changed = folded != ids
    if changed.any() and (repeats := folded.is_duplicated() & changed).any():
        first, second, *_ = ids.filter(folded == folded.filter(repeats)[0])
        yield (
            f"The ids {first!r} and {second!r} differ only in case or width, and are two nodes. "
            "If they are one, read or load the file with ignoreCase (--ignore-case)."
        )


def _are_triples(frame: pl.DataFrame) -> bool:
    first, middle, last = (set(column.head(1000).cast(pl.String)) for column in frame)
    return bool(first & last) and not middle & (first | last) and 2 * len(middle) <= len(last)


def _unused_banks(frame: pl.DataFrame, source: End, target: End) -> Iterator[str]:
    """Account numbers are unique within a bank only."""
    banks = [name for name in frame.columns if QUALIFIERS & set(words(name))]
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
