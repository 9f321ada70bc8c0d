"""The weights of a motif, a block of pairs at a time, by the kernels of one machine."""

from collections.abc import Iterator
from itertools import chain, combinations_with_replacement

import numpy as np
import polars as pl

from qmotif.partitioned.parted import Parted, graph_of
from qmotif.partitioned.scratch import Ranges, arrays_of, discard
from quantum_core.exact.budget import Budget, ExplosionError
from quantum_core.graphs.graph import Graph
from quantum_core.motifs.motif import Motif
from quantum_core.motifs.rules import Rules
from quantum_core.partition.blocks import IN, NEXT_TO, Sieve, block_weights, has_no_leaf, sieve_of
from quantum_core.runtime.arrays import Array

Span = tuple[int, int]
"""The nodes from the first up to the second."""
Pairs = tuple[Array, Array, Array]

_SHARE = 2 / 3
"""Of a part's rows: the most that a kernel gets, since it needs more room for each."""


class Blocks:
    """Each range of nodes has all relationships of its nodes. A block reads two such ranges."""

    def __init__(self, parted: Parted) -> None:
        self._parted, shop = parted, parted.shop
        self._most = _SHARE * shop.part_size
        ends = np.concatenate(arrays_of(parted.sample, "source", "target"))
        parts = shop.parts_for(2 * parted.rows.size)  # A relationship is in two ranges.
        self._ranges = Ranges.balanced(ends, parts, parted.size)
        self._lists, self._dealt = shop.shelf("ranges"), shop.shelf("both-ends")
        shop.each("Sending edges", self._send, parted.rows.parts)
        shop.each("Gathering lists", self._gather, self._ranges.parts)
        discard(self._dealt)

    @property
    def all(self) -> list[tuple[int, int]]:
        return list(combinations_with_replacement(range(self._ranges.parts), 2))

    def weights(
        self, block: tuple[int, int], motif: Motif, rules: Rules, budget: Budget
    ) -> Iterator[Pairs]:
        """The pairs whose lower node is in the first range, and whose higher in the second."""
        first, second = map(self._ranges.bounds, block)
        own = self._lists.get(block[0])
        if first != second:
            own = pl.concat([own, self._lists.get(block[1]).filter(~_touches(first))], rechunk=True)
        return self._weights(own, (first, second), motif, rules, budget)

    def _weights(
        self,
        own: pl.DataFrame,
        spans: tuple[Span, Span],
        motif: Motif,
        rules: Rules,
        budget: Budget,
    ) -> Iterator[Pairs]:
        sieve = sieve_of(motif)
        assert sieve is not None
        (first, _), (_, last) = spans
        if first + 1 >= last:
            return
        can_halve = any(end - start > 1 for start, end in spans)
        # No halving shortens a hub's own list.
        most = self._most + _hub_entries(own, spans) if can_halve else np.inf
        edges = self._needed(own, spans, sieve, most)
        if edges is None:
            for half in _halves(own, spans):
                some = own.filter(_touches(half[0]) | _touches(half[1]))
                yield from self._weights(some, half, motif, rules, budget)
            return
        graph, nodes = graph_of(edges)
        del edges
        if has_no_leaf(motif):
            graph, nodes = _without_leaves(graph, nodes)
        rows, columns = (np.searchsorted(nodes, span) for span in spans)
        if rows[0] == rows[1] or columns[0] == columns[1]:
            return
        try:
            for lower, higher, weights in block_weights(
                graph, np.arange(*rows), motif, rules, budget
            ):
                inside = _within(lower, rows) & _within(higher, columns)
                yield nodes[lower[inside]], nodes[higher[inside]], weights[inside]
        except ExplosionError as error:
            names = self._parted.names.take(nodes[list(error.hubs)])["node"]
            prediction = f"In one block alone: {error.prediction}"
            named = dict(zip(error.hubs, map(repr, names), strict=True))
            raise ExplosionError(prediction, error.hubs, named) from None

    def _needed(
        self, own: pl.DataFrame, spans: tuple[Span, Span], sieve: Sieve, most: float
    ) -> pl.DataFrame | None:
        """The relationships that an instance of the block can hold. None if there are too many."""
        marks, ends = np.zeros(self._parted.size, np.uint8), arrays_of(own, "source", "target")
        for span, inside, near in zip(spans, IN, NEXT_TO, strict=True):
            marks[slice(*span)] |= inside
            for one, other in (ends, ends[::-1]):
                marks[other[_within(one, span)]] |= near
        found, count = [], 0
        others = (
            () if sieve.is_local else map(self._parted.edges.get, range(self._parted.rows.parts))
        )
        for number, edges in enumerate(chain([own], others)):
            sources, targets = (marks.take(edges[end].to_numpy()) for end in ("source", "target"))
            is_kept = sieve.keeps.ravel().take(sources << 4 | targets)
            if number:
                is_kept &= (sources | targets) & sum(IN) == 0
            found.append(edges.filter(is_kept))
            count += len(found[-1])
            if count > most:
                return None
        return pl.concat(found)

    def _send(self, part: int) -> None:
        edges = self._parted.edges.get(part).filter(pl.col("source") != pl.col("target"))
        first, second = map(self._ranges.part_of, arrays_of(edges, "source", "target"))
        both = pl.concat([edges, edges.filter(first != second)], rechunk=True)
        self._dealt.deal(part, both, np.r_[first, second[first != second]])

    def _gather(self, part: int) -> None:
        self._lists.put(part, self._dealt.collect(part))


def _within(nodes: Array, span: Span | Array) -> Array:
    return np.asarray((nodes >= span[0]) & (nodes < span[1]))


def _touches(span: Span) -> pl.Expr:
    return pl.any_horizontal(pl.col("source", "target").is_between(*span, closed="left"))


def _hub_entries(own: pl.DataFrame, spans: tuple[Span, Span]) -> int:
    """The relationships of the spans that are one node."""
    return sum(len(own.filter(_touches(span))) for span in spans if span[1] - span[0] == 1)


def _halves(own: pl.DataFrame, spans: tuple[Span, Span]) -> Iterator[tuple[Span, Span]]:
    """The span with more relationships is cut at their middle, which soon sets a hub apart."""
    ends = np.concatenate(arrays_of(own, "source", "target"))
    inside = [ends[_within(ends, span)] for span in spans]
    side = max((0, 1), key=lambda n: (spans[n][1] - spans[n][0] > 1, len(inside[n])))
    first, last = spans[side]
    middle = int(
        np.clip(np.median(inside[side]) if len(inside[side]) else first, first + 1, last - 1)
    )
    for half in ((first, middle), (middle, last)):
        yield (spans[0], half) if side else (half, spans[1])


def _without_leaves(graph: Graph, nodes: Array) -> tuple[Graph, Array]:
    counts = np.bincount(np.r_[graph.sources, graph.targets], minlength=graph.size)
    is_inner = (counts[graph.sources] > 1) & (counts[graph.targets] > 1)
    graph, kept = graph.keeping(is_inner).linked_part()
    return graph, nodes[kept]
