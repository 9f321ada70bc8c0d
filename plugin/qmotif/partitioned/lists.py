"""Each edge once, in sorted lists that are spread over the parts; and the degrees that follow."""

from dataclasses import replace
from functools import partial

import numpy as np
import polars as pl

from qmotif.partitioned.parted import Parted, node_sums
from qmotif.partitioned.scratch import Column, Ranges, Shelf, arrays_of, discard, renumbered
from qmotif.partitioned.workshop import WholeOnlyError
from quantum_core.graphs.adjacency import MUTUAL
from quantum_core.partition.triangles import Upward, degree_classes, upward_edges, upward_lists
from quantum_core.runtime.arrays import Array


class Lists:
    """An edge is in the list of its end with fewer relationships."""

    def __init__(self, parted: Parted) -> None:
        self._parted, shop = parted, parted.shop
        self._classes = shop.column("degree-classes", parted.names.ranges)
        self._dealt, self._arrays = shop.shelf("upward"), shop.arrays("lists")
        shop.each("Classing nodes", self._class, parted.names.ranges.parts)
        owners, _ = self._upward(parted.sample)
        self.ranges = Ranges.balanced(owners, shop.parts_for(parted.rows.size), parted.size)
        shop.each("Sending edges", self._send, parted.rows.parts)
        counts = shop.each("Sorting lists", self._sort, self.ranges.parts)
        discard(self._dealt, self._classes)
        self.arcs, self.edges = map(sum, zip(*counts, strict=True))
        """The linked pairs of different nodes: ordered, and unordered."""

    def of_part(self, part: int) -> Upward:
        starts, entries = (self._arrays.peek(f"{name}-{part}") for name in ("starts", "entries"))
        return Upward(self.ranges.bounds(part)[0], starts, entries)

    def degrees(self) -> Column:
        """Each node's number of neighbours."""
        return node_sums(self._parted, "degrees", self._count, self.ranges.parts)

    def _class(self, part: int) -> None:
        self._classes.put(part, degree_classes(self._parted.names.relationships(part)))

    def _upward(self, edges: pl.DataFrame) -> tuple[Array, Array]:
        sources, targets = arrays_of(
            edges.filter(pl.col("source") != pl.col("target")), "source", "target"
        )
        classes = self._classes.take(np.r_[sources, targets]).reshape(2, -1)
        return upward_edges(sources, targets, classes)

    def _send(self, part: int) -> None:
        owners, entries = self._upward(self._parted.edges.get(part, ["source", "target"]))
        self._dealt.send(part, self.ranges, owner=owners, entry=entries)

    def _sort(self, part: int) -> tuple[int, int]:
        edges = self._dealt.collect(part)
        lists = upward_lists(*self.ranges.bounds(part), *(column.to_numpy() for column in edges))
        self._arrays.put(f"starts-{part}", lists.starts)
        self._arrays.put(f"entries-{part}", lists.entries)
        edge_count = len(lists.entries)
        return edge_count + int(np.count_nonzero(lists.entries & MUTUAL == MUTUAL)), edge_count

    def _count(self, sent: Shelf, part: int) -> None:
        lists = self.of_part(part)
        nodes, (ends,) = renumbered(np.r_[lists.owners, lists.entries >> 2])
        sent.send(part, self._parted.names.ranges, node=nodes, degrees=np.bincount(ends))


def without_hubs(parted: Parted, most: int | None) -> Parted:
    """Without the relationships of nodes that have more neighbours."""
    if most is None:
        return parted
    degrees = Lists(parted).degrees()
    kept = parted.keeping(partial(_is_small, degrees, most))
    if not kept.rows.size:
        raise WholeOnlyError("maxDegree leaves no row to work on")
    gone = {"atHubs": parted.rows.size - kept.rows.size}
    left_out = parted.read.relationships_left_out | (gone if gone["atHubs"] else {})
    return replace(kept, read=kept.read.model_copy(update={"relationships_left_out": left_out}))


def _is_small(degrees: Column, most: int, sources: Array, targets: Array) -> Array:
    return np.asarray(np.maximum(degrees.take(sources), degrees.take(targets)) <= most)
