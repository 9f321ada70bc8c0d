"""The report of rings."""

from typing import Any

from qmotif.report.changes import ChangeOfRings
from qmotif.report.parts import ComputePart, Part, Record, WritePart
from qmotif.report.reading import ReadPart


class Service(Record):
    """An account where money stops."""

    node: Any
    why: str


class AccountAnswer(Record):
    """What `rings` says of an account that was asked about."""

    node: Any
    ranks: list[int]
    """Of its rings in the list."""
    why: str


class RingsPart(Part):
    ring_count: int
    instance_count: int
    """The links between payments that were weighed."""
    model_checksum: str = ""
    """Of the model that weighed them, also if that is the built-in one."""
    evidence: list[str]
    """What the search could go by: shape, times, amounts."""
    shuffles: int
    """Always 0: no shuffled copies are searched."""
    cut_short: dict[str, int]
    services: list[Service] = []
    accounts: list[AccountAnswer] = []


class RingsReport(WritePart, ComputePart, ChangeOfRings, RingsPart, ReadPart):
    """Of rings."""
