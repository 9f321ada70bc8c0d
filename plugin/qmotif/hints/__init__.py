"""Each option as editors, `help()` and `--help` show it."""
