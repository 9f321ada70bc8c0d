"""What all devices that run oracles share: building them, and checking what is measured."""

from abc import abstractmethod
from collections import defaultdict

import numpy as np

from quantum_core.backends.base import Device
from quantum_core.backends.problems import Problems
from quantum_core.circuits.reversible import Oracle, excluding
from quantum_core.runtime.arrays import Array


class OracleDevice(Device):
    def __init__(
        self, problems: Problems, random: np.random.Generator, trusted: bool, unary: bool
    ) -> None:
        super().__init__(problems, trusted)
        self._problems, self._random, self._unary = problems, random, unary
        self._excluded: dict[int, set[int]] = defaultdict(set)
        self._whole: dict[int, Oracle] = {}
        self._step_toffolis = np.zeros(len(self.bits))
        self._widths = np.array([problems.width(i, unary) for i in range(len(self.bits))], int)
        self.bill.real_qubits = int(self._widths.max(initial=0))

    def exclude(self, problems: Array, items: Array) -> None:
        for problem, item in zip(problems.tolist(), items.tolist(), strict=True):
            self._excluded[problem].add(item)
            self._forget(problem)

    def _oracle(self, problem: int) -> Oracle:
        whole = self._whole.get(problem) or self._problems.oracle(problem, self._unary)
        if self._excluded[problem]:  # It will be needed again.
            self._whole[problem] = whole
        oracle = excluding(whole, sorted(self._excluded[problem]))
        self._step_toffolis[problem] = oracle.toffolis
        return oracle

    def _count_hits(self, problems: Array, iterations: Array, shots: Array) -> Array:
        circuits, _ = self._draw_items(problems, iterations, shots)
        return np.bincount(circuits, minlength=len(problems))

    def _draw_items(self, problems: Array, iterations: Array, shots: Array) -> tuple[Array, Array]:
        items = np.concatenate(self._measure(False, problems, iterations, shots))
        self._charge_gates(problems, iterations * shots)
        circuits = np.repeat(np.arange(len(problems)), shots)
        owners = problems[circuits]
        pairs = zip(owners.tolist(), items.tolist(), strict=True)
        hit = self._problems.check(owners, items) & [i not in self._excluded[p] for p, i in pairs]
        return circuits[hit], items[hit]

    def _draw_phases(self, problems: Array, precisions: Array, shots: int) -> Array:
        outcomes = self._measure(True, problems, precisions, np.full(len(problems), shots))
        self._charge_gates(problems, ((1 << precisions) - 1) * shots)
        widest = int((self._widths[problems] + precisions).max(initial=0))
        self.bill.real_qubits = max(self.bill.real_qubits, widest)
        return np.array(outcomes)

    def _charge_gates(self, problems: Array, iterations: Array) -> None:
        toffolis = self._step_toffolis[problems] * iterations
        np.add.at(self.toffolis, problems, toffolis)
        self.bill.toffolis += float(toffolis.sum())

    @abstractmethod
    def _measure(self, phases: bool, problems: Array, depths: Array, shots: Array) -> list[Array]:
        """Each circuit's outcomes. A depth is its iterations, or with `phases` its precision."""

    @abstractmethod
    def _forget(self, problem: int) -> None:
        """Its oracle has changed."""
