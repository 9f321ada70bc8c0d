"""The memory that a task needs, on one machine and on each worker. docs/benchmarks.md has the runs."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from qmotif.report.parts import Record
from qmotif.sources.files.archives import is_packed
from qmotif.sources.files.formats import parquet_size
from quantum_core.errors import InputError

PROCESS = 400 * 2**20
"""Python, the libraries and the compiled kernels."""
_HEAD = 2**16
_USUAL_PACKING = 5
_USUAL_ROW = 40
"""Of a packed file: how many times larger it is unpacked, and the bytes of a row."""
_PROBED_FILES = 20
_HEADROOM = 0.7
"""Dask begins to hold a worker back at this share of its limit."""
_SMALLEST_PART = 10_000
_USUAL_PARTS = 50
"""With more, the files between the steps become many and small."""


class Appetite(NamedTuple):
    """In bytes for each row."""

    whole: int
    part: int
    largest_part: int
    """In rows. Larger parts are no faster."""
    caller: int = 0
    """In a partitioned run."""


MOTIFS = Appetite(whole=70, part=200, largest_part=16_000_000)
PAYMENTS = Appetite(whole=450, part=750, largest_part=4_000_000, caller=12)
FEATURES = Appetite(whole=3000, part=3000, largest_part=2_000_000, caller=12)
APPETITES = {
    **dict.fromkeys(("weights", "counts", "cluster", "estimate"), MOTIFS),
    "trace": Appetite(whole=150, part=500, largest_part=8_000_000),
    "rings": PAYMENTS,
    "features": FEATURES,
    "score": FEATURES._replace(whole=1000),
}
_READING = 3
"""While rows are read whole, their text is held so many times."""
A_NODE, A_PAIR = 300, 80
"""For clustering."""


class Memory(Record):
    """About what a task needs, in bytes."""

    task: str
    alone: int
    """With all the data in one process."""
    part_size: int
    worker: int
    """In a partitioned run with parts of that size: the limit for a worker with one thread."""
    caller: int


class Bulk(NamedTuple):
    """About how large a source is."""

    rows: int
    bytes: int

    @classmethod
    def of(cls, paths: Sequence[str]) -> "Bulk":
        """From a look at a few of the files. One that cannot be read is left for the reader to name."""
        sizes = {path: Path(path).stat().st_size for path in paths if Path(path).is_file()}
        probed = sorted(sizes, key=sizes.__getitem__)[-_PROBED_FILES:]
        rows = size = 0.0
        for path in probed:
            with suppress(OSError, InputError):
                more, width = _rows_in(path, sizes[path])
                rows, size = rows + more, size + more * width
        scale = sum(sizes.values()) / max(1, sum(sizes[path] for path in probed))
        return cls(round(rows * scale), round(size * scale))

    def whole_bytes(self, appetite: Appetite) -> int:
        return PROCESS + max(_READING * self.bytes, appetite.whole * self.rows)


def part_size_for(memory: int, appetite: Appetite) -> int:
    """For a thread with so many bytes."""
    fitting = int(_HEADROOM * memory - PROCESS) // appetite.part
    return max(_SMALLEST_PART, min(fitting, appetite.largest_part))


def memory_of(bulk: Bulk, part_size: int | None) -> list[Memory]:
    found = []
    for task in ("weights", "rings", "trace", "features", "score"):
        appetite = APPETITES[task]
        size = part_size or min(
            max(_SMALLEST_PART, bulk.rows // _USUAL_PARTS), appetite.largest_part
        )
        memory = Memory(
            task=task,
            alone=bulk.whole_bytes(appetite),
            part_size=size,
            worker=round((PROCESS + size * appetite.part) / _HEADROOM),
            caller=PROCESS + appetite.caller * bulk.rows,
        )
        found.append(memory)
    return found


def clustering_bytes(nodes: int, pairs: float) -> int:
    return round(PROCESS + A_NODE * nodes + A_PAIR * pairs)


def _rows_in(path: str, size: int) -> tuple[float, float]:
    with Path(path).open("rb") as stream:
        head = stream.read(_HEAD)
    if head.startswith(b"PAR1"):
        return parquet_size(path)
    if is_packed(head):
        return _USUAL_PACKING * size / _USUAL_ROW, _USUAL_ROW
    width = len(head) / (1 + head.count(b"\n"))
    return size / max(1, width), width
