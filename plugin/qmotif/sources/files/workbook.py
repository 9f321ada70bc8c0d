"""The visible sheets of an xlsx workbook that have the same columns."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl

from qmotif.config import Config
from qmotif.sources.files.archives import unpacked_limit, unpacks_too_far
from qmotif.sources.files.layout import SAMPLE_ROWS, NoRowsError, Row, find_layout
from qmotif.sources.files.markup import parse_xml
from qmotif.sources.members import listed
from qmotif.sources.sheet import Sheet
from qmotif.sources.values.cells import one_decimal_mark
from quantum_core.errors import InputError, suggest

_FILLED_CELL = re.compile(
    rb"""<(?:\w+:)?c [^<>]*?\br=["']([A-Z]{1,3})([0-9]{1,8})["'][^<>]*(?<!/)>"""
)
_CELL = re.compile(
    rb"""<(?:\w+:)?c ([^<>]*+)(?<!/)>\s*+(<(?:\w+:)?f\b[^<>]*+>[^<]*+(?:</(?:\w+:)?f>)?)?\s*+(?:<(?:\w+:)?v\b[^<>]*+>([^<]*+))?"""
)
"""A cell's attributes, its formula and its value."""
_PLACE = re.compile(rb"""\br=["']([A-Z]{1,3})([0-9]{1,8})""")
_SPARE_CELLS = 3_000_000


def read_workbook(data: bytes, config: Config) -> Sheet:
    import fastexcel

    archive = zipfile.ZipFile(io.BytesIO(data))
    limit = unpacked_limit(len(data))
    if "xl/workbook.xml" not in archive.namelist():
        raise InputError("This office document is no xlsx workbook. Save it as xlsx or CSV.")
    if sum(entry.file_size for entry in archive.infolist()) > limit:
        raise unpacks_too_far(limit)
    book, parts = fastexcel.read_excel(data), _parts(archive)
    if config.sheet and config.sheet not in parts:
        raise InputError(
            f"The workbook has no sheet {config.sheet!r}. {suggest(config.sheet, parts)}"
        )
    names = (
        [config.sheet] if config.sheet else [name for name, (_, shown) in parts.items() if shown]
    )
    sheets: dict[str, Sheet] = {}
    for name in names:
        with suppress(NoRowsError):
            sheets[name] = _sheet(book, name, archive.read(parts[name][0]), config)
    if not sheets:
        raise NoRowsError(
            f"The sheet {(names or [*parts])[0]!r} is empty or hidden. Choose one with sheet (--sheet)."
        )
    # A cover sheet may come first.
    first = max(sheets.values(), key=lambda sheet: sheet.named and not sheet.warnings)
    alike = {name: sheet for name, sheet in sheets.items() if _columns(sheet) == _columns(first)}
    if unread := [
        name
        for name in parts
        if name not in alike and (name in sheets or name not in names) and not config.sheet
    ]:
        warning = f"Not read, as hidden or with other columns: the sheets {listed(unread)}. sheet (--sheet) names one."
        name = next(name for name, sheet in alike.items() if sheet is first)
        first = alike[name] = replace(first, warnings=(*first.warnings, warning))
    return replace(first, others=alike if len(alike) > 1 else {})


def _columns(sheet: Sheet) -> set[str]:
    return set(map(str.casefold, sheet.frame.columns))


def _sheet(book: Any, name: str, xml: bytes, config: Config) -> Sheet:
    _check_extent(xml, name)
    # Only a number cell has a truth value. As a text, it would be rounded to nine decimals.
    texts, truths, numbers = (
        pl.DataFrame(book.load_sheet(name, header_row=None, skip_rows=0, dtypes=kind))
        for kind in ("string", "boolean", "float")
    )
    columns = []
    for text, truth, number in zip(texts, truths, numbers, strict=True):
        is_rounded = (
            truth.is_not_null() & (text.cast(pl.Float64, strict=False) != number)
        ).fill_null(False)
        rows = is_rounded.arg_true()
        exact = [
            np.format_float_positional(cell, 15, fractional=False, trim="-")
            for cell in number.gather(rows)
        ]
        text = text.scatter(rows, exact) if exact else text
        columns.append(
            one_decimal_mark(
                text.str.strip_chars().fill_null(""), truth.is_not_null(), config.decimal
            )
        )
    for column, row, error in _errors(xml):
        if column < len(columns) and row < len(texts):
            columns[column][row] = error
    frame = pl.DataFrame([column for column in columns if (column != "").any()])
    if frame.is_empty():
        raise NoRowsError
    filled = pl.any_horizontal(pl.exclude("line") != "") & ~pl.nth(1).str.contains(r"^[#%]\s")
    frame = frame.with_row_index("line", 1).filter(filled)
    layout = find_layout(
        [Row(line, cells) for line, *cells in frame.head(SAMPLE_ROWS).rows()], config
    )
    body = frame.filter(pl.col("line") >= layout.first_line)
    if body.is_empty():
        raise NoRowsError
    return Sheet(
        pl.DataFrame(dict(zip(layout.names, body.drop("line"), strict=False))),
        body["line"].to_numpy(),
        layout.named,
        warnings=tuple(layout.warnings),
        account=layout.account,
        stated=layout.stated,
    )


def _errors(xml: bytes) -> Iterator[tuple[int, int, str]]:
    """Cells such as `#REF!`, and formulas with no saved value, which the reader leaves empty.
    Columns count from the first that is filled."""
    if not re.search(rb"""t=["']e["']|[<:]f[ >]""", xml):
        return
    cells = [(place, cell) for cell in _CELL.finditer(xml) if (place := _PLACE.search(cell[1]))]
    first = min((_number(place[1]) for place, cell in cells), default=1)
    for place, cell in cells:
        is_text = re.search(rb"""\bt=["'](?:str|inlineStr)""", cell[1])
        if re.search(rb"""\bt=["']e["']""", cell[1]) or (cell[2] and not cell[3] and not is_text):
            error = re.sub("[0-9]", "", cell[3].decode()) if cell[3] else "#UNSAVED FORMULA"
            yield _number(place[1]) - first, int(place[2]) - 1, error


def _number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _parts(archive: zipfile.ZipFile) -> dict[str, tuple[str, bool]]:
    """Where in the archive each sheet of cells is, and whether it is visible."""
    links = parse_xml(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {
        link.get("Id"): link.attrib["Target"]
        for link in links
        if "chartsheet" not in link.get("Type", "")
    }
    parts = {}
    for sheet in parse_xml(archive.read("xl/workbook.xml")).iter("sheet"):
        if target := targets.get(
            next(value for key, value in sheet.items() if key.endswith(":id"))
        ):
            path = target[1:] if target.startswith("/") else f"xl/{target}"
            parts[sheet.attrib["name"]] = path, sheet.get("state", "visible") == "visible"
    return parts


def _check_extent(xml: bytes, name: str) -> None:
    """The reader holds the whole rectangle up to the farthest cell, however empty it is."""
    letters, last_row, count = b"", 0, 0
    for cell in _FILLED_CELL.finditer(xml):
        letters = max(letters, cell[1], key=lambda column: (len(column), column))
        last_row = max(last_row, int(cell[2]))
        count = count + 1
    if _number(letters) * last_row > _SPARE_CELLS + 10 * count:
        raise InputError(
            f"The sheet {name!r} has {count:,} filled cells, yet reaches to column "
            f"{letters.decode()} and row {last_row:,}. Delete the stray cells far from the table."
        )
