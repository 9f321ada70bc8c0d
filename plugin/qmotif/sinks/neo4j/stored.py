"""What an enrichment has stored, and which of that is its own."""

import re
from functools import cached_property
from typing import NamedTuple

import numpy as np

from qmotif.database.connection import Database, Row, query
from quantum_core.errors import InputError
from quantum_core.runtime.arrays import Array

DEFAULT_PROPERTY = "motifCluster"
_PAGE = 500_000


class Pairs(NamedTuple):
    ids: Array
    sources: Array
    targets: Array
    weights: Array
    annotated: Array
    """The ids of those to which someone has added a property."""


class Tags(NamedTuple):
    """The nodes that carry a cluster property or its degree property."""

    ids: Array
    clusters: Array
    degrees: Array

    @property
    def complete(self) -> Array:
        """qmotif writes both, as integers. Anything else is the user's."""
        return np.asarray((self.clusters >= 0) & (self.degrees >= 0))


def degree_property(cluster_property: str) -> str:
    if cluster_property.startswith(DEFAULT_PROPERTY):
        return "motifDegree" + cluster_property.removeprefix(DEFAULT_PROPERTY)
    return cluster_property + "Degree"


def as_word(name: str) -> str:
    return re.sub(r"\W+", "_", name).strip("_")[:100]


def holder(enrichments: list[Row], cluster_property: str, besides: str) -> str | None:
    """The other enrichment that has registered this property, or its degree property."""
    wanted = {cluster_property, degree_property(cluster_property)}
    for enrichment in enrichments:
        held = enrichment["properties"]
        if enrichment["name"] != besides and wanted & {*held, *map(degree_property, held)}:
            return str(enrichment["name"])
    return None


class Stored:
    """One look at an enrichment. Its revision is read first, so a write can tell if it is stale."""

    def __init__(self, database: Database, name: str) -> None:
        self._database, self.name = database, name
        self.enrichments = database.read(query("stored/enrichments"))
        own = next((row for row in self.enrichments if row["name"] == name), {})
        self.revision: str | None = own.get("revision")
        self.properties: list[str] = own.get("properties", [])
        self.labels: list[str] = own.get("labels", [])
        self._tags: dict[str, Tags] = {}

    def choose_property(self, wanted: str | None) -> str:
        """Two enrichments never share a property. The second to want the default gets its own."""
        chosen = wanted or next(reversed(self.properties), DEFAULT_PROPERTY)
        if wanted is None and holder(self.enrichments, chosen, self.name):
            chosen = f"{DEFAULT_PROPERTY}_{as_word(self.name)}"
        if other := holder(self.enrichments, chosen, self.name):
            raise InputError(
                f"The property {chosen!r} belongs to the enrichment {other!r}. Choose another "
                "writeProperty (--write-property), or remove that one with `qmotif clean`."
            )
        return chosen

    @cached_property
    def pairs(self) -> Pairs:
        pages = 1 + self._database.read(query("stored/pair_count"))[0]["count"] // _PAGE
        parts = [
            _arrays(
                self._database.read(query("stored/pairs"), name=self.name, pages=pages, page=page)[
                    0
                ]
            )
            for page in range(pages)
        ]
        return Pairs(*map(np.concatenate, zip(*parts, strict=True)))

    def tags(self, cluster_property: str) -> Tags:
        if cluster_property not in self._tags:
            degree = degree_property(cluster_property)
            (row,) = self._database.read(
                query("stored/tags"), property=cluster_property, degree=degree
            )
            self._tags[cluster_property] = Tags(*_arrays(row))
        return self._tags[cluster_property]

    def members(self, labels: list[str]) -> dict[str, Array]:
        rows = self._database.read(query("stored/labels"), labels=labels) if labels else []
        return {row["label"]: np.array(row["ids"], np.int64) for row in rows}


def _arrays(row: Row) -> list[Array]:
    return [np.array(v, np.float64 if key == "weights" else np.int64) for key, v in row.items()]
