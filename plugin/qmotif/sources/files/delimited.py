"""CSV, TSV and whitespace lists. Every cell is read as text, and every row knows its line."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice, zip_longest
from typing import NamedTuple

import numpy as np
import polars as pl

from qmotif.config import Config
from qmotif.sources.accounting.stated import stated_in_title
from qmotif.sources.accounting.totals import closing_remarks, names_total
from qmotif.sources.files.layout import (
    DELIMITERS,
    SAMPLE_ROWS,
    TRAILER,
    Layout,
    NoRowsError,
    Row,
    find_layout,
    sniff_delimiter,
    split_line,
)
from qmotif.sources.files.text import as_utf8, check_line_lengths
from qmotif.sources.own_account import account_in_title
from qmotif.sources.sheet import Sheet
from quantum_core.errors import InputError

_BLOCK_BYTES = 2**24
_BLOCK_ROWS = 100_000
SAMPLE_BYTES = 2**21
_DECLARED = re.compile(rb'\A"?sep=([\t;|,])"?[;,]*(?=\n)')
_UNDIRECTED = re.compile(r"\A%\s*sym\b|^#\s*Undirected graph", re.MULTILINE)
_TWO_SETS = re.compile(r"%\s*bip\b")
"""As KONECT and SNAP declare them."""
_NUMBERED_NAME = re.compile(r"#[0-9][^,;|\t]*[,;|\t]")
_NEVER = r"[^\s\S]"


class _Dialect(NamedTuple):
    delimiter: str
    quote: str
    marks: str
    """What begins a comment."""

    def comment(self, width: int) -> tuple[str, str]:
        """A line is a comment if it matches the first pattern, and not the second: a whole row."""
        cell = f"[^{self.delimiter}]*"
        row = rf"^[#%][^\s#%]{cell}(?:[{self.delimiter}]{cell}){{{width - 1},}}$"
        start = rf"^\s*[{self.marks}]" if self.marks else _NEVER
        return start, _NEVER if self.delimiter == " " else row


def read_delimited(
    data: bytes, config: Config, head: bytes | None = None, lines_before: int = 0
) -> Sheet:
    """If `data` is only some lines of a file, its `head` gives the layout."""
    data, warnings = as_utf8(data, config.encoding)
    check_line_lengths(data, lines_before)
    head = data if head is None else as_utf8(head, config.encoding)[0]
    delimiter = DELIMITERS.get(config.delimiter or "")
    if declared := _DECLARED.match(head):
        delimiter = delimiter or declared[1].decode()
        head, data = head[declared.end() :], data if lines_before else data[declared.end() :]
    marks = _comment_marks(head)
    sample, comments = _sample(head, marks)
    texts = [text for _, text in sample] or [""]
    quote = _quote_mark(texts)
    dialect = _Dialect(delimiter or sniff_delimiter(texts, quote), quote, marks)
    rows = [Row(line, split_line(text, dialect.delimiter, quote)) for line, text in sample]
    above = split_line(comments[-1].lstrip("#% \t") if comments else "", dialect.delimiter, quote)
    layout = find_layout([row for row in rows if any(row.cells)], config, above)
    layout = layout._replace(first_line=max(layout.first_line, lines_before + 1))
    frame = _cells(data, dialect, layout, lines_before)
    doubts = _doubtful_comments(data, dialect, layout, lines_before)
    preamble = "\n".join(comments)
    sheet = Sheet(
        pl.DataFrame([frame[str(i)].alias(name) for i, name in enumerate(layout.names)]),
        frame["line"].to_numpy(),
        layout.named,
        undirected=bool(_UNDIRECTED.search(preamble)),
        two_sets=bool(_TWO_SETS.match(preamble)),
        doubt_point=dialect.delimiter == ";",
        warnings=(*warnings, *layout.warnings, *doubts),
        account=layout.account or account_in_title([[text.lstrip("#% ")] for text in comments]),
        stated=layout.stated,
    )
    misfits, width = frame["cells"].to_numpy(), len(layout.names)
    if not misfits.any():
        return sheet
    is_total = (misfits > 0) & (misfits < width) & layout.named
    is_total[is_total] = names_total(sheet.frame.filter(is_total)[:, :1])
    is_total |= closing_remarks(sheet.frame)
    for line, row in zip(
        frame["line"].filter(is_total),
        sheet.frame.filter(is_total).fill_null("").rows(),
        strict=True,
    ):
        sheet = replace(sheet, stated=(*sheet.stated, *stated_in_title(line, row)))
    sheet, misfits = sheet.leaving_out({"totals": is_total}), misfits[~is_total]
    if not (bad := misfits > 0).any():
        return sheet
    count = misfits[np.argmax(bad)]
    problem = f"has too {'few' if count < width else 'many'} cells: {count}, not {width}"
    return sheet.rejecting(bad, problem, config)


def _cells(data: bytes, dialect: _Dialect, layout: Layout, lines_before: int) -> pl.DataFrame:
    stream = io.BytesIO(data)
    for _ in range(layout.first_line - 1 - lines_before):
        stream.readline()
    quoted = data.find(dialect.quote.encode(), stream.tell()) >= 0
    split = _quoted_blocks if quoted else _plain_blocks
    # Trimming is a fifth of the work, and many files have nothing to trim.
    spaces = (space.encode() for space in " \t\v\f" if space != dialect.delimiter)
    padded = quoted or not data.isascii() or any(data.find(s, stream.tell()) >= 0 for s in spaces)
    blocks = [_tidy(block, layout, padded) for block in split(stream, dialect, layout)]
    if not blocks:
        raise NoRowsError("The file has a header and no rows. Give one relationship a line.")
    return pl.concat(blocks, rechunk=False)


def _quote_mark(lines: list[str]) -> str:
    """An apostrophe, if it encloses a cell in every row."""
    enclosed = re.compile(r"(?:^|[,;|\s])'[^']*'\s*(?:[,;|\s]|$)")
    rows = lines[1:] or lines
    return "'" if all(enclosed.search(line) and line[0] != '"' for line in rows) else '"'


def _comment_marks(data: bytes) -> str:
    """`#` and `%` begin comments, unless cells further along begin so too, as hashtags do."""
    sample = data[:SAMPLE_BYTES]
    return "".join(
        chr(mark)
        for mark in b"#%"
        if mark in data
        and not re.search(rb"(?m)^[^\s,;|]+[\t ,;|]%c\w[^\s,;|]*(?:$|[\t,;|])" % mark, sample)
    )


def _sample(data: bytes, marks: str) -> tuple[list[tuple[int, str]], list[str]]:
    """The first lines that hold something, and the comments above them."""
    lines: list[tuple[int, str]] = []
    comments, size = [], 0
    for number, raw in enumerate(io.BytesIO(data), start=1):
        text = raw.decode().rstrip("\n")
        if text.lstrip().startswith(tuple(marks)) and not _NUMBERED_NAME.match(text):
            comments += [] if lines else [text]
        elif text.strip():
            lines.append((number, text))
            size += len(text)
        if len(lines) == SAMPLE_ROWS or size > SAMPLE_BYTES:
            break
    return lines, comments


def _plain_blocks(stream: io.BytesIO, dialect: _Dialect, layout: Layout) -> Iterator[pl.DataFrame]:
    line, width = layout.first_line, len(layout.names)
    special = dialect.marks + ("{\t" if dialect.delimiter == " " else "")
    while block := stream.read(_BLOCK_BYTES) + stream.readline():
        irregular = any(mark in block for mark in special.encode())
        cells = None if irregular else _regular_cells(block, dialect.delimiter, width)
        if cells is None:
            cells = _any_cells(block, dialect, width)
        yield cells.with_row_index("line", line)
        line += _count(block, "\n")


def _count(block: bytes, sign: str) -> int:
    """Several times faster than `bytes.count`."""
    return int(np.count_nonzero(np.frombuffer(block, np.uint8) == ord(sign)))


def _regular_cells(block: bytes, delimiter: str, width: int) -> pl.DataFrame | None:
    """Several times faster, for a block in which every line has every cell."""
    schema = dict.fromkeys(map(str, range(width)), pl.String)
    try:
        cells = pl.read_csv(
            block, has_header=False, separator=delimiter, quote_char=None, schema=schema
        )
    except pl.exceptions.PolarsError:
        return None
    surplus = _count(block, delimiter) - len(cells) * (width - 1)
    if surplus or any(column.has_nulls() for column in cells):
        return None
    return cells.with_columns(cells=pl.lit(width, pl.UInt32), extra=pl.lit(""))


def _any_cells(block: bytes, dialect: _Dialect, width: int) -> pl.DataFrame:
    lines = pl.read_csv(
        block, has_header=False, separator="\0", quote_char=None, schema={"text": pl.String}
    )
    text, delimiter = pl.col("text"), dialect.delimiter
    start, row = dialect.comment(width)
    text = pl.when(~text.str.contains(start) | text.str.contains(row)).then(text)
    if delimiter == " ":
        text = text.str.replace(TRAILER, "").str.strip_chars().str.replace_all(r"\s+", " ")
    cells = pl.col("text").list
    return lines.select(text.str.split(delimiter)).select(
        *(cells.get(i, null_on_oob=True).alias(str(i)) for i in range(width)),
        cells=cells.len(),
        extra=cells.slice(width).list.join(""),
    )


def _quoted_blocks(stream: io.BytesIO, dialect: _Dialect, layout: Layout) -> Iterator[pl.DataFrame]:
    """Polars cannot say on which line a quoted row began, so the csv module splits these."""
    width = len(layout.names)
    records = _records(stream, dialect, layout)
    while block := list(islice(records, _BLOCK_ROWS)):
        lines, rows = zip(*block, strict=True)
        columns = zip_longest(*(row[:width] for row in rows))
        cells = {
            str(i): pl.Series(next(columns, [None] * len(rows)), dtype=pl.String)
            for i in range(width)
        }
        yield pl.DataFrame(
            {
                "line": pl.Series(lines, dtype=pl.UInt32),
                **cells,
                "cells": pl.Series(map(len, rows), dtype=pl.UInt32),
                "extra": ["".join(row[width:]) for row in rows],
            }
        )


def _records(stream: io.BytesIO, dialect: _Dialect, layout: Layout) -> Iterator[Row]:
    taken: list[int] = []
    delimiter, quote, _ = dialect
    padding = re.compile(rf"(?<=[^{quote}{delimiter}]{quote}) +(?=[{delimiter}\n]|$)")
    start, row = map(re.compile, dialect.comment(len(layout.names)))

    def lines() -> Iterator[str]:
        for number, text in enumerate(map(bytes.decode, stream), start=layout.first_line):
            if taken or not start.match(text) or row.match(text):
                taken.append(number)
                yield " ".join(text.split()) if delimiter == " " else padding.sub("", text)

    try:
        for cells in csv.reader(
            lines(), delimiter=delimiter, quotechar=quote, skipinitialspace=True, strict=True
        ):
            yield Row(taken[0], cells)
            taken.clear()
    except csv.Error as error:
        raise InputError(
            f"Line {taken[0]} has a broken quoted cell ({error}). Close the quote, and write a "
            'quote inside a cell as "".'
        ) from None


def _tidy(block: pl.DataFrame, layout: Layout, padded: bool) -> pl.DataFrame:
    """Trim cells, drop empty rows and repeated headers, and keep a cell count only if it is off."""
    width = len(layout.names)
    cells = [pl.col(str(i)) for i in range(width)]
    if padded:
        block = block.with_columns(cell.str.strip_chars() for cell in [*cells, pl.col("extra")])
    filled = pl.any_horizontal(cell != "" for cell in [*cells, pl.col("extra")])
    header = pl.all_horizontal(c.eq_missing(n) for c, n in zip(cells, layout.names, strict=True))
    # A delimiter at the end of the header names no column that rows must have.
    needed = width - (layout.names[-1] == f"column{width}" and layout.named)
    off = (pl.col("cells") < needed) | (pl.col("extra") != "")
    return block.filter(filled & ~header).select("line", *cells, pl.col("cells") * off)


def _doubtful_comments(data: bytes, dialect: _Dialect, layout: Layout, before: int) -> list[str]:
    """A line that begins with a comment's mark and has a row's cells may be either."""
    marked = re.finditer(rb"(?m)^[%s]\w.*" % dialect.marks.encode(), data) if dialect.marks else ()

    def is_like_a_row(text: str) -> bool:
        cells = split_line(text, dialect.delimiter)
        is_header = cells[1:] == layout.names[1:]
        return len(cells) == len(layout.names) and not is_header and not _NUMBERED_NAME.match(text)

    starts = [line.start() for line in marked if is_like_a_row(line[0].decode())]
    if not starts:
        return []
    line = before + data.count(b"\n", 0, starts[0]) + 1
    like_it = f"({len(starts):,} like it in all)"
    if dialect.delimiter == " " or line < layout.first_line:
        return [
            f"Line {line} was skipped as a comment {like_it}. If it is a row, quote its first cell."
        ]
    return [
        f"Line {line} was read as a row {like_it}. If it is a comment, put a space after its mark."
    ]
