"""The size of an oracle: as it is built for simulation, and on a fault-tolerant machine."""

import math
from collections import Counter
from typing import NamedTuple

from quantum_core.circuits.match import Neighbourhood

TOFFOLI_SECONDS = 170e-6
"""One Toffoli gate in the surface code (Babbush et al., 2021)."""


class BuiltSize(NamedTuple):
    """One Grover iteration of the gate-level circuit."""

    qubits: int
    flips: Counter[int]
    """Its NOT gates that have controls, by the number of controls."""


def built_size(near: Neighbourhood) -> BuiltSize:
    """Counted from the lists' contents, without building a gate."""
    code, flags, flips = near.code_bits, 0, Counter[int]()
    for (node, via), width in zip(near.forest, near.widths, strict=True):
        address = width + (code if via and via.owner not in near.pins else 0)
        flips[address] += sum(near.codes[n].bit_count() for _, row in near.rows(via) for n in row)
        if (barred := near.barred(node)) is not None:
            flips[code] += 1 + len(barred)
            flags += 1
        if labels := near.motif.labels[node]:
            flips[code] += int(near.graph.having(labels)[near.held[node]].sum())
            flags += 1
    for _, test in near.tests:
        entries = sum(node in near.codes for _, row in near.rows(test) for node in row)
        flips[code if test.owner in near.pins else 2 * code] += entries
    distinct = len(near.unlinked_pairs())
    flips[1] += 2 * code * distinct
    flips[code] += distinct
    flags += len(near.tests) + distinct
    flips += flips  # To uncompute.
    flips[flags - 1] += 1
    flips[sum(near.widths) - 1] += 1
    del flips[0]
    return BuiltSize(sum(near.widths) + code * len(near.forest) + flags, +flips)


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
