"""A graph as the tasks get it: the arrays, and what its nodes and relationships are called."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np
import polars as pl

from qmotif.config.times import Scale
from qmotif.sources.table import LeftOut, Nodes
from quantum_core.errors import InputError, suggest
from quantum_core.graphs.graph import Graph
from quantum_core.motifs.motif import Motif, Term
from quantum_core.runtime.arrays import Array

_UNKNOWN = Scale(None, False)
LOOK_BACK = 65 * 86_400
"""In seconds. Two monthly payments show that a pair does routine business."""
EMPTY = (
    "The graph is empty: it has no relationships to read. Load some with `qmotif load`, or check "
    "the source, nodeLabels and relationshipTypes."
)


class Needs(NamedTuple):
    """What a task wants read, beside what the options name."""

    terms: Sequence[Term] = ()
    payments: bool = False
    """Single payments, with the amounts and times that their columns' names suggest."""
    left_out: bool = False
    """Also the rows that were left out."""

    @property
    def motifs(self) -> list[Motif]:
        return [term.motif for term in self.terms]


@dataclass(frozen=True, eq=False)
class Network:
    graph: Graph
    nodes: Nodes
    origins: Array | None = None
    """Per relationship, as in its table."""
    columns: Mapping[str, str] = field(default_factory=dict)
    """The columns that were used, by role."""
    dropped: Mapping[str, int] = field(default_factory=dict)
    """How many relationships were left out, by reason."""
    warnings: tuple[str, ...] = ()
    scale: Scale = _UNKNOWN
    history: Array = field(default_factory=lambda: np.empty(0, np.int64))
    """For single payments, the pairs that paid in the `LOOK_BACK` before the period."""
    placeholders: Array = field(default_factory=lambda: np.empty(0, np.int64))
    """The nodes that stand for no account, such as `CASH`. Money stops at them."""
    details: pl.DataFrame = field(default_factory=pl.DataFrame)
    """Per relationship, those further fields of a `Payment` that the source has."""
    notes: tuple[str, ...] = ()
    """How it was read, where that is no cause for a warning."""
    balances: pl.DataFrame = field(default_factory=pl.DataFrame)
    """As in its table."""
    left_out: tuple[LeftOut, ...] | None = None
    """Only if the task needs them."""
    ordered: Array = field(default_factory=lambda: np.empty(0, np.int64))
    """The accounts whose balance gives the order of their payments within each day."""

    @property
    def names(self) -> pl.Series:
        return self.nodes.names

    @property
    def element_ids(self) -> pl.Series | None:
        return self.nodes.element_ids

    @cached_property
    def ids(self) -> Array:
        """The source's own number for each node."""
        return np.arange(self.graph.size) if self.nodes.ids is None else self.nodes.ids

    @cached_property
    def named(self) -> Array:
        return np.asarray(~np.any([np.zeros(self.graph.size), *self.nodes.unnamed.values()], 0))

    def known(self) -> Array:
        """Which relationships' pairs are in the history."""
        return np.isin(pair_keys(self.graph), self.history)

    def require_named(self, nodes: Array) -> None:
        """Only the nodes in a result need a nodeKey."""
        for why, mask in self.nodes.unnamed.items():
            if len(bad := nodes[mask[nodes]]):
                raise InputError(
                    f"{why.replace('{count}', f'{len(bad):,}', 1)}, such as "
                    f"{self.element_ids_of(bad[:1])[0]}. Choose another nodeKey, or read fewer "
                    "nodes with nodeLabels (--node-labels)."
                )

    def without(self, relationships: Array, reason: str) -> "Network":
        if not relationships.any():
            return self
        count = self.dropped.get(reason, 0) + int(relationships.sum())
        return replace(
            self,
            graph=self.graph.keeping(~relationships),
            origins=None if self.origins is None else self.origins[~relationships],
            dropped={**self.dropped, reason: count},
            left_out=None
            if self.left_out is None
            else (*self.left_out, self._gone(relationships, reason)),
            details=self.details.filter(~relationships) if self.details.width else self.details,
        )

    def _gone(self, rows: Array, reason: str) -> LeftOut:
        graph = self.graph.keeping(rows)
        cells = {} if graph.amounts is None else {"amount": pl.Series(graph.amounts)}
        cells |= {} if graph.times is None else {"time": self.moments(graph.times)}
        return LeftOut(
            pl.repeat(reason, len(graph.sources), eager=True),
            pl.DataFrame(cells).fill_nan(None),
            None if self.origins is None else self.origins[rows],
            (self.names.gather(graph.sources), self.names.gather(graph.targets)),
            self.details["file"].filter(rows) if "file" in self.details else None,
        )

    def moments(self, times: Array) -> pl.Series:
        """As dates, if they are."""
        if not (self.scale.dated and self.scale.per_second):
            return pl.Series(times)
        micros = (
            (pl.Series(times) / self.scale.per_second * 1e6).round().cast(pl.Int64, strict=False)
        )
        return micros.cast(pl.Datetime("us", "UTC"))

    def take(self, rows: Array) -> "Network":
        """The relationships with these ascending numbers."""
        unwanted = np.ones(len(self.graph.sources), bool)
        unwanted[rows] = False
        return replace(replace(self, left_out=None).without(unwanted, ""), dropped=self.dropped)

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

    def excerpt(self, network: Network, rows: Array) -> Network:
        """Some relationships of what `read` gave, with all that identifies them."""


def pair_keys(graph: Graph) -> Array:
    return np.asarray(graph.sources.astype(np.int64) << 32 | graph.targets)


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


def known_names(kind: str, wanted: Iterable[str], known: Sequence[str]) -> list[str]:
    """The labels or types that an option names. `A,B` is two, unless one is called just that."""
    names = [part for name in wanted for part in ([name] if name in known else name.split(","))]
    for name in names:
        if name not in known:
            raise InputError(f"The graph has no {kind} {name!r}. {suggest(name, known)}")
    return names
