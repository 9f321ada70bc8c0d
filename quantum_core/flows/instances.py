"""Instances of flow motifs, as the kernels give them."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from quantum_core.graphs.adjacency import spans
from quantum_core.runtime.arrays import Array
from quantum_core.runtime.jit import kernel

TYPOLOGIES = ("cycle", "chain", "scatter-gather", "fan-out", "fan-in", "gather-scatter", "layers")
CYCLE, CHAIN, SCATTER_GATHER, FAN_OUT, FAN_IN, GATHER_SCATTER, LAYERS = range(len(TYPOLOGIES))
FLOOR = -9.0
"""The least score of an instance that is kept. Chance gives up to e^-score as good."""

Entry = tuple[Any, float, Any, float]
"""A payment of an instance: the typology, or -1 after the first; the score; the payment; its gain."""


class Instances(NamedTuple):
    kinds: Array
    scores: Array
    sizes: Array
    payments: Array
    """Of one instance after the other."""
    gains: Array
    """What each payment adds to its instance's score."""

    @classmethod
    def of(cls, parts: Iterable[Array]) -> "Instances":
        kinds, scores, payments, gains = np.concatenate([np.empty((0, 4)), *parts]).T
        starts = np.flatnonzero(kinds >= 0)
        sizes = np.diff(starts, append=len(kinds))
        return cls(kinds[starts].astype(int), scores[starts], sizes, payments.astype(int), gains)

    @property
    def starts(self) -> Array:
        return np.asarray(np.cumsum(self.sizes) - self.sizes)

    def take(self, chosen: Array) -> "Instances":
        entries = spans(self.starts[chosen], self.sizes[chosen])
        return Instances(
            self.kinds[chosen],
            self.scores[chosen],
            self.sizes[chosen],
            self.payments[entries],
            self.gains[entries],
        )


@kernel
def no_entries() -> list[Entry]:
    return [(0, 0.0, 0, 0.0) for _ in range(0)]


@kernel
def as_rows(entries: list[Entry]) -> Array:
    rows = np.empty((len(entries), 4))
    for i in range(len(entries)):
        rows[i, 0], rows[i, 1], rows[i, 2], rows[i, 3] = entries[i]
    return rows
