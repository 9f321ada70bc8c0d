"""Writing a result to Neo4j, and reading the clusters of the run before."""

from collections.abc import Sequence

import numpy as np

from qmotif.database.tags import DEFAULT_PROPERTY
from qmotif.motifs import enrichment_name
from qmotif.report import WritePart
from qmotif.sinks.neo4j.difference import Clusters
from qmotif.sinks.neo4j.stored import Stored
from qmotif.sinks.neo4j.witness import Witness
from qmotif.sinks.neo4j.write import Writer
from qmotif.sources.network import Network
from qmotif.stages.run import Run
from quantum_core.graphs.motif_graph import MotifGraph
from quantum_core.runtime.arrays import Array


class Store:
    def __init__(self, run: Run, network: Network) -> None:
        assert run.database is not None
        self._run, self._network = run, network
        self._writer = Writer(run.database, run.runner.progress, run.guard)
        self._stored = Stored(run.database, enrichment_name(run.config), network.ids)

    def previous(self) -> tuple[Array, Array]:
        """The nodes that carry a cluster, -1 for one that was not read, and those clusters."""
        if not self._stored.properties:
            return np.empty(0, int), np.empty(0, int)
        name = self._stored.properties[0]
        tags, own = self._stored.tags(name), self._stored.own(name)
        return self._network.positions(tags.ids[own]), tags.clusters[own]

    def write(
        self, weights: MotifGraph, labels: Array | None = None, tightest: Sequence[int] = ()
    ) -> WritePart:
        config, pin = self._run.config, self._run.pin
        assert pin is not None
        labelled = list(tightest) if config.cluster_labels else []
        clusters = None if labels is None else Clusters(labels, config.write_property, labelled)
        witness = Witness(self._network, config.node_key, pin)
        written = self._writer.write(self._stored, config.overwrite, witness, weights, clusters)
        warnings, chosen = written.warnings, written.write_property if clusters else None
        if written.gone:
            warnings.append(witness.warning(len(written.gone)))
        if chosen not in (None, config.write_property, DEFAULT_PROPERTY, *self._stored.properties):
            warnings.append(
                f"Another enrichment holds {DEFAULT_PROPERTY}, so the clusters are in {chosen}."
            )
        return WritePart.model_validate(
            {
                **written.counts,
                "name": self._stored.name,
                "write_property": chosen,
                "nodes_skipped": len(written.gone),
                "write_millis": self._run.lap(),
                "warnings": warnings,
            }
        )
