"""What the tasks on a whole graph return."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from qmotif.clusters.report import Report
from qmotif.report.notebook import html_table
from qmotif.sinks.tabular import Tabular
from qmotif.sources.network import Network
from quantum_core.graphs.motif_graph import MotifGraph
from quantum_core.runtime.arrays import Array


class Stream(NamedTuple):
    """A result as rows of a value and one or two nodes."""

    network: Network
    values: Array
    ends: tuple[Array, ...]


@dataclass(frozen=True, eq=False)
class WeightsResult(Tabular):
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
