"""Approximate counting (Lemma 4) by phase estimation, the textbook way."""

import math
from itertools import count

import numpy as np
from scipy.special import bdtrc

from quantum_core.algorithms.counts import Counts
from quantum_core.backends.base import Device

_MISS = 1 - 8 / math.pi**2
"""The chance that one outcome is more than a grid step from the true phase."""


def count_by_phase(device: Device, epsilon: float, delta: float, multiple: int = 1) -> Counts:
    """Each problem's count within 1 ± epsilon, with chance 1 - delta each. Zero is exact.

    With M grid points an outcome gives θ within π / M (Brassard, Høyer, Mosca and Tapp, 2002,
    Theorem 11). The median of some shots bounds the count, and M doubles until the bounds are
    tight. It takes O(sqrt(N / t) log(1 / delta) / epsilon) queries.
    """
    counts = Counts.empty(len(device.bits))
    counts.highest[:] = sizes = 2.0**device.bits
    levels = int(device.bits.max()) // 2 + math.ceil(math.log2(16 / epsilon))
    shots = next(n for n in count(1, 2) if bdtrc(n // 2, n, _MISS) <= delta / levels)
    active = np.arange(len(sizes))
    for precision in range(2, 2 + levels):
        if not len(active):
            break
        points = 1 << precision
        outcomes = device.draw_phases(active, np.full(len(active), precision), shots)
        median = np.median(np.minimum(outcomes, points - outcomes), axis=1)
        low, high = (
            sizes[active] / multiple * np.sin(np.pi * np.clip(end / points, 0, 0.5)) ** 2
            for end in (median - 1, median + 1)
        )
        low = np.maximum(np.ceil(low - 1e-9) * multiple, counts.lowest[active])
        high = np.minimum(np.floor(high + 1e-9) * multiple, counts.highest[active])
        device.bill.contradictions += int(np.sum(low > high))
        counts.lowest[active], counts.highest[active] = low, high
        counts.estimates[active] = 2 * low * high / np.maximum(low + high, 1)
        counts.deepest[active] = points // 2
        active = active[high - low > 0.999 * epsilon * (high + low)]
    device.bill.contradictions += len(active)
    return counts
