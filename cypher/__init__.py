"""Every query that qmotif sends, and ready queries for Neo4j Browser."""
