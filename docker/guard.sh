#!/bin/sh
# Runs its arguments, unless Neo4j's image would misread the password in NEO4J_AUTH, and print it.
refuse() {
  echo "Neo4j's image cannot take a password $1. Choose another NEO4J_PASSWORD." >&2
  exit 2
}

case "${NEO4J_AUTH:-}" in
  */*/*) refuse "with a slash" ;;
  # It goes to neo4j-admin, which takes these for an option and for a file of options.
  */-*) refuse "that begins with -" ;;
  */@*) refuse "that begins with @" ;;
esac
exec "$@"
