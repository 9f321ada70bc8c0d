"""The line between algorithms and backends: outcomes cross it, and each is paid for."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from quantum_core.backends.problems import Problems
from quantum_core.runtime.arrays import Array

MAX_SIMULATED_QUBITS = 28
"""A state vector of 4 GB."""


@dataclass
class Bill:
    """What a run cost."""

    queries: float = 0
    """Grover iterations and checks of measured items, over all shots."""
    list_queries: float = 0
    """Reads of an adjacency list that those make, the paper's unit."""
    circuits: int = 0
    max_qubits: int = 0
    contradictions: int = 0
    """Problems whose outcomes fit no count. A perfect device has none, but with chance delta."""
    iterations: float = 0
    """The queries that are Grover iterations."""
    toffolis: float = 0
    """Of the oracles that were built, over all iterations and shots."""
    real_qubits: int = 0
    """Of the widest circuit with all its work qubits, also if it ran folded or left them idle."""
    scanned: int = 0
    spanner_calls: int = 0

    def add(self, other: "Bill") -> None:
        for name, value in vars(other).items():
            own = getattr(self, name)
            setattr(self, name, max(own, value) if name.endswith("qubits") else own + value)


Ledger = Bill
"""Its name up to 0.3.0."""


class Device(ABC):
    """A backend loaded with a batch of problems.

    Each method takes parallel arrays, an entry per circuit. A problem may appear more than once.
    """

    def __init__(self, problems: Problems, trusted: bool = True) -> None:
        self.bits = problems.bits
        self.trusted = trusted
        """False if it may be noisy, so that results need an audit."""
        self.bill = Bill()
        self.spent = np.zeros(len(self.bits))
        """Queries per problem."""
        self.turns = np.zeros(len(self.bits))
        """Those that are Grover iterations."""
        self.toffolis = np.zeros(len(self.bits))
        """Per problem, if its oracle is built."""

    @property
    def ledger(self) -> Bill:
        """The name of `bill` up to 0.3.0."""
        return self.bill

    def count_hits(self, problems: Array, iterations: Array, shots: Array) -> Array:
        """Amplify, measure and check: how many shots of each circuit gave a marked item."""
        self._charge(problems, iterations * shots, shots)
        return self._count_hits(problems, iterations, shots)

    def draw_items(self, problems: Array, iterations: Array, shots: Array) -> tuple[Array, Array]:
        """The same, giving each marked item that was measured, after the circuit it came from."""
        self._charge(problems, iterations * shots, shots)
        return self._draw_items(problems, iterations, shots)

    def draw_phases(self, problems: Array, precisions: Array, shots: int) -> Array:
        """Phase estimation on `precisions` qubits: a row of outcomes per circuit."""
        self._charge(problems, ((1 << precisions) - 1) * shots, 0)
        return self._draw_phases(problems, precisions, shots)

    def passes_control(self, depth: int) -> bool:
        """Whether a circuit with a known answer, as large as its own and this deep, gives that."""
        return True

    @abstractmethod
    def exclude(self, problems: Array, items: Array) -> None:
        """Make the oracles stop marking these items."""

    @abstractmethod
    def _count_hits(self, problems: Array, iterations: Array, shots: Array) -> Array: ...

    @abstractmethod
    def _draw_items(
        self, problems: Array, iterations: Array, shots: Array
    ) -> tuple[Array, Array]: ...

    @abstractmethod
    def _draw_phases(self, problems: Array, precisions: Array, shots: int) -> Array: ...

    def _charge(self, problems: Array, iterations: Array, checks: Array | int) -> None:
        queries = iterations.astype(np.float64) + checks
        np.add.at(self.spent, problems, queries)
        np.add.at(self.turns, problems, iterations.astype(np.float64))
        self.bill.queries += float(queries.sum())
        self.bill.iterations += float(iterations.sum(dtype=np.float64))
        self.bill.circuits += len(problems)

    def _note_width(self, qubits: int) -> None:
        self.bill.max_qubits = max(self.bill.max_qubits, qubits)


class Backend(Protocol):
    @property
    def name(self) -> str: ...

    @property
    def parallel(self) -> bool:
        """Whether several devices may run at once in one process."""

    @property
    def batch(self) -> int:
        """How many problems to load into one device."""

    def load(self, problems: Problems, random: np.random.Generator) -> Device: ...
