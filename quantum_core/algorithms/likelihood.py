"""Approximate counting (Lemma 4) by a sequential likelihood-ratio test on Grover iterations."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from quantum_core.algorithms.counts import Counts
from quantum_core.backends.base import Device
from quantum_core.runtime.arrays import Array
from quantum_core.runtime.jit import kernel, routine

_MAX_ROUNDS = 400
_MAX_CELLS_AT_ONCE = 2**22
_MENU_RATIO = 1.02
_NEAR = 0.97
_GROWTH = 60
"""How many places up the menu of depths one round may go, at first."""


class _Grid(NamedTuple):
    """The possible counts in cells, and their chance of a hit at each depth of a menu."""

    lowest: Array
    highest: Array
    middles: Array
    prior: Array
    iterations: Array
    chances: Array
    """Of a miss and of a hit."""
    slopes: Array
    """How much the logarithm of each chance changes from the middle of a cell to its edge."""
    sines: Array
    cosines: Array


class _Beliefs(NamedTuple):
    """A row per history of outcomes. Cells outside `first` to `last` are ruled out."""

    ratios: Array
    slopes: Array
    first: Array
    last: Array
    depths: Array
    estimates: Array


def count_by_likelihood(device: Device, epsilon: float, delta: float, multiple: int = 1) -> Counts:
    """Each problem's count within 1 ± epsilon, with chance 1 - delta each. Zero is exact.

    Every possible count keeps the ratio of its likelihood to that of the running Bayesian
    prediction, and is ruled out when the ratio falls to delta. By Ville's inequality the true
    count is ever ruled out with chance at most delta, however the depths are chosen. It takes
    O(sqrt(N / t) log(1 / delta) / epsilon) queries. Counts are known multiples of `multiple`.
    """
    counts = Counts.empty(len(device.bits))
    for bits in np.unique(device.bits).tolist():
        grid = _grid(bits, multiple, epsilon)
        alike = np.flatnonzero(device.bits == bits)
        for problems in np.array_split(
            alike, 1 + len(alike) * len(grid.prior) // _MAX_CELLS_AT_ONCE
        ):
            _settle(device, problems, grid, epsilon, delta, counts)
    return counts


def shots_per_round(delta: float, few_rounds: bool = False) -> int:
    """A single shot wastes the fewest queries. Where a round is a paid job, several save rounds."""
    return 1 + int(-math.log(delta) / (4 if few_rounds else 20))


def _settle(
    device: Device, problems: Array, grid: _Grid, epsilon: float, delta: float, counts: Counts
) -> None:
    """Problems with the same outcomes so far share one row of beliefs."""
    cells = len(grid.prior)
    shots = shots_per_round(delta, not device.trusted)
    first, last, depths = np.array([[0], [cells - 1], [0]])
    beliefs = _Beliefs(np.ones((1, cells)), np.zeros((1, cells)), first, last, depths, -np.ones(1))
    rows = np.zeros(len(problems), np.int64)
    for turn in range(_MAX_ROUNDS):
        if not len(problems):
            return
        iterations = grid.iterations[beliefs.depths[rows]]
        counts.deepest[problems] = np.maximum(counts.deepest[problems], iterations)
        hits = device.count_hits(problems, iterations, np.full(len(problems), shots))
        histories, rows = np.unique(rows * (shots + 1) + hits, return_inverse=True)
        earlier, hits = np.divmod(histories, shots + 1)
        beliefs = _Beliefs(*(column[earlier] for column in beliefs))
        impossible = _learn(grid, beliefs, hits, shots, epsilon, delta, _GROWTH + turn // 2)
        device.bill.contradictions += int(impossible[rows].sum())
        counts.estimates[problems] = beliefs.estimates[rows]
        counts.lowest[problems] = grid.lowest[beliefs.first[rows]]
        counts.highest[problems] = grid.highest[beliefs.last[rows]]
        unsettled = beliefs.estimates[rows] < 0
        problems, rows = problems[unsettled], rows[unsettled]
    device.bill.contradictions += len(problems)
    counts.estimates[problems] = grid.middles[np.argmax(beliefs.ratios[rows], axis=1)]


@lru_cache(maxsize=64)
def _grid(bits: int, multiple: int, epsilon: float) -> _Grid:
    size = 2.0**bits
    starts = [0]
    while starts[-1] * multiple <= size:
        starts.append(starts[-1] + max(1, int(starts[-1] * epsilon / 6)))
    bounds = np.array(starts, np.float64)
    lowest = bounds[:-1] * multiple
    highest = np.minimum(bounds[1:] - 1, size // multiple) * multiple
    middles = np.floor((lowest + highest) / (2 * multiple)) * multiple
    # Most pairs have few instances. The prior affects the cost, never the guarantee.
    ranks = bounds[:-1].clip(1)
    prior = np.diff(bounds) * np.where(ranks <= 10, 1 + 0.3 * ranks, 0.7 * (10 / ranks) ** 1.3)
    deepest = (math.sqrt(size) + 2) / math.sqrt(epsilon) + 4 / epsilon
    menu = _MENU_RATIO ** np.arange(math.log(deepest + 1, _MENU_RATIO) + 1)
    iterations = np.unique(menu.astype(np.int64) - 1)
    low, middle, high = (
        np.outer(2 * iterations + 1, np.arcsin(np.sqrt(count / size)))
        for count in (lowest, middles, highest)
    )
    reach = np.maximum(high - middle, middle - low)
    chances, slopes = [], []
    for turn in (np.pi / 2, 0):
        # Between zeros log sin² is concave, so its tangent bounds it. Near one, its top does.
        gap = np.abs((middle + turn + np.pi / 2) % np.pi - np.pi / 2)
        smooth = gap > 1.5 * reach
        chances.append(np.sin(np.where(smooth, gap, np.minimum(gap + reach, np.pi / 2))) ** 2)
        slopes.append(smooth * 2 * reach / np.tan(np.where(smooth, middle + turn, 1)))
    # A depth that smears a cell over a wide angle says little about it.
    sharpness = np.maximum(1 - 1.5 * reach, 0)
    return _Grid(
        lowest,
        highest,
        middles,
        prior / prior.sum(),
        iterations,
        np.stack(chances, axis=1),
        np.stack(slopes, axis=1),
        # By cell, so that one cell's values at all depths lie side by side.
        np.ascontiguousarray((sharpness * np.abs(np.sin(middle))).T, np.float32),
        np.ascontiguousarray((sharpness * np.abs(np.cos(middle))).T, np.float32),
    )


@kernel
def _learn(
    grid: _Grid,
    beliefs: _Beliefs,
    hits: Array,
    shots: int,
    epsilon: float,
    delta: float,
    growth: int,
) -> Array:
    """Give each row its estimate or its next depth. Returns the rows that fit no count."""
    impossible = np.zeros(len(hits), np.bool_)
    gains = np.empty(len(grid.iterations), np.float32)
    weights = np.empty(len(grid.prior))
    for row in range(len(hits)):
        leader = _update(grid, beliefs, row, hits[row], shots, delta)
        low = grid.lowest[beliefs.first[row]]
        high = grid.highest[beliefs.last[row]]
        # A hair inside the tolerance, so that rounding cannot push an estimate out of it.
        least, most = high * (1 - epsilon * 0.999), low * (1 + epsilon * 0.999)
        if leader < 0:
            impossible[row] = True
            beliefs.estimates[row] = low
        elif least <= most:
            beliefs.estimates[row] = min(max(grid.middles[leader], least), most)
        else:
            choices = gains[: beliefs.depths[row] + growth]
            _choose_depth(grid, beliefs, row, leader, epsilon, delta, choices, weights)
    return impossible


@routine
def _update(grid: _Grid, beliefs: _Beliefs, row: int, hits: int, shots: int, delta: float) -> int:
    """Returns the likeliest cell, or -1 if the outcome is impossible for every count left."""
    ratios = beliefs.ratios[row]
    slopes = beliefs.slopes[row]
    depth = beliefs.depths[row]
    first, last = beliefs.first[row], beliefs.last[row]
    chances, changes = grid.chances[depth], grid.slopes[depth]
    mass = predicted = 0.0
    for cell in range(np.uint64(first), np.uint64(last + 1)):
        if ratios[cell] == 0:
            continue
        miss, hit = chances[0, cell], chances[1, cell]
        likelihood = total = 1.0
        for shot in range(shots):
            likelihood *= hit if shot < hits else miss
            total *= hit + miss  # Above 1 where a top stands in for a chance.
        mass += grid.prior[cell] * ratios[cell]
        ratios[cell] *= likelihood
        predicted += grid.prior[cell] * ratios[cell] / total
        slopes[cell] += hits * changes[1, cell] + (shots - hits) * changes[0, cell]
    if predicted <= 1e-20 * mass:
        return -1
    leader, scale = -1, mass / predicted
    for cell in range(first, last + 1):
        if ratios[cell] == 0:
            continue
        ratios[cell] *= scale
        # A cell falls only with the best of its counts.
        if ratios[cell] <= delta and (
            slopes[cell] == 0 or ratios[cell] * math.exp(abs(slopes[cell])) <= delta
        ):
            ratios[cell] = 0
            continue
        if leader < 0:
            beliefs.first[row] = leader = cell
        beliefs.last[row] = cell
        if grid.prior[cell] * ratios[cell] > grid.prior[leader] * ratios[leader]:
            leader = cell
    return leader


@routine
def _choose_depth(
    grid: _Grid,
    beliefs: _Beliefs,
    row: int,
    leader: int,
    epsilon: float,
    delta: float,
    gains: Array,
    weights: Array,
) -> None:
    """Pick the depth that best tells the leader from its rivals, per query (Chernoff, 1959)."""
    first, last = beliefs.first[row], beliefs.last[row]
    centre, heaviest = grid.middles[leader], 0.0
    for cell in range(np.uint64(first), np.uint64(last + 1)):
        # A count within the tolerance of the leader is no rival.
        apart = max(grid.highest[cell] - centre, centre - grid.lowest[cell])
        ratio = beliefs.ratios[row, cell]
        rival = (ratio > 0) & (apart > _NEAR * epsilon * centre)
        weights[cell] = rival * grid.prior[cell] * max(ratio, delta)
        heaviest = max(heaviest, weights[cell])
    gains[:] = 0
    own_sines, own_cosines = grid.sines[leader], grid.cosines[leader]
    for cell in range(np.uint64(first), np.uint64(last + 1)):
        if weights[cell] == 0:
            continue
        weight = np.float32(weights[cell] / heaviest)
        sines = grid.sines[cell]
        cosines = grid.cosines[cell]
        for depth in range(len(gains)):
            sine = sines[depth] * own_cosines[depth] - cosines[depth] * own_sines[depth]
            # Close to -log cos², the Bhattacharyya distance of the two outcomes.
            distance = sine * sine
            gains[depth] += (
                weight
                * distance
                * (np.float32(2) + distance + np.float32(4) * distance * distance * distance)
            )
    best, most = 0, 0.0
    for depth in range(len(gains)):
        if gains[depth] > most * (grid.iterations[depth] + 1):
            best = depth
            most = gains[depth] / (grid.iterations[depth] + 1)
    beliefs.depths[row] = best
