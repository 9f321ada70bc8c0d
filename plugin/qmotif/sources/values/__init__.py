"""Amounts and times, from the many ways in which people write them."""
