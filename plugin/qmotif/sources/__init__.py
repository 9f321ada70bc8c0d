"""The one way in: files, objects and Neo4j each give a Table, which becomes a Network."""
