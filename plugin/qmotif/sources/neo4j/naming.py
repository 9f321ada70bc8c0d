"""What a name stands for in Neo4j: an account, the accounts of an owner, or a payment."""

import re
from typing import NamedTuple

from qmotif.database.connection import Row
from qmotif.database.cypher import Cypher, any_of, query, quoted
from qmotif.sources.neo4j.keys import key_among
from qmotif.sources.neo4j.part import spellings
from qmotif.sources.neo4j.source import DatabaseSource
from quantum_core.errors import InputError

_ELEMENT_ID = re.compile(r"\d+:[\w-]+:\d+")


class Named(NamedTuple):
    """By the source's own numbers."""

    accounts: list[int] = []
    payments: list[int] = []
    is_owner: bool = False


def named_in(source: DatabaseSource, name: str) -> Named:
    """A name is an element id or a key. That of an account wins."""
    part = source.part
    if _ELEMENT_ID.fullmatch(name):
        if len(payments := source.numbers_of([name])):
            return Named(payments=payments.tolist())
        if owned := _owned(source, _holdings(source, "find/by_element_id", name=name), name):
            return owned
        return Named([part.locate(name)])
    try:
        account = part.locate(name)
    except InputError:
        if found := _by_another_key(source, name):
            return found
        raise
    return _owned(source, _holdings(source, "find/listed", ids=[account]), name) or Named([account])


def payments_named(source: DatabaseSource, name: str) -> list[int]:
    """Several transfers may share one id, as those of one transaction do."""
    if _ELEMENT_ID.fullmatch(name) and len(found := source.numbers_of([name])):
        return list(found.tolist())
    if (key := source.id_property) is None:
        return []
    slots = {"key": quoted(key)}
    return list(source.part.read("find/payment", slots=slots, values=spellings([name]))["ids"])


def _by_another_key(source: DatabaseSource, name: str) -> Named | None:
    part, nodes = source.part, []
    if not (part.payment or part.other_types):
        return None
    for label in part.user_labels:
        labels = quoted(label)
        (sample,) = part.database.read(query("find/labelled", "read/key_candidates", labels=labels))
        if label != part.payment and (key := key_among(sample)):
            slots = {"labels": labels, "key": quoted(key)}
            nodes += _holdings(source, "find/by_key", slots=slots, values=spellings([name]))
    distinct = list({node["id"]: node for node in nodes}.values())
    if len(distinct) == 1 and distinct[0]["pays"] and source.config.node_key is None:
        return Named([distinct[0]["id"]])
    if owned := _owned(source, distinct, name):
        return owned
    payments = payments_named(source, name) if part.payment else []
    return Named(payments=payments) if payments else None


def _holdings(
    source: DatabaseSource,
    finder: str,
    slots: dict[str, Cypher] | None = None,
    **parameters: object,
) -> list[Row]:
    part = source.part
    if not (part.payment or part.other_types):
        return []
    slots = (slots or {}) | {"links": any_of(part.owning or part.other_types or part.types)}
    return list(part.read(finder, "find/holdings", slots=slots, **parameters)["nodes"])


def _owned(source: DatabaseSource, nodes: list[Row], name: str) -> Named | None:
    owners = [node for node in nodes if node["links"]]
    if not owners:
        return None
    if owners[1:]:
        raise InputError(f"Several owners are called {name!r}. Give the node, or its accounts.")
    types = sorted({link_type for link_type, _ in owners[0]["links"]})
    if types[1:] and not source.part.owning:
        raise InputError(
            f"{name!r} is no account, and is linked to accounts by {' and '.join(types)}. Say which "
            "of those means that it owns them, with ownerRelationship (--owner-relationship)."
        )
    return Named(sorted({account for _, account in owners[0]["links"]}), is_owner=True)
