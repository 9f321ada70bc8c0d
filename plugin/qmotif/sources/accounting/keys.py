"""Finding equal rows fast, by one number that stands for several columns."""

import numpy as np
import polars as pl

from quantum_core.runtime.arrays import Array

_MIXER = np.uint64(0x9E3779B97F4A7C15)
"""An odd number with no pattern in its bits: 2^64 over the golden ratio."""


def mixed(*columns: Array) -> Array:
    """Equal rows get equal keys. Two others do about once in 2^64."""
    keys = np.zeros(len(columns[0]), np.uint64)
    for column in columns:
        keys ^= column.view(np.uint64) if column.itemsize == 8 else column.astype(np.uint64)
        keys *= _MIXER
        keys ^= keys >> np.uint64(29)
    return keys


def among(keys: Array, wanted: Array) -> Array:
    return pl.Series(keys).is_in(pl.Series(wanted).implode()).to_numpy()


def repeating(keys: Array) -> Array:
    """The rows whose key another row has too."""
    ordered = np.sort(keys)
    twice = ordered[1:][ordered[1:] == ordered[:-1]]
    return np.flatnonzero(among(keys, twice)) if len(twice) else np.empty(0, np.int64)


def occurrences(keys: Array) -> Array:
    """For each row, how many rows before it have its key."""
    rows = repeating(keys)
    rows = rows[np.argsort(keys[rows], kind="stable")]
    counts = np.zeros(len(keys), np.int64)
    counts[rows] = np.arange(len(rows)) - np.searchsorted(keys[rows], keys[rows])
    return counts
