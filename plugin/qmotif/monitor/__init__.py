"""The monitor: rings from run to run, and the record of every alert and verdict."""
