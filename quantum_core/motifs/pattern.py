"""The parser for patterns written as in Cypher."""

import re
from typing import NoReturn

from quantum_core.errors import InputError
from quantum_core.motifs.motif import MAX_SIZE, Edge, Motif

MAX_LENGTH = 2000
MAX_EDGES = 30
MAX_TYPE_SETS = 15
"""Each takes two of the 32 marks that the general engine keeps per node."""

_NAME = r"(?:[^\W\d]\w*+|`(?:[^`]|``)++`)"
_NODE = re.compile(rf"\(\s*+({_NAME})?\s*+((?::\s*+{_NAME}\s*+)*+)\)\s*+")
_LINK = re.compile(
    rf"(<)?\s*+-\s*+(?:\[\s*+{_NAME}?\s*+(:\s*+{_NAME}\s*+(?:\|\s*+:?\s*+{_NAME}\s*+)*+)?\])?"
    r"\s*+-\s*+(>)?\s*+"
)
_COMMA = re.compile(r",\s*+")


def parse_pattern(text: str) -> Motif:
    """The functional motif that a pattern describes, with every node an anchor."""
    if len(text) > MAX_LENGTH:
        raise InputError(
            f"The pattern has {len(text):,} characters. Shorten it to at most {MAX_LENGTH:,}."
        )
    return _Parser(text.strip()).parse()


class _Parser:
    def __init__(self, text: str) -> None:
        self.text = text
        self.position = 0
        self.labels: dict[str, frozenset[str]] = {}
        self.edges: list[Edge] = []
        self.arrows: set[bool] = set()

    def parse(self) -> Motif:
        node = self._node()
        while self.position < len(self.text):
            if self._take(_COMMA):
                node = self._node()
                continue
            link = self._take(_LINK) or self._expected("-->, <--, --, -[:TYPE]-> or a comma")
            other = self._node()
            self._add_edge(node, other, link)
            node = other
        return self._motif()

    def _take(self, token: re.Pattern[str]) -> re.Match[str] | None:
        if match := token.match(self.text, self.position):
            self.position = match.end()
        return match

    def _node(self) -> int:
        match = self._take(_NODE) or self._expected("a node such as (a) or (a:Label)")
        name = _unquote(match[1]) if match[1] else f"#{len(self.labels) + 1}"
        self.labels[name] = self.labels.get(name, frozenset()) | _names(match[2])
        return list(self.labels).index(name)

    def _add_edge(self, node: int, other: int, link: re.Match[str]) -> None:
        back = link[1]
        types = _names(link[2] or "")
        forward = link[3]
        if back and forward:
            self._fail("has <-->. Write the two directions apart: (a)-->(b)-->(a)")
        if node == other:
            self._fail("has a self-loop, and self-loops are never matched. Remove it")
        directed = bool(back or forward)
        self.arrows.add(directed)
        ends = (other, node) if back else (node, other)
        for edge in self.edges:
            parallel = edge[:2] == ends or (not directed and edge[1::-1] == ends)
            disjoint = types and edge.types and not types & edge.types
            if parallel and not disjoint and len(self.arrows) == 1:
                self._fail("repeats an edge, and parallel relationships are one edge. Remove one")
        self.edges.append(Edge(*ends, types))

    def _motif(self) -> Motif:
        size = len(self.labels)
        if not 2 <= size <= MAX_SIZE:
            self._fail(f"has {size} node{'s' * (size != 1)}. A motif needs 2 to {MAX_SIZE}")
        if len(self.arrows) > 1:
            self._fail(
                "mixes directed and undirected edges. Use arrows throughout, or -- throughout"
            )
        kinds = {edge.types for edge in self.edges if edge.types}
        if len(self.edges) > MAX_EDGES or len(kinds) > MAX_TYPE_SETS:
            self._fail(f"is too large. Keep to {MAX_EDGES} edges of {MAX_TYPE_SETS} types")
        nodes = tuple(self.labels)
        motif = Motif(
            name=self.text,
            nodes=nodes,
            edges=tuple(self.edges),
            directed=True in self.arrows,
            anchors=tuple(range(size)),
            labels=tuple(self.labels.values()),
        )
        if apart := set(range(size)) - motif.distances([0]).keys():
            self._fail(f"is not connected. Join ({nodes[min(apart)]}) to ({nodes[0]}) by some path")
        return motif

    def _expected(self, what: str) -> NoReturn:
        self._fail(f"is broken at character {self.position + 1}: expected {what}")

    def _fail(self, problem: str) -> NoReturn:
        shown = self.text if len(self.text) <= 200 else self.text[:200] + "..."
        raise InputError(f"The pattern {shown!r} {problem}.")


def _names(text: str) -> frozenset[str]:
    return frozenset(map(_unquote, re.findall(_NAME, text)))


def _unquote(name: str) -> str:
    return name[1:-1].replace("``", "`") if name.startswith("`") else name
