"""Trying the ring finder on cases whose answers are known, and teaching its model with them."""
