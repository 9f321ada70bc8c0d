"""k-means with greedy k-means++ seeding. The same seed gives the same labels on any threads."""

import math
from functools import partial

import numpy as np

from quantum_core.runtime.arrays import Array
from quantum_core.runtime.jit import inner, kernel
from quantum_core.runtime.runner import Runner

_SAMPLE = 10_000
_ITERATIONS = 100


def kmeans(points: Array, k: int, seed: int, runner: Runner) -> Array:
    """A label from 0 to k - 1 for each row. Restarts compete on a sample; the winner is refined."""
    points = np.ascontiguousarray(points, np.float64)
    random = np.random.default_rng(seed)
    sample = points[random.permutation(len(points))[: max(_SAMPLE, 20 * k)]]
    restarts = int(np.clip(2e7 / (len(sample) * k * k), 2, 40))
    draws = random.random((restarts, k, 2 + int(math.log(k))))
    results = runner.map("Clustering", partial(_restart, sample), list(draws))
    _, centres = min(results, key=lambda result: result[0])
    return _lloyd(points, centres)[1]


def _restart(points: Array, draws: Array) -> tuple[float, Array]:
    centres = points[_seed_rows(points, draws)]
    return _lloyd(points, centres)[0], centres


@inner
def _distance(points: Array, row: int, centres: Array, centre: int) -> float:
    total = 0.0
    for axis in range(points.shape[1]):
        total += (points[row, axis] - centres[centre, axis]) ** 2
    return total


@kernel
def _seed_rows(points: Array, draws: Array) -> Array:
    rows = np.zeros(len(draws), np.int64)
    nearest = np.full(len(points), 1e150)
    for centre in range(len(draws)):
        total, least = nearest.sum(), np.inf
        for draw in draws[centre]:
            row, left = 0, draw * total - nearest[0]
            while left > 0 and row + 1 < len(points):
                row += 1
                left -= nearest[row]
            cost = 0.0
            for other in range(len(points)):
                cost += min(nearest[other], _distance(points, other, points, row))
            if cost < least:
                rows[centre], least = row, cost
            if centre == 0:
                break
        for other in range(len(points)):
            nearest[other] = min(nearest[other], _distance(points, other, points, rows[centre]))
    return rows


@kernel
def _lloyd(points: Array, centres: Array) -> tuple[float, Array]:
    """Moves the centres in place, and returns the sum of squared distances and the labels."""
    labels = np.full(len(points), -1)
    cost = np.inf
    for _ in range(_ITERATIONS):
        sums, sizes = np.zeros(centres.shape), np.zeros(len(centres))
        previous, cost = cost, 0.0
        farthest, largest = 0, 0.0
        for row in range(len(points)):
            least = np.inf
            for centre in range(len(centres)):
                distance = _distance(points, row, centres, centre)
                if distance < least:
                    labels[row], least = centre, distance
            cost += least
            if least > largest:
                farthest, largest = row, least
            sizes[labels[row]] += 1
            for axis in range(points.shape[1]):
                sums[labels[row], axis] += points[row, axis]
        if cost >= previous * (1 - 1e-6):
            break
        for centre in range(len(centres)):
            for axis in range(points.shape[1]):
                mean = sums[centre, axis] / sizes[centre]
                centres[centre, axis] = mean if sizes[centre] else points[farthest, axis]
    return cost, labels
