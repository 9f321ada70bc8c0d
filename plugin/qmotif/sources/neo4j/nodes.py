"""Reading nodes in pages, and naming them by their key."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain

import numpy as np
import polars as pl

from qmotif.config import Config
from qmotif.database.connection import Row, in_parts
from qmotif.database.cypher import query
from qmotif.database.tags import tag_properties
from qmotif.sources.neo4j.part import Part
from qmotif.sources.table import Marks, Nodes, as_text, name_order, series_of
from quantum_core.runtime.arrays import Array
from quantum_core.runtime.runner import Runner

_PAGE = 25_000


def read_nodes(
    part: Part, ids: Array, config: Config, labels: Sequence[str], runner: Runner, accounts: bool
) -> tuple[Nodes, Array, Array]:
    """The nodes, the order of their names, and how many payments each makes.

    With `accounts`, also what people call them.
    """
    key, tags = config.node_key, None
    title = config.name_property
    if accounts and title is None and key != "name" and "name" in part.properties:
        title = "name"
    loaded = part.account_key if key is None and (accounts or config.ignore_nodes) else None
    asked = {"key": key, "wanted": list(labels), "title": title, "loaded": loaded}
    if config.write:
        tags = tag_properties(
            part.database.read(query("stored/enrichments")), config.write_property
        )

    def read(some: Array) -> Row:
        return part.read("read/nodes", ids=some.tolist(), slots=None, tags=tags, **asked)

    parts = np.array_split(ids, 1 + len(ids) // _PAGE)
    answers = runner.map("Reading nodes", lambda some: list(in_parts(read, some)), parts)
    pages = list(chain.from_iterable(answers))
    found = {name: list(chain.from_iterable(page[name] for page in pages)) for name in pages[0]}
    carried = pl.Series(found["labels"], dtype=pl.List(pl.String))
    element_ids = pl.Series("node", found["elementIds"], pl.String)
    ids = np.array(found["ids"], np.int64)
    degrees = np.array(found["degrees"], np.int64)
    nodes = Nodes(
        element_ids,
        {label: carried.list.contains(label).to_numpy() for label in labels},
        ids,
        element_ids,
        None if tags is None else Marks.of(found["marks"], tags),
        titles=pl.Series(found["titles"], dtype=pl.String).replace("", None) if title else None,
        keys=pl.Series(found["loadedIds"], dtype=pl.String).replace("", None) if loaded else None,
    )
    if key is None:
        return nodes, np.argsort(ids), degrees
    return *_named(nodes, key, found["keys"]), degrees


def _named(nodes: Nodes, key: str, values: list[object]) -> tuple[Nodes, Array]:
    keyless = np.array([value == [] for value in values], bool)
    keyed = np.flatnonzero(~keyless)
    names = series_of([values[i] for i in keyed] if keyless.any() else values)
    texts = as_text(names)
    repeated = np.zeros(len(values), bool)
    repeated[keyed] = texts.is_duplicated().to_numpy()
    order = np.r_[keyed[name_order(names)], np.flatnonzero(keyless)]
    if keyless.any():
        names = series_of(
            [None if missing else v for v, missing in zip(values, keyless, strict=True)]
        )
    twice = texts.filter(repeated[keyed]).first()
    problems = {
        f"The nodeKey {key!r} is missing on {{count}} of the nodes": keyless,
        f"The nodeKey {key!r} is repeated: {twice!r} and the like, as text or as a number, name {{count}} nodes": repeated,
    }
    unnamed = {why: mask for why, mask in problems.items() if mask.any()}
    return replace(nodes, names=names, unnamed=unnamed), order
