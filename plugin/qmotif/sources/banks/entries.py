"""What the banks' formats share: entries between two balances, as one statement table."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import polars as pl

from qmotif.config import Config
from qmotif.sources.files.layout import NoRowsError
from qmotif.sources.narration import parties_in
from qmotif.sources.sheet import Sheet
from qmotif.sources.table import Period


class Entry(NamedTuple):
    line: int
    time: str
    """As in ISO 8601."""
    amount: float
    """Negative if it was paid out."""
    currency: str | None
    party: str | None = None
    """The other party's account."""
    name: str | None = None
    text: str | None = None
    """What stands for the other party if it has neither an account nor a name."""
    memo: str | None = None
    id: str | None = None
    status: str | None = None
    is_reversal: bool = False


class Statement(NamedTuple):
    account: str
    entries: list[Entry]
    opening: float | None = None
    closing: float | None = None
    line: int | None = None
    """Of the closing balance."""
    day: str | None = None
    """Of a closing balance that has no opening one."""


def sheet_of(
    statements: Sequence[Statement], config: Config, warnings: Sequence[str] = ()
) -> Sheet:
    periods, accounts, entries = [], [], list[Entry]()
    for each in statements:
        span = len(entries), len(entries) + len(each.entries)
        if each.opening is not None or each.closing is not None:
            periods.append(
                Period(each.account, each.opening, each.closing, *span, each.line, each.day)
            )
        accounts += [each.account] * len(each.entries)
        entries += _with_own_ids(each.entries)
    if not entries:
        raise NoRowsError("The statement has no entries. Export a period that has payments.")
    kinds = {"line": pl.Int64, "amount": pl.Float64, "is_reversal": pl.Boolean}
    rows = pl.DataFrame(entries, {f: kinds.get(f, pl.String) for f in Entry._fields}, orient="row")
    named = rows["party"].fill_null(rows["name"])
    texts = rows["text"].fill_null(rows["memo"]) if config.counterparty_pattern else rows["text"]
    texts, doubts = parties_in(texts.set(named.is_not_null(), None), config, is_text=True)
    frame = rows.select(
        pl.col("time").alias("date"),
        pl.Series("account", accounts),
        named.fill_null(texts).alias("counterparty"),
        pl.col("name").alias("counterparty name"),
        pl.when(pl.col("amount") < 0)
        .then(pl.lit("debit"))
        .otherwise(pl.lit("credit"))
        .alias("direction"),
        pl.col("amount").abs(),
        "currency",
        pl.col("id").alias("transaction id"),
        "status",
        pl.when("is_reversal").then(True).alias("reversal"),
        "memo",
    )
    frame = frame.select(c for c in frame if c.count() or c.name == "counterparty")
    return Sheet(
        frame,
        rows["line"].to_numpy(),
        warnings=(*warnings, *doubts, *_missing(statements)),
        periods=tuple(periods),
    )


def with_openings(sheet: Sheet, everyone: Sequence[Sheet]) -> Sheet:
    """OFX has closing balances only, so an account's earlier statement gives the opening one."""
    closed = [period for other in everyone for period in other.periods or () if period.day]
    periods = []
    for period in sheet.periods or ():
        earlier = [
            p for p in closed if p.account == period.account and str(p.day) < (period.day or "")
        ]
        if not earlier:
            periods.append(period)
            continue
        last = max(earlier, key=lambda each: str(each.day))
        days = sheet.frame["date"][period.start : period.stop].str.head(10)
        start, stop = (period.start + int((days <= day).sum()) for day in (last.day, period.day))
        periods.append(period._replace(opening=last.closing, start=start, stop=stop))
    return replace(sheet, periods=tuple(periods)) if periods else sheet


def _missing(statements: Sequence[Statement]) -> Iterator[str]:
    """Each of an account's statements but one opens with the balance that another closed with."""
    closings = {(each.account, each.closing) for each in statements}
    starts: dict[tuple[str, str | None], float] = {}
    for each in statements:
        if not each.entries or each.opening is None or (each.account, each.opening) in closings:
            continue
        if (
            starts.setdefault((each.account, each.entries[0].currency), each.opening)
            != each.opening
        ):
            yield (
                f"A statement of {each.account!r} may be missing: none closes with {each.opening:.15g}, "
                f"the balance before line {each.entries[0].line}."
            )
            return


def _with_own_ids(entries: list[Entry]) -> list[Entry]:
    """Two entries of one statement are two payments, though a bank gives them one reference."""
    seen: Counter[str | None] = Counter()
    numbered = []
    for entry in entries:
        seen[entry.id] += 1
        is_again = entry.id and seen[entry.id] > 1
        numbered.append(entry._replace(id=f"{entry.id}#{seen[entry.id]}") if is_again else entry)
    return numbered
