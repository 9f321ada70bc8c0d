"""The two shapes in which `load` stores payments: as relationships, or in Neo4j's banking model."""

import hashlib
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple, Self

import polars as pl

from qmotif.config import Config
from qmotif.database.cypher import OWN_TYPES, Cypher, query, quoted
from qmotif.sources.roles import roles_in
from qmotif.sources.table import Table, as_text
from quantum_core.errors import InputError

PAYMENT_ID, DATE = "transactionId", "date"


class Model(NamedTuple):
    key: str = "id"
    """The property that names an account."""
    payment: str | None = None
    """The label of a payment, if it is a node."""
    payer: str = "PERFORMS"
    payee: str = "BENEFITS_TO"

    @classmethod
    def of(cls, config: Config, label: str, kind: str | None) -> Self:
        if config.payment_label is None:
            return cls()
        if kind is not None or config.payment_from[1:] or config.payment_to[1:]:
            raise InputError(
                "With paymentLabel a payment is a node. Leave the type out, and name its two links "
                "with one paymentFrom and one paymentTo."
            )
        links = {"payer": config.payment_from, "payee": config.payment_to}
        named = {side: types[0] for side, types in links.items() if types}
        if (
            config.payment_label.startswith("Motif")
            or config.payment_label == label
            or {*named.values()} & {*OWN_TYPES}
        ):
            raise InputError("Give payments a label and links of their own, and none of qmotif's.")
        return cls("accountNumber", config.payment_label, **named)

    def payments(self, kind: str | None, properties: str = "") -> Cypher:
        """The pattern from `a` to `b`. With no `kind`, a relationship is of any type."""
        slots = {
            "properties": Cypher(properties),
            "payment": Cypher(f":{quoted(kind)}" if kind else ""),
        }
        links = {"payer": quoted(self.payer), "payee": quoted(self.payee)}
        shape = "node" if self.payment else "relationship"
        return Cypher(query(f"load/{shape}", **slots, **links).strip())

    def names(self, table: Table, config: Config, present: Sequence[str]) -> dict[str, str]:
        """The banking model's names for the columns that have its roles."""
        if self.payment is None:
            return {}
        roles = roles_in(table, config, recognise=True)
        wanted = {"amount": roles.amount, PAYMENT_ID: roles.id}
        wanted[DATE] = roles.time[0] if len(roles.time) == 1 else None
        wanted["currency"] = roles.currencies[0] if len(roles.currencies) == 1 else None
        return {
            old: new for new, old in wanted.items() if old and old in present and new not in present
        }


def made_up_ids(table: Table, details: list[pl.Series]) -> pl.Series:
    """From all that a row says, so that it gets the same id in every load."""
    names = as_text(table.nodes.names)
    columns = [names.gather(table.sources), names.gather(table.targets), *details]
    copies, ids = Counter[object](), []
    for row in zip(*(column.to_list() for column in columns), strict=True):
        copies[row] += 1
        ids.append(
            "T" + hashlib.blake2b(repr((row, copies[row])).encode(), digest_size=8).hexdigest()
        )
    return pl.Series(PAYMENT_ID, ids, pl.String)
