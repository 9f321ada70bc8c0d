"""The motif cluster around some nodes, from their neighbourhood alone."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import polars as pl

from qmotif.config.terms import describe
from qmotif.report.notebook import html_table
from qmotif.report.parts import Record
from qmotif.report.payment import Payment
from qmotif.stages.payments import payments
from qmotif.stages.run import Run
from qmotif.stages.weigh import exact_motif_graph
from quantum_core.clustering.local import local_cluster
from quantum_core.errors import InputError
from quantum_core.runtime.arrays import Array

_MOST_PAYMENTS = 10_000


class LocalResult(Record):
    """The motif cluster around some nodes, which are its seeds."""

    motif: str
    nodes: list[Any]
    """The seeds first, then by falling score."""
    scores: list[float]
    element_ids: list[str]
    conductance: float
    """The share of its nodes' weight that leaves the cluster."""
    payments: list[Payment]
    """Among the cluster's nodes."""
    nodes_read: int
    warnings: list[str]

    def to_frame(self) -> pl.DataFrame:
        """A row a node: node, score."""
        columns = {"node": [str(node) for node in self.nodes], "score": self.scores}
        return pl.DataFrame(columns, schema={"node": pl.String, "score": pl.Float64})

    def _repr_html_(self) -> str:
        title = f"The local cluster by {self.motif}, with conductance {self.conductance:.4f}"
        return html_table(title, self.to_frame(), self.warnings)


def perform(run: Run, *names: object) -> LocalResult:
    run.require_exact("around")
    if not names:
        raise InputError("around needs at least one node.")
    seeds, seen = run.source.locate(names), []

    def read_rows(ids: Array) -> tuple[Array, Array, Array]:
        network = run.source.near(ids, run.radius)
        seen.append(network.ids[np.union1d(network.graph.sources, network.graph.targets)])
        nodes = network.positions(ids)
        nodes = nodes[nodes >= 0]
        rows = exact_motif_graph(run, network).matrix()[nodes].tocoo()
        return network.ids[nodes[rows.row]], network.ids[rows.col], rows.data

    cluster = local_cluster(read_rows, seeds, run.config.max_nodes)
    inside = run.source.near(cluster.nodes, 0)
    members = inside.positions(cluster.nodes)
    warnings = list(inside.warnings)
    members, scores = members[members >= 0], cluster.scores[members >= 0]
    rows = np.flatnonzero(
        np.isin(inside.graph.sources, members) & np.isin(inside.graph.targets, members)
    )
    inside.require_named(members)
    idle = [str(name) for name, seed in zip(names, seeds, strict=True) if seed not in cluster.nodes]
    if idle:
        warnings.append(
            f"No instance of {describe(run.terms)} has as an anchor: {', '.join(idle[:20])}."
        )
    if len(rows) > _MOST_PAYMENTS:
        warnings.append(
            f"Only {_MOST_PAYMENTS:,} of the cluster's {len(rows):,} payments are listed."
        )
    return LocalResult(
        motif=describe(run.terms),
        nodes=inside.names.gather(members).to_list(),
        scores=scores.tolist(),
        element_ids=inside.element_ids_of(members),
        conductance=cluster.conductance,
        payments=list(payments(inside, rows[:_MOST_PAYMENTS])),
        nodes_read=len(np.unique(np.concatenate(seen))),
        warnings=warnings,
    )


def summary(result: LocalResult) -> Iterator[str]:
    yield (
        f"{len(result.nodes):,} nodes with conductance {result.conductance:.4f}, "
        f"of {result.nodes_read:,} read."
    )
