"""The mathematics of working on a graph a part at a time."""
