"""Neo4j as a source: adjacency lists read in pages, straight into arrays."""

from collections.abc import Sequence
from functools import partial
from itertools import chain
from typing import NamedTuple

import numpy as np
import polars as pl

from qmotif.config import Config
from qmotif.database.connection import Database, query
from qmotif.sources.neo4j.nodes import named_order, read_nodes
from qmotif.sources.network import Network, known_names, positions
from qmotif.sources.values.cells import Cells
from qmotif.sources.values.payments import with_payments
from qmotif.times import per_second
from quantum_core.errors import InputError, suggest
from quantum_core.graphs.graph import Graph
from quantum_core.motifs.motif import Motif
from quantum_core.runtime.arrays import Array
from quantum_core.runtime.runner import Runner

_PAGE = 50_000
"""Relationships in one answer, which the server holds on its heap."""
_MOST_READERS = 4


class _Page(NamedTuple):
    sources: Array
    targets: Array
    amounts: Cells | None = None
    times: Cells | None = None
    types: Array | None = None
    origins: Array | None = None


class DatabaseSource:
    """Pages are separate transactions. A relationship to a node that came later is left out."""

    def __init__(
        self, database: Database, config: Config, motifs: Sequence[Motif], runner: Runner
    ) -> None:
        self.database, self._config = database, config
        self._runner = Runner(min(runner.workers, _MOST_READERS), runner.progress)
        labels, types, properties = database.read(query("read/names"))[0].values()
        if "MOTIF" in config.relationship_types:
            raise InputError("MOTIF relationships are results, never input. Name other types.")
        types = [name for name in types if name != "MOTIF"]
        self._labels = known_names("label", config.node_labels, labels)
        self._types = known_names("relationship type", config.relationship_types, types) or types
        self._type_names = self._types
        if config.payment_label is not None:
            self._type_names = known_names("label", [config.payment_label], labels)
        wanted = frozenset().union(*(label for motif in motifs for label in motif.labels))
        self._motif_labels = known_names("label", sorted(wanted), labels)
        self._typed = any(
            known_names("relationship type", m.types, self._type_names) for m in motifs
        )
        for option, name in (
            ("nodeKey", config.node_key),
            ("weightProperty", config.amount_property),
            ("timeProperty", config.time_property),
        ):
            if name is not None and name not in properties and types:
                raise InputError(
                    f"The graph has no property {name!r} for {option}. {suggest(name, properties)}"
                )

    def read(self) -> Network:
        return self._network(self._ids("read/all_nodes"), identify=False)

    def locate(self, names: Sequence[object]) -> Array:
        return np.array([self._locate(str(name)) for name in names])

    def near(self, ids: Array, hops: int) -> Network:
        step = "read/neighbours_by_payment" if self._config.payment_label else "read/neighbours"
        inside = frontier = np.unique(ids)
        # A node's degree is known only once all its neighbours are read.
        for _ in range(hops + (self._config.max_degree is not None)):
            reached = self._ids(step, ids=frontier.tolist(), types=self._types)
            inside, frontier = np.union1d(inside, reached), np.setdiff1d(reached, inside)
        return self._network(inside, identify=True)

    def _ids(self, finder: str, **parameters: object) -> Array:
        (row,) = self.database.read(
            query(finder, "read/chosen_ids"),
            labels=self._labels,
            payment=self._config.payment_label,
            **parameters,
        )
        return np.array(row["ids"], np.int64)

    def _locate(self, name: str) -> int:
        key, ids = self._config.node_key, self._ids("read/node_by_element_id", name=name)
        if not len(ids) and key is not None:
            ids = self._ids("read/named_nodes", name=name, key=key)
        if len(ids) != 1:
            raise InputError(
                f"The graph has {len(ids) or 'no'} nodes whose {key or 'element id'} is {name!r}. "
                "Check the id, nodeKey (--node-key) and nodeLabels."
            )
        return int(ids[0])

    def _network(self, ids: Array, identify: bool) -> Network:
        config = self._config
        nodes = read_nodes(self.database, ids, config.node_key, self._motif_labels, self._runner)
        filled = np.cumsum(nodes.degrees + 1) // _PAGE
        parts = np.split(nodes.ids, np.flatnonzero(np.diff(filled)) + 1)
        pages = self._runner.map("Reading relationships", partial(self._page, identify), parts)
        sources, targets, amounts, times, types, origins = zip(*pages, strict=True)
        ends = positions(nodes.ids, np.stack([np.concatenate(sources), np.concatenate(targets)]))
        inside = ends[1] >= 0
        ends, linked = ends[:, inside], np.zeros(len(nodes.ids), bool)
        linked[ends] = True
        order, names = named_order(nodes, config.node_key, linked)
        first, second = positions(order, ends)
        graph = Graph(
            len(order),
            first,
            second,
            types=None if types[0] is None else np.concatenate(types)[inside],
            type_names=tuple(self._type_names),
            labels={label: mask[order] for label, mask in nodes.labels.items()},
        )
        identities = np.concatenate(origins)[inside] if identify else None
        network = Network(
            graph, names, nodes.ids[order], identities, nodes.element_ids.gather(order)
        )
        if keyless := len(nodes.ids) - len(order):
            network = network.warning(
                f"Left out {keyless:,} nodes that have no {config.node_key!r} and no relationship."
            )
        cells = [None if c[0] is None else Cells.join(c).take(inside) for c in (amounts, times)]
        return with_payments(network, cells[0], cells[1], config)

    def _page(self, identify: bool, ids: Array) -> _Page:
        config = self._config
        amount, time, payment = config.amount_property, config.time_property, config.payment_label
        if not (amount or time or payment or identify or self._typed):
            (row,) = self.database.read(
                query("read/adjacency"), ids=ids.tolist(), types=self._types
            )
            lengths = np.fromiter(map(len, row["lists"]), np.int64)
            targets = np.fromiter(chain.from_iterable(row["lists"]), np.int64, lengths.sum())
            return _Page(np.repeat(np.array(row["ids"], np.int64), lengths), targets)
        (row,) = self.database.read(
            query("read/payment_nodes" if payment else "read/relationships", "read/details"),
            ids=ids.tolist(),
            types=self._types,
            payment=payment,
            amount=amount,
            time=time,
            perSecond=per_second(config.time_unit),
            typed=self._typed or identify,
            identify=identify,
            nan=np.nan,
        )
        types = pl.Series(row["types"], dtype=pl.Enum(self._type_names)).to_physical().to_numpy()
        return _Page(
            np.array(row["sources"], np.int64),
            np.array(row["targets"], np.int64),
            Cells.of_values(amount, row["amounts"]) if amount else None,
            Cells.of_values(time, row["times"]) if time else None,
            types if self._typed or identify else None,
            np.array(row["origins"], object).reshape(-1, 3 if payment else 1),
        )
