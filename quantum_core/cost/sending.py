"""What a run would send to a sampler, and whether its device can keep a signal."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from qiskit import transpile

from quantum_core.backends.circuits import Sampler
from quantum_core.circuits.grover import grover_step
from quantum_core.circuits.match import match_oracle
from quantum_core.circuits.reversible import table_oracle
from quantum_core.cost.forecast import Forecast

_AUDIT_SHOTS = 256


class Sending(NamedTuple):
    jobs: int
    shots: int
    two_qubit_gates: int
    """Of one Grover iteration in the widest circuit."""
    signal: float | None
    """The chance that a deep circuit of that width runs with no error, if the target tells."""


def forecast_sending(forecasts: Sequence[Forecast], sampler: Sampler) -> Sending:
    loads = [load for forecast in forecasts for load in forecast.loads]
    if not loads:
        return Sending(0, 0, 0, None)
    jobs = shots = 0.0
    for load in loads:
        problems = float(load.problems.sum())
        # A sampler's rounds have several shots, and a batch lasts as long as its slowest.
        rounds = load.circuits.sum() / problems
        jobs += math.ceil(problems / sampler.batch) * (rounds + 2)
        shots += load.circuits.sum() * load.shots + _AUDIT_SHOTS * problems
    widest = max(loads, key=lambda load: (load.spaces is not None, load.bits.max()))
    space, bits = int(widest.bits.argmax()), int(widest.bits.max())
    oracle = table_oracle(bits, [0])
    if widest.spaces is not None:
        oracle = match_oracle(widest.spaces, space, sampler.unary)
    (step,) = sampler.transpiled([grover_step(oracle.fold() if sampler.folded else oracle)])
    signal = None if sampler.target is None else _fidelity(step, sampler.target)
    if any(len(gate.qubits) > 2 for gate in step.data):
        step = transpile(step, basis_gates=["cx", "u"], optimization_level=0)
    pairs = sum(len(gate.qubits) == 2 for gate in step.data)
    return Sending(round(jobs), round(shots), pairs, signal and signal ** (2 ** (1 + bits / 2)))


def _fidelity(circuit: Any, target: Any) -> float | None:
    errors = []
    for gate in circuit.data:
        qubits = tuple(circuit.find_bit(qubit).index for qubit in gate.qubits)
        known = target[gate.name].get(qubits) if gate.name in target else None
        errors += [known.error] if known is not None and known.error else []
    return math.prod(1 - error for error in errors) if errors else None
