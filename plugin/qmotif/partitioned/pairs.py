"""The motif graph of a parted network, itself in parts."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property, partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import polars as pl

from qmotif.partitioned.blocks import Blocks, Pairs
from qmotif.partitioned.lists import Lists
from qmotif.partitioned.parted import Parted, put_edges
from qmotif.partitioned.scratch import Ranges, Shelf, arrays_of, discard, splitters
from qmotif.partitioned.workshop import WholeOnlyError, Workshop
from quantum_core.errors import TooLargeError
from quantum_core.exact.budget import Budget
from quantum_core.exact.cliques import is_clique
from quantum_core.exact.triangles import is_triangle
from quantum_core.exact.weights import require_exact
from quantum_core.motifs.catalogue import get_motif
from quantum_core.motifs.motif import Motif, Term
from quantum_core.motifs.rules import PLAIN, Rules
from quantum_core.partition.blocks import sieve_of
from quantum_core.partition.triangles import Triangles, Upward
from quantum_core.runtime.arrays import Array

_MOST_FILES = 2**20
"""Of one writer. Its pairs are dealt a part's worth at a time."""


class Counted(NamedTuple):
    """A motif graph: `source`, `target` and `weight`, in ascending order over the parts."""

    shelf: Shelf
    parts: list[int]
    """Each is named after the first source that it can hold."""

    def frames(self) -> Iterator[pl.DataFrame]:
        return map(self.shelf.get, self.parts)

    def ask(self, asked: Shelf, writer: int, rows: pl.DataFrame) -> None:
        """Deals rows with a `source` and a `target` to the part that would hold their pair."""
        lower = np.minimum(*arrays_of(rows, "source", "target"))
        asked.deal(writer, rows, np.searchsorted(self.parts, lower, "right") - 1)

    def answer(self, asked: Shelf, part: int) -> pl.DataFrame:
        """Those rows whose pair has a `weight`, with that."""
        ends = pl.col("source", "target")
        rows = asked.dealt(part).with_columns(
            low=pl.min_horizontal(ends), high=pl.max_horizontal(ends)
        )
        pairs = self.shelf.get(self.parts[part]).lazy().rename({"source": "low", "target": "high"})
        return rows.join(pairs, ["low", "high"]).drop("low", "high").collect(engine="streaming")


def require_parted(motif: Motif) -> None:
    if motif.typed:
        raise WholeOnlyError(f"the motif {motif.name} names labels or types")
    if sieve_of(motif) is None:
        raise WholeOnlyError(
            f"an instance of {motif.name} can hold a node that is next to neither node of a pair"
        )


class Counting:
    """Counts motifs on one network. What they share is prepared once."""

    def __init__(self, parted: Parted, budget: Budget) -> None:
        self.parted, self._budget, shop = parted, budget, parted.shop
        lower = np.minimum(*arrays_of(parted.sample, "source", "target"))
        self._ranges = Ranges.balanced(lower, shop.parts_for(parted.rows.size), parted.size)

    @cached_property
    def lists(self) -> Lists:
        return Lists(self.parted)

    @cached_property
    def _blocks(self) -> Blocks:
        return Blocks(self.parted)

    @cached_property
    def _blocks_on_triangles(self) -> Blocks:
        """Finding the relationships that lie on one is far cheaper than blocks of all."""
        parted, shop = self.parted, self.parted.shop
        pairs = self.weights([Term(1, get_motif("triangle"))], PLAIN)
        asked, kept = shop.shelf("edges-asked"), shop.shelf("edges-on-triangles")
        shop.each("Sending edges", partial(_ask, parted, pairs, asked), parted.rows.parts)
        told = shop.each(
            "Sieving edges", partial(_keep, shop, pairs, asked, kept), len(pairs.parts)
        )
        discard(asked, pairs.shelf)
        sizes, _, samples = zip(*told, strict=True)
        return Blocks(
            replace(parted, edges=kept, rows=Ranges.of_sizes(sizes), sample=pl.concat(samples))
        )

    def weights(
        self,
        terms: Sequence[Term],
        rules: Rules,
        least: float = 0,
        foresee: Callable[[float], None] | None = None,
    ) -> Counted:
        """`foresee` is told, after each piece of work, about how many pairs there will be at least."""
        shop = self.parted.shop
        dealt = [shop.shelf("pairs-found") for _ in terms]
        for shelf, (_, motif) in zip(dealt, terms, strict=True):
            for share, pairs in self._count(shelf, motif, rules):
                if foresee and not least:
                    foresee(pairs / share)
        summed = shop.shelf("pairs")
        step = partial(self._sum, dealt, terms, rules, least, summed)
        parts = shop.each("Adding weights", step, self._ranges.parts)
        discard(*dealt)
        return Counted(summed, [name for names in parts for name in names])

    def _count(self, shelf: Shelf, motif: Motif, rules: Rules) -> Iterator[tuple[float, int]]:
        """After each piece of work: the share that is done, and the distinct pairs so far."""
        if is_triangle(motif) and rules == PLAIN:
            pieces: Sequence[object] = range(self.lists.ranges.parts)
            step = partial(self._triangles, shelf, motif)
        else:
            is_closed = is_triangle(motif) or (motif.size > 3 and is_clique(motif))
            blocks = self._blocks_on_triangles if is_closed else self._blocks
            pieces = blocks.all
            step = partial(self._block, blocks, shelf, motif, rules)
        # Shuffled, so that the first few are a sample of all.
        order = np.random.default_rng(0).permutation(len(pieces)).tolist()
        pairs = 0
        for done, found in enumerate(self.parted.shop.over("Counting motifs", step, order), 1):
            pairs += found
            yield done / len(order), pairs

    def _triangles(self, shelf: Shelf, motif: Motif, part: int) -> int:
        own = self.lists.of_part(part)
        triangles = Triangles(own, motif)

        def found() -> Iterator[Pairs]:
            for other in map(self.lists.of_part, range(self.lists.ranges.parts)):
                yield _pairs(other, *triangles.close_in(other))
            yield _pairs(own, *triangles.own())

        self._deal(shelf, part, found())
        return len(triangles.own()[0])

    def _block(self, blocks: Blocks, shelf: Shelf, motif: Motif, rules: Rules, number: int) -> int:
        pairs = blocks.weights(blocks.all[number], motif, rules, self._budget)
        return self._deal(shelf, number, self._within_budget(pairs, motif))

    def _within_budget(self, found: Iterator[Pairs], motif: Motif) -> Iterator[Pairs]:
        count = 0
        for pairs in found:
            if (count := count + len(pairs[0])) > self._budget.pairs:
                raise TooLargeError(
                    f"The motif {motif.name} gives over {self._budget.pairs:,.0f} pairs in one block "
                    "alone. Leave hubs out with maxDegree (--max-degree), or name fewer anchors "
                    "(--anchors). force (--force) runs it anyway."
                )
            yield pairs

    def _deal(self, shelf: Shelf, writer: int, found: Iterator[Pairs]) -> int:
        total = 0
        for file, (lower, higher, weights) in enumerate(
            _batched(found, self.parted.shop.part_size)
        ):
            name = writer * _MOST_FILES + file
            shelf.send(name, self._ranges, source=lower, target=higher, weight=weights)
            total += len(weights)
        return total

    def _sum(
        self,
        dealt: list[Shelf],
        terms: Sequence[Term],
        rules: Rules,
        least: float,
        summed: Shelf,
        part: int,
    ) -> list[int]:
        """A range with more pairs than a part is summed a slice of its sources at a time."""
        count = sum(shelf.count(part) for shelf in dealt)
        slices = self.parted.shop.parts_for(count // 2)
        cuts = []
        if slices > 1:
            every = 1 + count // self.parted.shop.part_size
            sources = pl.concat([s.dealt(part).select("source").gather_every(every) for s in dealt])
            cuts = splitters(
                sources.collect(engine="streaming")["source"].to_numpy(), slices
            ).tolist()
        names = []
        for first, last in pairwise(sorted({*self._ranges.bounds(part), *cuts})):
            inside = pl.col("source").is_between(first, last, closed="left")
            frames = []
            for shelf, (coefficient, motif) in zip(dealt, terms, strict=True):
                frame = _added(shelf.dealt(part).filter(inside).collect(engine="streaming"))
                require_exact(frame["weight"].to_numpy(), motif, rules)
                frames.append(frame.with_columns(pl.col("weight") * coefficient))
            total = frames[0] if len(frames) == 1 else _added(pl.concat(frames))
            names.append(first)
            summed.put(first, total.filter(pl.col("weight") >= least))
        return names


def _ask(parted: Parted, pairs: Counted, asked: Shelf, part: int) -> None:
    pairs.ask(asked, part, parted.edges.get(part))


def _keep(
    shop: Workshop, pairs: Counted, asked: Shelf, kept: Shelf, part: int
) -> tuple[int, int, pl.DataFrame]:
    return put_edges(shop, kept, part, pairs.answer(asked, part).drop("weight"))


def _batched(found: Iterator[Pairs], size: int) -> Iterator[list[Array]]:
    """At least one batch, even of nothing."""
    none = np.empty(0, np.int64)
    held, count = [(none, none, np.empty(0))], 0
    for pairs in found:
        held.append(pairs)
        if (count := count + len(pairs[0])) > size:
            yield list(map(np.concatenate, zip(*held, strict=True)))
            held, count = held[:1], 0
    yield list(map(np.concatenate, zip(*held, strict=True)))


def _pairs(lists: Upward, entries: Array, weights: Array) -> Pairs:
    return *lists.pairs(entries), weights.astype(float)


def _added(pairs: pl.DataFrame) -> pl.DataFrame:
    """In order, each once. Equal pairs add up in the order given."""
    pairs = pairs.sort("source", "target", maintain_order=True)
    sources, targets, weights = (column.to_numpy() for column in pairs)
    firsts = np.flatnonzero(
        (np.diff(sources, prepend=-1) != 0) | (np.diff(targets, prepend=-1) != 0)
    )
    sums = np.add.reduceat(weights, firsts)
    return pl.DataFrame({"source": sources[firsts], "target": targets[firsts], "weight": sums})
