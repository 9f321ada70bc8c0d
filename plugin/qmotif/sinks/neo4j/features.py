"""Features as one list on each payment or account, with a check that tells qmotif's from the user's."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Literal, NamedTuple, TypeVar
from uuid import uuid4

import numpy as np
import polars as pl

from qmotif.database.connection import Database, Row, Transaction, in_parts
from qmotif.database.cypher import Cypher, query
from qmotif.database.migrations import migrate
from qmotif.sinks.neo4j.stored import as_word
from qmotif.sinks.neo4j.witness import Witness
from quantum_core.errors import InputError, QmotifError
from quantum_core.runtime.arrays import Array
from quantum_core.runtime.runner import Progress

Holder = Literal["node", "relationship"]
Result = TypeVar("Result")

DEFAULT_NAME = "features"
_PROPERTY = "motifFeatures"
"""No property that begins so is read as input: see `cypher/read/is_input.cypher`."""
_AT_ONCE = 2000
"""Lists in one transaction: with the default features, about as many values as other writes send."""


class Lists(NamedTuple):
    per: str
    holder: Holder
    ids: Array
    """Of each row's node or relationship."""
    accounts: Array
    """A row of the network's accounts for each: the account itself, or a payer and a payee."""
    values: pl.DataFrame


class FeatureStore:
    def __init__(
        self,
        database: Database,
        name: str,
        overwrite: bool,
        progress: Progress,
        guard: Callable[[Transaction], None] | None = None,
    ) -> None:
        self._database, self._progress, self._guard = database, progress, guard
        self.name, self._overwrite, self._revision = name, overwrite, str(uuid4())
        self.property = _PROPERTY if name == DEFAULT_NAME else f"{_PROPERTY}_{as_word(name)}"
        self._parameters = {
            "property": self.property,
            # Not at the end, where it could spell the property of another name.
            "check": self.property.replace(_PROPERTY, f"{_PROPERTY}Check", 1),
            "overwrite": overwrite,
        }

    def write(self, lists: Lists, witness: Witness) -> Counter[str]:
        """Counts the lists that were `changed` or `removed`, and the rows that were `skipped`."""
        self._require_free(lists)
        migrate(self._database)
        holders = self._database.transact(partial(self._begin, lists))
        counts, rows = Counter[str](), np.arange(len(lists.ids))
        for done in self._in_turn(partial(self._set, lists, witness), rows):
            counts += done
        for holder in holders:
            ids = self._holding(holder)
            stale = np.setdiff1d(ids, lists.ids) if holder == lists.holder else ids
            counts["removed"] += sum(self._in_turn(partial(self._remove, holder), stale))
        whole = {"name": self.name, "values": {"holders": [lists.holder]}, "isWhole": True}
        self._transact(lambda tx: tx.rows(query("features/register"), **whole))
        return counts

    def clean(self) -> tuple[int, int] | None:
        """How many lists were removed, and how many kept as the user's. None for an unknown name."""
        if self._own(self._database.read(query("features/sets"))) is None:
            return None
        found = removed = 0
        for holder in self._database.transact(partial(self._begin, None)):
            found += len(ids := self._holding(holder))
            removed += sum(self._in_turn(partial(self._remove, holder), ids))
        if found == removed:  # Otherwise a later clean with overwrite must still find the rest.
            self._transact(lambda tx: tx.rows(query("features/unregister"), name=self.name))
        return removed, found - removed

    def _require_free(self, lists: Lists) -> None:
        def count(ids: Array) -> int:
            text = _about(lists.holder, "taken")
            return int(self._database.read(text, ids=ids.tolist(), **self._parameters)[0]["count"])

        pages = () if self._overwrite else _pages(lists.ids)
        if taken := sum(sum(in_parts(count, page)) for page in pages):
            raise InputError(
                f"{lists.per.title()}s with a property {self.property!r} that qmotif did not write: "
                f"{taken:,}. Nothing was changed. Choose another name (--name), or take it over "
                "with overwrite (--overwrite)."
            )

    def _begin(self, lists: Lists | None, tx: Transaction) -> list[Holder]:
        """Registers what is about to be written, in case of a crash. Gives where lists were before."""
        tx.rows(query("lock"), name="write")
        sets = tx.rows(query("features/sets"))
        for other in sets:
            if other["property"] == self.property and other["name"] != self.name:
                raise InputError(
                    f"The property {self.property!r} belongs to the features {other['name']!r}. "
                    "Nothing was changed. Choose another name (--name)."
                )
        before: list[Holder] = (self._own(sets) or {}).get("holders", [])
        values: Row = {"property": self.property, "revision": self._revision}
        if lists is not None:
            values |= {"per": lists.per, "columns": lists.values.columns}
            values["holders"] = sorted({*before, lists.holder})
        tx.rows(query("features/register"), name=self.name, values=values, isWhole=False)
        return before

    def _set(self, lists: Lists, witness: Witness, rows: Array, tx: Transaction) -> Counter[str]:
        gone = witness.gone(tx, np.unique(lists.accounts[rows]))
        kept = rows[~np.isin(lists.accounts[rows], gone).any(axis=1)]
        columns = (
            lists.ids[kept].tolist(),
            witness.network.ids[lists.accounts[kept]].tolist(),
            lists.values[kept].to_numpy().astype(float).tolist(),
        )
        sent = [{"id": i, "ends": e, "values": v} for i, e, v in zip(*columns, strict=True)]
        (row,) = tx.rows(_about(lists.holder, "set"), rows=sent, **self._parameters)
        return Counter(changed=row["changed"], skipped=len(rows) - row["present"])

    def _remove(self, holder: Holder, ids: Array, tx: Transaction) -> int:
        (row,) = tx.rows(_about(holder, "remove"), ids=ids.tolist(), **self._parameters)
        return int(row["count"])

    def _holding(self, holder: Holder) -> Array:
        (row,) = self._database.read(_about(holder, "holders"), **self._parameters)
        return np.array(row["ids"], np.int64)

    def _in_turn(
        self, work: Callable[[Array, Transaction], Result], rows: Array
    ) -> Iterator[Result]:
        pages = _pages(rows)
        for number, page in enumerate(pages, start=1):
            yield from in_parts(lambda some: self._transact(partial(work, some)), page)
            self._progress("Writing", number / len(pages))

    def _transact(self, work: Callable[[Transaction], Result]) -> Result:
        def guarded(tx: Transaction) -> Result:
            tx.rows(query("lock"), name="write")
            own = self._own(tx.rows(query("features/sets"))) or {}
            if own.get("revision") != self._revision:
                raise QmotifError(
                    f"Another run has begun to write or clean the features {self.name!r}, so this "
                    "one stopped. Run it again when that one has ended."
                )
            result = work(tx)
            if self._guard:
                self._guard(tx)
            return result

        return self._database.transact(guarded, timeouts=1)

    def _own(self, sets: Sequence[Row]) -> Row | None:
        return next((row for row in sets if row["name"] == self.name), None)


def _about(holder: Holder, name: str) -> Cypher:
    slots = {"holder": f"features/{holder}", "place": f"features/{holder}_place"}
    return query(f"features/{name}", **{k: Cypher(query(v).strip()) for k, v in slots.items()})


def _pages(rows: Array) -> list[Array]:
    return [rows[start : start + _AT_ONCE] for start in range(0, len(rows), _AT_ONCE)]
