"""A table as a source: its nodes numbered, and the columns that the options name."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import polars as pl

from qmotif.config import Config
from qmotif.sources.columns import column_named, find_column
from qmotif.sources.doubts import doubts
from qmotif.sources.network import Network, as_text, known_names, name_order
from qmotif.sources.table import Table
from qmotif.sources.values.cells import Cells
from qmotif.sources.values.payments import with_payments
from quantum_core.errors import InputError
from quantum_core.graphs.graph import NEIGHBOURS, Graph
from quantum_core.motifs.motif import Motif
from quantum_core.runtime.arrays import Array


class TableSource:
    def __init__(self, table: Table, config: Config, motifs: Sequence[Motif]) -> None:
        if config.payment_label is not None:
            raise InputError("paymentLabel is for Neo4j. In a table each payment is a row.")
        if table.undirected and any(motif.directed for motif in motifs):
            table = _both_ways(table)
        network = numbered(table, config)
        if config.relationship_types or any(motif.types for motif in motifs):
            network = _with_types(network, table, config)
        if config.node_labels or any(any(motif.labels) for motif in motifs):
            network = _with_labels(network, table, config)
        amounts, times = (
            Cells.of_column(_column(table, name, option), config, table.doubt_point)
            if name
            else None
            for name, option in (
                (config.amount_property, "weightProperty"),
                (config.time_property, "timeProperty"),
            )
        )
        used = {role: cells.name for role, cells in (("amount", amounts), ("time", times)) if cells}
        network = replace(network, columns=network.columns | used)
        if (chosen := _chosen(network.graph, config, motifs)) is not None:
            amounts, times = (cells and cells.take(chosen) for cells in (amounts, times))
            network = network.without(~chosen, "otherLabelsOrTypes")
        self._network = with_payments(network, amounts, times, config)

    def read(self) -> Network:
        return self._network

    def locate(self, names: Sequence[object]) -> Array:
        known = as_text(self._network.names)
        found = [known.index_of(str(name)) for name in names]
        if None in found:
            raise InputError(f"The graph has no node {names[found.index(None)]!r}. Check its id.")
        return np.array(found)

    def near(self, ids: Array, hops: int) -> Network:
        graph = self._network.graph
        lists, inside = graph.lists(NEIGHBOURS), np.zeros(graph.size, bool)
        inside[ids] = True
        for _ in range(hops):
            inside[lists.indices[np.repeat(inside, lists.lengths)]] = True
        outside = ~(inside[graph.sources] & inside[graph.targets])
        return replace(self._network.without(outside, ""), dropped=self._network.dropped)


def numbered(table: Table, config: Config) -> Network:
    """The table's nodes and relationships, with no option applied."""
    source, target = table.ends(config)
    ends = table.frame[source], table.frame[target]
    if table.nodes is not None:
        order = name_order(table.nodes)
        names, ranks = table.nodes.gather(order), np.argsort(order).astype(np.int32)
        numbers = [ranks[end.to_numpy()] for end in ends]
    else:
        names, numbers = _by_value(ends) or _by_name(ends)
    graph = Graph(len(names), numbers[0], numbers[1])
    labels = {label: np.isin(np.arange(len(names)), ranks[n]) for label, n in table.labels.items()}
    return Network(
        replace(graph, labels=labels) if labels else graph,
        names.alias("node"),
        np.arange(len(names)),
        table.lines,
        columns={} if table.nodes is not None else {"source": source, "target": target},
        dropped={"invalid": table.skipped} if table.skipped else {},
        warnings=(*table.warnings, *doubts(table, as_text(names), config)),
    )


def _by_name(ends: Sequence[pl.Series]) -> tuple[pl.Series, list[Array]]:
    names = pl.concat([end.unique().alias("node") for end in ends]).unique()
    names = names.gather(name_order(names))
    ranks = pl.Series(np.arange(len(names), dtype=np.int32))
    return names, [end.replace_strict(names, ranks).to_numpy() for end in ends]


def _by_value(ends: Sequence[pl.Series]) -> tuple[pl.Series, list[Array]] | None:
    """The same without hashing, if the ids are small whole numbers in their plain spelling."""
    values = [end.cast(pl.UInt32, strict=False) for end in ends]
    for end, value in zip(ends, values, strict=True):
        if value.has_nulls() or (end.dtype == pl.String and ((end < "1") & (end != "0")).any()):
            return None
    arrays = [value.to_numpy() for value in values]
    top = max(int(array.max(initial=0)) for array in arrays)
    if top > 10 * len(ends[0]):
        return None
    present = np.zeros(top + 1, bool)
    present[arrays[0]] = present[arrays[1]] = True
    ranks = np.cumsum(present, dtype=np.int32) - 1
    return pl.Series(np.flatnonzero(present)).cast(ends[0].dtype), [ranks[a] for a in arrays]


def type_column(table: Table, config: Config) -> pl.Series | None:
    if config.type_column:
        return _column(table, config.type_column, "typeColumn").cast(pl.String)
    found = (find_column(table.frame.columns, name) for name in (":TYPE", "type", "label"))
    position = next((position for position in found if position is not None), None)
    return None if position is None else table.frame.to_series(position).cast(pl.String)


def node_labels(network: Network, table: Table, config: Config) -> dict[str, Array]:
    labels, graph = dict(network.graph.labels), network.graph
    for name, option, nodes in (
        (config.source_label_column, "sourceLabelColumn", graph.sources),
        (config.target_label_column, "targetLabelColumn", graph.targets),
    ):
        column = (
            _column(table, name, option).cast(pl.String) if name else pl.Series(dtype=pl.String)
        )
        if column.n_unique() > 1000:
            raise InputError(f"The column {name!r} has over 1,000 labels. Check {option}.")
        for label in filter(None, column.unique()):
            mask = labels.setdefault(label, np.zeros(graph.size, bool))
            mask[nodes[column.eq_missing(label).to_numpy()]] = True
    return labels


def _column(table: Table, name: str, option: str) -> pl.Series:
    return table.frame[column_named(table.frame.columns, name, option)]


def _with_types(network: Network, table: Table, config: Config) -> Network:
    if (column := type_column(table, config)) is None:
        raise InputError(
            "Relationship types need a column. Name it with typeColumn (--type-column)."
        )
    names = column.fill_null("").unique().sort()
    types = column.fill_null("").replace_strict(names, pl.Series(np.arange(len(names))))
    graph = replace(network.graph, types=types.to_numpy(), type_names=tuple(names))
    return replace(network, graph=graph, columns=network.columns | {"type": column.name})


def _with_labels(network: Network, table: Table, config: Config) -> Network:
    if not (labels := node_labels(network, table, config)):
        raise InputError(
            "Node labels need columns. Name them with sourceLabelColumn and targetLabelColumn."
        )
    return replace(network, graph=replace(network.graph, labels=labels))


def _chosen(graph: Graph, config: Config, motifs: Sequence[Motif]) -> Array | None:
    """Which relationships nodeLabels and relationshipTypes keep, if either is set."""
    for motif in motifs:
        known_names("relationship type", motif.types, graph.type_names)
        known_names("label", frozenset().union(*motif.labels), list(graph.labels))
    masks = []
    if types := known_names("relationship type", config.relationship_types, graph.type_names):
        masks.append(np.isin(np.asarray(graph.types), [graph.type_names.index(t) for t in types]))
    if labels := known_names("label", config.node_labels, list(graph.labels)):
        nodes = np.any([graph.labels[label] for label in labels], axis=0)
        masks.append(nodes[graph.sources] & nodes[graph.targets])
    return np.all(masks, axis=0) if masks else None


def _both_ways(table: Table) -> Table:
    first, second = table.frame.columns[:2]
    back = table.frame.filter(pl.nth(0) != pl.nth(1))
    back = back.with_columns(pl.nth(1).alias(first), pl.nth(0).alias(second))
    return replace(table, frame=pl.concat([table.frame, back]))
