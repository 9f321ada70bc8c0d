"""What the steps of a partitioned run share: the workers, a scratch folder, and the size of a part."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from qmotif.partitioned.scratch import Arrays, Column, Ranges, Shelf
from quantum_core.errors import InputError, TooLargeError
from quantum_core.runtime.arrays import Array
from quantum_core.runtime.memory import reusing_freed
from quantum_core.runtime.runner import Runner
from quantum_core.runtime.threads import at_most

Part = TypeVar("Part")
Result = TypeVar("Result")

_SAMPLED_A_PART = 400
"""Parts that are cut by such a sample differ in size by about a twentieth."""
_OVERSIZE = 2
"""A worker has room for a part of so many times the size that its memory is planned for."""


class WholeOnlyError(InputError):
    """Something that only a run with all the data in memory can do. The message says what."""


class PieceError(InputError):
    """A piece of the source could not be read by itself."""


class Workshop:
    def __init__(self, runner: Runner, folder: Path, part_size: int, planned: int) -> None:
        """`planned` is the size of a part that suits the workers' memory."""
        self.runner, self.folder, self.part_size, self._planned = runner, folder, part_size, planned
        self._numbers = count()

    def __getstate__(self) -> dict[str, Any]:
        """A worker gets the places and the sizes, and starts no step."""
        return {name: vars(self)[name] for name in ("folder", "part_size", "_planned")}

    def shelf(self, name: str) -> Shelf:
        return Shelf(self.folder / f"{next(self._numbers)}-{name}")

    def arrays(self, name: str) -> Arrays:
        return Arrays(self.shelf(name).folder)

    def column(self, name: str, ranges: Ranges) -> Column:
        return Column(self.arrays(name), ranges)

    def each(self, stage: str, step: Callable[[int], Result], parts: int) -> list[Result]:
        return list(self.over(stage, step, range(parts)))

    def do(self, stage: str, step: Callable[[Part], object], parts: Sequence[Part]) -> None:
        list(self.over(stage, step, parts))

    def over(
        self, stage: str, step: Callable[[Part], Result], parts: Sequence[Part]
    ) -> Iterator[Result]:
        return self.runner.map(stage, partial(_alone, step), parts)

    def parts_for(self, rows: int) -> int:
        return max(1, math.ceil(rows / self.part_size))

    def sample(self, rows: int) -> Array:
        """Some of so many rows, each as likely whatever their number."""
        wanted = math.ceil(rows * _SAMPLED_A_PART / self.part_size)
        return np.random.default_rng(rows).integers(max(1, rows), size=min(rows, wanted))

    def require_room(self, rows: int, what: str, planned_parts: int = 1) -> None:
        """For rows that cannot be parted."""
        if rows > _OVERSIZE * planned_parts * max(self._planned, self.part_size):
            raise TooLargeError(
                f"One part would have {rows:,} rows, more than a worker has room for: {what}"
            )


def _alone(step: Callable[[Part], Result], part: Part) -> Result:
    """Parts run side by side, so each has one thread."""
    with at_most(1), reusing_freed():
        return step(part)
