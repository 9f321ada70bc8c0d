"""The reports of weights, cluster and counts."""

from qmotif.report.parts import ComputePart, Part, Record, WritePart
from qmotif.report.reading import ReadPart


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
    """These two are the upper ends of the ranges that were announced."""
    two_qubit_gates: int
    """Of one Grover iteration in the widest circuit."""
    signal: float | None
    jobs_sent: int = 0
    shots_sent: int = 0
    fewest_jobs: int = 0
    fewest_shots: int = 0


class WeightsPart(Part):
    motif: str
    match: str
    method: str
    parallel_relationships_merged: int
    pair_count: int
    total_weight: int | float
    motif_node_count: int
    classical_queries: int | None
    """None in a partitioned run."""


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


class Report(
    WritePart, ComputePart, ChangePart, QualityPart, PartitionPart, CostPart, WeightsPart, ReadPart
):
    """Of weights and cluster."""
