"""The steps of `rings`, `trace`, `features` and `score` on a parted network."""
