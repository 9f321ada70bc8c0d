"""The connection to Neo4j, and the jobs, schedules and migrations that it holds."""
