"""A fast hash of integer arrays."""

import numpy as np

from quantum_core.runtime.arrays import Array


def mix(values: Array) -> Array:
    """The SplitMix64 finaliser of unsigned 64-bit integers."""
    values = values + np.uint64(0x9E3779B97F4A7C15)
    values = (values ^ values >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    values = (values ^ values >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return np.asarray(values ^ values >> np.uint64(31))
