"""What the tasks on a whole graph return."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from qmotif.display import html_table
from qmotif.evidence import Ring
from qmotif.report import CountsReport, Report, RingsReport
from qmotif.sinks.cases.tables import ring_members, ring_payments
from qmotif.sinks.files import write_table
from qmotif.sources.network import Network
from qmotif.times import Scale
from quantum_core.graphs.motif_graph import MotifGraph
from quantum_core.runtime.arrays import Array


class Stream(NamedTuple):
    """A result as rows of a value and one or two nodes."""

    network: Network
    values: Array
    ends: tuple[Array, ...]


@dataclass(frozen=True, eq=False)
class WeightsResult:
    """The motif graph: the pairs of nodes that have a weight."""

    report: Report = field(repr=False)
    """What was read, what was found, and what it cost."""
    network: Network = field(repr=False)
    motif_graph: MotifGraph = field(repr=False)
    unnormalised: MotifGraph | None = field(default=None, repr=False)

    @property
    def nodes(self) -> list[Any]:
        """The node behind each row of `matrix`."""
        return self.network.names.to_list()

    def matrix(self) -> Any:
        """The weights as a symmetric SciPy CSR array."""
        return self.motif_graph.matrix()

    def to_frame(self) -> pl.DataFrame:
        """A row a pair: source, target, weight."""
        names, graph = self.network.names, self.motif_graph
        ends = {"source": names.gather(graph.sources), "target": names.gather(graph.targets)}
        return pl.DataFrame({**ends, "weight": graph.plain_weights})

    def to_dict(self) -> dict[Any, Any]:
        """Each pair's weight. A pair is listed once, in one of its two orders."""
        return {(source, target): weight for source, target, weight in self.to_frame().rows()}

    def __repr__(self) -> str:
        return f"<weights of {self.report.motif}: {self.report.pair_count:,} pairs>"

    def _repr_html_(self) -> str:
        title = f"Weights by {self.report.motif}"
        return html_table(title, self.to_frame(), self.report.warnings)


@dataclass(frozen=True, eq=False)
class ClusterResult:
    """A cluster for each node that anchors an instance."""

    weights: WeightsResult
    """The motif graph that was clustered."""
    labels: Array
    """The cluster of each of `nodes`, or -1."""
    sweep_profile: Array = field(default_factory=lambda: np.empty(0))

    @property
    def report(self) -> Report:
        """That of the weights, with the `clusters` and their quality."""
        return self.weights.report

    @property
    def nodes(self) -> list[Any]:
        """The node behind each of `labels`."""
        return self.weights.nodes

    def to_frame(self) -> pl.DataFrame:
        """A row a node: node, cluster. The cluster is null for a node in none."""
        clusters = pl.Series(self.labels).replace(-1, None)
        frame = pl.DataFrame({"node": self.weights.network.names, "cluster": clusters})
        return frame.filter(self.weights.network.named)

    def to_dict(self) -> dict[Any, int | None]:
        """Each node's cluster, or None."""
        return dict(self.to_frame().rows())

    def plot(self, path: str | os.PathLike[str]) -> None:
        """Draw the clustered motif graph, as PNG or SVG."""
        from qmotif.sinks.plots.clusters import plot_clusters

        graph, names = self.weights.motif_graph, self.weights.network.names
        plot_clusters(self.report, graph, names, self.labels, self.sweep_profile, Path(path))

    def __repr__(self) -> str:
        return f"<clusters by {self.report.motif}: {self.report.community_count:,}>"

    def _repr_html_(self) -> str:
        title = f"Clusters by {self.report.motif}: {self.report.community_count:,}"
        return html_table(title, self.to_frame(), self.report.warnings)


@dataclass(frozen=True, eq=False)
class CountsResult:
    """How many instances of each motif each node anchors."""

    report: CountsReport = field(repr=False)
    """What was read, and each motif's total."""
    network: Network = field(repr=False)
    counts: dict[str, Array]
    """For each motif, an entry for each of `nodes`."""

    @property
    def nodes(self) -> list[Any]:
        """The node behind each entry of `counts`."""
        return self.network.names.to_list()

    def to_frame(self) -> pl.DataFrame:
        """A row a node, and a column a motif."""
        return pl.DataFrame({"node": self.network.names, **self.counts}).filter(self.network.named)

    def _repr_html_(self) -> str:
        title = "The instances that each node anchors"
        return html_table(title, self.to_frame(), self.report.warnings)


@dataclass(frozen=True, eq=False)
class RingsResult:
    """The list of rings, and the report of the run that found them."""

    rings: list[Ring]
    """The strongest first."""
    report: RingsReport
    """What was read, the `services`, and what changed since the stored run."""
    source: str
    scale: Scale

    def to_frame(self) -> pl.DataFrame:
        """A row a member: ring, rank, typology, expected, node, role, service and breakdown.

        `breakdown` is the ring's, as JSON. Then come `name`, if any member has one, `surprise`,
        and `owner`, if any has one.
        """
        return ring_members(self.rings)

    def payments_frame(self) -> pl.DataFrame:
        """A row a payment: ring, source, target, and whatever else the source says of it.

        That may be amount, time, line, elementId, file, paymentId, originalAmount, currency,
        sourceName and targetName.
        """
        return ring_payments(self.rings, self.scale)

    def write_payments(self, path: str | os.PathLike[str]) -> None:
        """As CSV, or as Parquet if the name says so."""
        write_table(self.payments_frame(), Path(path))

    def to_html(self, path: str | os.PathLike[str]) -> None:
        """The case page: one file that works offline."""
        from qmotif.sinks.cases.page import write_page

        write_page(self.rings, self.report, self.source, self.scale, Path(path))

    def __repr__(self) -> str:
        return f"<{len(self.rings):,} rings>"

    def _repr_html_(self) -> str:
        """A row a ring, since one large ring's members would fill the table."""
        columns = ["ring", "typology", "accounts", "payments", "amount", "expected"]
        rows = [
            (r.ring_id, r.typology, len(r.members), len(r.payments), r.amount, r.expected)
            for r in self.rings
        ]
        frame = pl.DataFrame(rows, columns, orient="row", infer_schema_length=None)
        answers = [f"{answer.node}: {answer.why}" for answer in self.report.accounts]
        title = " ".join([f"Rings, the strongest first: {len(self.rings):,}.", *answers])
        return html_table(title, frame, self.report.warnings)
