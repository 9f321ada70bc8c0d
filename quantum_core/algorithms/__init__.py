"""Search, counting and the three algorithms of the paper, on any backend."""
