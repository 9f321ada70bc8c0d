"""The match oracle: QROM look-ups along a tree walk, then edge, non-edge and distinctness tests."""

from collections.abc import Iterator
from itertools import combinations

from quantum_core.circuits.arithmetic import Arithmetic
from quantum_core.circuits.payments import Addressed, in_time, value_of
from quantum_core.circuits.reversible import Flip, Oracle
from quantum_core.motifs.conditions import Conditions
from quantum_core.motifs.motif import EdgeTest
from quantum_core.motifs.walks import Step, WalkSpaces

_NOWHERE = 0
"""The code in a node register after a walk has run off the end of a list."""


class Neighbourhood:
    """The part of the graph that one space's oracle addresses.

    Its nodes get short codes, since a register for any node of the graph would be too wide to
    simulate.
    """

    def __init__(self, spaces: WalkSpaces, space: int) -> None:
        self.graph, self.motif = spaces.graph, spaces.motif
        self.conditions, self.digit = spaces.conditions, spaces.digit
        self.forest = spaces.forests[spaces.choices[space]]
        self.widths: list[int] = spaces.widths[space].tolist()
        self.tests = spaces.tests(self.forest)
        self.pins = dict(zip(spaces.pinned, spaces.pins[space].tolist(), strict=True))
        self.held = {node: [pin] for node, pin in self.pins.items()}
        """Per motif node, the graph nodes that a walk can put there."""
        for step in self.forest:
            self.held[step.node] = sorted({n for _, row in self.rows(step.via) for n in row})
        known = {node for nodes in self.held.values() for node in nodes}
        for _, test in self.tests:
            if test.owner in self.pins:
                known.update(node for _, row in self.rows(test) for node in row)
        self.codes = {node: code for code, node in enumerate(sorted(known), start=_NOWHERE + 1)}
        self.code_bits = len(self.codes).bit_length()

    def rows(self, via: EdgeTest | None) -> Iterator[tuple[int, list[int]]]:
        """Each node that can own a list here, with that list."""
        if via is None:
            yield -1, list(range(self.graph.size))
            return
        indptr, indices, _ = self.graph.lists(via.key)
        for owner in self.held[via.owner]:
            yield owner, indices[indptr[owner] : indptr[owner + 1]].tolist()

    @property
    def entries(self) -> int:
        """Of the lists that its oracle reads."""
        vias = [*(step.via for step in self.forest), *(test for _, test in self.tests)]
        return sum(len(row) for via in vias for _, row in self.rows(via))

    def barred(self, node: int) -> list[int] | None:
        """The pins that a walk must not put at a node; None if its edge tests rule out all that."""
        pins = [pin for at, pin in self.pins.items() if at not in self.motif.neighbours(node)]
        on_an_edge = any(t.edge is not None and node in (at, t.owner) for at, t in self.tests)
        return None if on_an_edge and not pins else pins

    def unlinked_pairs(self) -> list[tuple[int, int]]:
        """Walked nodes that need a distinctness test. Linked ones differ, as no list has a loop."""
        walked = [step.node for step in self.forest]
        return [(a, b) for a, b in combinations(walked, 2) if b not in self.motif.neighbours(a)]


def match_oracle(spaces: WalkSpaces, space: int, unary: bool = False) -> Oracle:
    """The paper's Match as a reversible circuit, which marks exactly the walks that match.

    The pins are classical, so what the motif asks among them is checked outside the circuit.
    """
    return _Builder(Neighbourhood(spaces, space), unary).oracle


class _Builder:
    def __init__(self, near: Neighbourhood, unary: bool) -> None:
        self.near = near
        self.oracle = Oracle(sum(near.widths), sum(near.widths), unary=unary)
        self.registers = {step.node: self.oracle.allocate(near.code_bits) for step in near.forest}
        start = 0
        for step, width in zip(near.forest, near.widths, strict=True):
            self._look_up(step, tuple(range(start, start + width)))
            start += width
        for node, test in near.tests:
            self._test_edge(node, test)
        for step in near.forest:
            self._test_node(step.node)
        for pair in near.unlinked_pairs():
            self._test_distinct(*pair)
        if near.conditions is not None:
            self._test_payments(near.conditions)

    def _test_payments(self, conditions: Conditions) -> None:
        logic = Arithmetic(self.oracle)
        edges = [self._addressed(conditions, edge) for edge in range(len(conditions.keys))]
        if conditions.rules.timed:
            logic.require(in_time(logic, conditions, edges))
        if self.near.digit is not None:
            logic.require(value_of(logic, conditions, edges).bit(self.near.digit))

    def _addressed(self, conditions: Conditions, edge: int) -> Addressed:
        near, key = self.near, conditions.keys[edge]
        source, target, _ = near.motif.edges[edge]
        low = self.registers.get(target, ())
        high = self.registers.get(source, ())
        lists = near.graph.lists(key)
        targets = set(near.held[target])
        bundles = {}
        for owner in near.held[source]:
            first, last = lists.indptr[owner : owner + 2].tolist()
            for entry, other in enumerate(lists.indices[first:last].tolist(), start=first):
                if other in targets:
                    state = near.codes[owner] * bool(high) << len(low) | near.codes[other] * bool(
                        low
                    )
                    bundles[state] = conditions.firsts[key] + entry
        return Addressed(low + high, bundles)

    def _look_up(self, step: Step, index: tuple[int, ...]) -> None:
        """An adjacency list query: |v>|i>|0> becomes |v>|i>|J_v(i)>."""
        table = {
            self._owner_code(step.via, owner) << len(index) | i: self.near.codes[node]
            for owner, row in self.near.rows(step.via)
            for i, node in enumerate(row)
        }
        self.oracle.read(index + self._owner_register(step.via), table, self.registers[step.node])

    def _test_edge(self, node: int, test: EdgeTest) -> None:
        codes = self.near.codes
        flag = self.oracle.flag(test.edge is not None)
        states = [
            self._owner_code(test, owner) << self.near.code_bits | codes[other]
            for owner, row in self.near.rows(test)
            for other in row
            if other in codes
        ]
        self.oracle.match(self.registers[node] + self._owner_register(test), states, flag)

    def _test_node(self, node: int) -> None:
        codes = self.near.codes
        register = self.registers[node]
        if (pins := self.near.barred(node)) is not None:
            states = [_NOWHERE, *(codes[pin] for pin in pins)]
            self.oracle.match(register, states, self.oracle.flag(False))
        if labels := self.near.motif.labels[node]:
            labelled = self.near.graph.having(labels)
            states = [codes[held] for held in self.near.held[node] if labelled[held]]
            self.oracle.match(register, states, self.oracle.flag(True))

    def _test_distinct(self, first: int, second: int) -> None:
        pairs = zip(self.registers[first], self.registers[second], strict=True)
        difference = [Flip((control,), 1, target) for control, target in pairs]
        self.oracle.gates += difference
        self.oracle.match(self.registers[second], [0], self.oracle.flag(False))
        self.oracle.gates += difference

    def _owner_register(self, via: EdgeTest | None) -> tuple[int, ...]:
        return () if via is None else self.registers.get(via.owner, ())

    def _owner_code(self, via: EdgeTest | None, owner: int) -> int:
        return self.near.codes[owner] if self._owner_register(via) else 0
