"""Where results go: Neo4j, tables and pictures."""
