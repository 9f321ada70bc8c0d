"""Telling whether an id still belongs to the node that was read."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from qmotif.database.connection import Transaction
from qmotif.database.cypher import query
from qmotif.database.pin import Pin
from qmotif.sources.network import Network
from quantum_core.runtime.arrays import Array


@dataclass
class Witness:
    network: Network
    key: str | None
    pin: Pin
    unpinned: bool = False
    """Whether it had to go by the nodes' marks."""

    def __post_init__(self) -> None:
        self._transaction: Transaction | None = None
        self._seen = np.zeros(self.network.graph.size, bool)

    def gone(self, tx: Transaction, nodes: Array) -> Array:
        """The nodes that were deleted since the read, and those for which that is not known."""
        if tx is not self._transaction:  # Within one, an id stays with the node that it saw.
            self._transaction, self._seen[:] = tx, False
        nodes = nodes[~self._seen[nodes]]
        gone = self._look(tx, nodes)
        self._seen[np.setdiff1d(nodes, gone)] = True
        return gone

    def _look(self, tx: Transaction, nodes: Array) -> Array:
        if not self.unpinned:
            present = self._present(tx, nodes, None)
            # In this order: if the pin still holds, it held while we looked.
            if self.pin.holds():
                return np.setdiff1d(nodes, present)
        self.unpinned, marks = True, self.network.nodes.marks
        assert marks is not None
        parts = marks.parts.gather(nodes)
        marked = nodes[parts.is_not_null().to_numpy()]
        return np.setdiff1d(
            nodes, self._present(tx, marked, parts.drop_nulls().to_list(), marks.tags)
        )

    def warning(self, count: int) -> str:
        if not self.unpinned:
            return f"Skipped {count:,} nodes that were deleted during the run."
        advice = "" if self.key else " Set nodeKey (--node-key) to a property that names them."
        return (
            f"Skipped {count:,} nodes that were deleted or changed during the run, or that nothing "
            f"tells from a new node with their id.{advice}"
        )

    def _present(
        self, tx: Transaction, nodes: Array, marks: list[object] | None, tags: Sequence[str] = ()
    ) -> Array:
        (row,) = tx.rows(
            query("write/present"),
            ids=self.network.ids[nodes].tolist(),
            key=self.key,
            keys=self.network.names.gather(nodes).to_list() if self.key else [],
            marks=marks,
            tags=list(tags),
        )
        return nodes[row["positions"]]
