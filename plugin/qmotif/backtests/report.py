"""The report of a back-test."""

from qmotif.report.parts import ComputePart, Part, Record
from qmotif.report.reading import ReadPart


class Outcome(Record):
    """What became of one case in one trial."""

    trial: int
    case: str
    accounts: int
    payments: int
    rank: int | None
    """Of the listed ring that overlaps it most. None if no listed ring shares an account."""
    overlap: float
    """The accounts in both, over those in either."""
    expected: float | None
    """That ring's."""
    why: str | None = None
    """Why it was missed, if it was."""


class CaseScore(Record):
    """One case, or one scenario, over all trials."""

    case: str
    trials: int
    found: float
    mean_overlap: float
    worst_overlap: float
    taught: bool
    """Whether the model was taught on this case, or on scenarios of its kind. That flatters it."""


class CutScore(Record):
    """What the list would hold if it ended elsewhere. The counts are means over the trials."""

    max_expected: float
    rings: float
    cases_found: float
    found: float


class BacktestPart(Part):
    trials: int
    planted: bool
    """Whether the cases were planted. Otherwise they are the source's own labels."""
    mean_overlap: float
    worst_overlap: float
    found: float
    """The share of cases with an overlap of 0.5 or more."""
    ordinary_rings: int
    """The rings listed with nothing planted. With labels, those mostly of unlabelled payments."""
    ordinary_share: float
    """The share of all accounts that are in those rings."""
    cases: list[CaseScore]
    cuts: list[CutScore]
    model_checksum: str


class BacktestReport(ComputePart, BacktestPart, ReadPart):
    """Of backtest."""
