"""Values from all parts in one order, for ranks and quantiles."""

from itertools import pairwise
from typing import Literal

import numpy as np

from qmotif.partitioned.scratch import Ranges, splitters
from qmotif.partitioned.workshop import Workshop
from quantum_core.runtime.arrays import Array


class Ordered:
    """Parts `offer` their values, and the caller has them `merge`d. Then it is as a sorted array.

    Equal values are held once, with their number, so that a common one fills no worker.
    """

    def __init__(self, shop: Workshop, name: str) -> None:
        self._shop, self._arrays = shop, shop.arrays(name)
        self._writers, self._splitters, self._ranges = 0, np.empty(0), Ranges.of_sizes([])

    def offer(self, writer: int, values: Array) -> Array:
        """Gives a sample, for `merge`."""
        distinct, counts = np.unique(values.astype(float), return_counts=True)
        self._arrays.put(f"offered-{writer}", np.stack([distinct, counts]))
        return np.asarray(distinct[self._shop.sample(len(distinct))])

    def merge(self, samples: list[Array], most: int) -> None:
        """There is a sample for each writer, and at `most` so many values in all."""
        self._writers = len(samples)
        self._splitters = splitters(np.concatenate(samples), self._shop.parts_for(most))
        sizes = self._shop.each("Ranking values", self._merge, len(self._splitters) + 1)
        self._ranges = Ranges.of_sizes(sizes)

    def __len__(self) -> int:
        return self._ranges.size

    def take(self, places: Array, /) -> Array:
        found = []
        for place, part in zip(places, self._ranges.part_of(places).tolist(), strict=True):
            values, before = self._part(part)
            found.append(
                values[np.searchsorted(before, place - self._ranges.starts[part], "right") - 1]
            )
        return np.array(found)

    def searchsorted(self, values: Array, /, side: Literal["left", "right"]) -> Array:
        """`values` ascend."""
        found = np.empty(len(values), np.int64)
        bounds = np.r_[0, np.searchsorted(values, self._splitters), len(values)]
        for part, (first, last) in enumerate(pairwise(bounds)):
            if last > first:
                distinct, before = self._part(part)
                places = np.searchsorted(distinct, values[first:last], side)
                found[first:last] = self._ranges.starts[part] + before[places]
        return found

    def _part(self, part: int) -> tuple[Array, Array]:
        return self._arrays.peek(f"values-{part}"), self._arrays.peek(f"before-{part}")

    def _merge(self, part: int) -> int:
        bounds, runs = np.r_[-np.inf, self._splitters, np.inf][part : part + 2], []
        for writer in range(self._writers):
            offered = self._arrays.peek(f"offered-{writer}")
            runs.append(np.array(offered[:, slice(*np.searchsorted(offered[0], bounds))]))
        values, counts = np.concatenate(runs, axis=1)
        distinct, places = np.unique(values, return_inverse=True)
        before = np.r_[0, np.cumsum(np.bincount(places, counts))].astype(np.int64)
        self._arrays.put(f"values-{part}", distinct)
        self._arrays.put(f"before-{part}", before)
        return int(before[-1])
