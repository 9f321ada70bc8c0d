"""What every source yields: nodes in the order of their names, and a row per relationship."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

import numpy as np
import polars as pl

from qmotif.sources.columns import Roles
from quantum_core.runtime.arrays import Array

_EXCUSE = "excused as "


class Marks(NamedTuple):
    """What tells each node of Neo4j from a later one with its id: its labels, and its key or else
    some of its properties. `cypher/mark.cypher` makes them."""

    parts: pl.Series
    """Null for a node that nothing tells from another."""
    tags: list[str]
    """The properties that are no part of a mark, since enrichments change them."""

    @classmethod
    def of(cls, marks: list[list[str]], tags: list[str]) -> Self:
        parts = pl.Series(marks, dtype=pl.List(pl.String))
        whole = parts.list.sort().list.join("\0")
        telling = whole.is_unique() & whole.str.starts_with(".")
        return cls(pl.select(pl.when(telling).then(parts)).to_series(), tags)


@dataclass(frozen=True, eq=False)
class Nodes:
    names: pl.Series
    labels: Mapping[str, Array] = field(default_factory=dict)
    """For each label, which nodes carry it."""
    ids: Array | None = None
    """Their numbers in Neo4j."""
    element_ids: pl.Series | None = None
    marks: Marks | None = None
    unnamed: Mapping[str, Array] = field(default_factory=dict)
    """Those that the nodeKey does not name, under the message that says why."""
    titles: pl.Series | None = None
    """A name to show beside each id. Null where there is none."""
    keys: pl.Series | None = None
    """Where element ids name the nodes, the ids that `load` gave them."""

    def take(self, order: Array) -> "Nodes":
        return Nodes(
            self.names.gather(order).alias("node"),
            {label: mask[order] for label, mask in self.labels.items()},
            None if self.ids is None else self.ids[order],
            None if self.element_ids is None else self.element_ids.gather(order),
            None
            if self.marks is None
            else self.marks._replace(parts=self.marks.parts.gather(order)),
            {why: mask[order] for why, mask in self.unnamed.items()},
            None if self.titles is None else self.titles.gather(order),
            None if self.keys is None else self.keys.gather(order),
        )


class Period(NamedTuple):
    """The rows between an opening and a closing balance, by the fact `position`."""

    account: str | None
    opening: str | float | None
    closing: str | float | None
    start: int
    stop: int
    line: int | None
    """Of the closing balance."""
    day: str | None = None
    """Of a closing balance that a later statement may open with."""


class LeftOut(NamedTuple):
    """Rows that one step left out, as they were at that step."""

    reasons: pl.Series
    cells: pl.DataFrame
    origins: Array | None
    ends: tuple[pl.Series, ...] = ()
    file: pl.Series | str | None = None


@dataclass(frozen=True, eq=False)
class Table:
    nodes: Nodes
    sources: Array
    targets: Array
    frame: pl.DataFrame
    """The columns as the source holds them. Only `network_of` gives them a meaning."""
    origins: Array | None = None
    """Per row, its line in a file. For Neo4j, a row of its id or of the element ids that stand for it."""
    undirected: Array | None = None
    ends: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """The columns that named the source and the target."""
    doubt_point: bool = False
    """Whether the source is one in which `1.234` often means a thousand and more."""
    selected: bool = False
    """Whether the source has applied nodeLabels and relationshipTypes itself."""
    dropped: Mapping[str, int] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    facts: pl.DataFrame = field(default_factory=pl.DataFrame)
    """What is known of each row beside its cells, such as its `file`."""
    notes: tuple[str, ...] = ()
    """How it was read, where that is no cause for a warning."""
    roles: Roles | None = None
    """Set where the names of the columns no longer tell them."""
    named: bool = True
    """Whether the columns' names come from a header."""
    is_payments: bool = False
    failed_ids: frozenset[str] = frozenset()
    """The ids of the payments that were left out as failed."""
    left_out: tuple[LeftOut, ...] = ()
    periods: tuple[Period, ...] = ()
    balances: pl.DataFrame = field(default_factory=pl.DataFrame)
    """For each `account` with a balance: whether it `reconciled`, or else the `line` and `gap`."""
    currency: str | None = None
    unit: str = ""
    """Those that the amounts' header names."""

    @classmethod
    def of(
        cls,
        nodes: Nodes,
        sources: Array,
        targets: Array,
        frame: pl.DataFrame,
        order: Array | None = None,
        **rest: Any,
    ) -> Self:
        """From nodes in any order, so that no result depends on how they were stored."""
        order = name_order(nodes.names) if order is None else order
        ranks = np.full(len(nodes.names), -1, np.int32)
        ranks[order] = np.arange(len(order))
        return cls(nodes.take(order), ranks[sources], ranks[targets], frame, **rest)

    def warning(self, *messages: str) -> Self:
        return replace(self, warnings=(*self.warnings, *messages))

    def noting(self, *notes: str) -> Self:
        return replace(self, notes=(*self.notes, *notes))

    def knowing(self, **facts: Array) -> Self:
        known = {column.name: column for column in self.facts}
        return replace(self, facts=pl.DataFrame(known | facts))

    def excusing(self, reasons: Mapping[str, Array]) -> Self:
        """Marks rows to be left out later, since a balance or a reversal may yet need them."""
        before = self.excused
        after = {why: rows | before.get(why, False) for why, rows in reasons.items() if rows.any()}
        return (
            self.knowing(**{_EXCUSE + why: rows for why, rows in after.items()}) if after else self
        )

    @property
    def excused(self) -> dict[str, Array]:
        marks = (fact for fact in self.facts if fact.name.startswith(_EXCUSE))
        return {fact.name.removeprefix(_EXCUSE): fact.to_numpy() for fact in marks}

    def without_excused(self) -> Self:
        reasons = self.excused
        facts = self.facts.drop(_EXCUSE + why for why in reasons)
        return replace(self, facts=facts).leaving_out(reasons)

    @property
    def end_columns(self) -> list[str]:
        return [name for names in self.ends.values() for name in names]

    def without(self, rows: Array, reason: str) -> Self:
        return self.leaving_out({reason: rows})

    def leaving_out(self, reasons: Mapping[str, Array]) -> Self:
        if not any(rows.any() for rows in reasons.values()):
            return self
        unwanted, whys, dropped = tally(reasons, self.dropped)
        gone = self.take(np.flatnonzero(unwanted))
        ends = self.nodes.names.gather(gone.sources), self.nodes.names.gather(gone.targets)
        record = LeftOut(
            whys, gone.frame, gone.origins, ends, gone.facts.get_column("file", default=None)
        )
        kept = self.take(np.flatnonzero(~unwanted))
        return replace(kept, dropped=dropped, left_out=(*self.left_out, record))

    def take(self, rows: Array) -> Self:
        """The rows with these numbers."""
        return replace(
            self,
            sources=self.sources[rows],
            targets=self.targets[rows],
            frame=self.frame[rows] if self.frame.width else self.frame,
            facts=self.facts[rows] if self.facts.width else self.facts,
            origins=None if self.origins is None else self.origins[rows],
            undirected=None if self.undirected is None else self.undirected[rows],
        )

    def some(self, rows: Array) -> str:
        """`3 rows, first on line 7`."""
        count, place = np.count_nonzero(rows), self.place(int(np.argmax(rows)))
        return f"the row {place}" if count == 1 else f"{count:,} rows, first {place}"

    def place(self, row: int) -> str:
        file = f" in {self.facts['file'][row]!r}" if "file" in self.facts else ""
        if self.origins is not None and self.origins.ndim == 1 and self.origins[row]:
            return f"on line {self.origins[row]}{file}"
        source, target = self.nodes.names.gather([self.sources[row], self.targets[row]])
        return f"from {source!r} to {target!r}{file}"


def tally(
    reasons: Mapping[str, Array], before: Mapping[str, int]
) -> tuple[Array, pl.Series, dict[str, int]]:
    """The rows that have a reason to be left out, the first reason of each, and the new counts."""
    unwanted = np.logical_or.reduce(list(reasons.values()))
    firsts = np.argmax([rows[unwanted] for rows in reasons.values()], axis=0)
    counts = Counter(before) + Counter(
        dict(zip(reasons, np.bincount(firsts).tolist(), strict=False))
    )
    return unwanted, pl.Series(list(reasons)).gather(firsts), dict(counts)


def blanked(frame: pl.DataFrame, names: Sequence[str]) -> pl.DataFrame:
    """Without these columns' names and cells. Others keep the numbers by which options name them."""
    blanks = {name: f"column{frame.columns.index(name) + 1}" for name in names}
    blanks = {name: name if blank in frame else blank for name, blank in blanks.items()}
    return frame.with_columns(pl.lit(None, pl.String).alias(name) for name in blanks).rename(blanks)


def as_text(names: pl.Series) -> pl.Series:
    if names.dtype == pl.Object or names.dtype.is_nested():
        return pl.Series(names.name, [str(name) for name in names.to_list()], pl.String)
    return names.cast(pl.String)


def name_order(names: pl.Series) -> Array:
    """Ascending, with whole numbers by value, be they numbers or text."""
    text = as_text(names).to_frame("name")
    numeric = text["name"].str.contains("^[0-9]+$").all()
    keys = [pl.col("name").str.len_bytes(), pl.col("name")] if numeric else [pl.col("name")]
    return text.select(pl.arg_sort_by(keys)).to_series().to_numpy()


def series_of(names: Sequence[object]) -> pl.Series:
    """Names of any type, kept as they are."""
    kinds = set(map(type, names)) - {type(None)}
    if kinds <= {str}:
        return pl.Series("node", names, pl.String)
    if kinds == {int} and all(abs(name) < 2**63 for name in names if isinstance(name, int)):
        return pl.Series("node", names, pl.Int64)
    return pl.Series("node", names, pl.Object)
