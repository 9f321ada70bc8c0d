"""The types that kernels take."""

from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]
Int = Any
"""A Python or a NumPy integer. Kernels cast to one width, so that they are compiled once."""
