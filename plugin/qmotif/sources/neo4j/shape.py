"""Telling how a graph holds its payments: as relationships, or as nodes between two accounts.

It goes by the first few of each type and label, so its cost does not grow with the database.
"""

import json
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from pydantic.alias_generators import to_camel

from qmotif.config import Config
from qmotif.database.connection import Database, Row
from qmotif.database.cypher import any_of, query, quoted
from qmotif.sources.columns import PAYMENT_WORDS, amount_columns, find_column, words
from qmotif.sources.neo4j.part import Part
from quantum_core.errors import InputError

_SAMPLE = 500
_PAYER_WORDS = frozenset("from sender sent payer source origin debit debits performs".split())
"""Where direction does not tell the payer, they only order the call that an error suggests."""


class Shape(NamedTuple):
    config: Config
    """With the options that say what was recognised."""
    notes: tuple[str, ...] = ()


class _Link(NamedTuple):
    type: str
    inward: bool
    labels: frozenset[str]


class _PaymentNodes(NamedTuple):
    label: str
    accounts: str
    """The label that payers and payees share."""
    payer: list[str]
    payee: list[str]
    others: set[str]
    """The types of links to what is no party, such as a session or a device."""
    is_plain: bool
    """Whether each has one link in from its payer, and one out to its payee."""

    @property
    def options(self) -> Row:
        if self.is_plain:
            return {"payment_label": self.label}
        ends = {"payment_from": self.payer[:1], "payment_to": self.payee[:1]}
        return {"payment_label": self.label, **ends}

    def __str__(self) -> str:
        payer, payee, account = "|".join(self.payer), "|".join(self.payee), f"(:{self.accounts})"
        return f"{account}-[:{payer}]->(:{self.label})-[:{payee}]->{account}"


def recognise(database: Database, config: Config) -> Shape:
    """What the options say stands. Where two readings are possible, it refuses."""
    part = Part(database, config)
    if config.payment_label:
        return _without_other_links(part, config)
    samples = {name: _probe(part, "type", name) for name in part.types}
    paying = [name for name, row in samples.items() if _has_amount(row["keys"], config)]
    inside = [name for name in paying if samples[name]["inside"]]
    if inside and config.relationship_types:
        return Shape(config)
    found = list(_payment_nodes(part, config))
    if not found:
        others = [name for name, row in samples.items() if row["count"] and name not in paying]
        if not (inside and others):
            return Shape(config)
        note = f"Payments are {_listed(paying)}. Left out, with no amounts: {_listed(others)}."
        return Shape(config.model_copy(update={"relationship_types": tuple(paying)}), (note,))
    if inside or found[1:] or not found[0].is_plain:
        raise _ambiguous(found, inside)
    return _as_nodes(database, config, found[0])


def _as_nodes(database: Database, config: Config, nodes: _PaymentNodes) -> Shape:
    types = tuple(dict.fromkeys(nodes.payer + nodes.payee))
    config = config.model_copy(update={"payment_label": nodes.label, "relationship_types": types})
    notes = [f"Payments are nodes: {nodes}. paymentLabel names others."]
    if config.node_key is None and (key := Part(database, config).account_key):
        config = config.model_copy(update={"node_key": key})
        notes.append(f"Accounts go by {key}. nodeKey names another property.")
    return Shape(config, tuple(notes))


def _without_other_links(part: Part, config: Config) -> Shape:
    nodes = None if part.has_types else _between_accounts(part, str(config.payment_label))
    if nodes is None or not (nodes.is_plain and nodes.others):
        return Shape(config)
    types = tuple(name for name in part.types if name not in nodes.others)
    note = f"Payments are nodes: {nodes}. Left out: {_listed(sorted(nodes.others))}."
    return Shape(config.model_copy(update={"relationship_types": types}), (note,))


def _payment_nodes(part: Part, config: Config) -> Iterator[_PaymentNodes]:
    found = []
    for label in part.user_labels:
        is_named_so = bool(PAYMENT_WORDS & {word.removesuffix("s") for word in words(label)})
        if is_named_so or _has_amount(_probe(part, "label", label)["keys"], config):
            found.append(_between_accounts(part, label))
    # A second label on some of the same payments, such as Wire, is no second reading.
    kinds = list(filter(None, found))
    for nodes in sorted(kinds, key=lambda nodes: nodes.label):
        if not any(_lies_within(part, nodes.label, other.label) for other in kinds):
            yield nodes


def _lies_within(part: Part, label: str, other: str) -> bool:
    if label == other:
        return False
    text = query("shape/within", label=quoted(label), other=quoted(other))
    (row,) = part.database.read(text, most=_SAMPLE)
    return bool(row["within"] and (row["count"], other) < (row["others"], label))


def _between_accounts(part: Part, label: str) -> _PaymentNodes | None:
    """If most nodes of the label lie between two nodes that share another label."""
    rows = _probe(part, "links", label)["nodes"]
    nodes = [[_Link(name, inward, frozenset(of)) for name, inward, of in row] for row in rows]
    shared = Counter(name for links in nodes for name in _on_two_sides(links))
    wanted = [name for name in sorted(shared) if not part.labels or name in part.labels]
    accounts = max(wanted, key=shared.__getitem__, default=None)
    if accounts is None or 2 * max(shared.values()) < len(nodes):
        return None
    accounts = max(sorted(shared), key=shared.__getitem__)  # nodeLabels may choose only some.
    parties, others, is_plain = set[tuple[str, bool]](), set[str](), True
    for links in nodes:
        for inward in (True, False):
            side = [link for link in links if link.inward == inward]
            # A party need not be an account, if no account stands on its side.
            own = [link for link in side if accounts in link.labels] or side
            parties |= {(link.type, inward) for link in own}
            others |= {link.type for link in side if link not in own}
            is_plain &= len({link.type for link in own}) <= 1
    payer, payee = (sorted(name for name, way in parties if way == side) for side in (True, False))
    if not (payer and payee):
        first, *payee = sorted(payer + payee, key=lambda name: not _PAYER_WORDS & set(words(name)))
        payer, is_plain = [first], False
    return _PaymentNodes(label, accounts, payer, payee, others - {*payer, *payee}, is_plain)


def _on_two_sides(links: Iterable[_Link]) -> list[str]:
    ways = {(label, link.type, link.inward) for link in links for label in link.labels}
    return [label for label, count in Counter(way[0] for way in ways).items() if count > 1]


def _probe(part: Part, what: str, name: str) -> Row:
    slots = {"type": quoted(name), "label": quoted(name), "types": any_of(part.types)}
    return part.database.read(query(f"shape/{what}", **slots), most=_SAMPLE, labels=part.labels)[0]


def _has_amount(keys: Sequence[str], config: Config) -> bool:
    if named := config.weight_property or config.debit_column:
        return find_column(keys, named) is not None
    return bool(amount_columns(keys))


def _ambiguous(found: list[_PaymentNodes], types: list[str]) -> InputError:
    readings = [nodes.options for nodes in found] + [{"relationship_types": types}] * bool(types)
    kinds = [f"the {nodes.label} nodes" for nodes in found] + [_listed(types)] * bool(types)
    doubt = f"The payments may be {' or '.join(kinds)}."
    if len(readings) == 1:
        links = _listed(found[0].payer + found[0].payee)
        doubt = (
            f"The payments are {kinds[0]}, but which of {links} lead to payer and payee is open."
        )
    calls = " or ".join(map(_call, readings))
    return InputError(f"{doubt} Say so in the options, as with {calls}.")


def _call(options: Row) -> str:
    entries = ", ".join(f"{to_camel(key)}: {_literal(value)}" for key, value in options.items())
    flags = " ".join(
        f"--{key.replace('_', '-')} {name}"
        for key, value in options.items()
        for name in ([value] if isinstance(value, str) else value)
    )
    return f"{{{entries}}} ({flags})"


def _literal(value: object) -> str:
    text = json.dumps(value, ensure_ascii=False)
    return text if "'" in text else text.replace('"', "'")


def _listed(types: Sequence[str]) -> str:
    return f"the {', '.join(types)} relationships"
