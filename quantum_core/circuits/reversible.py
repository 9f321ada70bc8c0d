"""Reversible classical circuits: multi-controlled NOTs around one phase flip."""

from bisect import bisect_left
from dataclasses import dataclass, field, replace
from functools import cache
from typing import NamedTuple

import numpy as np

from quantum_core.errors import QmotifError
from quantum_core.runtime.arrays import Array


class DirtyError(QmotifError):
    def __init__(self) -> None:
        super().__init__(
            "An oracle left work qubits set. This is a fault in qmotif; use the method exact."
        )


class Flip(NamedTuple):
    """Flips `target` where the controls spell `state`, the first control in its lowest bit."""

    controls: tuple[int, ...]
    state: int
    target: int


@dataclass
class Oracle:
    """Computes flags from the index qubits, flips the phase where all are as wanted, uncomputes.

    The index qubits come first. Every other qubit starts and ends at zero.
    """

    index_qubits: int
    qubits: int
    gates: list[Flip] = field(default_factory=list)
    flags: dict[int, bool] = field(default_factory=dict)
    unary: bool = False
    """Whether tables are read by unary iteration, which takes more qubits and far fewer gates."""
    _spare: list[int] = field(default_factory=list, repr=False)

    def allocate(self, count: int) -> tuple[int, ...]:
        self.qubits += count
        return tuple(range(self.qubits - count, self.qubits))

    def flag(self, wanted: bool) -> int:
        (qubit,) = self.allocate(1)
        self.flags[qubit] = wanted
        return qubit

    def match(self, controls: tuple[int, ...], states: list[int], flag: int) -> None:
        """Set a flag where the controls spell one of some distinct states."""
        self.read(controls, dict.fromkeys(states, 1), (flag,))

    def read(self, address: tuple[int, ...], table: dict[int, int], word: tuple[int, ...]) -> None:
        """A QROM: |a>|w> becomes |a>|w xor table[a]>."""
        entries = sorted((state, value) for state, value in table.items() if value)
        if self.unary:
            self._iterate(address, entries, word, None, 0)
            return
        for state, value in entries:
            self.gates.extend(Flip(address, state, qubit) for qubit in _set(word, value))

    @property
    def uncomputation(self) -> list[Flip]:
        return self.gates[::-1]

    @property
    def toffolis(self) -> int:
        """Of one Grover iteration. A NOT with c controls counts as c - 1."""
        flips = sum(max(0, len(gate.controls) - 1) for gate in self.gates)
        return 2 * flips + max(0, len(self.flags) - 2) + max(0, self.index_qubits - 2)

    def fold(self) -> Array:
        """Which index values are marked, by running the gates on all of them at once."""
        size = 1 << self.index_qubits
        ones = marked = (1 << size) - 1
        start = [*_index_wires(self.index_qubits), *[0] * (self.qubits - self.index_qubits)]
        wires = _run(self.gates, list(start), ones)
        for qubit, wanted in self.flags.items():
            marked &= wires[qubit] if wanted else ~wires[qubit]
        if _run(self.uncomputation, wires, ones) != start:
            raise DirtyError
        packed = np.frombuffer(marked.to_bytes((size + 7) // 8, "little"), np.uint8)
        return np.unpackbits(packed, count=size, bitorder="little").astype(bool)

    def _iterate(
        self,
        address: tuple[int, ...],
        entries: list[tuple[int, int]],
        word: tuple[int, ...],
        active: tuple[int, int] | None,
        depth: int,
    ) -> None:
        """Unary iteration (Babbush et al., 2018). `active` says that the higher bits have matched.

        Empty branches are skipped, and so is a bit on which the table does not depend.
        """
        control, state = ((active[0],), active[1]) if active else ((), 0)
        if not entries:
            return
        if not address or (len(entries) == 1 and entries[0][1].bit_count() == 1):
            spelled = state | entries[0][0] << len(control)
            self.gates.extend(
                Flip(control + address, spelled, q) for q in _set(word, entries[0][1])
            )
            return
        lower = address[:-1]
        top = address[-1]
        half = 1 << len(address) - 1
        middle = bisect_left(entries, (half, 0))
        zeros = entries[:middle]
        ones = [(key - half, value) for key, value in entries[middle:]]
        is_flag = len(word) == 1
        if is_flag and len(entries) > half:  # Then it is shorter to list where it is not set.
            self.gates.append(Flip(control, state, word[0]))
            unset = sorted({*range(2 * half)} - {key for key, _ in entries})
            self._iterate(address, [(key, 1) for key in unset], word, active, depth)
        elif is_flag and len(entries) == half and not {*zeros} & {*ones}:  # An exclusive or.
            self.gates.append(Flip((*control, top), state | 1 << len(control), word[0]))
            self._iterate(lower, zeros, word, active, depth)
        elif zeros == ones:
            self._iterate(lower, zeros, word, active, depth)
        elif not lower and zeros:  # The last bit only adds how its two words differ.
            self._iterate(lower, zeros, word, active, depth)
            change = zeros[0][1] ^ (ones[0][1] if ones else 0)
            self._iterate(address, [(1, change)], word, active, depth)
        elif active is None:
            self._iterate(lower, zeros, word, (top, 0), depth)
            self._iterate(lower, ones, word, (top, 1), depth)
        else:
            if depth == len(self._spare):
                self._spare += self.allocate(1)
            spare = self._spare[depth]
            self.gates.append(Flip((*control, top), state | (not zeros) << 1, spare))
            self._iterate(lower, zeros, word, (spare, 1), depth + 1)
            if zeros and ones:
                self.gates.append(Flip(control, state, spare))
            self._iterate(lower, ones, word, (spare, 1), depth + 1)
            self.gates.append(Flip((*control, top), state | bool(ones) << 1, spare))


def _set(word: tuple[int, ...], value: int) -> list[int]:
    return [qubit for bit, qubit in enumerate(word) if value >> bit & 1]


def _run(gates: list[Flip], wires: list[int], ones: int) -> list[int]:
    for controls, state, target in gates:
        active = ones
        for control in controls:
            active &= wires[control] if state & 1 else ~wires[control]
            if not active:
                break
            state >>= 1
        wires[target] ^= active
    return wires


def table_oracle(bits: int, marked: list[int], unary: bool = False) -> Oracle:
    """The oracle of a predicate that is given as a table."""
    oracle = Oracle(bits, bits, unary=unary)
    oracle.match(tuple(range(bits)), marked, oracle.flag(True))
    return oracle


def excluding(oracle: Oracle, found: list[int]) -> Oracle:
    """The same oracle with one more test: the index is none of those found before."""
    if not found:
        return oracle
    result = replace(
        oracle, gates=list(oracle.gates), flags=dict(oracle.flags), _spare=list(oracle._spare)
    )
    result.match(tuple(range(oracle.index_qubits)), found, result.flag(False))
    return result


@cache
def _index_wires(bits: int) -> list[int]:
    """Per index qubit, an integer whose i-th bit is that qubit's value in index i."""
    index = np.arange(1 << bits)
    columns = (np.packbits(index >> bit & 1, bitorder="little") for bit in range(bits))
    return [int.from_bytes(column.tobytes(), "little") for column in columns]
