"""The input graph, its sorted lists, and the motif graph."""
