"""The parts that every report is made of."""

from functools import cache
from typing import Any, Self

from pydantic import BaseModel, ConfigDict
from pydantic.alias_generators import to_camel


class Record(BaseModel):
    model_config = ConfigDict(
        alias_generator=to_camel, validate_by_name=True, serialize_by_alias=True
    )


class Row(Record):
    """A record of which a result may hold a million."""

    def model_post_init(self, context: Any, /) -> None:
        # A set of its own, of the fields that were given, would double its size.
        object.__setattr__(self, "__pydantic_fields_set__", _all_fields(type(self)))


@cache
def _all_fields(kind: type[Record]) -> set[str]:
    return set(kind.model_fields)


class Part(Record):
    """What one stage has to report."""

    warnings: list[str] = []

    def plus(self, part: "Part") -> Self:
        return self.model_copy(update=dict(part) | {"warnings": self.warnings + part.warnings})


class ComputePart(Part):
    compute_millis: int = 0


class WritePart(Part):
    name: str | None = None
    write_property: str | None = None
    relationships_created: int = 0
    relationships_updated: int = 0
    relationships_deleted: int = 0
    node_properties_written: int = 0
    labels_written: int = 0
    nodes_skipped: int = 0
    write_millis: int = 0


class Service(Record):
    """An account where money stops."""

    node: Any
    why: str
