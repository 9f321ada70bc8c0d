"""Loading who owns which account, as (:Customer {customerId})-[:HAS_ACCOUNT]->(account)."""

from contextlib import suppress

import polars as pl

from qmotif.config import Config
from qmotif.database.connection import Database, ForbiddenError, in_parts
from qmotif.database.cypher import query, quoted
from qmotif.sinks.neo4j.accounts import BATCH, Accounts
from qmotif.sources.identity import positions_of

_OWNER = {"labels": quoted("Customer"), "key": quoted("customerId")}


def load_owners(
    database: Database, owners: pl.DataFrame, accounts: Accounts, config: Config
) -> list[str]:
    """For the accounts of this load. Returns warnings."""
    found = positions_of(accounts.names, owners["account"].to_list(), config.ignore_case)
    known = found[found >= 0]
    rows = pl.DataFrame(
        {
            "owner": owners["owner"].filter(found >= 0),
            "id": accounts.ids[known],
            "name": accounts.names.gather(known),
        }
    )
    with suppress(ForbiddenError):
        database.write(query("load/index", **_OWNER))
    owning = quoted(config.owner_relationship or "HAS_ACCOUNT")
    text = query("load/owners", owning=owning, accountKey=quoted(accounts.key), **_OWNER)
    for batch in rows.iter_slices(BATCH):
        list(in_parts(lambda some: database.write(text, rows=some.rows()), batch))
    unknown = len(found) - len(known)
    return (
        [f"Rows of ownersFile whose account is in none of these payments: {unknown:,}."]
        if unknown
        else []
    )
