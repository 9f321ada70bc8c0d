"""Reversible classical circuits: multi-controlled NOTs around one phase flip."""

from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

import numpy as np

from quantum_core.runtime.arrays import Array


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

    def allocate(self, count: int) -> tuple[int, ...]:
        self.qubits += count
        return tuple(range(self.qubits - count, self.qubits))

    def flag(self, wanted: bool) -> int:
        (qubit,) = self.allocate(1)
        self.flags[qubit] = wanted
        return qubit

    def match(self, controls: tuple[int, ...], states: list[int], flag: int) -> None:
        """Set a flag where the controls spell one of some distinct states."""
        self.gates.extend(Flip(controls, state, flag) for state in states)

    def fold(self) -> Array:
        """Which index values are marked, by running the gates on all of them at once."""
        size = 1 << self.index_qubits
        ones = (1 << size) - 1
        wires = [*_index_wires(self.index_qubits), *[0] * (self.qubits - self.index_qubits)]
        for controls, state, target in self.gates:
            active = ones
            for position, control in enumerate(controls):
                active &= wires[control] if state >> position & 1 else ~wires[control]
                if not active:
                    break
            wires[target] ^= active
        marked = ones
        for qubit, wanted in self.flags.items():
            marked &= wires[qubit] if wanted else ~wires[qubit]
        packed = np.frombuffer(marked.to_bytes((size + 7) // 8, "little"), np.uint8)
        return np.unpackbits(packed, count=size, bitorder="little").astype(bool)


def table_oracle(bits: int, marked: list[int]) -> Oracle:
    """The oracle of a predicate that is given as a table."""
    oracle = Oracle(bits, bits)
    oracle.match(tuple(range(bits)), marked, oracle.flag(True))
    return oracle


def excluding(oracle: Oracle, found: list[int]) -> Oracle:
    """The same oracle with one more test: the index is none of those found before."""
    if not found:
        return oracle
    result = Oracle(oracle.index_qubits, oracle.qubits, list(oracle.gates), dict(oracle.flags))
    result.match(tuple(range(oracle.index_qubits)), found, result.flag(False))
    return result


@cache
def _index_wires(bits: int) -> list[int]:
    """Per index qubit, an integer whose i-th bit is that qubit's value in index i."""
    index = np.arange(1 << bits)
    columns = (np.packbits(index >> bit & 1, bitorder="little") for bit in range(bits))
    return [int.from_bytes(column.tobytes(), "little") for column in columns]
