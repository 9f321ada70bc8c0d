"""Reading a file of any supported format, which its first bytes tell."""

import io
import re
import zipfile
from dataclasses import replace

import numpy as np
import polars as pl

from qmotif.config import Config
from qmotif.sources.files.delimited import read_delimited
from qmotif.sources.files.layout import SAMPLE_ROWS, Row, find_layout
from qmotif.sources.files.raw import as_utf8, read_bytes, too_large, unpacked_limit
from qmotif.sources.objects import from_networkx
from qmotif.sources.table import Table
from quantum_core.errors import InputError, suggest

_MAX_PARQUET_ROWS = 500_000_000
_SPARE_NODES = 1_000_000


def read_table(path: str, config: Config) -> Table:
    """The rows of a file, with ids as text."""
    data = read_bytes(path)
    start = data[:4000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    kind, reader = next(
        ((kind, reader) for kind, mark, reader in _FORMATS if re.match(mark, start)), ("", None)
    )
    if reader is None:
        return read_delimited(data, config).with_endpoints(config)
    try:
        table = reader(data, config)
    except (InputError, MemoryError):
        raise
    except (Exception, pl.exceptions.PanicException) as error:  # Each library has its own errors.
        reason = str(error).partition("\n")[0][:200] or type(error).__name__
        raise InputError(f"{path!r} is not valid {kind}: {reason}. Export it again.") from error
    table = table.with_endpoints(config)
    if table.nodes is not None:
        return table
    ends = pl.selectors.by_name(table.ends(config))
    return replace(table, frame=table.frame.with_columns(ends.cast(pl.String)))


def _parquet(data: bytes, config: Config) -> Table:
    rows = pl.scan_parquet(io.BytesIO(data)).select(pl.len()).collect().item()
    if rows > min(_MAX_PARQUET_ROWS, unpacked_limit(len(data)) // 8):
        raise too_large(unpacked_limit(len(data)))
    return Table(pl.read_parquet(data))


def _xlsx(data: bytes, config: Config) -> Table:
    import fastexcel

    limit = unpacked_limit(len(data))
    if sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(data)).infolist()) > limit:
        raise too_large(limit)
    book = fastexcel.read_excel(data)
    name = config.sheet or book.sheet_names[0]
    if name not in book.sheet_names:
        raise InputError(f"The workbook has no sheet {name!r}. {suggest(name, book.sheet_names)}")
    sheet = book.load_sheet(name, header_row=None, skip_rows=0, dtypes="string")
    frame = pl.DataFrame(sheet).select(pl.all().str.strip_chars().fill_null(""))
    # Only a number cell has a truth value.
    numeric = pl.DataFrame(book.load_sheet(name, header_row=None, skip_rows=0, dtypes="boolean"))
    frame = pl.DataFrame(
        [_one_decimal_mark(*pair, config) for pair in zip(frame, numeric, strict=True)]
    )
    frame = frame.select(column for column in frame if (column != "").any())
    if frame.is_empty():
        raise InputError(f"The sheet {name!r} is empty. Choose another with sheet (--sheet).")
    filled = pl.any_horizontal(pl.exclude("line") != "") & ~pl.nth(1).str.contains(r"^[#%]\s")
    frame = frame.with_row_index("line", 1).filter(filled)
    rows = [Row(line, cells) for line, *cells in frame.head(SAMPLE_ROWS).rows()]
    layout = find_layout(rows, config)
    body = frame.filter(pl.col("line") >= layout.first_line)
    warnings = layout.warnings
    if len(book.sheet_names) > 1 and not config.sheet:
        warnings.append(f"Only the first sheet, {name!r}, was read; sheet changes that.")
    cells = pl.DataFrame(dict(zip(layout.names, body.drop("line"), strict=True)))
    return Table(cells, body["line"].to_numpy(), layout.named, warnings=tuple(warnings))


def _one_decimal_mark(cells: pl.Series, numeric: pl.Series, config: Config) -> pl.Series:
    """Number cells come with a point. Beside text with decimal commas, they get one too."""
    commas = cells.filter(numeric.is_null()).str.contains(r"[0-9],[0-9]{1,2}[^0-9]*$").any()
    if config.decimal == "comma" or (commas and config.decimal is None):
        return cells.zip_with(
            numeric.is_null(), cells.str.replace(r"^(-?[0-9]+)\.([0-9]+)$", "$1,${2}0")
        )
    return cells


def _matrix_market(data: bytes, config: Config) -> Table:
    from scipy.io import mminfo, mmread

    data = as_utf8(data, config.encoding)[0].lstrip()
    rows, columns, entries, layout, field, symmetry = mminfo(io.BytesIO(data))
    if rows != columns or layout != "coordinate" or field == "complex":
        raise InputError("Give a square, real Matrix Market matrix in coordinate format.")
    if entries > len(data) or rows > max(_SPARE_NODES, 10 * entries):
        raise InputError(
            f"The Matrix Market header claims {rows:,} nodes and {entries:,} entries, far more "
            "than the file holds. Correct its size line."
        )
    matrix = mmread(io.BytesIO(data), spmatrix=False)
    frame = pl.DataFrame({"row": matrix.row, "column": matrix.col, "weight": matrix.data})
    frame = frame.filter(pl.col("weight") != 0)
    if undirected := symmetry != "general":
        frame = frame.filter(pl.col("row") >= pl.col("column"))
    nodes = pl.Series(np.arange(1, rows + 1)).cast(pl.String)
    return Table(frame, nodes=nodes, undirected=undirected)


def _graphml(data: bytes, config: Config) -> Table:
    import networkx

    if b"<!ENTITY" in data.replace(b"\0", b""):
        raise InputError("The GraphML file declares XML entities. Export it without them.")
    return from_networkx(networkx.read_graphml(io.BytesIO(data), force_multigraph=True))


def _old_excel(data: bytes, config: Config) -> Table:
    raise InputError("This is an old or encrypted Excel file. Save it as xlsx or CSV.")


def _unsupported(data: bytes, config: Config) -> Table:
    raise InputError("JSON and GEXF are not read. Export the graph as CSV, Parquet or GraphML.")


_FORMATS = [
    ("", rb'(?s)[\[{]\s*[\[{"]|<[^\n]*?\n?<gexf', _unsupported),
    ("Parquet", rb"PAR1\x15", _parquet),
    ("xlsx", rb"PK\x03\x04", _xlsx),
    ("xls", rb"\xd0\xcf\x11\xe0", _old_excel),
    ("Matrix Market", rb"(?i)%%MatrixMarket", _matrix_market),
    ("GraphML", rb"<\?xml|<graphml|<!--|<!DOCTYPE", _graphml),
]
