"""Neo4j as a source."""
