"""What a run reports. JSON and Cypher spell the fields in camel case."""

from typing import Any, Self

from pydantic import BaseModel, ConfigDict
from pydantic.alias_generators import to_camel


class Record(BaseModel):
    model_config = ConfigDict(
        alias_generator=to_camel, validate_by_name=True, serialize_by_alias=True
    )


class ClusterSummary(Record):
    community_id: int
    size: int
    instances: int | None
    """Those with all their anchors in the cluster. None if counting them would take too long."""
    conductance: float
    cut: float
    volume: float
    """Cut and volume are those of the motif graph."""
    motif_cut: float | None
    motif_volume: float | None
    """These two count instances and their anchors, as the paper's Section 3.2 does."""
    top_members: list[str]


class Sparsification(Record):
    setting: str
    edges_kept: int
    spectral_error: float | None = None


class SamplerUse(Record):
    """The forecast, and what was sent."""

    jobs: int
    shots: int
    two_qubit_gates: int
    """Of one Grover iteration in the widest circuit."""
    signal: float | None
    jobs_sent: int = 0
    shots_sent: int = 0


class Part(Record):
    """What one stage has to report."""

    warnings: list[str] = []

    def plus(self, part: "Part") -> Self:
        return self.model_copy(update=dict(part) | {"warnings": self.warnings + part.warnings})


class ReadPart(Part):
    node_count: int
    relationship_count: int
    self_loops_dropped: int
    relationships_left_out: dict[str, int]
    columns: dict[str, str]
    read_millis: int = 0
    configuration: dict[str, Any]


class WeightsPart(Part):
    motif: str
    match: str
    method: str
    parallel_relationships_merged: int
    pair_count: int
    total_weight: int | float
    motif_node_count: int
    classical_queries: int


class CostPart(Part):
    backend: str | None = None
    oracle_queries: int = 0
    list_queries: int = 0
    circuit_count: int = 0
    max_qubits: int = 0
    real_qubits: int = 0
    """Of the widest circuit with all its gates."""
    folded: bool = False
    toffolis: int | None = None
    spaces_scanned: int = 0
    spanner_calls: int = 0
    sampler: SamplerUse | None = None
    emulated: bool = False
    guarantee_holds: bool = True
    sparsifier: Sparsification | None = None


class PartitionPart(Part):
    objective: str | None = None
    k: int | None = None
    resolution: float | None = None
    eigenvalues: list[float] = []


class QualityPart(Part):
    community_count: int | None = None
    conductance: float | None = None
    ratio_cut: float | None = None
    motif_cut: float | None = None
    motif_volume: float | None = None
    motif_conductance: float | None = None
    motif_ratio_cut: float | None = None
    clusters: list[ClusterSummary] = []
    """Small tight clusters first."""


class ChangePart(Part):
    new_clusters: list[int] = []
    gone_clusters: list[int] = []
    changed_clusters: list[int] = []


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


class Report(
    WritePart, ComputePart, ChangePart, QualityPart, PartitionPart, CostPart, WeightsPart, ReadPart
):
    """Of weights and cluster."""


class RingsPart(Part):
    ring_count: int
    instance_count: int
    """Of flow motifs, however weak."""
    evidence: list[str]
    """What the search could go by: shape, times, amounts."""
    shuffles: int
    cut_short: dict[str, int]


class ChangeOfRings(Part):
    new_rings: list[int] = []
    grown_rings: list[int] = []
    """Those with a payment that they never had before."""
    gone_rings: list[int] = []


class RingsReport(WritePart, ComputePart, ChangeOfRings, RingsPart, ReadPart):
    """Of rings."""


class CountsReport(ComputePart, ReadPart):
    totals: dict[str, float]
    """For each motif, the sum of the nodes' counts."""
