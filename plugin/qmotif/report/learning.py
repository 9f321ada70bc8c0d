"""The reports of features, learn and score."""

from qmotif.report.parts import ComputePart, Part, Record, WritePart
from qmotif.report.reading import ReadPart


class Validation(Record):
    """How a model did on labels that it had not seen, beside the one that it began from."""

    method: str
    """How the labels were parted."""
    average_precision: float
    """The mean, over the rows labelled bad, of the share of bad ones among those that score as high."""
    built_in_average_precision: float
    chance: float
    """What a random order would reach."""
    auc: float | None = None
    """The chance that a row labelled bad outscores one labelled clean, if there are such."""
    built_in_auc: float | None = None


class RowsPart(Part):
    per: str
    past_only: bool
    row_count: int
    features: list[str]
    model_checksum: str


class FeaturesReport(WritePart, ComputePart, RowsPart, ReadPart):
    """Of features, and of score."""


class LearnPart(Part):
    case_count: int
    """For labels on accounts, those labelled 1."""
    bad_count: int
    """The rows in those cases."""
    clean_count: int
    unlabelled_count: int
    validation: Validation


class LearnReport(WritePart, ComputePart, LearnPart, RowsPart, ReadPart):
    """Of learn."""
