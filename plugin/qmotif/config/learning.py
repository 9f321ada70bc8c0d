"""The options of features, of labels, and of the models that are learned from them."""

from datetime import timedelta
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from qmotif.config.kinds import Column, File, Group, Name, Window, option


def _several(value: object) -> object:
    if isinstance(value, str):
        return value.split(",")
    return [value] if isinstance(value, int | float | timedelta) else value


class Features(Group):
    per: Literal["payment", "account"] | None = option(
        "Features",
        None,
        "What a row stands for. Default: a payment, but an account with labelsFile.",
    )
    past_only: bool = option("Features", False, "Each row uses only payments up to its own time.")
    windows: Annotated[tuple[Window, ...], BeforeValidator(_several), Field(max_length=8)] = option(
        "Features", (), "The spans to count over. Default: 1, 7 and 30 days, or units of time."
    )


class Learning(Group):
    model: File | None = option(
        "Learning",
        None,
        "A file from learn, or the name of a model in Neo4j. Default: the built-in one.",
    )
    label_property: Column | None = option(
        "Learning", None, "The property or column of each payment's case, or of true and false."
    )
    verdicts: Name | None = option(
        "Learning", None, "The name of stored rings whose verdicts are the labels."
    )

    @property
    def has_labels(self) -> bool:
        """On payments."""
        return self.label_property is not None or self.verdicts is not None


class LearningFiles(Group):
    labels_file: File | None = option(
        "Files", None, "Labels on accounts: a file of node,label with 1 and 0."
    )
