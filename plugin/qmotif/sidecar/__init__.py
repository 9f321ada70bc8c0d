"""The service that runs the jobs and schedules stored in Neo4j."""
