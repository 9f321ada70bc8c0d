"""What decides, beside its shape, whether an instance counts and how much."""

from dataclasses import dataclass
from typing import Literal

Weighting = Literal["count", "mean", "product", "min"]


@dataclass(frozen=True)
class Rules:
    window: float | None = None
    """One relationship per edge must fit in this span of time."""
    ordered: bool = False
    """Their times must not fall along the pattern's written order."""
    weighting: Weighting = "count"
    inside: bool = False
    """Whether only the amounts in one window count: the one that gives the instance most."""

    @property
    def timed(self) -> bool:
        return self.window is not None or self.ordered


PLAIN = Rules()
