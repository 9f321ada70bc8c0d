"""What was read, and what was left out."""

from importlib.metadata import version as release
from typing import Any

from qmotif.report.parts import Part, Record


class Balance(Record):
    """Whether one account's rows in one file add up to its balance."""

    account: str
    file: str | None = None
    reconciled: bool | None
    """None if there is only one balance, and so nothing to add up to."""
    line: int | None = None
    gap: float | None = None
    """How much higher the balance is on that line than the rows make it."""


class ReadPart(Part):
    version: str = release("qmotif")
    """The release. With the option `model`, a plus sign and that model's checksum follow."""
    node_count: int
    relationship_count: int
    self_loops_dropped: int
    relationships_left_out: dict[str, int]
    columns: dict[str, str]
    reading_notes: list[str] = []
    """How the rows were read: the files, the direction, and the states that were left out."""
    balances: list[Balance] = []
    """Of the first thousand accounts, beginning with those that do not reconcile."""
    balance_counts: dict[str, int] = {}
    """How many of all are `reconciled`, `unreconciled` and `unchecked`."""
    uncertain_order: int = 0
    """The payments with only a date whose order within the day could change who funds whom."""
    read_millis: int = 0
    configuration: dict[str, Any]
