"""The reports of features, learn and score."""

from typing import Any

from pydantic import Field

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


class StoredModel(Part):
    checksum: str


class Columns(Record):
    """The rows of features or of score, as a job hands them to its procedure."""

    row_count: int
    columns: dict[str, list[Any]]
    names: list[str]
    numbers: bytes = Field(exclude=True)
    """Row after row, a big-endian float of four bytes for each of the `names`."""
