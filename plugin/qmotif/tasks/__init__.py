"""From a source and a config to a result. Every front end calls these."""
