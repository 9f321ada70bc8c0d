"""Each method's cost on a fault-tolerant machine, beside a classical scan (Section 6.4)."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from quantum_core.cost.forecast import Forecast
from quantum_core.cost.gates import Machine
from quantum_core.graphs.graph import Graph
from quantum_core.motifs.motif import Motif

READ_SECONDS = 2e-9
"""One list read on a classical core."""


class QuantumCost(NamedTuple):
    queries: float
    reads: float
    qubits_qram: int
    """Logical qubits, without the memory itself."""
    qubits_qrom: int
    toffolis_qram: float
    toffolis_qrom: float


def machine_for(graph: Graph, motifs: Sequence[Motif]) -> Machine:
    """The memory holds each edge twice: in the lists of both its ends."""
    arcs, edges = graph.distinct_edges()
    words = 2 * (arcs if any(motif.directed for motif in motifs) else edges)
    return Machine(max(1, words), max(1, graph.size.bit_length()))


def preparation_steps(machine: Machine, max_degree: int) -> float:
    """Sorting every list and loading it: the paper's Õ(nd) pre-processing (Appendix C)."""
    return machine.words * (1 + math.log2(max(max_degree, 2)))


def quantum_cost(forecasts: Sequence[Forecast], size: int, machine: Machine) -> QuantumCost:
    """For a motif of `size` nodes, or a sum of motifs with at most that many."""
    reads = sum(forecast.queries * forecast.reads_per_query for forecast in forecasts)
    index = max(
        forecast.widest + max((load.extra_qubits for load in forecast.loads), default=0)
        for forecast in forecasts
    )
    # A register per node, one word and one address for a read, and a flag per test.
    qubits = index + (size + 1) * machine.word_bits + machine.address_bits + size * (size - 1)
    return QuantumCost(
        sum(forecast.queries for forecast in forecasts),
        reads,
        qubits,
        qubits + machine.address_bits + machine.word_bits * (machine.swap_width - 1),
        machine.toffolis(reads, machine.qram_read),
        machine.toffolis(reads, machine.qrom_read),
    )


def degree_exponent(method: str, motif: Motif) -> float:
    """The power of the degree d in a method's queries (Table 1), at fixed nodes and instances."""
    return {
        "exact": motif.size - 1,
        "grover": (motif.size - 1) / 2,
        "counting": motif.anchor_distance + motif.size / 2 - 1,
        "quantum-spectral": motif.size / 2 - 1,
    }[method]


def break_even_degree(method: str, motif: Motif, degree: float, ratio: float) -> float | None:
    """The degree from which a method beats a scan, if at `degree` it costs `ratio` scans."""
    lead = degree_exponent("exact", motif) - degree_exponent(method, motif)
    return float(degree * ratio ** (1 / lead)) if lead > 0 and ratio > 0 else None
