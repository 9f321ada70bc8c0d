"""Grover search with an unknown number of solutions, and finding them all (Lemmas 2 and 3)."""

import math
from collections.abc import Callable

import numpy as np

from quantum_core.backends.base import Device
from quantum_core.graphs.adjacency import spans
from quantum_core.runtime.arrays import Array

Absorb = Callable[[Array, Array], tuple[Array, Array]]
"""Takes new finds, as problems and items, and returns what to exclude: at least those."""

_GROWTH = 1.2


def find_all(device: Device, delta: float, random: np.random.Generator, absorb: Absorb) -> None:
    """Hand every marked item of each problem to `absorb`, with chance 1 - delta a problem.

    Each try takes a random number of iterations below a reach that grows on failure (Boyer,
    Brassard, Høyer and Tapp, 1998). Once the reach passes sqrt(N), a ladder of depths confirms
    that nothing is left. It takes O(sqrt(N t) + sqrt(N) log(1 / delta)) queries.
    """
    limits = 2.0 ** (device.bits / 2)
    reach = np.ones(len(limits))
    found, latest, ladders = np.zeros((3, len(limits)), np.int64)
    active = np.arange(len(limits))
    while len(active):
        spent = reach[active] > limits[active]
        trying, confirming = active[~spent], active[spent]
        # Many recent finds mean many more, which can share a circuit.
        shots = 1 + np.minimum(found[trying] // 8, 2 * latest[trying])
        tries = trying, (random.random(len(trying)) * reach[trying]).astype(np.int64), shots
        ladders[confirming] += 1
        budgets = delta / (ladders[confirming] * (ladders[confirming] + 1))
        owners, *rungs = ladder(device.bits[confirming], budgets)
        problems, iterations, all_shots = map(
            np.concatenate, zip(tries, (confirming[owners], *rungs), strict=True)
        )
        circuits, items = device.draw_items(problems, iterations, all_shots)
        latest[active] = 0
        if len(items):
            new = np.unique(np.stack([problems[circuits], items]), axis=1)
            np.add.at(latest, new[0], 1)
            device.exclude(*absorb(new[0], new[1]))
        found[active] += latest[active]
        # The reach settles where a third of the shots hit, near the least cost per find.
        reach[trying] = np.maximum(1, reach[trying] * _GROWTH ** (1 - 3 * latest[trying] / shots))
        reach[confirming] = limits[confirming] / _GROWTH**2
        active = active[~spent | (latest[active] > 0)]


def ladder(bits: Array, delta: Array | float) -> tuple[Array, Array, Array]:
    """Circuits that all miss with chance at most delta if anything is marked.

    With 0, 1, 2, 4, ... iterations, some rung turns any angle up to 2π/9 into one between π/3 and
    2π/3, which hits three times in four. A larger angle hits without amplification.
    Returns each circuit's problem, iterations and shots.
    """
    least_angles = np.arcsin(2.0 ** (-bits / 2))
    tops = np.ceil((math.pi / 3 / least_angles - 1) / 2).clip(1)
    heights = np.ceil(np.log2(tops)).astype(np.int64) + 2
    owners = np.repeat(np.arange(len(bits)), heights)
    rungs = spans(0 * heights, heights)
    misses = np.where(rungs == 0, math.cos(2 * math.pi / 9) ** 2, 0.25)
    shots = np.ceil(np.log(np.broadcast_to(delta, len(bits))[owners]) / np.log(misses))
    return (
        owners,
        np.minimum(1 << rungs >> 1, tops[owners]).astype(np.int64),
        shots.astype(np.int64),
    )


def expected_queries(bits: Array, marked: Array, delta: float) -> Array:
    """About what `find_all` spends on problems with this many marked items."""
    owners, iterations, shots = ladder(bits, delta / 2)
    roots = 2.0 ** (bits / 2)
    confirming = np.bincount(owners, (iterations + 1.0) * shots, len(bits))
    return np.asarray(confirming + 3.5 * roots + 2 * roots * np.sqrt(marked) + 2 * marked)
