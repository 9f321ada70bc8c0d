"""Flow motifs: their instances, how surprising each is, and the rings that they form."""
