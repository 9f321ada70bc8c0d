"""Rings from one run to the next: lasting ids, what is news, and writing them to Neo4j."""

import hashlib
from collections import Counter
from functools import partial

import numpy as np

from qmotif.database.connection import Row, Transaction, in_parts
from qmotif.database.cypher import query
from qmotif.evidence import Ring
from qmotif.report import ChangeOfRings, WritePart
from qmotif.sinks.neo4j.rings import retire, stored_rings
from qmotif.sources.network import Network
from qmotif.stages.run import Run
from qmotif.stages.store import Store
from quantum_core.graphs.motif_graph import MotifGraph
from quantum_core.runtime.arrays import Array

_LEAST_WEIGHT = 0.01
"""With `top`, a ring's surprise may be zero or less, and a weight may not."""


class RingStore:
    def __init__(self, run: Run, network: Network, rings: list[Ring], ends: list[Array]) -> None:
        """`ends` has, for each ring, a row of two nodes for each payment."""
        assert run.database is not None
        self._run, self._database, self._network, self._ends = run, run.database, network, ends
        self._store = Store(run, network, rings=True)
        stored = {row["ringId"]: row for row in stored_rings(run.database, self._store.name)}
        self._keys = [_payment_keys(network, *pair) for pair in zip(rings, ends, strict=True)]
        earlier = _matches(self._keys, stored)
        self._last = max(self._store.last_ring_id, 0, *stored)
        self.rings = list[Ring]()
        self.changes = ChangeOfRings()
        for number, ring in enumerate(rings):
            if (ring_id := earlier.get(number)) is None:
                ring_id = self._last = self._last + 1
                self.changes.new_rings.append(ring_id)
            else:
                if not self._keys[number].issubset(stored[ring_id]["keys"]):
                    self.changes.grown_rings.append(ring_id)
                self._keys[number].update(stored[ring_id]["keys"])
            self.rings.append(ring.model_copy(update={"ring_id": ring_id}))
        self._absent = sorted(stored.keys() - earlier.values())
        self.changes.gone_rings = [ring_id for ring_id in self._absent if stored[ring_id]["active"]]

    def write(self) -> WritePart:
        """The rings come last: if the write breaks off, they are still news to the next run."""
        labels = np.full(self._network.graph.size, -1)
        weights = dict[tuple[int, ...], float]()
        for ring, ends in zip(self.rings[::-1], self._ends[::-1], strict=True):
            labels[ends] = ring.ring_id
            pairs = map(tuple, np.sort(ends).tolist())
            weights |= dict.fromkeys(pairs, max(_LEAST_WEIGHT, round(ring.surprise, 2)))
        first, second = np.array(list(weights), int).reshape(-1, 2).T
        graph = MotifGraph.from_pairs(len(labels), first, second, np.array(list(weights.values())))
        best = [ring.ring_id for ring in self.rings]
        return self._store.write(graph, labels, best, self._write_rings)

    def _write_rings(self) -> None:
        def write(numbers: range) -> None:
            self._database.transact(partial(self._put, numbers), timeouts=1)

        if self.rings or self._absent:
            list(in_parts(write, range(len(self.rings))))

    def _put(self, numbers: range, tx: Transaction) -> None:
        name = self._store.name
        tx.rows(query("lock"), name="write")
        nodes = np.concatenate([np.empty(0, int), *(self._ends[n].ravel() for n in numbers)])
        gone = self._store.gone(tx, np.unique(nodes))
        tx.rows(query("rings/put"), name=name, rings=[self._row(n, gone) for n in numbers])
        tx.rows(query("rings/count"), name=name, last=self._last)
        retire(tx, name, self._absent)
        if self._run.guard:
            self._run.guard(tx)

    def _row(self, number: int, gone: set[int]) -> Row:
        ring = self.rings[number]
        scale = self._network.scale
        members = zip(
            dict.fromkeys(self._ends[number].ravel().tolist()), ring.members.values(), strict=True
        )
        roles = {node: role for node, role in members if node not in gone}
        shown = {"ring_id", "rank", "typology", "expected", "amount", "reason"}
        values = ring.model_dump(include=shown) | {
            "firstTime": scale.moment(ring.first_time),
            "lastTime": scale.moment(ring.last_time),
            "paymentIds": [part for payment in ring.payments for part in payment.element_ids],
            "paymentKeys": sorted(self._keys[number]),
        }
        ids = self._network.ids[list(roles)].tolist()
        return {"values": values, "ids": ids, "roles": list(roles.values())}


def _payment_keys(network: Network, ring: Ring, ends: Array) -> set[int]:
    """A payment is known by its accounts and its time, since its own id may pass to another."""
    payers, payees = (network.element_ids_of(end) for end in ends.T)
    times = [str(network.scale.moment(payment.time)) for payment in ring.payments]
    counts = Counter(zip(payers, payees, times, strict=True))
    texts = (repr((key, copy)).encode() for key, count in counts.items() for copy in range(count))
    return {
        int.from_bytes(hashlib.blake2b(text, digest_size=8).digest(), signed=True) for text in texts
    }


def _matches(keys: list[set[int]], stored: dict[int, Row]) -> dict[int, int]:
    """For rings by number, the stored ring that each continues: the one it shares most with."""
    holders: dict[int, list[int]] = {}
    for ring_id, row in stored.items():
        for key in row["keys"]:
            holders.setdefault(key, []).append(ring_id)
    shared = Counter(
        (number, ring_id)
        for number, own in enumerate(keys)
        for key in own
        for ring_id in holders.get(key, ())
    )
    matches, taken = dict[int, int](), set[int]()
    for number, ring_id in sorted(shared, key=lambda pair: (-shared[pair], pair)):
        if number not in matches and ring_id not in taken:
            matches[number] = ring_id
            taken.add(ring_id)
    return matches
