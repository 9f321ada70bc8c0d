"""Gathering clusters into regions of bounded size, along the edges that are still in doubt."""

import numpy as np

from quantum_core.runtime.arrays import Array
from quantum_core.runtime.jit import inner, kernel


class Regions:
    """A union-find that refuses to grow a set beyond a size."""

    def __init__(self, sizes: Array, most: int) -> None:
        """It takes `sizes` over. A region has room for `most` beside the largest cluster."""
        self._most = most + int(sizes.max(initial=0))
        self._parents = np.negative(sizes, out=sizes)  # A root holds minus its set's size.
        self._is_joined = np.zeros(len(sizes), bool)

    def join(self, pairs: Array) -> None:
        _join(pairs.astype(np.int64), self._parents, self._is_joined, self._most)

    def numbered(self) -> Array:
        """Each cluster's region, or -1 if it joined none. Small sets share a region."""
        regions = np.full(len(self._parents), -1, np.int32)
        _number(self._parents, self._is_joined, self._most, regions)
        return regions


@inner
def _root(parents: Array, node: int) -> int:
    while parents[node] >= 0:
        if parents[parents[node]] >= 0:
            parents[node] = parents[parents[node]]
        node = parents[node]
    return node


@kernel
def _join(pairs: Array, parents: Array, is_joined: Array, most: int) -> None:
    for pair in range(len(pairs)):
        one, other = _root(parents, pairs[pair, 0]), _root(parents, pairs[pair, 1])
        # Two single clusters always may, so that each round settles something.
        is_first = not (is_joined[one] or is_joined[other])
        if one != other and (is_first or -parents[one] - parents[other] <= most):
            if parents[one] > parents[other]:
                one, other = other, one
            parents[one] += parents[other]
            parents[other] = one
            is_joined[one] = is_joined[other] = True


@kernel
def _number(parents: Array, is_joined: Array, most: int, regions: Array) -> None:
    region = filled = 0
    for node in range(len(parents)):
        if not is_joined[node]:
            continue
        root = _root(parents, node)
        if regions[root] < 0:
            if filled and filled - parents[root] > most:
                region, filled = region + 1, 0
            regions[root], filled = region, filled - parents[root]
        regions[node] = regions[root]
