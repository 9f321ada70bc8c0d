"""Backends that run real circuits: Aer, and any Qiskit SamplerV2."""

from abc import ABC, abstractmethod
from collections import defaultdict
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from qiskit import QuantumCircuit
from qiskit.transpiler import generate_preset_pass_manager
from qiskit_aer import AerSimulator

from quantum_core.backends.base import MAX_SIMULATED_QUBITS, Device
from quantum_core.backends.oracles import OracleDevice
from quantum_core.backends.problems import Problems
from quantum_core.backends.samplers import CONTROL_SHOTS, Allowance, jobs_for, reseeded
from quantum_core.circuits.grover import Marking, grover_circuit, grover_step, phase_circuit
from quantum_core.circuits.reversible import Oracle
from quantum_core.errors import QmotifError, TooLargeError
from quantum_core.runtime.arrays import Array

_CONTROL_PASS = 0.95
_MOST_CHECKED_BITS = 24
_SHOTS_AHEAD = 32
"""A simulator gives this many shots at little more than the price of one."""


class _Key(NamedTuple):
    """What makes two circuits the same."""

    oracle: object
    phases: bool
    depth: int


class CircuitBackend(ABC):
    name: str
    folded: bool
    """Whether an oracle is replaced by the diagonal that it applies to the index qubits."""
    trusted: bool
    unary = False
    parallel = False
    batch = 256

    def load(self, problems: Problems, random: np.random.Generator) -> Device:
        return _CircuitDevice(problems, random, self)

    @abstractmethod
    def sample(self, circuits: list[Any], shots: list[int], seed: int) -> list[Array]:
        """The measured integers of each circuit, at least `shots` of them, in random order."""


class Aer(CircuitBackend):
    trusted = True

    def __init__(self, folded: bool, threads: int | None = None) -> None:
        self._threads = threads or 0
        self.name = "aer" if folded else "aer-gates"
        self.folded = folded

    def sample(self, circuits: list[Any], shots: list[int], seed: int) -> list[Array]:
        if (width := max(circuit.num_qubits for circuit in circuits)) > MAX_SIMULATED_QUBITS:
            raise TooLargeError(
                f"A circuit of {width} qubits is too wide for {self.name}, which simulates up to "
                f"{MAX_SIMULATED_QUBITS}. Use the backend emulator."
            )
        simulator = AerSimulator(
            method="statevector", max_parallel_experiments=0, max_parallel_threads=self._threads
        )
        result = simulator.run(
            circuits, shots=max(shots), seed_simulator=seed, memory=True
        ).result()
        if not result.success:
            raise QmotifError(
                f"Aer failed: {result.status}. The backend emulator needs less memory."
            )
        return [
            np.array([int(word, 16) for word in run.data.memory[:count]])
            for run, count in zip(result.results, shots, strict=True)
        ]


class Sampler(CircuitBackend):
    """Any SamplerV2. Circuits are transpiled for `target`, by default that of its backend.

    `folded=True` sends far shorter circuits, but their oracle was then evaluated classically.
    `unary=True` sends shorter circuits on more qubits.
    """

    trusted = False

    def __init__(
        self, sampler: Any, target: Any = None, *, folded: bool = False, unary: bool = False
    ) -> None:
        self.name = type(sampler).__name__
        self.folded, self.unary = folded, unary
        self.allowance = Allowance()
        self._sampler = sampler
        backend = getattr(sampler, "backend", None) or getattr(sampler, "_backend", None)
        self._device = backend() if callable(backend) else backend
        self.target = getattr(self._device, "target", None) if target is None else target

    def transpiled(self, circuits: list[Any]) -> list[Any]:
        if self.target is None:
            return circuits
        room = self.target.num_qubits
        if room and (width := max(circuit.num_qubits for circuit in circuits)) > room:
            raise TooLargeError(
                f"A circuit of {width} qubits does not fit the sampler's {room}. "
                "Use a smaller graph or motif, or the backend emulator."
            )
        passes = generate_preset_pass_manager(1, target=self.target, seed_transpiler=0)
        return list(passes.run(circuits, num_processes=1))

    def sample(self, circuits: list[Any], shots: list[int], seed: int) -> list[Array]:
        circuits, samples = self.transpiled(circuits), [np.empty(0)] * len(circuits)
        for number, (members, count) in enumerate(jobs_for(shots)):
            self.allowance.spend(count * len(members))
            with reseeded(self._sampler, self._device, seed + number):
                results = self._sampler.run([(circuits[i], None, count) for i in members]).result()
            for i, result in zip(members, results, strict=True):
                samples[i] = np.array([int(b, 2) for b in result.data.outcome.get_bitstrings()])
        return samples


class _CircuitDevice(OracleDevice):
    def __init__(self, problems: Problems, random: np.random.Generator, backend: CircuitBackend):
        # A dense simulator pays for each work qubit, unless the oracle is folded.
        super().__init__(problems, random, backend.trusted, backend.folded or backend.unary)
        self._backend = backend
        self._markings: dict[int, Marking] = {}
        self._steps: dict[tuple[object, bool], Any] = {}
        self._unused: dict[_Key, Array] = defaultdict(lambda: np.empty(0, np.int64))
        """Shots that a simulator has taken and no round has seen."""

    def passes_control(self, depth: int) -> bool:
        """The gates of its widest oracle run, and a quarter of the items are marked instead.

        After 1, 4, 7, ... iterations a perfect device then measures one of those for certain.
        """
        real = self._problems.oracle(int(self.bits.argmax()), self._unary)
        control = (
            replace(real, flags={0: True, 1: True})
            if real.index_qubits > 1
            else Oracle(2, 2, flags={0: True, 1: True})
        )
        iterations = depth + (1 - depth) % 3
        step = grover_step(control.fold() if self._backend.folded else control)
        circuit = grover_circuit(step, control.index_qubits, iterations)
        (outcomes,) = self._backend.sample(
            [circuit], [CONTROL_SHOTS], int(self._random.integers(2**31))
        )
        self.bill.circuits += 1
        return bool(np.mean(outcomes & 3 == 3) >= _CONTROL_PASS)

    def _forget(self, problem: int) -> None:
        if problem in self._markings:
            for controlled in (False, True):
                self._steps.pop((self._identity(problem), controlled), None)
            del self._markings[problem]

    def _measure(self, phases: bool, problems: Array, depths: Array, shots: Array) -> list[Array]:
        # Equal circuits are sent once, and their shots are dealt out.
        sharing: dict[_Key, list[int]] = defaultdict(list)
        for i, (problem, depth) in enumerate(zip(problems.tolist(), depths.tolist(), strict=True)):
            sharing[_Key(self._identity(problem, depth), phases, depth)].append(i)
        lacking = {
            key: count
            for key, requests in sharing.items()
            if (count := int(shots[requests].sum()) - len(self._unused[key])) > 0
        }
        if lacking:
            circuits = [self._circuit(key, int(problems[sharing[key][0]])) for key in lacking]
            self._note_width(max(circuit.num_qubits for circuit in circuits))
            counts = [max(count, _SHOTS_AHEAD * self.trusted) for count in lacking.values()]
            samples = self._backend.sample(circuits, counts, int(self._random.integers(2**31)))
            for key, sample in zip(lacking, samples, strict=True):
                self._unused[key] = np.concatenate([self._unused[key], sample])
        outcomes = [np.empty(0)] * len(problems)
        for key, requests in sharing.items():
            for i in requests:
                unused = self._unused[key]
                outcomes[i], self._unused[key] = unused[: shots[i]], unused[shots[i] :]
        if not self.trusted:  # An audit must see the device as it is then.
            self._unused.clear()
        return outcomes

    def _circuit(self, key: _Key, problem: int) -> Any:
        bits = int(self.bits[problem])
        if self._is_bare(key.depth):
            return grover_circuit(QuantumCircuit(bits), bits, 0)
        if (key.oracle, key.phases) not in self._steps:
            self._steps[key.oracle, key.phases] = grover_step(self._marking(problem), key.phases)
        build = phase_circuit if key.phases else grover_circuit
        return build(self._steps[key.oracle, key.phases], bits, key.depth)

    def _is_bare(self, depth: int) -> bool:
        """A folded circuit with no iteration has nothing of its oracle, not even idle qubits."""
        return self._backend.folded and not depth

    def _marking(self, problem: int) -> Marking:
        if problem not in self._markings:
            oracle = self._oracle(problem)
            # Folding also proves that the work qubits come back clean.
            can_fold = self._backend.folded or oracle.index_qubits <= _MOST_CHECKED_BITS
            folded = oracle.fold() if can_fold else oracle
            self._markings[problem] = folded if self._backend.folded else oracle
        return self._markings[problem]

    def _identity(self, problem: int, depth: int = 1) -> object:
        """A sampler gets each problem's own circuit, so that its jobs can be foreseen."""
        if not self._is_bare(depth):
            marking = self._marking(problem)
            if self.trusted and not isinstance(marking, Oracle):
                return marking.tobytes()
        elif self.trusted:
            return int(self.bits[problem])
        return problem, len(self._excluded[problem])
