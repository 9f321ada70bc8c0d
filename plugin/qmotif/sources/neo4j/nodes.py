"""Reading nodes in pages, and naming them by their key."""

from collections import Counter
from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np
import polars as pl

from qmotif.database.connection import Database, query
from qmotif.sources.network import as_text, name_order, series_of
from quantum_core.errors import InputError
from quantum_core.runtime.arrays import Array
from quantum_core.runtime.runner import Runner

_PAGE = 25_000


class Nodes(NamedTuple):
    ids: Array
    element_ids: pl.Series
    degrees: Array
    keys: list[object]
    labels: dict[str, Array]


def read_nodes(
    database: Database, ids: Array, key: str | None, labels: Sequence[str], runner: Runner
) -> Nodes:
    def read(page: Array) -> dict[str, list[object]]:
        return database.read(query("read/nodes"), ids=page.tolist(), key=key, wanted=list(labels))[
            0
        ]

    pages = list(runner.map("Reading nodes", read, np.array_split(ids, 1 + len(ids) // _PAGE)))
    found = {name: list(chain.from_iterable(page[name] for page in pages)) for name in pages[0]}
    carried = pl.Series(found["labels"], dtype=pl.List(pl.String))
    return Nodes(
        np.array(found["ids"], np.int64),
        pl.Series("node", found["elementIds"], pl.String),
        np.array(found["degrees"], np.int64),
        found["keys"],
        {label: carried.list.contains(label).to_numpy() for label in labels},
    )


def named_order(nodes: Nodes, key: str | None, linked: Array) -> tuple[Array, pl.Series]:
    """The nodes in the order of their names, and those. Unlinked nodes with no key are left out."""
    if key is None:
        order = np.argsort(nodes.ids)
        return order, nodes.element_ids.gather(order)
    keyless = np.array([value == [] for value in nodes.keys], bool)
    if (missing := keyless & linked).any():
        raise InputError(
            f"The nodeKey {key!r} is missing on {missing.sum():,} of the nodes, such as "
            f"{nodes.element_ids[int(np.argmax(missing))]}. Choose another nodeKey, or read "
            "fewer nodes with nodeLabels (--node-labels)."
        )
    kept = np.flatnonzero(~keyless)
    names = series_of([nodes.keys[i] for i in kept] if keyless.any() else nodes.keys)
    if (texts := as_text(names)).n_unique() < len(texts):
        name, count = Counter(texts).most_common(1)[0]
        raise InputError(
            f"The nodeKey {key!r} is repeated: {count:,} nodes have the value {name!r}, as text "
            "or as a number. Choose a unique nodeKey, or read fewer nodes with nodeLabels."
        )
    order = name_order(names)
    return kept[order], names.gather(order)
