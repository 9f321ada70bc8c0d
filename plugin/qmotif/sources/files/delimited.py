"""CSV, TSV and whitespace lists. Every cell is read as text, and every row knows its line."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice, zip_longest

import numpy as np
import polars as pl

from qmotif.config import Config
from qmotif.sources.files.layout import (
    DELIMITERS,
    SAMPLE_ROWS,
    TRAILER,
    Layout,
    Row,
    find_layout,
    sniff_delimiter,
    split_line,
)
from qmotif.sources.files.raw import as_utf8, check_line_lengths
from qmotif.sources.table import Table
from quantum_core.errors import InputError

_BLOCK_BYTES = 2**24
_BLOCK_ROWS = 100_000
_SAMPLE_BYTES = 2**21
_DECLARED = re.compile(rb'\A"?sep=([\t;|,])"?[;,]*(?=\n)')


def read_delimited(data: bytes, config: Config) -> Table:
    data, warnings = as_utf8(data, config.encoding)
    check_line_lengths(data)
    delimiter = DELIMITERS.get(config.delimiter or "")
    if declared := _DECLARED.match(data):
        delimiter, data = delimiter or declared[1].decode(), data[declared.end() :]
    marks = _comment_marks(data)
    sample, comment = _sample(data, marks)
    delimiter = delimiter or sniff_delimiter([text for _, text in sample] or [""])
    rows = [Row(line, split_line(text, delimiter)) for line, text in sample]
    rows = [row for row in rows if any(row.cells)]
    layout = find_layout(rows, config, split_line(comment, delimiter))
    stream = io.BytesIO(data)
    for _ in range(layout.first_line - 1):
        stream.readline()
    split = _quoted_blocks if data.find(b'"', stream.tell()) >= 0 else _plain_blocks
    blocks = [_tidy(block, layout) for block in split(stream, delimiter, marks, layout)]
    if not blocks:
        raise InputError("The file has a header and no rows. Give one relationship a line.")
    frame = pl.concat(blocks, rechunk=False)
    warnings += [*layout.warnings, *_doubtful_comments(data, delimiter, marks, layout)]
    table = Table(
        pl.DataFrame([frame[str(i)].alias(name) for i, name in enumerate(layout.names)]),
        frame["line"].to_numpy(),
        layout.named,
        doubt_point=delimiter == ";",
        warnings=tuple(warnings),
    )
    misfits = frame["cells"].to_numpy()
    if not (bad := misfits > 0).any():
        return table
    count, width = misfits[np.argmax(bad)], len(layout.names)
    problem = f"has too {'few' if count < width else 'many'} cells: {count}, not {width}"
    return table.rejecting(bad, problem, config)


def _comment_marks(data: bytes) -> bytes:
    """`#` and `%` begin comments, unless cells further along begin so too, as hashtags do."""
    sample = data[:_SAMPLE_BYTES]
    return bytes(
        mark
        for mark in b"#%"
        if mark in data
        and not re.search(rb"(?m)^[^\s,;|]+[\t ,;|]%c\w[^\s,;|]*(?:$|[\t,;|])" % mark, sample)
    )


def _is_comment(text: str, marks: bytes) -> bool:
    return text.lstrip().startswith(tuple(marks.decode()))


def _sample(data: bytes, marks: bytes) -> tuple[list[tuple[int, str]], str]:
    """The first lines that hold something, and the last comment above them."""
    lines: list[tuple[int, str]] = []
    comment, size = "", 0
    for number, raw in enumerate(io.BytesIO(data), start=1):
        text = raw.decode().rstrip("\n")
        if _is_comment(text, marks):
            comment = comment if lines else text.lstrip("#% \t")
        elif text.strip():
            lines.append((number, text))
            size += len(text)
        if len(lines) == SAMPLE_ROWS or size > _SAMPLE_BYTES:
            break
    return lines, comment


def _plain_blocks(
    stream: io.BytesIO, delimiter: str, marks: bytes, layout: Layout
) -> Iterator[pl.DataFrame]:
    line, width = layout.first_line, len(layout.names)
    while block := stream.read(_BLOCK_BYTES) + stream.readline():
        irregular = any(mark in block for mark in marks + b"{\t" * (delimiter == " "))
        cells = None if irregular else _regular_cells(block, delimiter, width)
        if cells is None:
            cells = _any_cells(block, delimiter, marks, width)
        yield cells.with_row_index("line", line)
        line += block.count(b"\n")


def _regular_cells(block: bytes, delimiter: str, width: int) -> pl.DataFrame | None:
    """Several times faster, for a block in which every line has every cell."""
    schema = dict.fromkeys(map(str, range(width)), pl.String)
    try:
        cells = pl.read_csv(
            block, has_header=False, separator=delimiter, quote_char=None, schema=schema
        )
    except pl.exceptions.PolarsError:
        return None
    if any(column.has_nulls() for column in cells) or block.count(delimiter.encode()) != len(
        cells
    ) * (width - 1):
        return None
    return cells.with_columns(cells=pl.lit(width, pl.UInt32), extra=pl.lit(""))


def _any_cells(block: bytes, delimiter: str, marks: bytes, width: int) -> pl.DataFrame:
    lines = pl.read_csv(
        block, has_header=False, separator="\0", quote_char=None, schema={"text": pl.String}
    )
    text = pl.col("text")
    if marks:
        text = pl.when(~text.str.contains(rf"^\s*[{marks.decode()}]")).then(text)
    if delimiter == " ":
        text = text.str.replace(TRAILER, "").str.strip_chars().str.replace_all(r"\s+", " ")
    cells = pl.col("text").list
    return lines.select(text.str.split(delimiter)).select(
        *(cells.get(i, null_on_oob=True).alias(str(i)) for i in range(width)),
        cells=cells.len(),
        extra=cells.slice(width).list.join(""),
    )


def _quoted_blocks(
    stream: io.BytesIO, delimiter: str, marks: bytes, layout: Layout
) -> Iterator[pl.DataFrame]:
    """Polars cannot say on which line a quoted row began, so the csv module splits these."""
    width, records = len(layout.names), _records(stream, delimiter, marks, layout.first_line)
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


def _records(stream: io.BytesIO, delimiter: str, marks: bytes, first: int) -> Iterator[Row]:
    taken: list[int] = []
    padding = re.compile(rf'(?<=[^"{delimiter}]") +(?=[{delimiter}\n]|$)')

    def lines() -> Iterator[str]:
        for number, text in enumerate(map(bytes.decode, stream), start=first):
            if taken or not _is_comment(text, marks):
                taken.append(number)
                yield " ".join(text.split()) if delimiter == " " else padding.sub("", text)

    try:
        for cells in csv.reader(lines(), delimiter=delimiter, skipinitialspace=True, strict=True):
            yield Row(taken[0], cells)
            taken.clear()
    except csv.Error as error:
        raise InputError(
            f"Line {taken[0]} has a broken quoted cell ({error}). Close the quote, and write a "
            'quote inside a cell as "".'
        ) from None


def _tidy(block: pl.DataFrame, layout: Layout) -> pl.DataFrame:
    """Trim cells, drop empty rows and repeated headers, and keep a cell count only if it is off."""
    width = len(layout.names)
    cells = [pl.col(str(i)) for i in range(width)]
    block = block.with_columns(cell.str.strip_chars() for cell in [*cells, pl.col("extra")])
    filled = pl.any_horizontal(cell != "" for cell in [*cells, pl.col("extra")])
    header = pl.all_horizontal(c.eq_missing(n) for c, n in zip(cells, layout.names, strict=True))
    # A delimiter at the end of the header names no column that rows must have.
    needed = width - (layout.names[-1] == f"column{width}" and layout.named)
    off = (pl.col("cells") < needed) | (pl.col("extra") != "")
    return block.filter(filled & ~header).select("line", *cells, pl.col("cells") * off)


def _doubtful_comments(data: bytes, delimiter: str, marks: bytes, layout: Layout) -> list[str]:
    comments = re.finditer(rb"(?m)^[%s]\w.*" % marks, data) if marks else ()
    starts = [
        comment.start()
        for comment in comments
        if len(cells := split_line(comment[0].decode(), delimiter)) == len(layout.names)
        and cells[1:] != layout.names[1:]
    ]
    if not starts:
        return []
    line = data.count(b"\n", 0, starts[0]) + 1
    return [
        f"Line {line} was skipped as a comment ({len(starts):,} like it in all). If it is a row, "
        "quote its first cell."
    ]
