"""A released name of `quantum_core.graphs.motif_graph`."""

from quantum_core.graphs.motif_graph import MotifGraph

__all__ = ["MotifGraph"]
