"""Tree walks (Section 6.1.1): the numbered candidates among which a circuit looks for matches."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np

from quantum_core.graphs.adjacency import Adjacency, find
from quantum_core.graphs.graph import Graph, ListKey
from quantum_core.motifs.conditions import Conditions
from quantum_core.motifs.motif import EdgeTest, Motif, Permutation
from quantum_core.runtime.arrays import Array
from quantum_core.runtime.jit import kernel


class Step(NamedTuple):
    """Reaches a motif node through a list of its parent. Without one, the index is the node."""

    node: int
    via: EdgeTest | None


Forest = tuple[Step, ...]


@dataclass(frozen=True, eq=False)
class WalkSpaces:
    """A batch of search spaces. Each holds the tree walks from some pinned nodes of the graph.

    A walk's number is its list indices side by side, the first step's in the lowest bits.
    """

    graph: Graph
    motif: Motif
    pinned: tuple[int, ...]
    """The motif nodes at which the trees are rooted."""
    forests: tuple[Forest, ...]
    pins: Array
    """Per space, the graph nodes that those stand on."""
    choices: Array
    """Per space, its forest."""
    widths: Array
    """Per space and step, the bits of the list index."""
    conditions: Conditions | None = None
    digit: int | None = None
    """If set, a walk matches only if its value has this binary digit."""

    def __len__(self) -> int:
        return len(self.pins)

    @cached_property
    def bits(self) -> Array:
        return np.asarray(self.widths.sum(axis=1))

    def take(self, spaces: Array | slice) -> "WalkSpaces":
        return replace(
            self,
            pins=self.pins[spaces],
            choices=self.choices[spaces],
            widths=self.widths[spaces],
        )

    def tests(self, forest: Forest) -> list[tuple[int, EdgeTest]]:
        """The edge and non-edge tests that a walk leaves open, each with the node to look for."""
        order = [*self.pinned, *(step.node for step in forest)]
        return [
            (step.node, test)
            for step in forest
            for earlier in order[: order.index(step.node)]
            for test in self.motif.tests(earlier, step.node)
            if test != step.via
        ]

    def lookups(self, per_test: float) -> int:
        """The list reads of one Match, if a test takes `per_test` of them."""
        return len(self.forests[0]) + math.ceil(len(self.tests(self.forests[0])) * per_test)

    def follow(self, spaces: Array, walks: Array) -> Array:
        """The paper's Tree walk: the node reached for each motif node, or -1 off a list's end."""
        nodes = np.full((len(spaces), self.motif.size), -1)
        nodes[:, list(self.pinned)] = self.pins[spaces]
        for rows, step, shift, width in self._steps(spaces):
            index = walks[rows] >> shift & ((1 << width) - 1)
            if step.via is None:
                nodes[rows, step.node] = np.where(index < self.graph.size, index, -1)
                continue
            lists = self.graph.lists(step.via.key)
            parents = nodes[rows, step.via.owner]
            entries = lists.indptr[parents] + index
            inside = (parents >= 0) & (entries < lists.indptr[parents + 1])
            nodes[rows[inside], step.node] = lists.indices[entries[inside]]
        return nodes

    def number(self, spaces: Array, nodes: Array) -> Array:
        """The walks that reach these matching assignments: the inverse of `follow`."""
        walks = np.zeros(len(spaces), np.int64)
        for rows, step, shift, _ in self._steps(spaces):
            index = nodes[rows, step.node].astype(np.int64)
            if step.via is not None:
                index = positions(
                    self.graph.lists(step.via.key), nodes[rows, step.via.owner], index
                )
            walks[rows] |= index << shift
        return walks

    def check(self, spaces: Array, walks: Array) -> Array:
        """The paper's Match, classically: which of these walks are matches."""
        nodes = self.follow(spaces, walks)
        fits = matches(self.graph, self.motif, tuple(range(self.motif.size)), nodes)
        if self.conditions is not None:
            fits[fits] = self.conditions.marks(nodes[fits], self.digit)
        return fits

    def _steps(self, spaces: Array) -> list[tuple[Array, Step, Array, Array]]:
        widths = self.widths[spaces]
        shifts = np.cumsum(widths, axis=1) - widths
        return [
            (rows, step, shifts[rows, i], widths[rows, i])
            for choice, forest in enumerate(self.forests)
            if len(rows := np.flatnonzero(self.choices[spaces] == choice))
            for i, step in enumerate(forest)
        ]


def walk_spaces(graph: Graph, motif: Motif, pinned: tuple[int, ...], pins: Array) -> WalkSpaces:
    """For each row of pins, its smallest space. Rows with no walk at all are left out.

    An index register is as wide as the longest list that it can address from those pins.
    """
    forests = _forests(motif, pinned)
    steps = motif.size - len(pinned)
    choices = np.zeros(len(pins), np.int64)
    lengths = np.zeros((len(pins), steps), np.int64)
    least = np.full(len(pins), np.inf)
    longest: dict[tuple[ListKey, ...], Array] = {}
    for choice, forest in enumerate(forests):
        paths: dict[int, tuple[Array, tuple[ListKey, ...]]] = {
            node: (pins[:, i], ()) for i, node in enumerate(pinned)
        }
        reach = np.empty_like(lengths)
        for i, (node, via) in enumerate(forest):
            if via is None:
                paths[node] = (np.arange(graph.size), ())
                reach[:, i] = graph.size
                continue
            roots, path = paths[via.owner]
            paths[node] = roots, (*path, via.key)
            at_roots = _longest(graph, (*path, via.key), longest)[roots]
            reach[:, i] = at_roots if pinned else at_roots.max()
        size = np.prod(reach, axis=1, dtype=np.float64)
        better = size < least
        choices[better] = choice
        lengths[better] = reach[better]
        least[better] = size[better]
    widths = np.frexp(np.maximum(lengths - 1, 0))[1].astype(np.int64)
    widths[:, :1] += widths.sum(axis=1, keepdims=True) == 0  # A circuit needs a qubit.
    spaces = WalkSpaces(graph, motif, pinned, forests, pins, choices, widths)
    return spaces.take(least > 0)


def scan_size(graph: Graph, motif: Motif) -> float:
    """The tree walks that a classical scan checks, with the best tree and no padded lists."""
    known: dict[tuple[object, ...], Array] = {}

    def below(forest: Forest, node: int) -> tuple[tuple[object, ...], Array]:
        shape: list[object] = []
        walks = np.ones(graph.size)
        for child, via in forest:
            if via is not None and via.owner == node:
                subtree, further = below(forest, child)
                branch = (via.key, subtree)
                if branch not in known:
                    known[branch] = (
                        graph.sums(via.key, further) if subtree else graph.degrees(via.key)
                    )
                shape.append(branch)
                walks *= known[branch]
        return tuple(shape), walks

    return min(
        float(below(forest, root)[1].sum())
        for root in motif.orbit_leaders(range(motif.size))
        for forest in _forests(motif, (root,))
    )


def matches(graph: Graph, motif: Motif, placed: tuple[int, ...], nodes: Array) -> Array:
    """Which rows of `nodes` satisfy all that the motif asks among its `placed` nodes."""
    fits = np.all(nodes >= 0, axis=1)
    for i, node in enumerate(placed):
        for label in motif.labels[node]:
            fits &= graph.labels[label][nodes[:, i]] if label in graph.labels else False
        for j, earlier in enumerate(placed[:i]):
            fits &= nodes[:, i] != nodes[:, j]
            for test in motif.tests(earlier, node):
                found = positions(graph.lists(test.key), nodes[:, j].clip(0), nodes[:, i]) >= 0
                fits &= found == (test.edge is not None)
    return np.asarray(fits)


def positions(lists: Adjacency, owners: Array, nodes: Array) -> Array:
    """Each node's index in its owner's list, or a negative number."""
    return _positions(lists, owners.astype(np.int64), nodes.astype(np.int64))


@kernel
def _positions(lists: Adjacency, owners: Array, nodes: Array) -> Array:
    found = np.empty(len(owners), np.int64)
    for i in range(len(owners)):
        start = lists.indptr[owners[i]]
        found[i] = find(lists.indices, start, lists.indptr[owners[i] + 1], nodes[i]) - start
    return found


def _forests(motif: Motif, pinned: tuple[int, ...]) -> tuple[Forest, ...]:
    """Every breadth-first spanning forest from the pinned nodes."""
    depth = motif.distances(pinned or motif.anchors[:1])
    options = [
        [
            Step(node, test)
            for parent in depth
            if depth[parent] == depth[node] - 1
            for test in motif.tests(parent, node)
            if test.edge is not None
        ]
        or [Step(node, None)]
        for node in depth
        if node not in pinned
    ]
    return tuple(product(*options))


def _longest(
    graph: Graph, path: tuple[ListKey, ...], known: dict[tuple[ListKey, ...], Array]
) -> Array:
    """Per node, the longest list that the last key addresses after following the others."""
    if path not in known:
        lists = graph.lists(path[0])
        known[path] = lists.lengths
        if len(path) > 1:
            known[path] = np.zeros(graph.size, np.int64)
            np.maximum.at(
                known[path], lists.owners, _longest(graph, path[1:], known)[lists.indices]
            )
    return known[path]


def least_image(assignments: Array, images: list[Permutation]) -> Array:
    """Of the assignments that are the same instance, the first in dictionary order."""
    least = assignments.copy()
    rows = np.arange(len(assignments))
    for image in images:
        moved = assignments[:, image]
        column = np.argmax(moved != least, axis=1)
        lower = moved[rows, column] < least[rows, column]
        least[lower] = moved[lower]
    return least
