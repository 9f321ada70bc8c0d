"""The steps that tasks share. Each returns what it found, and its part of the report."""
