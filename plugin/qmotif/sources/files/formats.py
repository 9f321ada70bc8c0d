"""Reading a file of any supported format, which its first bytes tell."""

import io
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import polars as pl

from qmotif.config import Config
from qmotif.sources.banks.camt import read_camt
from qmotif.sources.banks.ofx import read_ofx
from qmotif.sources.banks.swift import read_mt940
from qmotif.sources.files.archives import File, read_unpacked, unpacked_limit, unpacks_too_far
from qmotif.sources.files.delimited import read_delimited
from qmotif.sources.files.exports import apoc_csv, is_apoc_csv, read_json
from qmotif.sources.files.lists import read_gml, read_matrix_market, read_pajek, read_sif
from qmotif.sources.files.markup import check_entities
from qmotif.sources.files.workbook import read_workbook
from qmotif.sources.files.xml import read_gexf, read_graphml
from qmotif.sources.sheet import Sheet
from qmotif.sources.table import Table
from quantum_core.errors import InputError

Reader = Callable[[bytes, Config], Table | Sheet]

_MAX_PARQUET_ROWS = 500_000_000
_START = 2**14
_PROBED_ROWS = 1000


def _parquet(data: bytes, config: Config) -> Sheet:
    rows = pl.scan_parquet(io.BytesIO(data)).select(pl.len()).collect().item()
    if rows > min(_MAX_PARQUET_ROWS, unpacked_limit(len(data)) // 8):
        raise unpacks_too_far(unpacked_limit(len(data)))
    return Sheet(pl.read_parquet(data))


def parquet_size(path: str) -> tuple[int, float]:
    """Its rows, and about how many bytes each takes in memory."""
    with reading(path, "Parquet"):
        head = scan_parquet(path).head(_PROBED_ROWS).collect()
        rows = int(scan_parquet(path).select(pl.len()).collect().item())
    # A text has 16 bytes beside its letters.
    texts = sum(kind == pl.String for kind in head.dtypes)
    return rows, head.estimated_size() / max(1, len(head)) + 16 * texts


def scan_parquet(path: str) -> pl.LazyFrame:
    return pl.scan_parquet(path, glob=False, hive_partitioning=False)


_COMMENTS = rb"(?:(?:[#%]|//)[^\n]*+\n\s*+)*+"
_FORMATS: dict[str, tuple[bytes, Reader]] = {
    "Parquet": (rb"PAR1\x15", _parquet),
    "xlsx": (rb"PK\x03\x04", read_workbook),
    "Matrix Market": (rb"(?i)%+ ?MatrixMarket\s+matrix|%%MatrixMarket", read_matrix_market),
    "GraphML": (rb"(?s)(?=<).*?<(?:\w+:)?graphml[\s>/]", read_graphml),
    "GEXF": (rb"(?s)(?=<).*?<gexf[\s>]", read_gexf),
    "camt": (rb"(?s)(?=<).*?<(?:[\w.-]+:)?BkToCstmr(?:Stmt|AcctRpt|DbtCdtNtfctn)", read_camt),
    "OFX": (rb"(?is)OFXHEADER\s*:|(?=<).*?<OFX[\s>]", read_ofx),
    "MT940": (
        rb"(?s)(?:.{0,2000}?(?:[\r\n]|\{4:|@@))?:2[05]:.{0,500}?(?:[\r\n]|@@):(?:25|28C?|60[FM]?):",
        read_mt940,
    ),
    "JSON": (rb'\[\s*[\[{\]]|\{\s*["}]|\[\s*(?:"[^"\n]*"|[0-9]+)\s*,', read_json),
    "GML": (_COMMENTS + rb"(?:(?:Creator|Version)\s[^\n]*+\s*+)*+graph\s*\[", read_gml),
    "Pajek": (_COMMENTS + rb"(?i:\*(?:vertices|network)\b)", read_pajek),
}
_UNREAD = {
    "a Git LFS pointer, not the data. Fetch that with `git lfs pull`": rb"version https://git-lfs",
    "a git-annex pointer, not the data. Fetch that with `git annex get`": rb"\S*/annex/objects/",
    "an old or encrypted Excel file. Save it as xlsx or CSV": rb"\xd0\xcf\x11\xe0",
    "a web page. If it was a download, fetch the raw file": rb"(?i)<!DOCTYPE html|<html",
    "a Cypher script. Run it in Neo4j, and give the server's address": _COMMENTS
    + rb"(?::begin|BEGIN\s*\n|(?:CREATE|MERGE) *\(|CREATE (?:CONSTRAINT|(?:RANGE )?INDEX) |UNWIND \[)",
    **{
        f"{name}, which qmotif does not read. Export CSV, Parquet or GraphML": mark
        for name, mark in {
            "RDF": _COMMENTS + rb"@prefix |@base |PREFIX \w*:|<\w+:[^\s>]*>\s+<",
            "XML": rb"<\?xml|<!--|<!DOCTYPE|<\w+[^<>]*>\s*<",
            "Graphviz DOT": _COMMENTS + rb'(?:strict\s+)?(?:di)?graph\s*(?:"[^"]*"|\w*)\s*\{',
            "GDF": rb"(?i)nodedef>",
            "UCINET DL": rb"(?i)dl[\s,]+n\w?\s*=",
            "DIMACS": rb"(?:c[^\n]*+\n)*+p (?:edge|sp|col|max|min) [0-9]+ [0-9]+",
            "LEDA": _COMMENTS + rb"LEDA\.GRAPH",
            "Tulip": rb"\(tlp ",
            "ARFF": _COMMENTS + rb"(?i:@relation )",
            "SQLite": rb"SQLite format 3",
            "Arrow or Feather": rb"ARROW1|FEA1",
            "ORC": rb"ORC[\n\x01-\x1f]",
            "Avro": rb"Obj\x01",
            "HDF5": rb"\x89HDF",
            "MATLAB": rb"MATLAB [0-9]",
            "a NumPy array": rb"\x93NUMPY",
            "a Python pickle": rb"\x80[\x02-\x05]",
            "PDF": rb"%PDF-",
            "a Zstandard archive": rb"\x28\xb5\x2f\xfd",
            "a 7z archive": rb"7z\xbc\xaf",
            "a RAR archive": rb"Rar!\x1a",
        }.items()
    },
}


def table_of(found: Table | Sheet, config: Config) -> Table:
    """Ids are text, in every format."""
    if isinstance(found, Table):
        return found
    if is_apoc_csv(found) and not config.source_column:
        return apoc_csv(found, config)
    return found.table(config, as_text=True)


def read_sheet(path: str, config: Config) -> Sheet:
    """Rows that are no relationships."""
    found = read_contents(path, config)
    return found if isinstance(found, Sheet) else Sheet(found.frame)


def read_contents(path: str, config: Config) -> Table | Sheet:
    file = read_unpacked(path)
    kind, reader = format_of(file)
    with reading(path, kind):
        return reader(file.data, config)


@contextmanager
def reading(path: str, kind: str) -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError):
        raise
    except (Exception, pl.exceptions.PanicException) as error:  # Each library has its own errors.
        reason = str(error).partition("\n")[0][:200] or type(error).__name__
        reason = f"{reason} is missing" if isinstance(error, KeyError) else reason
        raise InputError(f"{path!r} is not valid {kind}: {reason}. Export it again.") from error


def format_of(file: File) -> tuple[str, Reader]:
    start = file.data[:_START].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    for kind, (mark, reader) in _FORMATS.items():
        if re.match(mark, start):
            return kind, reader
    if start.startswith(b"<"):
        check_entities(start)
    for what, mark in _UNREAD.items():
        if re.match(mark, start):
            raise InputError(f"{file.name!r} is {what}.")
    # SIF alone has no mark of its own.
    return ("SIF", read_sif) if file.name.lower().endswith(".sif") else ("text", read_delimited)
