"""The part of a database that the options choose, found without visiting the rest."""

from contextlib import suppress
from functools import cached_property

import numpy as np
import polars as pl

from qmotif.config import Config
from qmotif.database.connection import Database, ForbiddenError, Row, in_parts
from qmotif.database.cypher import OWN_LABELS, OWN_TYPES, Cypher, any_of, query, quoted
from qmotif.sources.nearest import Likeness, did_you_mean
from qmotif.sources.neo4j.keys import key_among
from qmotif.sources.network import known_names
from qmotif.sources.spellings import spelling_free
from quantum_core.errors import InputError
from quantum_core.runtime.arrays import Array


class Part:
    def __init__(self, database: Database, config: Config) -> None:
        self.database, self._config = database, config
        self.all_labels, types, self.properties = database.read(query("read/names"))[0].values()
        if own := {*OWN_TYPES} & {
            *config.relationship_types,
            *config.payment_from,
            *config.payment_to,
        }:
            raise InputError(
                f"{own.pop()} relationships are results, never input. Name other types."
            )
        types = [name for name in types if name not in OWN_TYPES]
        owning = [config.owner_relationship] if config.owner_relationship else []
        self.owning = known_names("relationship type", owning, types)
        types = [name for name in types if name not in self.owning]
        self.labels = known_names("label", config.node_labels, self.all_labels)
        chosen = known_names("relationship type", config.relationship_types, types)
        payer = known_names("relationship type", config.payment_from, types)
        payee = known_names("relationship type", config.payment_to, types)
        if {*payer} & {*payee}:
            raise InputError(
                "paymentFrom and paymentTo share a type, so only its direction tells the payer. "
                "Leave both out."
            )
        self.payment = config.payment_label
        self.has_types = bool(chosen or payer or payee)
        others = [name for name in chosen or types if name not in payer + payee]
        self.types = sorted({*(payer or others), *(payee or others)})
        self.other_types = [*self.owning, *(name for name in types if name not in self.types)]
        """Those that are no payments."""
        # What a payment is called: its relationship's type, or its node's label.
        self.kinds = (
            known_names("label", [self.payment], self.all_labels) if self.payment else self.types
        )
        self.shape = "node" if self.payment else "relationship"
        self._slots = {
            "types": any_of(self.types),
            "payment": any_of(self.kinds),
            "payer": any_of(payer or others),
            "payee": any_of(payee or others),
            "inward": Cypher("" if payer else ">"),
            "outward": Cypher("" if payee else ">"),
        }

    def read(
        self, *names: str, slots: dict[str, Cypher] | None = None, **parameters: object
    ) -> Row:
        """The one row of a query about this part."""
        slots = self._slots | (slots or {})
        patterns = {
            "pattern": self.shape,
            "hop": f"{self.shape}_hop",
            "degree": f"{self.shape}_degree",
            "any": f"any_{self.shape}",
        }
        for slot, name in patterns.items():
            slots[slot] = Cypher(query(f"pattern/{name}", **slots).strip())
        slots["rest"] = Cypher("payment, b, r, s" if self.payment else "payment, b")
        known = {"labels": self.labels, "payment": self.payment, "types": self.types}
        return self.database.read(query(*names, **slots), **known | parameters)[0]

    def ids(
        self, *finder: str, slots: dict[str, Cypher] | None = None, **parameters: object
    ) -> Array:
        return np.array(self.read(*finder, "find/ids", slots=slots, **parameters)["ids"], np.int64)

    def nodes(self, *condition: str, **parameters: object) -> Array:
        finder = "find/labelled" if self.labels else "find/ends" if self.has_types else "find/all"
        return self.ids(finder, *condition, slots={"labels": any_of(self.labels)}, **parameters)

    def among(self, ids: Array) -> Array:
        """Those of some nodes that belong to the part."""
        return self._for_each("find/listed", ids)

    def neighbours(self, ids: Array) -> Array:
        return self._for_each("find/neighbours", ids)

    def locate(self, name: str) -> int:
        key = self._config.node_key
        ids = self.ids("find/by_element_id", name=name)
        if not len(ids) and key is not None:
            ids = self._by_index(key, name)
        if not len(ids) and key is not None:
            ids = self.nodes("find/with_key", key=key, name=name)
        plain = spelling_free(pl.Series([name]), ignore_case=False)[0]
        if not len(ids) and key is not None and plain != name:
            ids = self.nodes("find/with_key", key=key, name=plain)
        if len(ids) != 1:
            advice = "" if len(ids) or key is None else self._nearest(key, name)
            raise InputError(
                f"The graph has {len(ids) or 'no'} nodes whose {key or 'element id'} is {name!r}. "
                f"{advice}Check the id, nodeKey (--node-key) and nodeLabels."
            )
        return int(ids[0])

    @property
    def user_labels(self) -> list[str]:
        """All that qmotif did not write."""
        theirs = (name for name in self.all_labels if name not in OWN_LABELS)
        return sorted(name for name in theirs if not name.startswith("Cluster_"))

    @cached_property
    def account_key(self) -> str | None:
        """The property that holds the bank's own name for an account, if one is recognised."""
        key = key_among(self.read("find/ends", "read/key_candidates")) if self.types else None
        return key or ("id" if "id" in self.properties and not self.payment else None)

    @cached_property
    def size(self) -> int:
        """The payments of its types or label, by the database's counters."""
        return sum(
            self.read("read/count", slots=dict.fromkeys(("types", "payment"), quoted(kind)))[
                "count"
            ]
            for kind in self.kinds
        )

    def _nearest(self, key: str, name: str) -> str:
        finder = "find/labelled" if self.labels else "find/all"
        slots, like = {"labels": any_of(self.labels)}, Likeness.to(name)._asdict()
        return did_you_mean(
            name, self.read(finder, "find/like", slots=slots, key=key, **like)["keys"]
        )

    def _for_each(self, finder: str, ids: Array) -> Array:
        found = in_parts(lambda some: self.ids(finder, ids=some.tolist()), ids)
        return np.unique(np.concatenate(list(found)))

    def _by_index(self, key: str, name: str) -> Array:
        found = [np.empty(0, np.int64)]
        indexed = indexed_names(self.database, key, of_nodes=True)
        if not indexed.issuperset(self.labels):  # The others may hold the key a second time.
            return found[0]
        for label in self.labels or sorted(indexed):
            slots = {"labels": quoted(label), "key": quoted(key)}
            values = spellings([name])
            found.append(
                self.ids(
                    "find/by_key", "find/with_key", slots=slots, values=values, key=key, name=name
                )
            )
        ids = np.unique(np.concatenate(found))
        if self.has_types and not self.labels:
            ids = ids[[len(self.neighbours(ids[i : i + 1])) > 0 for i in range(len(ids))]]
        return ids


def indexed_names(database: Database, key: str, of_nodes: bool) -> set[str]:
    """The labels, or else the types, that have an index on a property."""
    with suppress(ForbiddenError):
        rows = database.read(query("read/indexes"), key=key)
        return {row["name"] for row in rows if row["ofNodes"] == of_nodes}
    return set()


def spellings(names: list[str]) -> list[object]:
    """The values that some ids may be stored as."""
    whole = [name for name in names if name.removeprefix("-").isdecimal() and len(name) < 20]
    return [*names, *(int(name) for name in whole if abs(int(name)) < 2**63)]
