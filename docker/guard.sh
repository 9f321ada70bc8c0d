#!/bin/sh
# Runs its arguments. Neo4j's image splits NEO4J_AUTH at slashes, and prints it when that fails.
case "${NEO4J_AUTH:-}" in
  */*/*)
    echo "Neo4j's image cannot take a password with a slash. Choose another NEO4J_PASSWORD." >&2
    exit 2
    ;;
esac
exec "$@"
