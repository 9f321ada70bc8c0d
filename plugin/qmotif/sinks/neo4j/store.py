"""Writing a result to Neo4j, and reading the clusters of the run before."""

import numpy as np

from qmotif.motifs import enrichment_name
from qmotif.results import WeightsResult
from qmotif.sinks.neo4j.difference import Clusters
from qmotif.sinks.neo4j.stored import DEFAULT_PROPERTY, Stored
from qmotif.sinks.neo4j.write import Writer
from qmotif.sources.network import Network, positions
from qmotif.stages.run import Run
from quantum_core.runtime.arrays import Array


class Store:
    def __init__(self, run: Run) -> None:
        assert run.database is not None
        self._run = run
        self._writer = Writer(run.database, run.runner.progress, run.guard)
        self._stored = Stored(run.database, enrichment_name(run.config))

    def previous(self, network: Network) -> tuple[Array, Array]:
        """The nodes that carry a cluster, -1 for one that was not read, and those clusters."""
        if not self._stored.properties:
            return np.empty(0, int), np.empty(0, int)
        tags = self._stored.tags(self._stored.properties[0])
        return positions(network.ids, tags.ids[tags.complete]), tags.clusters[tags.complete]

    def write(self, result: WeightsResult, labels: Array | None) -> None:
        config, report = self._run.config, result.report
        labelled = [c.community_id for c in report.clusters if config.cluster_labels and c.volume]
        clusters = None if labels is None else Clusters(labels, config.write_property, labelled)
        written = self._writer.write(
            self._stored, config, result.network, result.motif_graph, clusters
        )
        for counter, count in written.counts.items():
            setattr(report, counter, count)
        report.name, report.nodes_skipped = self._stored.name, len(written.gone)
        report.warnings += written.warnings
        if written.gone:
            report.warnings.append(
                f"Skipped {len(written.gone):,} nodes that were deleted during the run."
            )
        if clusters:
            report.write_property = chosen = written.write_property
            if not config.write_property and chosen not in (
                DEFAULT_PROPERTY,
                *self._stored.properties,
            ):
                report.warnings.append(
                    f"Another enrichment holds {DEFAULT_PROPERTY}, so the clusters are in {chosen}."
                )
        report.write_millis += self._run.lap()
