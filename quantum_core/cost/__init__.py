"""Query and gate counts, and the comparison of run times."""
