"""Checking every walk of a search space that is too small for a circuit to pay."""

import math
from typing import NamedTuple

import numpy as np

from quantum_core.graphs.adjacency import spans
from quantum_core.motifs.walks import WalkSpaces, matches
from quantum_core.runtime.arrays import Array

_AT_ONCE = 2**20


class Scanned(NamedTuple):
    owners: Array
    nodes: Array
    """The space and the nodes of each match, whatever its times."""
    checks: Array
    """Per space."""


def is_small(spaces: WalkSpaces, delta: float, repeats: int = 1) -> Array:
    """Whether a scan is cheaper than so many hard counts. Each takes about 5 ln(1/delta) roots."""
    return np.asarray(2.0 ** (spaces.bits / 2) <= repeats * (10 + 5 * math.log(1 / delta)))


def scan(spaces: WalkSpaces) -> Scanned:
    sizes = 1 << spaces.bits
    placed = tuple(range(spaces.motif.size))
    found = [np.empty((0, 1 + len(placed)), np.int64)]
    checks = np.zeros(len(spaces))
    for some in np.array_split(np.arange(len(spaces)), 1 + sizes.sum() // _AT_ONCE):
        owners = np.repeat(some, sizes[some])
        nodes = spaces.follow(owners, spans(0 * some, sizes[some]))
        checks += np.bincount(owners[(nodes >= 0).all(axis=1)], minlength=len(spaces))
        found.append(np.c_[owners, nodes][matches(spaces.graph, spaces.motif, placed, nodes)])
    rows = np.concatenate(found)
    return Scanned(rows[:, 0], rows[:, 1:], checks)
