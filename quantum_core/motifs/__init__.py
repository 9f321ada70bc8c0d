"""Patterns, their symmetries, and the tree walks that look for them."""
