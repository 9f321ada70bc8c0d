"""From a motif graph to clusters, and how good they are."""
