"""The input graph: relationships as arrays, and the sorted lists that a QROM would hold."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import Enum
from functools import cached_property
from typing import NamedTuple

import numpy as np

from quantum_core.errors import InputError
from quantum_core.graphs.adjacency import BACKWARD, FORWARD, MUTUAL, Adjacency, from_edges
from quantum_core.graphs.ranked import Ranked, rank_edges
from quantum_core.runtime.arrays import Array

MAX_NODES = 2**28
"""What a packed list entry can address, with four lists to a node."""


class Direction(Enum):
    OUT = "out"
    IN = "in"
    BOTH = "both"


class ListKey(NamedTuple):
    """Names one family of adjacency lists. No types means relationships of any type."""

    direction: Direction
    types: frozenset[str] = frozenset()


NEIGHBOURS = ListKey(Direction.BOTH)
SUCCESSORS = ListKey(Direction.OUT)
_BITS = {Direction.OUT: FORWARD, Direction.IN: BACKWARD, Direction.BOTH: MUTUAL}


@dataclass(frozen=True, eq=False)
class Graph:
    """A directed multigraph on the nodes 0 to `size` - 1, an array entry per relationship.

    Its lists leave out self-loops and hold parallel relationships as one edge.
    """

    size: int
    sources: Array
    targets: Array
    amounts: Array | None = None
    times: Array | None = None
    types: Array | None = None
    """Positions in `type_names`."""
    type_names: tuple[str, ...] = ()
    labels: Mapping[str, Array] = field(default_factory=dict)
    """For each label, which nodes carry it."""
    _lists: dict[ListKey, Adjacency] = field(default_factory=dict, init=False, repr=False)

    def __post_init__(self) -> None:
        if self.size > MAX_NODES:
            raise InputError(f"The graph has more than {MAX_NODES:,} nodes. Cluster it in parts.")
        for name in ("sources", "targets"):
            ends = getattr(self, name)
            # Kernels do not check bounds.
            if len(ends) != len(self.sources) or (
                len(ends) and not 0 <= np.min(ends) <= np.max(ends) < self.size
            ):
                raise InputError(f"Give one source and one target from 0 to {self.size - 1} each.")
            object.__setattr__(self, name, np.require(ends, np.int32, ["C", "W"]))

    def lists(self, key: ListKey) -> Adjacency:
        if key not in self._lists:
            chosen = self.of_type(key.types) if key.types else slice(None)
            self._lists[key] = from_edges(
                self.size,
                self.sources[chosen],
                self.targets[chosen],
                key.direction is not Direction.IN,
                key.direction is not Direction.OUT,
            )
        return self._lists[key]

    def bundles(self, key: ListKey) -> tuple[Array, Array]:
        """The relationships behind each entry of `lists(key)`, by time: offsets, and numbers."""
        rows = np.flatnonzero(self.of_type(key.types))
        rows = rows[self.sources[rows] != self.targets[rows]]
        sources = self.sources[rows].astype(np.int64)
        targets = self.targets[rows].astype(np.int64)
        parts = []
        if key.direction is not Direction.IN:
            parts.append(sources << 32 | targets)
        if key.direction is not Direction.OUT:
            parts.append(targets << 32 | sources)
        entries = np.concatenate(parts)
        rows = np.tile(rows, len(parts))
        order = np.argsort(entries)
        entries, rows = entries[order], rows[order]
        changes = np.diff(entries, prepend=-1, append=-2) != 0
        # Amounts are ordered too, so that their sums round alike however the graph was stored.
        repeated = np.flatnonzero(~(changes[:-1] & changes[1:]))
        some = rows[repeated]
        details = [column[some] for column in (self.amounts, self.times) if column is not None]
        rows[repeated] = some[np.lexsort([some, *details, entries[repeated]])]
        return np.flatnonzero(changes), rows

    @property
    def max_degree(self) -> int:
        return int(self.lists(NEIGHBOURS).lengths.max(initial=0))

    def distinct_edges(self) -> tuple[int, int]:
        """How many ordered pairs of different nodes are linked, and how many unordered ones."""
        bits = self.ranked.lists.bits
        return len(bits) + int(np.count_nonzero(bits == MUTUAL)), len(bits)

    @cached_property
    def ranked(self) -> Ranked:
        return rank_edges(self.size, self.sources, self.targets, self.times)

    def sums(self, key: ListKey, values: Array) -> Array:
        """For each node, the sum of the values of the nodes in its list."""
        if key.types or key in self._lists:
            return np.asarray(self.lists(key).matrix(self.size) @ values)
        return self.ranked.sums(_BITS[key.direction], values)

    def degrees(self, key: ListKey) -> Array:
        """The length of each node's list."""
        if key.types or key in self._lists:
            return self.lists(key).lengths
        degrees = np.empty(self.size, np.int64)
        degrees[self.ranked.nodes] = self.ranked.degrees(_BITS[key.direction])
        return degrees

    def having(self, labels: frozenset[str]) -> Array:
        """Which nodes carry all of these labels."""
        mask = np.ones(self.size, bool)
        for label in labels:
            mask &= self.labels.get(label, False)
        return mask

    def keeping(self, relationships: Array) -> "Graph":
        """The same nodes, with only the chosen relationships."""

        def chosen(column: Array | None) -> Array | None:
            return None if column is None else column[relationships]

        return replace(
            self,
            sources=self.sources[relationships],
            targets=self.targets[relationships],
            amounts=chosen(self.amounts),
            times=chosen(self.times),
            types=chosen(self.types),
        )

    def linked_part(self) -> tuple["Graph", Array]:
        """The graph of the nodes that have a relationship, in their order, and those nodes."""
        is_linked = np.zeros(self.size, bool)
        is_linked[self.sources] = is_linked[self.targets] = True
        nodes, numbers = np.flatnonzero(is_linked), np.cumsum(is_linked, dtype=np.int32) - 1
        part = replace(
            self,
            size=len(nodes),
            sources=numbers.take(self.sources),
            targets=numbers.take(self.targets),
            labels={label: mask[nodes] for label, mask in self.labels.items()},
        )
        return part, nodes.astype(np.int32)

    def of_type(self, types: frozenset[str], rows: Array | slice = slice(None)) -> Array:
        """Which of some relationships have one of these types. No types means any."""
        if not types or self.types is None:
            return np.full(len(self.sources[rows]), not types)
        wanted = [i for i, name in enumerate(self.type_names) if name in types]
        return np.isin(self.types[rows], wanted)
