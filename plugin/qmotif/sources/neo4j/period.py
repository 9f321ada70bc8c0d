"""since and until as ranges for the database, so that most of the history is never read.

The ranges hold every value that could mean a time in the period, whatever its type and unit. The
exact test comes later, and is the same as for a file.
"""

import math
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta

import numpy as np

from qmotif.config import Config
from qmotif.config.times import per_second
from qmotif.database.cypher import quoted
from qmotif.sources.neo4j.part import Part, indexed_names
from qmotif.sources.values.stamps import LENGTHS
from qmotif.sources.values.times import EPOCH_BAND, EPOCH_UNITS, period
from quantum_core.runtime.arrays import Array

Range = list[object]

_SLACK = timedelta(days=2)
"""For time zones, and for a clock time that is held in another property."""
_YEARS = range(1970, 2200)
_LAST_TEXT = "\U0010ffff"


class Period:
    def __init__(self, part: Part, config: Config, time: str, earlier: float) -> None:
        """With the payments of so many seconds before it."""
        self._part, self.time = part, time
        self.ranges = list(_ranges(config, earlier))

    def payments(self) -> Array | None:
        """Their ids, unless it is cheaper to go through the chosen nodes."""
        part = self._part
        indexed = indexed_names(part.database, self.time, of_nodes=part.payment is not None)
        if part.labels and not indexed.issuperset(part.kinds):
            return None
        found = [np.empty(0, np.int64)]
        for kind in part.kinds:
            slots = {"types": quoted(kind), "payment": quoted(kind), "time": quoted(self.time)}
            name = "read/seek_period" if kind in indexed else "read/scan_period"
            ranges = self.ranges + (_other_texts() if kind in indexed else [])
            found.append(
                np.array(
                    part.read(name, slots=slots, ranges=ranges, time=self.time)["ids"], np.int64
                )
            )
        return np.sort(np.concatenate(found))


def _ranges(config: Config, earlier: float) -> Iterator[Range]:
    scale = per_second(config.time_unit)
    plain, stamped = (period(config, False, stamps) for stamps in (False, True))
    yield [-math.inf, math.inf] if config.date_order else [plain[0] - earlier * scale, plain[1]]
    first = min(plain[0], stamped[0]) / scale
    last = max(plain[1], stamped[1]) / scale
    start, end = _moment(first - earlier) - _SLACK, _moment(last) + _SLACK
    for factor in EPOCH_UNITS.values():
        low = max(start.timestamp(), EPOCH_BAND[0])
        high = min(end.timestamp(), EPOCH_BAND[1])
        yield [low * factor, high * factor]
    for length in LENGTHS:
        yield [int(f"{moment:%Y%m%d}".ljust(length, "0")) for moment in (start, end)]
    yield [start, end]
    yield [start.replace(tzinfo=None), end.replace(tzinfo=None)]
    yield [start.date(), end.date()]
    yield [f"{start:%Y-%m-%d}", f"{end:%Y-%m-%d}"]


def _moment(seconds: float) -> datetime:
    return datetime.fromtimestamp(min(max(seconds, 0), 2e11), UTC)


def _other_texts() -> list[Range]:
    """All text but ISO dates: what lies between the dates of one year and those of the next."""
    starts = ["", *(f"{year}." for year in _YEARS)]
    ends = [*(f"{year}-" for year in _YEARS), _LAST_TEXT]
    return [[start, end] for start, end in zip(starts, ends, strict=True)]
