"""`weights` and `cluster`: their report, result and text, and the measures of a cluster."""
