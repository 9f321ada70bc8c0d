"""The random graphs of Section 7.3. The paper leaves most of their parameters open."""

import networkx
import numpy as np
from scipy.spatial import KDTree

from quantum_core.graphs.motif_graph import MotifGraph
from quantum_core.runtime.arrays import Array


def near_points(points: Array) -> MotifGraph:
    """The paper's rule: an edge of weight 20 / d between points at a distance d up to 0.6."""
    first, second = KDTree(points).query_pairs(0.6, output_type="ndarray").T
    distances = np.linalg.norm(points[first] - points[second], axis=1)
    return MotifGraph.from_pairs(len(points), first, second, 20 / distances)


def cluster_graph(size: int, random: np.random.Generator) -> MotifGraph:
    """Gaussian points around five centres on a circle, near enough for the clouds to touch."""
    angles = 2 * np.pi * np.arange(size) / 5
    centres = 2 * np.stack([np.cos(angles), np.sin(angles)], axis=1)
    return near_points(centres + random.normal(0, 0.5, (size, 2)))


def lfr_graph(size: int, random: np.random.Generator) -> MotifGraph:
    """Lancichinetti, Fortunato and Radicchi (2008), with exponents 3 and 1.5 and mixing 0.3."""
    while True:
        try:
            graph = networkx.LFR_benchmark_graph(
                size,
                3,
                1.5,
                0.3,
                min_degree=6,
                max_degree=40,
                min_community=size // 10,
                max_community=size // 3,
                seed=int(random.integers(2**31)),
            )
        except networkx.ExceededMaxIterations:
            continue
        first, second = np.array([edge for edge in graph.edges if edge[0] != edge[1]]).T
        return MotifGraph.from_pairs(size, first, second, np.ones(len(first)))


def two_circles(size: int, random: np.random.Generator) -> Array:
    """Noisy points on two circles, one half the size of the other, scaled to unit variance."""
    angles = np.linspace(0, 2 * np.pi, size, endpoint=False)
    radii = np.resize([1, 0.5], (size, 1))
    points = radii * np.stack([np.cos(angles), np.sin(angles)], axis=1)
    points += random.normal(0, 0.05, points.shape)
    return np.asarray((points - points.mean(axis=0)) / points.std(axis=0))
