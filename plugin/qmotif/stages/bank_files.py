"""The files in which a bank lists its own accounts, its watch-list, and who owns what."""

import csv

import polars as pl

from qmotif.sources.columns import words
from qmotif.sources.files.archives import read_unpacked
from qmotif.sources.files.text import as_utf8
from quantum_core.errors import InputError

_ACCOUNT_WORDS = frozenset("account accounts acct node iban id".split())
_OWNER_WORDS = frozenset("owner customer client holder".split())
_HEADER_WORDS = _ACCOUNT_WORDS | _OWNER_WORDS | {"number", "no", "name"}
_DELIMITERS = ",;\t"


def listed_ids(path: str, option: str) -> list[str]:
    """An id a line. Further columns, such as why an account is listed, are passed over."""
    rows = list(rows_of(path, option).values())
    column = _column_named(rows[0], _ACCOUNT_WORDS) if rows else None
    cells = (row[column or 0] for row in rows[column is not None :] if len(row) > (column or 0))
    return list(dict.fromkeys(filter(None, cells)))


def listed_owners(path: str) -> pl.DataFrame:
    """The columns `owner` and `account`, in this order unless a header gives another."""
    rows = rows_of(path, "ownersFile")
    line, first = next(iter(rows.items()), (0, []))
    owner = _column_named(first, _OWNER_WORDS)
    others = ["" if column == owner else cell for column, cell in enumerate(first)]
    account = _column_named(others, _ACCOUNT_WORDS)
    if owner is None or account is None:
        owner, account = 0, 1
    else:
        del rows[line]
    for line, row in rows.items():
        if len(row) <= max(owner, account) or not row[owner] or not row[account]:
            raise InputError(
                f"Line {line} of ownersFile {path!r} lacks an owner or an account. Give a row "
                "owner,account for each account."
            )
    pairs = [(row[owner], row[account]) for row in rows.values()]
    return pl.DataFrame(pairs, {"owner": pl.String, "account": pl.String}, orient="row")


def _column_named(header: list[str], wanted: frozenset[str]) -> int | None:
    """`account7` is an id, and `Account ID` a header."""
    named = ((column, set(words(cell))) for column, cell in enumerate(header))
    return next((c for c, found in named if found & wanted and found <= _HEADER_WORDS), None)


def rows_of(path: str, option: str) -> dict[int, list[str]]:
    """By their line, without the blank ones."""
    try:
        lines = as_utf8(read_unpacked(path).data, None)[0].decode().split("\n")
        first = next(filter(str.strip, lines), "")
        reader = csv.reader(lines, delimiter=max(_DELIMITERS, key=first.count))
        rows = [(reader.line_num, [cell.strip() for cell in row]) for row in reader]
    except (InputError, csv.Error) as error:
        raise InputError(f"{option} must be a text file. {error}") from None
    return {line: row for line, row in rows if any(row)}
