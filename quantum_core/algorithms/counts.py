"""What a counter returns, and the audit that tells whether a device can be believed."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import rel_entr

from quantum_core.backends.base import Bill, Device
from quantum_core.runtime.arrays import Array

AUDIT_SHOTS = 256


class Counts(NamedTuple):
    estimates: Array
    lowest: Array
    highest: Array
    """The true count lies between `lowest` and `highest`, but with chance delta."""
    deepest: Array
    """The most Grover iterations in one circuit."""

    @classmethod
    def empty(cls, size: int) -> "Counts":
        return cls(np.zeros(size), np.zeros(size), np.zeros(size), np.zeros(size, np.int64))


def audit(device: Device, counts: Counts, delta: float) -> None:
    """Rerun each problem as deep as it went, and note outcomes that its count cannot explain.

    Noise pulls outcomes towards a uniform guess, so the audit takes the depth at which the count
    predicts the opposite. A perfect device fails with chance at most 2 delta a problem.
    """
    # A count of zero predicts what uniform noise gives too.
    device.bill.contradictions += not device.passes_control(int(counts.deepest.max(initial=0)))
    shares = np.linspace(counts.lowest, counts.highest, 33) / 2.0**device.bits
    depths = counts.deepest + np.arange(4)[:, None, None]
    chances = np.sin((2 * depths + 1) * np.arcsin(np.sqrt(shares.clip(0, 1)))) ** 2
    extra = np.abs(chances - shares).min(axis=1).argmax(axis=0)
    problems = np.arange(len(device.bits))
    expected = chances[extra, :, problems]
    shots = np.full(len(problems), AUDIT_SHOTS)
    seen = device.count_hits(problems, counts.deepest + extra, shots) / AUDIT_SHOTS
    nearest = seen.clip(expected.min(axis=1), expected.max(axis=1))
    surprise = AUDIT_SHOTS * (rel_entr(seen, nearest) + rel_entr(1 - seen, 1 - nearest))
    device.bill.contradictions += int(np.sum(surprise > math.log(2 / delta)))


def audit_search(device: Device, found: Array, delta: float) -> Bill:
    """Audit the claim that a search found all marked items, on a device that excludes none."""
    audit(device, Counts(found, found, found, 1 << device.bits // 2), delta)
    return device.bill
