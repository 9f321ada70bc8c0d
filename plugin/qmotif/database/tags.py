"""The names of the node properties that hold an enrichment's clusters."""

from qmotif.database.connection import Row

DEFAULT_PROPERTY = "motifCluster"


def degree_property(cluster_property: str) -> str:
    if cluster_property.startswith(DEFAULT_PROPERTY):
        return "motifDegree" + cluster_property.removeprefix(DEFAULT_PROPERTY)
    return cluster_property + "Degree"


def tag_properties(enrichments: list[Row], wanted: str | None) -> list[str]:
    """All that some enrichments have registered, and those that a new one may ask for."""
    names = [
        wanted or DEFAULT_PROPERTY,
        *(name for row in enrichments for name in row["properties"]),
    ]
    return [*names, *map(degree_property, names)]
