"""How wide and how slow a job would be on a simulator, and the refusal of one that is too much."""

from typing import NamedTuple

import numpy as np

from quantum_core.algorithms.setup import MAX_BITS
from quantum_core.backends.base import MAX_SIMULATED_QUBITS
from quantum_core.circuits.match import Neighbourhood
from quantum_core.cost.forecast import Forecast, Load
from quantum_core.cost.gates import built_size
from quantum_core.errors import TooLargeError
from quantum_core.runtime.arrays import Array

BACKENDS = ("aer-gates", "aer", "emulator")
MAX_SECONDS = 3600
_MAX_STORED = 5e7
_BUILT_SAMPLES = 8


class Simulation(NamedTuple):
    qubits: int
    seconds: float
    """Rough: from timings on two cores."""
    possible: bool

    @property
    def fits(self) -> bool:
        return self.possible and self.seconds <= MAX_SECONDS


def simulate(forecast: Forecast, backend: str) -> Simulation:
    qubits, seconds = 0, 0.0
    for load in forecast.loads:
        if backend == "emulator":
            widths, time = load.bits, 1e-6 * load.circuits
        else:
            widths, gates = _gate_level(load) if backend == "aer-gates" else (load.bits, None)
            amplitudes = 2.0 ** (widths + load.extra_qubits)
            folded = 2e-5 + (4e-9 * widths + 1e-7) * amplitudes
            step = folded if gates is None else gates * (1e-5 + 1e-10 * amplitudes)
            time = 3e-4 * load.circuits + step * load.iterations
        qubits = max(qubits, int(widths.max(initial=0)) + load.extra_qubits)
        seconds += float(time.sum())
    if backend == "emulator":
        seconds += 2e-9 * forecast.listing_steps + 3e-6 * forecast.stored
    room = forecast.widest <= MAX_BITS if backend == "emulator" else qubits <= MAX_SIMULATED_QUBITS
    return Simulation(qubits, seconds, room and forecast.stored <= _MAX_STORED)


def check_simulation(forecast: Forecast, method: str, backend: str, force: bool) -> None:
    """Refuse a job that cannot run on a backend, or without `force` would take hours."""
    chosen = simulate(forecast, backend)
    if chosen.fits or (force and chosen.possible):
        return
    lighter = BACKENDS[BACKENDS.index(backend) + 1 :]
    fitting = next((name for name in lighter if simulate(forecast, name).fits), None)
    advice = f"the backend {fitting} (--backend {fitting})" if fitting else "the method exact"
    if chosen.possible:
        problem = f"would take about {describe_seconds(chosen.seconds)} to simulate"
        advice += ", or force (--force) to run it anyway"
    elif forecast.stored > _MAX_STORED:
        problem = f"would hold about {forecast.stored:.1e} pairs or walks in memory"
    else:
        problem = f"needs circuits of {chosen.qubits} qubits, too wide to simulate"
    raise TooLargeError(f"The method {method} on the backend {backend} {problem}. Use {advice}.")


def describe_seconds(seconds: float) -> str:
    for unit, length in [("years", 3.156e7), ("days", 86400), ("hours", 3600), ("minutes", 60)]:
        if seconds >= 2 * length:
            return f"{seconds / length:.3g} {unit}"
    return f"{seconds:.2g} s"


def _gate_level(load: Load) -> tuple[Array, Array]:
    """Qubits and gates per iteration, from a few real oracles across the range of sizes."""
    if load.spaces is None or load.bits.max() > MAX_SIMULATED_QUBITS:
        return load.bits + 2, 8.0 * load.bits
    order = np.argsort(load.bits, kind="stable")
    picks = order[np.linspace(0, len(order) - 1, _BUILT_SAMPLES).astype(int)]
    sizes = [built_size(Neighbourhood(load.spaces, int(space))) for space in picks]
    qubits = np.interp(load.bits, load.bits[picks], [size.qubits for size in sizes])
    gates = np.interp(load.bits, load.bits[picks], [size.flips.total() for size in sizes])
    return np.ceil(qubits), gates + 2 * load.bits
