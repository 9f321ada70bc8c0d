"""What the tasks on a whole graph return."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from qmotif.evidence import Ring
from qmotif.report import CountsReport, Report, RingsReport
from qmotif.sinks.files import write_table
from qmotif.sources.network import Network
from qmotif.sources.table import series_of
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
    report: Report = field(repr=False)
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
        return {(source, target): weight for source, target, weight in self.to_frame().rows()}

    def __repr__(self) -> str:
        return f"<weights of {self.report.motif}: {self.report.pair_count:,} pairs>"


@dataclass(frozen=True, eq=False)
class ClusterResult:
    weights: WeightsResult
    labels: Array
    """The cluster of each of `nodes`, or -1."""
    sweep_profile: Array = field(default_factory=lambda: np.empty(0))

    @property
    def report(self) -> Report:
        return self.weights.report

    @property
    def nodes(self) -> list[Any]:
        return self.weights.nodes

    def to_frame(self) -> pl.DataFrame:
        """A row a node: node, cluster. The cluster is null for a node in none."""
        clusters = pl.Series(self.labels).replace(-1, None)
        frame = pl.DataFrame({"node": self.weights.network.names, "cluster": clusters})
        return frame.filter(self.weights.network.named)

    def to_dict(self) -> dict[Any, int | None]:
        return dict(self.to_frame().rows())

    def plot(self, path: str | os.PathLike[str]) -> None:
        """Draw the clustered motif graph, as PNG or SVG."""
        from qmotif.sinks.plots.clusters import plot_clusters

        graph, names = self.weights.motif_graph, self.weights.network.names
        plot_clusters(self.report, graph, names, self.labels, self.sweep_profile, Path(path))

    def __repr__(self) -> str:
        return f"<clusters by {self.report.motif}: {self.report.community_count:,}>"


@dataclass(frozen=True, eq=False)
class CountsResult:
    report: CountsReport = field(repr=False)
    network: Network = field(repr=False)
    counts: dict[str, Array]
    """For each motif, an entry for each of `nodes`."""

    @property
    def nodes(self) -> list[Any]:
        return self.network.names.to_list()

    def to_frame(self) -> pl.DataFrame:
        """A row a node, and a column a motif."""
        return pl.DataFrame({"node": self.network.names, **self.counts}).filter(self.network.named)


@dataclass(frozen=True, eq=False)
class RingsResult:
    rings: list[Ring]
    """The rarest first."""
    report: RingsReport
    source: str
    scale: Scale

    def to_frame(self) -> pl.DataFrame:
        """A row a member: ring, rank, typology, expected, node, role."""
        rows = [(ring, node, role) for ring in self.rings for node, role in ring.members.items()]
        rings = [ring for ring, _, _ in rows]
        return pl.DataFrame(
            [
                pl.Series("ring", [ring.ring_id for ring in rings], pl.Int64),
                pl.Series("rank", [ring.rank for ring in rings], pl.Int64),
                pl.Series("typology", [ring.typology for ring in rings], pl.String),
                pl.Series("expected", [ring.expected for ring in rings], pl.Float64),
                series_of([node for _, node, _ in rows]),
                pl.Series("role", [role for _, _, role in rows], pl.String),
            ]
        )

    def payments_frame(self) -> pl.DataFrame:
        """A row a payment: ring, source, target, and what is known of amount, time and place."""
        rings = [ring.ring_id for ring in self.rings for _ in ring.payments]
        payments = [payment for ring in self.rings for payment in ring.payments]
        details = [
            pl.Series("amount", [payment.amount for payment in payments]),
            pl.Series(
                "time", [self.scale.moment(payment.time) for payment in payments], strict=False
            ),
            pl.Series("line", [payment.line for payment in payments]),
            pl.Series("elementId", [next(iter(payment.element_ids), None) for payment in payments]),
        ]
        return pl.DataFrame(
            [
                pl.Series("ring", rings, pl.Int64),
                series_of([payment.source for payment in payments]).alias("source"),
                series_of([payment.target for payment in payments]).alias("target"),
                *(column for column in details if column.count()),
            ]
        )

    def write_payments(self, path: str | os.PathLike[str]) -> None:
        """As CSV, or as Parquet if the name says so."""
        write_table(self.payments_frame(), Path(path))

    def to_html(self, path: str | os.PathLike[str]) -> None:
        """The case page: one file that works offline."""
        from qmotif.sinks.cases.page import write_page

        write_page(self.rings, self.report, self.source, self.scale, Path(path))

    def __repr__(self) -> str:
        return f"<{len(self.rings):,} rings>"
