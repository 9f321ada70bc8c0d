"""The numerical section of the paper."""
