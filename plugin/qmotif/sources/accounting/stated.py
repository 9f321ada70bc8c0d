"""Opening and closing balances, as a title or a row states them."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import polars as pl

from qmotif.config import Config
from qmotif.sources.accounting.balance import balance_column
from qmotif.sources.accounting.indicators import is_named_indicator, senses_of
from qmotif.sources.accounting.kinds import amount_column, amount_pair
from qmotif.sources.endpoints import End
from qmotif.sources.table import Period
from qmotif.sources.vocabulary import any_of
from quantum_core.runtime.arrays import Array

_LABEL = re.compile(rf"(?i)\W*(?:({any_of('opening')})|{any_of('closing')})\b(.*)")
_DATE = re.compile(r"[0-9]{1,4}([-./])[0-9]{1,2}\1[0-9]{2,4}")


class Stated(NamedTuple):
    opens: bool
    amount: str
    line: int | None
    account: str | None = None
    position: int = 0
    """How many rows stand above it."""


def stated_in_title(line: int, cells: Sequence[str]) -> Iterator[Stated]:
    """`Opening balance: 100.00`, in one cell or several."""
    for number, cell in enumerate(cells):
        if label := _LABEL.match(cell):
            rest = [label[2].rpartition(":")[2], *cells[number + 1 :]]
            amounts = [text for text in rest if re.search("[0-9]", text) and not _DATE.search(text)]
            yield from (Stated(bool(label[1]), text.strip(), line) for text in amounts[:1])


def stated_in_rows(
    frame: pl.DataFrame, totals: Array, lines: Array | None, ends: Mapping[str, End], config: Config
) -> Iterator[Stated]:
    """The amount stands with the balances, or else where a payment's would."""
    names = frame.columns
    debit, credit = amount_pair(names, config) or (None, None)
    places = [balance_column(names, config), amount_column(names, config), credit, debit]
    for above, number in enumerate(np.flatnonzero(totals).tolist()):
        row = {
            name: "" if cell is None else str(cell)
            for name, cell in frame.row(number, named=True).items()
        }
        label = next(filter(None, map(_LABEL.match, row.values())), None)
        filled = [name for name in places if name and re.search("[0-9]", row[name])]
        if label is None or not filled:
            continue
        place = next((name for name in filled if re.search("[1-9]", row[name])), filled[0])
        marks = [
            senses_of(frame[name][number : number + 1])[0]
            for name in filter(is_named_indicator, names)
        ]
        is_owed = place == debit or (place != places[0] and -1 in marks)
        account = row[ends["source"][-1]] if len(ends["source"]) == 1 else ""
        yield Stated(
            bool(label[1]),
            "-" + row[place].lstrip("-") if is_owed else row[place],
            None if lines is None else int(lines[number]),
            None if _LABEL.match(account) else account or None,
            number - above,
        )


def periods_of(stated: Sequence[Stated], rows: int) -> Iterator[Period]:
    """An account's only pair of balances spans all rows. Of several, each spans those between."""
    by_account = defaultdict(list)
    is_one_account = len({each.account for each in stated} - {None}) < 2
    for each in stated:
        by_account[None if is_one_account else each.account].append(each)
    for account, own in by_account.items():
        account = account or next((each.account for each in own if each.account), None)
        openings, closings = (
            [each for each in own if each.opens == opens] for opens in (True, False)
        )
        if len(openings) == len(closings) > 1 and len({each.position for each in own}) > 2:
            for opening, closing in zip(openings, closings, strict=True):
                start, stop = sorted([opening.position, closing.position])
                yield Period(account, opening.amount, closing.amount, start, stop, closing.line)
        else:
            first = openings[0].amount if openings else None
            last = closings[-1] if closings else Stated(False, "", None)
            yield Period(account, first, last.amount or None, 0, rows, last.line)
