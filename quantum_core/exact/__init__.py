"""Classical motif weights, from compiled kernels."""
