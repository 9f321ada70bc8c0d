"""The size of an oracle: as it is built for simulation, and on a fault-tolerant machine."""

import math
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from quantum_core.circuits.match import Neighbourhood, match_oracle
from quantum_core.cost.forecast import Load
from quantum_core.errors import TooLargeError
from quantum_core.motifs.walks import WalkSpaces
from quantum_core.runtime.arrays import Array

TOFFOLI_SECONDS = 170e-6
"""One Toffoli gate in the surface code (Babbush et al., 2021)."""
_SAMPLES = 16
_MOST_BUILT = 20_000
"""List entries in an oracle that is built only to be measured."""


class BuiltSize(NamedTuple):
    """One Grover iteration of the gate-level circuit, for each space of a load."""

    qubits: Array
    gates: Array
    toffolis: Array


def built_size(load: Load, unary: bool) -> BuiltSize:
    """From real oracles across the range of sizes."""
    if load.spaces is None:
        return BuiltSize(load.bits + 2.0, 8.0 * load.bits, 4.0 * load.bits)
    order = np.argsort(load.bits, kind="stable")
    # Most of the work is in the larger spaces.
    work = np.cumsum(load.turns[order] * 2.0 ** (load.bits[order] / 2))
    picks = np.unique(
        order[np.r_[0, np.searchsorted(work, work[-1] * np.linspace(0.03, 0.999, _SAMPLES)), -1]]
    )
    sizes = np.array([_measured(load.spaces, int(space), unary) for space in picks])
    widths, groups = np.unique(load.bits[picks], return_inverse=True)
    means = (np.bincount(groups, column) / np.bincount(groups) for column in sizes.T)
    qubits, gates, toffolis = (np.interp(load.bits, widths, mean) for mean in means)
    return BuiltSize(np.ceil(qubits), gates + 4 * load.bits, toffolis)


def _measured(spaces: WalkSpaces, space: int, unary: bool) -> tuple[float, float, float]:
    near = Neighbourhood(spaces, space)
    if (entries := near.entries) <= _MOST_BUILT:
        with suppress(TooLargeError):
            oracle = match_oracle(spaces, space, unary)
            return oracle.qubits, 2 * len(oracle.gates), oracle.toffolis
    qubits = sum(near.widths) + near.code_bits * (len(near.forest) + 2 * unary) + len(near.tests)
    return qubits, 8 * entries, entries * (4 if unary else 2 * near.code_bits**2)


class Machine(NamedTuple):
    """Reading a word from the whole graph's lists, with full-width node registers."""

    words: int
    word_bits: int

    @property
    def address_bits(self) -> int:
        return max(1, self.words.bit_length())

    @property
    def qram_read(self) -> float:
        """The paper's assumption: a read costs as much as its address is long."""
        return float(self.address_bits)

    @property
    def swap_width(self) -> int:
        return max(1, round(math.sqrt(self.words / self.word_bits)))

    @property
    def qrom_read(self) -> float:
        """Select-swap (Low, Kliuchnikov and Schaeffer, 2018) at its best width."""
        return self.words / self.swap_width + self.word_bits * (self.swap_width - 1)

    def toffolis(self, reads: float, read: float) -> float:
        """Each read is followed by a comparison, and both are uncomputed."""
        return 2 * reads * (read + self.word_bits)
