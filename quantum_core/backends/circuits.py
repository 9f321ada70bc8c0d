"""Backends that run real circuits: Aer, and any Qiskit SamplerV2."""

import copy
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable
from typing import Any

import numpy as np
from qiskit.transpiler import generate_preset_pass_manager
from qiskit_aer import AerSimulator

from quantum_core.backends.base import MAX_SIMULATED_QUBITS, Device
from quantum_core.backends.problems import Problems
from quantum_core.circuits.grover import Marking, grover_circuit, grover_step, phase_circuit
from quantum_core.circuits.reversible import Oracle, excluding
from quantum_core.errors import QmotifError, TooLargeError
from quantum_core.runtime.arrays import Array


class CircuitBackend(ABC):
    name: str
    folded: bool
    """Whether an oracle is replaced by the diagonal that it applies to the index qubits."""
    trusted: bool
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
    """

    trusted = False

    def __init__(self, sampler: Any, target: Any = None, *, folded: bool = False) -> None:
        self.name = type(sampler).__name__
        self.folded = folded
        self._sampler = sampler
        backend = getattr(sampler, "backend", None) or getattr(sampler, "_backend", None)
        backend = backend() if callable(backend) else backend
        self._target = getattr(backend, "target", None) if target is None else target

    def sample(self, circuits: list[Any], shots: list[int], seed: int) -> list[Array]:
        if self._target is not None:
            room = self._target.num_qubits
            if room and (width := max(circuit.num_qubits for circuit in circuits)) > room:
                raise TooLargeError(
                    f"A circuit of {width} qubits does not fit the sampler's {room}. "
                    "Use a smaller graph or motif, or the backend emulator."
                )
            passes = generate_preset_pass_manager(1, target=self._target, seed_transpiler=0)
            circuits = passes.run(circuits, num_processes=1)
        pubs = [(circuit, None, count) for circuit, count in zip(circuits, shots, strict=True)]
        results = self._reseeded(seed).run(pubs).result()
        return [np.array([int(b, 2) for b in r.data.outcome.get_bitstrings()]) for r in results]

    def _reseeded(self, seed: int) -> Any:
        """A seeded simulator replays its samples on each run, and rounds must be independent."""
        if not isinstance(getattr(self._sampler, "_seed", None), int):
            return self._sampler
        sampler = copy.copy(self._sampler)
        sampler._seed = (self._sampler._seed + seed) % 2**31
        return sampler


class _CircuitDevice(Device):
    def __init__(self, problems: Problems, random: np.random.Generator, backend: CircuitBackend):
        super().__init__(problems, backend.trusted)
        self._problems = problems
        self._random = random
        self._backend = backend
        self._excluded: dict[int, set[int]] = defaultdict(set)
        self._markings: dict[int, Marking] = {}
        self._steps: dict[tuple[object, bool], Any] = {}

    def exclude(self, problems: Array, items: Array) -> None:
        for problem, item in zip(problems.tolist(), items.tolist(), strict=True):
            if problem in self._markings:
                for controlled in (False, True):
                    self._steps.pop((self._identity(problem), controlled), None)
                del self._markings[problem]
            self._excluded[problem].add(item)

    def _count_hits(self, problems: Array, iterations: Array, shots: Array) -> Array:
        return np.bincount(
            self._draw_items(problems, iterations, shots)[0], minlength=len(problems)
        )

    def _draw_items(self, problems: Array, iterations: Array, shots: Array) -> tuple[Array, Array]:
        items = np.concatenate(self._measure(grover_circuit, False, problems, iterations, shots))
        circuits = np.repeat(np.arange(len(problems)), shots)
        owners = problems[circuits]
        pairs = zip(owners.tolist(), items.tolist(), strict=True)
        hit = self._problems.check(owners, items) & [i not in self._excluded[p] for p, i in pairs]
        return circuits[hit], items[hit]

    def _draw_phases(self, problems: Array, precisions: Array, shots: int) -> Array:
        counts = np.full(len(problems), shots)
        return np.array(self._measure(phase_circuit, True, problems, precisions, counts))

    def _measure(
        self,
        build: Callable[[Any, int, int], Any],
        controlled: bool,
        problems: Array,
        depths: Array,
        shots: Array,
    ) -> list[Array]:
        # Equal circuits are sent once, and their shots are dealt out.
        sharing: dict[tuple[object, int], list[int]] = defaultdict(list)
        for i, (problem, depth) in enumerate(zip(problems.tolist(), depths.tolist(), strict=True)):
            sharing[self._identity(problem), depth].append(i)
        circuits = []
        for (identity, depth), (first, *_) in sharing.items():
            problem = int(problems[first])
            if (identity, controlled) not in self._steps:
                self._steps[identity, controlled] = grover_step(self._marking(problem), controlled)
            circuits.append(
                build(self._steps[identity, controlled], int(self.bits[problem]), depth)
            )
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
            oracle = excluding(self._problems.oracle(problem), sorted(self._excluded[problem]))
            self._markings[problem] = oracle.fold() if self._backend.folded else oracle
        return self._markings[problem]

    def _identity(self, problem: int) -> object:
        marking = self._marking(problem)
        return problem if isinstance(marking, Oracle) else marking.tobytes()
