"""Writing a result to Neo4j, and reading the clusters of the run before."""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from qmotif.config.terms import enrichment_name
from qmotif.database.connection import Transaction
from qmotif.database.tags import DEFAULT_PROPERTY
from qmotif.report.parts import WritePart
from qmotif.sinks.neo4j.difference import Clusters
from qmotif.sinks.neo4j.stored import Stored
from qmotif.sinks.neo4j.witness import Witness
from qmotif.sinks.neo4j.write import Writer
from qmotif.sources.network import Network
from qmotif.stages.run import Run
from quantum_core.errors import InputError
from quantum_core.graphs.motif_graph import MotifGraph
from quantum_core.runtime.arrays import Array


class Store:
    def __init__(self, run: Run, network: Network, rings: bool = False) -> None:
        assert run.database is not None
        self._run, self._network, self._rings = run, network, rings
        self.name = enrichment_name(run.config, rings)
        self._writer = Writer(run.database, run.runner.progress, run.guard, rings)
        self._stored = Stored(run.database, self.name, network.ids)
        self._gone: set[int] = set()

    @cached_property
    def _witness(self) -> Witness:
        assert self._run.pin is not None
        return Witness(self._network, self._run.config.node_key, self._run.pin)

    def gone(self, tx: Transaction, nodes: Array) -> set[int]:
        """The nodes that must not be written to, of these and of those asked about before."""
        self._gone.update(self._witness.gone(tx, nodes).tolist())
        return self._gone

    def previous(self) -> tuple[Array, Array]:
        """The nodes that carry a cluster, -1 for one that was not read, and those clusters."""
        if not self._stored.properties:
            return np.empty(0, int), np.empty(0, int)
        name = self._stored.properties[0]
        tags = self._stored.tags(name)
        own = self._stored.own(name)
        return self._network.positions(tags.ids[own]), tags.clusters[own]

    def write(
        self,
        weights: MotifGraph,
        labels: Array | None = None,
        tightest: Sequence[int] = (),
        then: Callable[[], None] | None = None,
    ) -> WritePart:
        config, witness, stored = self._run.config, self._witness, self._stored
        if stored.revision is not None and stored.rings != self._rings and not config.overwrite:
            raise InputError(
                f"The enrichment {self.name!r} holds {'rings' if stored.rings else 'clusters'}. "
                "Nothing was changed. Choose another name (--name)."
            )
        labelled = list(tightest) if config.cluster_labels else []
        clusters = None if labels is None else Clusters(labels, config.write_property, labelled)
        written = self._writer.write(self._stored, config.overwrite, witness, weights, clusters)
        if then is not None:
            then()
        written.gone |= self._gone
        warnings = written.warnings
        chosen = written.write_property if clusters else None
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
