"""Trying a counter on a known count, in the emulator."""

from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

import numpy as np

from quantum_core.backends.base import Bill
from quantum_core.backends.emulator import Emulator
from quantum_core.runtime.arrays import Array


def emulated_counts(
    counter: Callable[..., Any], bits: int, marked: int, trials: int
) -> tuple[Array, Bill]:
    """A counter's estimates at epsilon 0.1 and delta 0.05, and their cost."""
    counts = np.full(trials, marked)
    problems: Any = SimpleNamespace(bits=np.full(trials, bits), true_counts=lambda: counts)
    device = Emulator().load(problems, np.random.default_rng([bits, marked]))
    return counter(device, 0.1, 0.05).estimates, device.bill
