"""The files between two steps. Each appears whole or not at all, so a step can be run again."""

import secrets
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np
import polars as pl

from qmotif.disk import writing_to
from quantum_core.runtime.arrays import Array

_SPARSEST = 4
"""A table by number beats sorting, and is no larger, up to so many places for each entry."""


class Ranges(NamedTuple):
    """Part p has the numbers from `starts[p]` up to `starts[p + 1]`."""

    starts: Array

    @classmethod
    def of_sizes(cls, sizes: Sequence[int]) -> "Ranges":
        return cls(np.r_[0, np.cumsum(sizes, dtype=np.int64)])

    @classmethod
    def balanced(cls, sample: Array, parts: int, size: int) -> "Ranges":
        """Of the numbers below `size`, each with an equal share of the sample."""
        return cls(np.unique(np.r_[0, splitters(sample, parts), size]).astype(np.int64))

    @property
    def parts(self) -> int:
        return len(self.starts) - 1

    @property
    def size(self) -> int:
        return int(self.starts[-1])

    def bounds(self, part: int) -> tuple[int, int]:
        return int(self.starts[part]), int(self.starts[part + 1])

    def numbers(self, part: int) -> Array:
        return np.arange(*self.bounds(part), dtype=np.int64)

    def part_of(self, numbers: Array) -> Array:
        return np.asarray(np.searchsorted(self.starts[1:-1], numbers, "right"))

    def split(self, ascending: Array) -> Iterator[tuple[int, Array]]:
        """Each part that has some of these numbers, with their places in it."""
        for part, (first, last) in enumerate(pairwise(np.searchsorted(ascending, self.starts))):
            if last > first:
                yield part, ascending[first:last] - self.starts[part]


class Shelf(NamedTuple):
    """Tables in Parquet: one for each part, or dealt from each writer to the parts of the next step."""

    folder: Path

    def path(self, part: int | str) -> Path:
        return self.folder / f"{part}.parquet"

    def put(self, part: int | str, frame: pl.DataFrame) -> None:
        with _draft_of(self.folder, self.path(part)) as draft:
            frame.write_parquet(draft, compression="lz4", statistics=False)

    def get(self, part: int | str, columns: list[str] | None = None) -> pl.DataFrame:
        return pl.read_parquet(self.path(part), columns=columns, glob=False)

    def deal(
        self, writer: int, frame: pl.DataFrame, parts: Array, rows: Array | None = None
    ) -> None:
        """Sends each of the `rows`, or else of all, to its part. Those of a part keep their order."""
        self.put("empty", frame.clear())
        if not is_ascending(parts):
            rows = _stable_order(parts) if rows is None else rows[_stable_order(parts)]
        bounds = np.r_[0, np.cumsum(np.bincount(parts))]
        for part, (first, last) in enumerate(pairwise(bounds.tolist())):
            if last > first:
                own = frame[first:last] if rows is None else frame[rows[first:last]]
                self.put(f"{part}/{writer:012}", own)

    def send(self, writer: int, ranges: Ranges, /, **columns: Array | pl.Series) -> None:
        """Deals rows by the range that their first column is in."""
        frame = pl.DataFrame(columns)
        self.deal(writer, frame, ranges.part_of(frame.to_series().to_numpy()))

    def dealt(self, part: int) -> pl.LazyFrame:
        """In the order of the writers."""
        paths = sorted((self.folder / str(part)).glob("*.parquet")) or [self.path("empty")]
        return pl.scan_parquet(paths, glob=False, hive_partitioning=False)

    def collect(self, part: int) -> pl.DataFrame:
        return self.dealt(part).collect().rechunk()

    def count(self, part: int) -> int:
        return int(self.dealt(part).select(pl.len()).collect().item())


class Arrays(NamedTuple):
    """Arrays that a reader maps into memory, so that it pays only for what it looks at."""

    folder: Path

    def put(self, name: int | str, values: Array) -> None:
        with (
            _draft_of(self.folder, self.folder / f"{name}.npy") as draft,
            draft.open("wb") as stream,
        ):
            np.save(stream, values)

    def get(self, name: int | str) -> Array:
        return np.asarray(np.load(self.folder / f"{name}.npy"))

    def peek(self, name: int | str) -> Array:
        return np.asarray(np.load(self.folder / f"{name}.npy", mmap_mode="r"))


class Column(NamedTuple):
    """A value, or a short row, for each number. Any part can look any of them up."""

    arrays: Arrays
    ranges: Ranges

    @property
    def folder(self) -> Path:
        return self.arrays.folder

    def put(self, part: int, values: Array) -> None:
        self.arrays.put(part, values)

    def put_all(self, values: Array) -> None:
        for part in range(self.ranges.parts):
            self.put(part, values[slice(*self.ranges.bounds(part))])

    def get(self, part: int) -> Array:
        return self.arrays.get(part)

    def take(self, numbers: Array) -> Array:
        if not is_ascending(numbers):
            if self.ranges.size < _SPARSEST * len(numbers):
                everything = np.concatenate([*map(self.arrays.peek, range(self.ranges.parts))])
                return everything.take(numbers, axis=0)
            distinct, (places,) = renumbered(numbers)
            return self.take(distinct).take(places, axis=0)
        found = [self.arrays.peek(p).take(own, axis=0) for p, own in self.ranges.split(numbers)]
        return np.concatenate(found) if found else np.array(self.arrays.peek(0)[:0])


def discard(*stores: Shelf | Arrays | Column) -> None:
    for store in stores:
        shutil.rmtree(store.folder, ignore_errors=True)


def splitters(sample: Array, parts: int) -> Array:
    """The values at which parts with equal shares of a sample begin, but for the first."""
    places = np.arange(1, parts if len(sample) else 1) * len(sample) // parts
    return np.unique(np.sort(sample)[places])


def renumbered(*columns: Array) -> tuple[Array, list[Array]]:
    """The distinct numbers in some columns, and each column's places among them."""
    top = max(int(column.max(initial=0)) for column in columns)
    if top < _SPARSEST * sum(map(len, columns)):
        is_present = np.zeros(top + 1, bool)
        for column in columns:
            is_present[column] = True
        places = np.cumsum(is_present, dtype=np.int32) - 1
        return np.flatnonzero(is_present), [places.take(column) for column in columns]
    distinct, inverse = np.unique(np.concatenate(columns), return_inverse=True)
    bounds = np.cumsum([len(column) for column in columns[:-1]])
    return distinct.astype(np.int64), np.split(inverse.astype(np.int32), bounds)


def is_ascending(values: Array) -> bool:
    return bool(np.all(values[1:] >= values[:-1]))


def arrays_of(frame: pl.DataFrame, *names: str) -> list[Array]:
    """Writable, since a kernel would be compiled once more for arrays that are not."""
    return [frame[name].to_numpy(writable=True) for name in names or frame.columns]


def columns_of(names: Sequence[str], table: Array) -> dict[str, Array]:
    return dict(zip(names, np.ascontiguousarray(table.T), strict=True))


def are_among(values: Array, ascending: Array) -> Array:
    return np.asarray(np.r_[ascending, -1][np.searchsorted(ascending, values)] == values)


def _stable_order(parts: Array) -> Array:
    narrow = parts.astype(np.min_scalar_type(parts.max()))  # Those are sorted in linear time.
    return np.argsort(narrow, kind="stable").astype(np.uint32)


@contextmanager
def _draft_of(store: Path, path: Path) -> Iterator[Path]:
    draft = path.with_name(f"{secrets.token_hex(8)}.part")
    with writing_to(f"the scratch file {str(path)!r}"):
        # No folder above, so that a late worker cannot bring a deleted scratch folder back.
        for folder in (store, path.parent):
            folder.mkdir(exist_ok=True)
        yield draft
        draft.replace(path)
