"""Stored rings. One that the user has judged or annotated is never deleted unasked."""

from qmotif.database.connection import Database, Row, Transaction
from qmotif.database.cypher import query

OWN = (
    "name ringId rank typology expected amount firstTime lastTime reason firstSeenAt active status "
    "paymentIds paymentKeys"
).split()
"""Any other property of a ring is the user's, and so is a status but `open`."""


def stored_rings(database: Database, name: str) -> list[Row]:
    return database.read(query("rings/stored"), name=name)


def retire(tx: Transaction, name: str, ids: list[int], overwrite: bool = False) -> int:
    """Makes rings inactive. Returns how many of them were nobody's concern, and were deleted."""
    (row,) = tx.rows(query("rings/retire"), name=name, ids=ids, own=OWN, overwrite=overwrite)
    return int(row["count"])
