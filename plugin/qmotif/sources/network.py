"""A graph as a source gives it: the arrays, and what its nodes and relationships are called."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Protocol

import numpy as np
import polars as pl

from quantum_core.errors import InputError, suggest
from quantum_core.graphs.graph import Graph
from quantum_core.runtime.arrays import Array


@dataclass(frozen=True, eq=False)
class Network:
    graph: Graph
    names: pl.Series
    """Nodes are numbered in the order of their names, whatever order they were stored in."""
    ids: Array
    """The source's own number for each node."""
    origins: Array | None = None
    """Per relationship, its line in a file, or the element ids that stand for it in Neo4j."""
    element_ids: pl.Series | None = None
    columns: dict[str, str] = field(default_factory=dict)
    """The columns of a table that were used, by role."""
    dropped: dict[str, int] = field(default_factory=dict)
    """How many relationships were left out, by reason."""
    warnings: tuple[str, ...] = ()

    def without(self, relationships: Array, reason: str) -> "Network":
        if not relationships.any():
            return self
        return replace(
            self,
            graph=self.graph.keeping(~relationships),
            origins=None if self.origins is None else self.origins[~relationships],
            dropped=self.dropped | {reason: self.dropped.get(reason, 0) + int(relationships.sum())},
        )

    def warning(self, *messages: str) -> "Network":
        return replace(self, warnings=(*self.warnings, *messages))

    def positions(self, ids: Array) -> Array:
        return positions(self.ids, ids)

    def element_ids_of(self, nodes: Array) -> list[str]:
        return [] if self.element_ids is None else self.element_ids.gather(nodes).to_list()


class Source(Protocol):
    def read(self) -> Network: ...

    def locate(self, names: Sequence[object]) -> Array:
        """The source's numbers for these nodes."""

    def near(self, ids: Array, hops: int) -> Network:
        """At least the nodes within `hops` of these, with the relationships among them."""


def positions(known: Array, ids: Array) -> Array:
    """Where each id stands in `known`, or -1."""
    top = max(known.max(initial=0), ids.max(initial=0))
    if top > 50 * (len(known) + ids.size):  # A small neighbourhood in a large database.
        order = np.argsort(np.r_[known, top + 1])
        found = order[np.searchsorted(known[order[:-1]], ids)]
        return np.where(np.r_[known, top + 1][found] == ids, found, -1)
    table = np.full(top + 1, -1, np.int32)
    table[known] = np.arange(len(known))
    return np.asarray(table[ids])


def as_text(names: pl.Series) -> pl.Series:
    if names.dtype == pl.Object:
        return pl.Series(names.name, [str(name) for name in names], pl.String)
    return names.cast(pl.String)


def name_order(names: pl.Series) -> Array:
    """Ascending, with whole numbers by value, be they numbers or text."""
    text = as_text(names).to_frame("name")
    numeric = text["name"].str.contains("^[0-9]+$").all()
    keys = [pl.col("name").str.len_bytes(), pl.col("name")] if numeric else [pl.col("name")]
    return text.select(pl.arg_sort_by(keys)).to_series().to_numpy()


def series_of(names: Sequence[object]) -> pl.Series:
    """Names of any type, kept as they are."""
    kinds = set(map(type, names))
    if kinds <= {str}:
        return pl.Series("node", names, pl.String)
    if kinds == {int} and all(abs(name) < 2**63 for name in names if isinstance(name, int)):
        return pl.Series("node", names, pl.Int64)
    return pl.Series("node", names, pl.Object)


def known_names(kind: str, wanted: Iterable[str], known: Sequence[str]) -> list[str]:
    """The labels or types that an option names. `A,B` is two, unless one is called just that."""
    names = [part for name in wanted for part in ([name] if name in known else name.split(","))]
    for name in names:
        if name not in known:
            raise InputError(f"The graph has no {kind} {name!r}. {suggest(name, known)}")
    return names
