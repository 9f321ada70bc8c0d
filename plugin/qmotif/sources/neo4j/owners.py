"""Who owns some accounts, by the relationships that `ownerRelationship` names."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from qmotif.database.connection import Database, in_parts
from qmotif.database.cypher import any_of, query
from qmotif.sources.neo4j.keys import key_among
from quantum_core.runtime.arrays import Array

_PAGE = 50_000
_COLUMNS = pl.Schema(
    {"accounts": pl.Int64, "owners": pl.Int64, "names": pl.String, "watched": pl.Boolean}
)


def read_owners(
    database: Database, types: Sequence[str], accounts: Array, watch_labels: Sequence[str]
) -> pl.DataFrame:
    """A row a link: the ids in `accounts` and `owners`, the owner's name, and whether `watched`."""
    owning = any_of(types)

    def read(some: Array) -> pl.DataFrame:
        ids = some.tolist()
        probe = query("bank/some_owners", "read/key_candidates", owning=owning)
        (candidates,) = database.read(probe, ids=ids)
        key = key_among(candidates) or "name"
        text = query("bank/owners", owning=owning)
        (row,) = database.read(text, ids=ids, key=key, watched=list(watch_labels))
        return pl.DataFrame(row, _COLUMNS)

    pages = np.array_split(accounts, 1 + len(accounts) // _PAGE)
    return pl.concat(part for page in pages for part in in_parts(read, page))
