"""Backends that run real circuits: Aer, and any Qiskit SamplerV2."""

from abc import ABC, abstractmethod
from collections import defaultdict
from dataclasses import replace
from typing import Any

import numpy as np
from qiskit.transpiler import generate_preset_pass_manager
from qiskit_aer import AerSimulator

from quantum_core.backends.base import MAX_SIMULATED_QUBITS, Device
from quantum_core.backends.oracles import OracleDevice
from quantum_core.backends.problems import Problems
from quantum_core.backends.samplers import Allowance, reseeded
from quantum_core.circuits.grover import Marking, grover_circuit, grover_step, phase_circuit
from quantum_core.circuits.reversible import Oracle
from quantum_core.errors import QmotifError, TooLargeError
from quantum_core.runtime.arrays import Array

_CONTROL_SHOTS, _CONTROL_PASS = 128, 0.95
_MOST_CHECKED_BITS = 24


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
        """A job has one shot count, so circuits with about the same go together."""
        circuits, samples = self.transpiled(circuits), [np.empty(0)] * len(circuits)
        jobs: dict[int, list[int]] = defaultdict(list)
        for i, count in enumerate(shots):
            jobs[(count - 1).bit_length() // 2].append(i)
        for number, members in enumerate(jobs.values()):
            count = max(shots[i] for i in members)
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
            [circuit], [_CONTROL_SHOTS], int(self._random.integers(2**31))
        )
        self.ledger.circuits += 1
        return bool(np.mean(outcomes & 3 == 3) >= _CONTROL_PASS)

    def _forget(self, problem: int) -> None:
        if problem in self._markings:
            for controlled in (False, True):
                self._steps.pop((self._identity(problem), controlled), None)
            del self._markings[problem]

    def _measure(self, phases: bool, problems: Array, depths: Array, shots: Array) -> list[Array]:
        build = phase_circuit if phases else grover_circuit
        # Equal circuits are sent once, and their shots are dealt out.
        sharing: dict[tuple[object, int], list[int]] = defaultdict(list)
        for i, (problem, depth) in enumerate(zip(problems.tolist(), depths.tolist(), strict=True)):
            sharing[self._identity(problem), depth].append(i)
        circuits = []
        for (identity, depth), (first, *_) in sharing.items():
            problem = int(problems[first])
            if (identity, phases) not in self._steps:
                self._steps[identity, phases] = grover_step(self._marking(problem), phases)
            circuits.append(build(self._steps[identity, phases], int(self.bits[problem]), depth))
        self._note_width(max(circuit.num_qubits for circuit in circuits))
        totals = [int(shots[requests].sum()) for requests in sharing.values()]
        samples = self._backend.sample(circuits, totals, int(self._random.integers(2**31)))
        outcomes = [np.empty(0)] * len(problems)
        for requests, sample in zip(sharing.values(), samples, strict=True):
            for i in requests:
                outcomes[i], sample = sample[: shots[i]], sample[shots[i] :]
        return outcomes

    def _marking(self, problem: int) -> Marking:
        if problem not in self._markings:
            oracle = self._oracle(problem)
            # Folding also proves that the work qubits come back clean.
            can_fold = self._backend.folded or oracle.index_qubits <= _MOST_CHECKED_BITS
            folded = oracle.fold() if can_fold else oracle
            self._markings[problem] = folded if self._backend.folded else oracle
        return self._markings[problem]

    def _identity(self, problem: int) -> object:
        marking = self._marking(problem)
        return problem if isinstance(marking, Oracle) else marking.tobytes()
