"""A motif, its symmetries, and its decomposition into two-anchor motifs."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations, permutations
from math import comb
from typing import NamedTuple

from quantum_core.graphs.graph import Direction, ListKey

MAX_SIZE = 6
Permutation = tuple[int, ...]


class Edge(NamedTuple):
    source: int
    target: int
    types: frozenset[str] = frozenset()


class EdgeTest(NamedTuple):
    """Asks that a node is in one of `owner`'s lists, or that it is not."""

    owner: int
    key: ListKey
    edge: int | None
    """The motif's edge that must be present. None asks for absence."""


@dataclass(frozen=True)
class Motif:
    """A connected pattern with anchors (the paper's Section 3.1). Nodes are positions."""

    name: str
    nodes: tuple[str, ...]
    edges: tuple[Edge, ...]
    """In written order."""
    directed: bool
    anchors: tuple[int, ...]
    labels: tuple[frozenset[str], ...]
    structural: bool = False
    fixed_set: tuple[int, ...] = ()
    """Nodes that its symmetries must map to each other, beside the anchors."""

    @property
    def size(self) -> int:
        return len(self.nodes)

    @property
    def pairs_per_instance(self) -> int:
        return comb(len(self.anchors), 2)

    @property
    def types(self) -> frozenset[str]:
        return frozenset().union(*(edge.types for edge in self.edges))

    @property
    def typed(self) -> bool:
        return bool(self.types) or any(self.labels)

    def neighbours(self, node: int) -> set[int]:
        return {sum(edge[:2]) - node for edge in self.edges if node in edge[:2]}

    def distances(self, starts: Iterable[int]) -> dict[int, int]:
        """Hops from the nearest start to each reachable node, ignoring direction, nearest first."""
        distance = dict.fromkeys(starts, 0)
        queue = list(distance)
        for node in queue:
            for other in sorted(self.neighbours(node) - distance.keys()):
                distance[other] = distance[node] + 1
                queue.append(other)
        return distance

    @property
    def anchor_distance(self) -> int:
        """The paper's l: the largest distance between two anchors."""
        return max(self.distances([a])[b] for a, b in combinations(self.anchors, 2))

    @property
    def radius(self) -> int:
        """How far from one of its anchors an instance can reach."""
        return max(max(self.distances([anchor]).values()) for anchor in self.anchors)

    def tests(self, owner: int, other: int) -> Iterator[EdgeTest]:
        """What a match demands between two nodes, as look-ups of `other` in `owner`'s lists."""
        for direction in (Direction.OUT, Direction.IN) if self.directed else (Direction.BOTH,):
            ends = self._ends(*((other, owner) if direction is Direction.IN else (owner, other)))
            edges = [i for i, edge in enumerate(self.edges) if self._ends(*edge[:2]) == ends]
            for i in edges:
                yield EdgeTest(owner, ListKey(direction, self.edges[i].types), i)
            if self.structural and not edges:
                yield EdgeTest(owner, ListKey(direction), None)

    @cached_property
    def shape_symmetries(self) -> dict[Permutation, Permutation]:
        """The node permutations that keep edges and anchors, each with its effect on the edges.

        Two assignments are the same instance exactly when one of these maps one to the other.
        """
        position = {(self._ends(s, t), types): i for i, (s, t, types) in enumerate(self.edges)}
        found = {}
        for image in permutations(range(self.size)):
            moved = [(self._ends(image[s], image[t]), types) for s, t, types in self.edges]
            kept = all(image[a] in nodes for nodes in (self.anchors, self.fixed_set) for a in nodes)
            if set(moved) == position.keys() and kept:
                found[image] = tuple(position[edge] for edge in moved)
        return found

    @cached_property
    def symmetries(self) -> list[Permutation]:
        """The paper's motif isomorphisms (Appendix A), which keep labels too. There are S_M."""
        return [
            image
            for image in self.shape_symmetries
            if all(self.labels[node] == self.labels[to] for node, to in enumerate(image))
        ]

    def fixing(self, nodes: Iterable[int]) -> list[Permutation]:
        """The symmetries that leave these nodes in place."""
        fixed = list(nodes)
        return [image for image in self.symmetries if all(image[node] == node for node in fixed)]

    def orbit_leaders(self, nodes: Iterable[int]) -> list[int]:
        """One of each class of nodes that the symmetries map to each other."""
        return sorted({min(image[node] for image in self.symmetries) for node in nodes})

    def pair_leaders(self, pairs: Iterable[tuple[int, int]]) -> list[tuple[int, int]]:
        """The same for ordered pairs of nodes."""
        orbits = ([(image[a], image[b]) for image in self.symmetries] for a, b in pairs)
        return sorted(set(map(min, orbits)))

    def two_anchor_parts(self, ordered: bool = False) -> list[tuple[int, "Motif"]]:
        """Two-anchor motifs and weights whose sum has this motif's weights (Appendix D.2).

        Summing over all anchor pairs counts assignments, of which an instance has S_M. So a class
        of alike pairs weighs its size times the part's symmetries, over S_M. Whether an instance
        is in order depends on all its anchors, so with `ordered` the parts remember those.
        """
        whole = replace(self, fixed_set=self.anchors) if ordered else self
        classes: list[tuple[Motif, list[tuple[int, int]]]] = []
        unanchored = replace(whole, anchors=()).symmetries
        for a, b in combinations(self.anchors, 2):
            for part, pairs in classes:
                if any({image[a], image[b]} == set(part.anchors) for image in unanchored):
                    pairs.append((a, b))
                    break
            else:
                classes.append((replace(whole, anchors=(a, b)), [(a, b)]))
        return [
            (len(pairs) * len(part.symmetries) // len(self.symmetries), part)
            for part, pairs in classes
        ]

    def _ends(self, source: int, target: int) -> tuple[int, int]:
        return (source, target) if self.directed or source < target else (target, source)


class Term(NamedTuple):
    """One motif of a weighted sum."""

    coefficient: float
    motif: Motif
