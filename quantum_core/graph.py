"""A released name of `quantum_core.graphs.graph`."""

from quantum_core.graphs.graph import NEIGHBOURS, SUCCESSORS, Direction, Graph, ListKey

__all__ = ["NEIGHBOURS", "SUCCESSORS", "Direction", "Graph", "ListKey"]
