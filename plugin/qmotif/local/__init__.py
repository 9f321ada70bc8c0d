"""A Neo4j server on this machine, and the demo that runs on it."""
