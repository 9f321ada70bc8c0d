"""Models as files: the built-in one, and those that users teach."""
