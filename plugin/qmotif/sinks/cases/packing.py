"""A page's data as short text. `script/data.js` unpacks it."""

import base64
import gzip
import json
from typing import Any

import numpy as np

from quantum_core.runtime.arrays import Array

Data = dict[str, Any]

_EXACT = 2**52
"""The script adds whole numbers up to this size without error."""


def packed(data: Data) -> str:
    text = json.dumps(data, separators=(",", ":"), default=_column, allow_nan=False)
    return base64.b64encode(gzip.compress(text.encode(), compresslevel=6, mtime=0)).decode()


def _column(values: Array) -> object:
    """Whole numbers go as differences, which are small for times, lines and positions."""
    if np.all(np.abs(values) < _EXACT) and np.all(values % 1 == 0):
        return {"differences": np.diff(values.astype(np.int64), prepend=0).tolist()}
    return values.tolist()
