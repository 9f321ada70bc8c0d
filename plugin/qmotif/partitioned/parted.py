"""A network that lies in parts on disk."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import polars as pl

from qmotif.config.times import Scale
from qmotif.partitioned.naming import Names
from qmotif.partitioned.scratch import Column, Ranges, Shelf, arrays_of, discard, renumbered
from qmotif.partitioned.workshop import Workshop
from qmotif.report.reading import ReadPart
from qmotif.sources.identity import positions_of
from qmotif.sources.network import Network
from qmotif.sources.table import Nodes
from quantum_core.graphs.graph import Graph
from quantum_core.runtime.arrays import Array


@dataclass(frozen=True, eq=False)
class Parted:
    shop: Workshop
    edges: Shelf
    """By part: `source` and `target`, as the nodes' numbers, and perhaps `amount` and `time`."""
    rows: Ranges
    """The relationships' numbers, in the order of the source."""
    names: Names
    sample: pl.DataFrame
    """Of the edges."""
    details: Shelf
    """For single payments, by part: their `line`, and the details of a `Network`."""
    history: Shelf
    """For single payments, by part: the pairs that paid shortly before the period."""
    has_history: bool
    scale: Scale
    read: ReadPart

    @property
    def size(self) -> int:
        return self.names.ranges.size

    def find(self, ids: Sequence[object], ignore_case: bool) -> Array:
        """The number of each of some nodes, or -1."""
        step = partial(_found, self.names, ids, ignore_case)
        found = self.shop.each("Finding nodes", step, self.names.ranges.parts if ids else 0)
        return np.asarray(np.max([np.full(len(ids), -1), *found], axis=0))

    def keeping(self, chosen: Callable[[Array, Array], Array]) -> "Parted":
        """The same nodes, with the relationships that are chosen by their two ends."""
        kept = replace(self, edges=self.shop.shelf("edges"), details=self.shop.shelf("details"))
        step = partial(self._keep, chosen, kept)
        counts = self.shop.each("Choosing edges", step, self.rows.parts)
        sizes, loops, samples = zip(*counts, strict=True)
        read = self.read.model_copy(update={"self_loops_dropped": sum(loops)})
        return replace(kept, rows=Ranges.of_sizes(sizes), sample=pl.concat(samples), read=read)

    def _keep(
        self, chosen: Callable[[Array, Array], Array], kept: "Parted", part: int
    ) -> tuple[int, int, pl.DataFrame]:
        edges = self.edges.get(part)
        rows = chosen(*arrays_of(edges, "source", "target"))
        if self.details.path(part).exists():
            kept.details.put(part, self.details.get(part).filter(rows))
        return put_edges(self.shop, kept.edges, part, edges.filter(rows))

    def excerpt(self, rows: Array) -> Network:
        """Some relationships, whose numbers ascend, with their nodes and all that identifies them."""
        step = partial(_excerpt, self.edges, self.details)
        parts = list(self.rows.split(rows)) or [(0, rows)]
        edges, details = zip(*self.shop.over("Fetching payments", step, parts), strict=True)
        return self.network(pl.concat(edges), pl.concat(details, how="diagonal"))

    def nodes(self) -> Network:
        """All of them, without their relationships."""
        none = np.empty(0, np.int32)
        return Network(Graph(self.size, none, none), self.names.nodes())

    def network(self, edges: pl.DataFrame, details: pl.DataFrame) -> Network:
        graph, nodes = graph_of(edges)
        lines, rest = details["line"].to_numpy(), details.drop("line")
        rest = rest.with_columns(pl.col(pl.String).fill_null(""))
        return Network(graph, self.names.nodes(nodes), lines, scale=self.scale, details=rest)

    @property
    def outline(self) -> Network:
        """With no relationship: it shows only whether there are amounts and times, and their scale."""
        return Network(graph_of(self.sample.clear())[0], Nodes(pl.Series()), scale=self.scale)


def put_edges(
    shop: Workshop, shelf: Shelf, part: int, edges: pl.DataFrame
) -> tuple[int, int, pl.DataFrame]:
    """Gives their number, that of the self-loops among them, and a sample."""
    shelf.put(part, edges)
    loops = int((edges["source"] == edges["target"]).sum())
    return len(edges), loops, edges[shop.sample(len(edges))]


def graph_of(edges: pl.DataFrame, further: Array | None = None) -> tuple[Graph, Array]:
    """With its nodes numbered anew in their order; and those nodes, among them the `further`."""
    ends = [edges["source"].to_numpy(), edges["target"].to_numpy()]
    nodes, (sources, targets, *_) = renumbered(*ends, *[] if further is None else [further])
    amounts, times = (arrays_of(edges, n)[0] if n in edges else None for n in ("amount", "time"))
    return Graph(len(nodes), sources, targets, amounts, times), nodes


def node_sums(parted: Parted, name: str, send: Callable[[Shelf, int], None], parts: int) -> Column:
    """Each node's sum of what so many parts `send` for it, in a column of that name."""
    shop, ranges = parted.shop, parted.names.ranges
    sent, sums = shop.shelf(f"{name}-sent"), shop.column(name, ranges)
    shop.each(f"Sending {name}", partial(send, sent), parts)
    shop.each(f"Adding {name}", partial(_add, sent, name, sums), ranges.parts)
    discard(sent)
    return sums


def _add(sent: Shelf, name: str, sums: Column, part: int) -> None:
    sums.put(part, summed_by_node(sent, sums.ranges, part)[name])


def summed_by_node(
    shelf: Shelf, ranges: Ranges, part: int, least: Collection[str] = (), most: Collection[str] = ()
) -> dict[str, Array]:
    """What was sent, for each node of a range: added up, or else the least or the most."""
    (first, last), sent = ranges.bounds(part), shelf.collect(part)
    nodes, figures = sent["node"].to_numpy() - first, {}
    for column in sent.drop("node"):
        if column.name in least or column.name in most:
            pick, none = (np.minimum, np.inf) if column.name in least else (np.maximum, -np.inf)
            figures[column.name] = np.full(last - first, none)
            pick.at(figures[column.name], nodes, column.to_numpy())
        else:
            figures[column.name] = np.bincount(nodes, column.to_numpy(), last - first).astype(float)
    return figures


def _found(names: Names, ids: Sequence[object], ignore_case: bool, part: int) -> Array:
    places = positions_of(names.of_part(part)["node"], ids, ignore_case)
    return np.where(places < 0, -1, places + names.ranges.starts[part])


def _excerpt(
    edges: Shelf, details: Shelf, wanted: tuple[int, Array]
) -> tuple[pl.DataFrame, pl.DataFrame]:
    part, rows = wanted
    return edges.get(part)[rows], details.get(part)[rows]
