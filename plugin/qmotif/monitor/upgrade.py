"""Bringing a database to today's format, with snapshots for the rings of earlier ones."""

from collections.abc import Mapping
from functools import partial

from qmotif.config import Config
from qmotif.database.connection import Database, in_parts
from qmotif.database.cypher import query
from qmotif.database.migrations import Migration, migrate
from qmotif.monitor.snapshot import Snapshot


def upgrade(database: Database, partly: bool = False) -> list[Migration]:
    """The migrations that it applied.

    It knows no options, so unless `partly`, a ring whose payments take some to read waits for the
    next run.
    """
    applied = migrate(database)
    for row in database.read(query("rings/without_snapshot")):
        from qmotif.monitor.graph import LiveGraph
        from qmotif.monitor.stored import read_rings

        rows = read_rings(database, row["name"], "chosen", ids=row["ids"])
        snapshots = LiveGraph(database, Config()).recover(row["name"], rows, partly)
        store_recovered(database, row["name"], snapshots)
    return applied


def store_recovered(database: Database, name: str, snapshots: Mapping[int, Snapshot]) -> None:
    rows = [
        {"ringId": ring_id, "snapshot": snapshot.text, "accounts": len(snapshot.accounts)}
        for ring_id, snapshot in snapshots.items()
    ]
    write = partial(database.write, query("rings/recovered"), name=name)
    list(in_parts(lambda some: write(rings=some), rows) if rows else ())
