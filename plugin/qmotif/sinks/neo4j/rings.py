"""Stored rings. A run deletes none, and `clean` keeps those that the user has judged."""

from qmotif.database.connection import Database, Transaction
from qmotif.database.cypher import query

OWN = (
    "name ringId rank typology expected breakdown amount firstTime lastTime reason firstSeenAt "
    "active status paymentIds paymentKeys needsReview raisedAt grownAt reviewedAmount mergedInto "
    "splitFrom formerKeys revision surprise snapshot accountCount watched changedIn silenced "
    "pieced quietUntil quietAmount quietAccounts recordedStatus recordedNote recordedQuietUntil"
).split()
"""Any other property of a ring is the user's, and so is a status but `open`."""
_AT_ONCE = 500
"""Nodes of history to delete in one transaction. Each may hold a large ring."""


def ring_ids(database: Database, name: str) -> list[int]:
    return list(database.read(query("rings/ids"), name=name)[0]["ids"])


def has_history(database: Database, name: str) -> bool:
    return bool(database.read(query("rings/memory"), name=name)[0]["hasHistory"])


def forget(database: Database, name: str, overwrite: bool) -> None:
    """Removes the history of the rings that are gone, and the runs once none is left.

    Without `overwrite`, that of a ring with a verdict stays, even if the ring was deleted by hand.
    """
    for what in ("events", "runs"):
        text = query(f"rings/forget_{what}")
        while database.write(text, name=name, overwrite=overwrite, most=_AT_ONCE)[0]["count"]:
            pass


def retire(tx: Transaction, name: str, ids: list[int], overwrite: bool = False) -> int:
    """Makes rings inactive. Returns how many of them were nobody's concern, and were deleted."""
    (row,) = tx.rows(query("rings/retire"), name=name, ids=ids, own=OWN, overwrite=overwrite)
    tx.rows(query("rings/unmerge"), name=name)
    return int(row["count"])
