"""Numbering the nodes of all parts in the order of their names, with no list of all."""

from collections.abc import Mapping
from functools import partial
from typing import NamedTuple

import numpy as np
import polars as pl

from qmotif.partitioned.scratch import Ranges, Shelf, discard, renumbered
from qmotif.partitioned.workshop import WholeOnlyError, Workshop
from qmotif.sources.spellings import spelling_free
from qmotif.sources.table import Nodes
from quantum_core.runtime.arrays import Array

COUNT = "relationships"
_PLAIN_NUMBER = r"^(?:0|[1-9][0-9]{0,17})$"
_LENGTH_DIGITS = 8
_KEY, _NAME = pl.col("key"), pl.col("node")


class Glimpse(NamedTuple):
    """Of one part's names."""

    rows: int
    sample: pl.Series
    are_plain: bool
    """Whether each is a whole number in its one spelling."""
    are_digits: bool
    have_spellings: bool
    columns: list[str]


class Names(NamedTuple):
    """A row a node, with `node` and perhaps `title`; from Neo4j also `id` and `element_id`."""

    shelf: Shelf
    ranges: Ranges
    as_text: bool
    """Ids from files are text, though numbers are held as such."""

    def of_part(self, part: int) -> pl.DataFrame:
        return self._shown(self._without_counts(part))

    def relationships(self, part: int) -> Array:
        """How many each node had when it was read."""
        return self.shelf.get(part, [COUNT])[COUNT].to_numpy()

    def take(self, numbers: Array) -> pl.DataFrame:
        distinct, (places,) = renumbered(numbers)
        found = [self._without_counts(part)[own] for part, own in self.ranges.split(distinct)]
        return self._shown(pl.concat(found or [self._without_counts(0).clear()], rechunk=True))[
            places
        ]

    def nodes(self, numbers: Array | None = None) -> Nodes:
        """Some, or else all."""
        everyone = map(self.of_part, range(self.ranges.parts))
        frame = pl.concat(everyone) if numbers is None else self.take(numbers)
        return Nodes(
            frame["node"],
            ids=frame["id"].to_numpy() if "id" in frame else numbers,
            element_ids=frame.get_column("element_id", default=None),
            titles=frame.get_column("title", default=None),
        )

    def _without_counts(self, part: int) -> pl.DataFrame:
        return pl.scan_parquet(self.shelf.path(part), glob=False).drop(COUNT).collect()

    def _shown(self, frame: pl.DataFrame) -> pl.DataFrame:
        return frame.with_columns(_NAME.cast(pl.String)) if self.as_text else frame


def glimpse(nodes: pl.DataFrame, shop: Workshop, ignore_case: bool) -> Glimpse:
    names = nodes["key" if "key" in nodes else "node"]
    if names.dtype.is_integer():
        are_digits = bool((names >= 0).all())
        are_plain, have_spellings = are_digits and bool((names < 2**63 - 1).all()), False
    else:
        are_plain = bool(names.str.contains(_PLAIN_NUMBER).all())
        are_digits = are_plain or bool(names.str.contains("^[0-9]+$").all())
        is_free = are_digits or "id" in nodes or spelling_free(names, ignore_case).equals(names)
        have_spellings = not is_free
    sample = names.gather(shop.sample(len(names))).cast(pl.String)
    return Glimpse(len(names), sample, are_plain, are_digits, have_spellings, nodes.columns)


class Numbering:
    """`nodes` has a table for each part. Its `key`, or else its `node`, names and orders them."""

    def __init__(
        self, shop: Workshop, nodes: Shelf, parts: Mapping[int, Glimpse], ignore_case: bool
    ) -> None:
        writers, glimpses = list(parts), parts.values()
        self._shop, self._nodes, self._ignore_case = shop, nodes, ignore_case
        self._are_plain = all(each.are_plain for each in glimpses)
        self._are_digits = all(each.are_digits for each in glimpses)
        self._has_titles = any("title" in each.columns for each in glimpses)
        self._from_neo4j = any("id" in each.columns for each in glimpses)
        self._asked, self._answers = shop.shelf("names-asked"), shop.shelf("numbers")
        self._spelled: Shelf | None = None
        self._names = shop.shelf("names")
        ranges = shop.parts_for(sum(each.rows for each in glimpses))
        if any(each.have_spellings for each in glimpses):
            self._settle_spellings(writers, ranges)
        sample = self._keys(pl.concat([each.sample for each in glimpses])).sort()
        places = np.arange(1, ranges if len(sample) else 1) * len(sample) // ranges
        self._splitters = sample.gather(places).unique().sort()
        shop.do("Sorting names", self._ask, writers)
        sizes = shop.each("Numbering nodes", self._answer, len(self._splitters) + 1)
        discard(self._asked, nodes)
        self.names = Names(self._names, Ranges.of_sizes(sizes), not self._from_neo4j)

    def numbers_of(self, writer: int) -> Array:
        """For each row of that part's table."""
        answers = self._answers.collect(writer)
        numbers = np.empty(len(answers), np.int64)
        starts = self.names.ranges.starts[answers["range"].to_numpy()]
        numbers[answers["place"].to_numpy()] = starts + answers["rank"].to_numpy()
        return numbers

    def _keys(self, names: pl.Series) -> pl.Series:
        """They sort as `name_order` does."""
        if self._are_plain:
            return names.cast(pl.Int64)
        texts = names.cast(pl.String)
        lengths = texts.str.len_bytes().cast(pl.String).str.zfill(_LENGTH_DIGITS)
        return lengths + texts if self._are_digits else texts

    def _own(self, writer: int) -> pl.DataFrame:
        nodes = self._nodes.get(writer).with_row_index("place")
        if self._spelled is not None:
            nodes = nodes.with_columns(self._spelled.collect(writer).sort("place")["node"])
        if self._has_titles and "title" not in nodes:
            nodes = nodes.with_columns(title=pl.lit(None, pl.String))
        if not self._from_neo4j:
            nodes = nodes.with_columns(_NAME.cast(pl.Int64 if self._are_plain else pl.String))
        return nodes.select(sorted(nodes.columns)).with_columns(writer=pl.lit(writer, pl.UInt32))

    def _ask(self, writer: int) -> None:
        nodes = self._own(writer)
        keys = self._keys(nodes["key" if "key" in nodes else "node"])
        parts = self._splitters.search_sorted(keys, "right").to_numpy()
        is_own_key = not self._from_neo4j and self._are_plain == self._are_digits
        self._asked.deal(writer, nodes if is_own_key else nodes.with_columns(key=keys), parts)

    def _answer(self, part: int) -> int:
        asked = self._asked.collect(part)
        ranks = _ranks(asked["key" if "key" in asked else "node"])
        rows = np.empty(int(ranks.max()) + 1 if len(ranks) else 0, np.int64)
        rows[ranks] = np.arange(len(ranks))
        names = asked.drop("key", "place", "writer", strict=False)[rows]
        counts = np.bincount(ranks, asked[COUNT].to_numpy()).astype(np.int64)
        names = names.with_columns(pl.Series(COUNT, counts))
        if self._has_titles:
            titles = asked.select("title", rank=ranks).drop_nulls().unique("rank", keep="first")
            blank = names["title"].clear(len(names))
            names = names.with_columns(blank.scatter(titles["rank"], titles["title"]))
        if self._from_neo4j and (other := names["id"].gather(ranks) != asked["id"]).any():
            raise WholeOnlyError(f"the nodeKey {asked['node'].filter(other)[0]!r} is repeated")
        self._names.put(part, names)
        answers = asked.select("place", rank=ranks, range=pl.lit(part, pl.UInt32))
        self._answers.deal(part, answers, asked["writer"].to_numpy())
        return len(names)

    def _settle_spellings(self, writers: list[int], parts: int) -> None:
        """The last spelling in order names a node, in whichever part it stands."""
        asked, spelled = self._shop.shelf("spellings"), self._shop.shelf("spelled")
        self._shop.do("Comparing spellings", partial(self._spell, asked, parts), writers)
        self._shop.each("Choosing spellings", partial(_choose, asked, spelled), parts)
        discard(asked)
        self._spelled = spelled

    def _spell(self, asked: Shelf, parts: int, writer: int) -> None:
        nodes = self._own(writer).select("node", "place", "writer")
        keys = spelling_free(nodes["node"], self._ignore_case)
        asked.deal(writer, nodes.with_columns(key=keys), (keys.hash() % parts).cast(int).to_numpy())


def _ranks(keys: pl.Series) -> Array:
    """Equal keys share one."""
    if keys.dtype != pl.Int64 or not len(keys):
        return np.asarray(keys.rank("dense").to_numpy() - 1, np.int32)
    values = keys.to_numpy()
    return renumbered(values - values.min())[1][0]


def _choose(asked: Shelf, spelled: Shelf, part: int) -> None:
    nodes = asked.collect(part)
    spelled.deal(part, nodes.select("place", _NAME.max().over(_KEY)), nodes["writer"].to_numpy())
