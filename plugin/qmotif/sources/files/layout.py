"""Finding the delimiter, the title and the header in a table's first rows."""

import csv
import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from qmotif.config import Config
from qmotif.sources.accounting.stated import Stated, stated_in_title
from qmotif.sources.columns import find_column, time_columns
from qmotif.sources.endpoints import candidates, is_column_name, is_one_sided, qualified
from qmotif.sources.own_account import Title, account_in_title
from qmotif.sources.records import MAX_COLUMNS
from quantum_core.errors import InputError

DELIMITERS = {"tab": "\t", "semicolon": ";", "pipe": "|", "comma": ",", "space": " "}
SAMPLE_ROWS = 300
TRAILER = r"\s(?:\{[^{]*\}\s*$|[#%]\s.*)"
"""What may follow a row of a whitespace list: NetworkX's attributes, or a comment."""

_TITLE_ROWS = 30
_VALUE = re.compile(r"[-+.,:/\s\d\u20ac$\xa3%]*\d[-+.,:/\s\dTZeE\u20ac$\xa3%]*")


class NoRowsError(InputError):
    """Among several files, such a one is a month with no payments."""


class Row(NamedTuple):
    line: int
    cells: list[str]


class Layout(NamedTuple):
    names: list[str]
    named: bool
    """Whether the names come from a header."""
    first_line: int
    warnings: list[str]
    account: Title | None = None
    """The one that the title names."""
    stated: tuple[Stated, ...] = ()


def split_line(line: str, delimiter: str, quote: str = '"') -> list[str]:
    line = " ".join(re.sub(TRAILER, "", line).split()) if delimiter == " " else line
    if quote in line and len(line) < csv.field_size_limit():
        cells = next(
            csv.reader([line], delimiter=delimiter, quotechar=quote, skipinitialspace=True)
        )
    else:
        cells = line.split(delimiter)
    return [cell.strip() for cell in cells]


def sniff_delimiter(lines: Sequence[str], quote: str) -> str:
    """The delimiter that gives most lines the same number of cells, two or more."""

    def score(delimiter: str) -> tuple[float, bool]:
        rows = [split_line(line, delimiter, quote) for line in lines]
        width, count = _usual_width(rows)
        if delimiter != " ":
            worded = (r for r in rows[:_TITLE_ROWS] if r[1:] and not any(map(_VALUE.fullmatch, r)))
            return count + 0.5 * any(all(candidates(row)) for row in worded), True
        # Ids and dates hold spaces more often than a whitespace list holds other delimiters.
        split = sum(len(row) == width and not re.search("[,;|]", "".join(row[:2])) for row in rows)
        numeric = all(re.fullmatch(r"\d+ \d+", " ".join(row[:2])) for row in rows[-5:])
        return split + 0.25 * (numeric and "\t" not in lines[-1]), False

    present = [delimiter for delimiter in DELIMITERS.values() if delimiter in "".join(lines)]
    is_plain = len(present) == 1 and present != ["\t"]
    return present[0] if is_plain else max(DELIMITERS.values(), key=score)


def find_layout(rows: Sequence[Row], config: Config, comment: list[str] | None = None) -> Layout:
    """`rows` are the first that are not empty. `comment` is the one just above them, split."""
    if not rows:
        raise NoRowsError("The file has no rows. Give one relationship a line: source, target.")
    width, _ = _usual_width([row.cells for row in rows])
    if max(len(row.cells) for row in rows) > MAX_COLUMNS:
        raise InputError(
            f"The file has over {MAX_COLUMNS:,} columns. Give one relationship a line."
        )
    if config.header is not False:
        for position, row in enumerate(rows[:_TITLE_ROWS]):
            if _recognised(row.cells, config, sure=position > 0):
                account = account_in_title([above.cells for above in rows[:position]])
                stated = [each for above in rows[:position] for each in stated_in_title(*above)]
                return Layout(_unique(row.cells), True, row.line + 1, [], account, tuple(stated))
    titles = 0
    while titles + 1 < min(len(rows), _TITLE_ROWS) and _is_title(rows[titles].cells, width):
        titles += 1
    first, *rest = rows[titles:]
    warnings = [f"Line {row.line} was taken for a title." for row in rows[:titles]]
    if config.header or (config.header is None and _looks_like_header(first.cells, rest)):
        if config.header is None:
            warnings.append(f"Line {first.line} was taken for a header; --no-header changes that.")
        return Layout(_unique(first.cells), True, first.line + 1, warnings)
    if comment and len(comment) == width and _recognised(comment, config, sure=True):
        return Layout(_unique(comment), True, first.line, warnings)
    below = {cell for row in rest for cell in row.cells[:2]}
    if config.header is None and not any(c in below or re.search(r"\d", c) for c in first.cells):
        warnings.append(f"Line {first.line} was taken for data; --header changes that.")
    return Layout(_unique([""] * width), False, first.line, warnings)


def _usual_width(rows: Sequence[list[str]]) -> tuple[int, int]:
    widths = Counter(len(row) for row in rows if len(row) > 1)
    return max(widths.items(), key=lambda item: item[::-1], default=(2, 0))


def _recognised(cells: list[str], config: Config, sure: bool) -> bool:
    if any(_VALUE.fullmatch(cell) for cell in cells):
        return False
    given = [c for c in (config.source_column, config.target_column) if c and not c[-1].isdigit()]
    if given and all(_names_columns(cells, wanted) for wanted in given):
        return True
    if {"_start", "_end", "_type"} <= set(cells) or qualified(cells):
        return True
    if is_one_sided(cells) and (time_columns(cells) or sum(map(is_column_name, cells)) >= 2):
        return True
    sources, targets = candidates(cells)
    # Names such as `a` and `b`, or `node1`, are ids just as often.
    ends = [end for end in sources + targets if len(end) > 1 and not re.search(r"\d", end)]
    return len(ends) >= 2 and (not sure or len(" ".join(cells)) > 5)


def _names_columns(cells: list[str], wanted: str) -> bool:
    ways = ([wanted], map(str.strip, wanted.split("+")))
    return any(all(find_column(cells, name) is not None for name in names) for names in ways)


def _is_title(cells: list[str], width: int) -> bool:
    filled = [cell for cell in cells if cell]
    prose = re.search(r"[^\W\d]{3}", " ".join(filled)) and " " in " ".join(filled)
    return (
        bool(prose) and (len(filled) < 2 or len(cells) != width) and not _VALUE.fullmatch(cells[0])
    )


def _looks_like_header(cells: list[str], rest: Sequence[Row]) -> bool:
    below = [row.cells for row in rest if len(row.cells) == len(cells)]
    known = {cell for row in below for cell in row[:2]}
    if any(_VALUE.fullmatch(cell) for cell in cells) or known & set(cells[:2]):
        return False
    columns = list(zip(*below, strict=True))
    # `protein1, protein2` is a header, unless the ids below are numbered like that.
    stem = cells[0].removesuffix("1")
    if stem[2:] and cells[1:2] == [stem + "2"] and not any(c.startswith(stem) for c in known):
        return True
    return any(map(is_column_name, cells)) or any(map(_differs_from_cells, cells, columns))


def _differs_from_cells(name: str, column: Sequence[str]) -> bool:
    numbered = len(column) > 2 and all(re.search(r"\d", cell) for cell in column)
    return all(map(_VALUE.fullmatch, column)) or (numbered and not re.search(r"\d", name))


def _unique(cells: list[str]) -> list[str]:
    names: dict[str, None] = {}
    for number, cell in enumerate(cells, start=1):
        name = cell or f"column{number}"
        while name in names:
            name = f"{name}_{number}"
        names[name] = None
    return list(names)
