"""The mathematics of motif clustering. It knows nothing of Neo4j, files or terminals."""
