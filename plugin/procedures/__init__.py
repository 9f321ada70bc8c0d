"""The Java sources of the procedures jar, which `qmotif neo4j start` builds."""
