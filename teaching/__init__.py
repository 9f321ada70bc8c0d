"""The lessons of the built-in ring model. `make model` teaches it anew."""
