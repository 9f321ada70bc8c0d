"""Reversible comparisons and sums. Their results stay until the oracle is uncomputed."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from quantum_core.circuits.reversible import Flip, Oracle

Bit = tuple[int, bool] | bool
"""A qubit with the value at which the statement is true, or a constant."""


class Word(NamedTuple):
    """A number from `least` to `most`, its lowest bit first."""

    bits: tuple[Bit, ...]
    least: int
    most: int

    @classmethod
    def of(cls, value: int) -> "Word":
        return cls(tuple(bool(value >> bit & 1) for bit in range(value.bit_length())), value, value)

    def bit(self, position: int) -> Bit:
        return self.bits[position] if position < len(self.bits) else False


def negated(bit: Bit) -> Bit:
    return not bit if isinstance(bit, bool) else (bit[0], not bit[1])


class Arithmetic:
    def __init__(self, oracle: Oracle) -> None:
        self.oracle = oracle
        self._known: dict[object, Bit] = {}

    def look_up(self, address: tuple[int, ...], table: dict[int, int]) -> Word:
        """A word from a QROM. The narrow form stores only the bits that differ between entries."""
        values = set(table.values()) or {0}
        if not address:
            return Word.of(max(values))
        bits: list[Bit] = []
        for position in range(max(values).bit_length()):
            seen = {bool(value >> position & 1) for value in values}
            stored = len(seen) > 1 or self.oracle.unary
            bits.append((self.oracle.allocate(1)[0], True) if stored else seen.pop())
        places = [i for i, bit in enumerate(bits) if not isinstance(bit, bool)]
        packed = {
            a: sum((v >> place & 1) << i for i, place in enumerate(places))
            for a, v in table.items()
        }
        self.oracle.read(
            address, packed, tuple(bit[0] for bit in bits if not isinstance(bit, bool))
        )
        return Word(tuple(bits), 0 if self.oracle.unary else min(values), max(values))

    def all_of(self, bits: Iterable[Bit]) -> Bit:
        needed = _conditions(bits)
        if not needed:
            return needed is not None
        if len(needed) == 1:
            return next(iter(needed.items()))
        key = frozenset(needed.items())
        if key not in self._known:
            (result,) = self.oracle.allocate(1)
            self._flip(needed.items(), result)
            self._known[key] = result, True
        return self._known[key]

    def any_of(self, bits: Iterable[Bit]) -> Bit:
        return negated(self.all_of(map(negated, bits)))

    def require(self, bit: Bit) -> None:
        """Mark only where this holds."""
        if not isinstance(bit, bool) and self.oracle.flags.get(bit[0], bit[1]) == bit[1]:
            self.oracle.flags[bit[0]] = bit[1]
        elif bit is not True:
            self.oracle.flag(True)  # Nothing sets it.

    def at_most(self, first: Word, second: Word) -> Bit:
        """A comparator: the first is larger if it has the highest bit in which they differ."""
        if first == second or first.most <= second.least or first.least > second.most:
            return first == second or first.most <= second.least
        if (first, second) not in self._known:
            (larger,) = self.oracle.allocate(1)
            equal = list[Bit]()
            borrowed = list[tuple[Bit, int]]()
            for position in reversed(range(max(len(first.bits), len(second.bits)))):
                x, y = first.bit(position), second.bit(position)
                self._flip([*equal, x, negated(y)], larger)
                if isinstance(x, bool) or isinstance(y, bool):
                    constant, other = (x, y) if isinstance(x, bool) else (y, x)
                    equal.append(other if constant else negated(other))
                else:
                    self._flip([x], y[0])
                    borrowed.append((x, y[0]))
                    equal.append(negated(y))
            for bit, qubit in borrowed:
                self._flip([bit], qubit)
            self._known[first, second] = larger, False
        return self._known[first, second]

    def least(self, first: Word, second: Word) -> Word:
        is_first = self.at_most(first, second)
        if isinstance(is_first, bool):
            return first if is_first else second
        most = min(first.most, second.most)
        result = self.oracle.allocate(most.bit_length())
        for position, qubit in enumerate(result):
            self._flip([is_first, first.bit(position)], qubit)
            self._flip([negated(is_first), second.bit(position)], qubit)
        return Word(_plain(result), min(first.least, second.least), most)

    def sum(self, words: Sequence[Word]) -> Word:
        least = sum(word.least for word in words)
        most = sum(word.most for word in words)
        terms = [([bit], place) for word in words for place, bit in enumerate(word.bits)]
        return self._total(terms, least, most)

    def product(self, first: Word, second: Word) -> Word:
        terms = [
            ([x, y], i + j) for i, x in enumerate(first.bits) for j, y in enumerate(second.bits)
        ]
        return self._total(terms, first.least * second.least, first.most * second.most)

    def _total(self, terms: list[tuple[list[Bit], int]], least: int, most: int) -> Word:
        """Each term adds a power of two where its bits all hold."""
        if least == most:
            return Word.of(most)
        result = self.oracle.allocate(most.bit_length())
        for bits, place in terms:
            for top in reversed(range(place, len(result))):
                self._flip([*bits, *_plain(result[place:top])], result[top])
        return Word(_plain(result), least, most)

    def _flip(self, where: Iterable[Bit], target: int) -> None:
        if (needed := _conditions(where)) is not None:
            state = sum(value << position for position, value in enumerate(needed.values()))
            self.oracle.gates.append(Flip(tuple(needed), state, target))


def _plain(qubits: Sequence[int]) -> tuple[Bit, ...]:
    return tuple((qubit, True) for qubit in qubits)


def _conditions(bits: Iterable[Bit]) -> dict[int, bool] | None:
    """The value that each qubit must have. None if the bits cannot all hold."""
    needed: dict[int, bool] = {}
    for bit in bits:
        if bit is False or (bit is not True and needed.setdefault(bit[0], bit[1]) != bit[1]):
            return None
    return needed
