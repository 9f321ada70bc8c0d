"""How much conductance is lost by clustering on weights that are off by up to epsilon."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from quantum_core.clustering.partition import partition
from quantum_core.clustering.quality import Quality
from quantum_core.experiments.graphs import cluster_graph, lfr_graph, near_points, two_circles
from quantum_core.graphs.motif_graph import MotifGraph
from quantum_core.runtime.arrays import Array
from quantum_core.runtime.runner import Progress, Runner

FAMILIES = {"cluster": cluster_graph, "LFR": lfr_graph}
CIRCLE_EPSILONS = (0, 0.6, 0.75, 0.9, 1)
PAPER = {
    600: ((-0.001, 0.019), (0.004, 0.03)),
    800: ((0.0, 0.021), (0.0, 0.027)),
    1000: ((-0.001, 0.004), (0.001, 0.031)),
    1200: ((0.001, 0.013), (0.0, 0.024)),
    1400: ((0.001, 0.016), (-0.002, 0.039)),
    1600: ((0.0, 0.001), (0.0, 0.027)),
    1800: ((0.001, 0.016), (-0.005, 0.028)),
    2000: ((-0.002, 0.022), (0.003, 0.036)),
}
"""The paper's Table 5: by size, the mean and deviation for each family, at epsilon 0.1."""
_K = 5


class Plan(NamedTuple):
    sizes: Sequence[int]
    graphs_per_size: int
    epsilons: Sequence[float]
    graphs_per_epsilon: int


FULL = Plan(list(PAPER), 200, [tenths / 10 for tenths in range(1, 11)], 500)
QUICK = Plan([600, 800], 4, [0.1, 0.5, 1], 4)


class Findings(NamedTuple):
    by_size: dict[str, Array]
    """Per family, the differences in conductance: a row a size."""
    by_epsilon: Array
    """On LFR graphs of the largest size: a row an epsilon."""
    points: Array
    circles: list[Array]
    """The labels of the points for each of CIRCLE_EPSILONS."""


def perturbed(graph: MotifGraph, epsilon: float, random: np.random.Generator) -> MotifGraph:
    return replace(
        graph, weights=graph.weights * random.uniform(1 - epsilon, 1 + epsilon, len(graph))
    )


def conductance_differences(
    make: Callable[[int, np.random.Generator], MotifGraph],
    size: int,
    epsilons: Sequence[float],
    seed: Sequence[int],
) -> Array:
    """The paper's φ_diff for one random graph. Both partitions are judged on the true weights."""
    random = np.random.default_rng(seed)
    graph = make(size, random)
    versions = [graph, *(perturbed(graph, epsilon, random) for epsilon in epsilons)]
    found = (partition(version, k=_K, runner=Runner(1)).labels for version in versions)
    conductances = np.array([Quality.of(graph, labels).conductances.sum() for labels in found])
    return np.asarray(conductances[1:] - conductances[0])


def run_experiments(plan: Plan, seed: int, progress: Progress) -> Findings:
    def sample(family: str, size: int, epsilons: Sequence[float], graphs: int) -> Array:
        trial = partial(conductance_differences, FAMILIES[family], size, epsilons)
        stage = f"{family} graphs of {size}" + ", by epsilon" * (len(epsilons) > 1)
        seeds = [(seed, size, len(epsilons), number) for number in range(graphs)]
        return np.array(list(Runner(1, progress).map(stage, trial, seeds))).T

    by_size = {
        family: np.concatenate([sample(family, n, [0.1], plan.graphs_per_size) for n in plan.sizes])
        for family in FAMILIES
    }
    by_epsilon = sample("LFR", plan.sizes[-1], plan.epsilons, plan.graphs_per_epsilon)
    random = np.random.default_rng(seed)
    graph = near_points(points := two_circles(500, random))
    circles = [
        partition(perturbed(graph, epsilon, random), k=2).labels for epsilon in CIRCLE_EPSILONS
    ]
    return Findings(by_size, by_epsilon, points, circles)
