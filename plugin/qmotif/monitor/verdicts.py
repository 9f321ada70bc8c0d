"""The verdicts on stored rings, each with the payments that it covers."""

from typing import NamedTuple

from qmotif.config import Config
from qmotif.database.connection import Database
from qmotif.database.cypher import query
from qmotif.monitor.graph import LiveGraph
from qmotif.monitor.snapshot import RecordedPayment, Snapshot
from qmotif.monitor.stored import StoredRing, read_rings


class Verdict(NamedTuple):
    ring_id: int
    status: str
    payments: list[RecordedPayment]
    """The ring's, when it was judged."""


def last_verdicts(database: Database, name: str, config: Config) -> list[Verdict]:
    """One for each ring that is not open, the oldest first. It changes nothing."""
    verdicts = {
        row["ringId"]: Verdict(
            row["ringId"], row["status"], (Snapshot.read(row["snapshot"]) or Snapshot()).payments
        )
        for row in database.read(query("rings/verdicts"), name=name)
    }
    # A run records a verdict, and the snapshot of a migrated one, before it changes the ring. So
    # where either is missing, the ring is still as it was judged.
    lacking = [ring_id for ring_id, verdict in verdicts.items() if not verdict.payments]
    rows = read_rings(database, name, "unrecorded", ids=lacking)
    bare = [row for row in rows if row["snapshot"] is None]
    recovered = LiveGraph(database, config).recover(name, bare, partly=True)
    for ring in map(StoredRing.of, rows):
        if ring.ring_id not in lacking:
            verdicts.pop(ring.ring_id, None)
        payments = recovered.get(ring.ring_id, ring).payments
        verdicts[ring.ring_id] = Verdict(ring.ring_id, ring.status, payments)
    return [verdict for verdict in verdicts.values() if verdict.status != "open"]
