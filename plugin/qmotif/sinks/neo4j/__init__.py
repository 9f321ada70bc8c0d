"""Neo4j as a sink."""
