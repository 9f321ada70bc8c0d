"""Cutting files into stretches that a worker can read by themselves."""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from qmotif.config import Config
from qmotif.partitioned.workshop import WholeOnlyError, Workshop
from qmotif.sources.accounting.steps import as_payments, counted
from qmotif.sources.build import network_of
from qmotif.sources.files.archives import File, unpack_to
from qmotif.sources.files.delimited import SAMPLE_BYTES, read_delimited
from qmotif.sources.files.exports import is_apoc_csv
from qmotif.sources.files.formats import format_of, parquet_size, reading, scan_parquet
from qmotif.sources.files.layout import NoRowsError
from qmotif.sources.files.text import has_plain_lines
from qmotif.sources.identity import described, identified
from qmotif.sources.network import Needs, Network
from qmotif.sources.sheet import Sheet
from qmotif.sources.table import Table

_ROW_BYTES = 32
"""A part's size is in rows of so many bytes. Of longer ones a stretch has fewer."""


class Stretch(NamedTuple):
    """Rows of a Parquet file, or bytes of a text file."""

    path: str
    name: str
    is_text: bool
    first: int
    last: int
    weight: float
    """In rows of a part."""
    lines_before: int = 0
    is_whole: bool = True

    @property
    def place(self) -> str:
        first = f"line {self.lines_before + 1:,}" if self.is_text else f"row {self.first + 1:,}"
        return repr(self.name) if self.is_whole else f"the part of {self.name!r} from {first}"

    def read(self, config: Config, needs: Needs) -> tuple[Table, Network] | None:
        """None if it has no rows."""
        try:
            with reading(self.name, "text" if self.is_text else "Parquet"):
                sheet = self._text(config) if self.is_text else self._rows()
        except NoRowsError:
            return None
        if not len(sheet.frame):
            return None
        if is_apoc_csv(sheet):
            raise WholeOnlyError("an APOC export is read whole")
        table = as_payments(described(sheet.table(config), config), config, needs.payments)
        table = counted(identified(table, config), config, is_whole=False)
        return table, network_of(table, config, needs, is_whole=False)

    def _rows(self) -> Sheet:
        return Sheet(scan_parquet(self.path).slice(self.first, self.last - self.first).collect())

    def _text(self, config: Config) -> Sheet:
        with Path(self.path).open("rb") as stream:
            head = None if self.is_whole else stream.read(SAMPLE_BYTES) + stream.readline()
            stream.seek(self.first)
            data = stream.read(self.last - self.first)
        return read_delimited(data, config, head, self.lines_before)


def stretches_of(
    paths: Sequence[str], names: Sequence[str], shop: Workshop, config: Config
) -> list[list[Stretch]]:
    """In batches of about a part's size, in the order of the files."""
    files = list(zip(range(len(paths)), paths, names, strict=True))
    found = shop.over("Looking at the files", partial(_cut, shop, config), files)
    batches: list[list[Stretch]] = [[]]
    weight = 0.0
    for stretch in (stretch for stretches in found for stretch in stretches):
        if batches[-1] and weight + stretch.weight > shop.part_size:
            batches.append([])
            weight = 0
        batches[-1].append(stretch)
        weight += stretch.weight
    return batches


def _cut(shop: Workshop, config: Config, file: tuple[int, str, str]) -> list[Stretch]:
    number, path, name = file
    path, head = unpack_to(path, shop.folder / f"unpacked-{number}", SAMPLE_BYTES)
    kind = format_of(File(name, head))[0]
    if kind == "Parquet":
        rows, width = parquet_size(path)
        weight = max(1, width / _ROW_BYTES)
        count = shop.parts_for(math.ceil(rows * weight))
        bounds = pairwise(rows * part // count for part in range(count + 1))
        return [
            Stretch(path, name, False, first, last, (last - first) * weight, 0, count == 1)
            for first, last in bounds
        ]
    if kind != "text":
        raise WholeOnlyError(f"{name!r} is {kind}; export it as CSV or Parquet")
    size = Path(path).stat().st_size
    width = min(_ROW_BYTES, len(head) / (1 + head.count(b"\n"))) or 1
    count = shop.parts_for(math.ceil(size / width))
    if count == 1 or not has_plain_lines(head, config.encoding):
        cuts = [(0, 0)]
    else:
        cuts = list(_line_starts(path, math.ceil(size / count)))
    ends = [*(first for first, _ in cuts[1:]), size]
    stretches = [
        Stretch(path, name, True, first, last, (last - first) / width, lines, len(cuts) == 1)
        for (first, lines), last in zip(cuts, ends, strict=True)
    ]
    cause = f"{name!r} cannot be cut at its lines. Save it as UTF-8, with every quote closed."
    shop.require_room(round(max(stretch.weight for stretch in stretches)), cause)
    return stretches


def _line_starts(path: str, apart: int) -> Iterator[tuple[int, int]]:
    """Places about so many bytes apart where a row begins, each with the lines before it."""
    with Path(path).open("rb") as stream:
        first = lines = 0
        while block := stream.read(apart) + stream.readline():
            yield first, lines
            lines += block.count(b"\n")
            is_quoted = block.count(b'"') % 2
            # A quoted cell may hold line breaks. A quote that does not close soon opened none.
            limit = stream.tell() + SAMPLE_BYTES
            while is_quoted and stream.tell() < limit and (line := stream.readline()):
                is_quoted, lines = (is_quoted + line.count(b'"')) % 2, lines + 1
            first = stream.tell()
