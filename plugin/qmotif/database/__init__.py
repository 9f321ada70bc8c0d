"""Reading from Neo4j and writing to it."""
