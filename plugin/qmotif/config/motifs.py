"""The options of motifs, of how they are counted, and of clustering."""

from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, field_serializer

from qmotif.config.kinds import (
    Count,
    Group,
    Objective,
    Positive,
    Share,
    comma_separated,
    known_backend,
    listed,
    option,
)


class Motif(Group):
    motif: Annotated[tuple[str, ...], BeforeValidator(listed)] = option(
        "Motif",
        ("triangle",),
        "A catalogue name or a pattern. Several, such as M5 and 2*M6, make a weighted sum.",
        min_length=1,
        max_length=50,
    )
    anchors: Annotated[tuple[str, ...], BeforeValidator(comma_separated)] | None = option(
        "Motif", None, "The nodes of the pattern whose pairs get weight, such as a,b."
    )
    match: Literal["structural", "functional"] | None = option(
        "Motif", None, "Whether the matched nodes must have no further edges among them, or may."
    )


class Method(Group):
    method: Literal["exact", "grover", "counting", "quantum-spectral"] = option(
        "Method", "exact", "Classical counting, or the paper's Algorithm A, B or C."
    )
    backend: Annotated[Any, AfterValidator(known_backend)] = option(
        "Method",
        "aer",
        "Where circuits run: aer, aer-gates, sparse-gates, emulator; in Python, any SamplerV2.",
    )
    epsilon: float = option(
        "Method", 0.1, "Counted weights are within 1 ± epsilon.", ge=0.001, lt=1
    )
    delta: float = option(
        "Method", 0.05, "The chance that any weight breaks its promise.", ge=1e-15, lt=1
    )
    estimator: Literal["likelihood", "phase-estimation"] = option(
        "Method", "likelihood", "The counter: Grover iterations alone, or the textbook's."
    )
    search_space: Literal["per-node", "whole-graph"] = option(
        "Method", "per-node", "For grover: a search per node, or a single one as in the paper."
    )
    sorted_lists: bool = option(
        "Method", True, "Off, an edge test is charged as a Grover search in an unsorted list."
    )
    scan_small: bool = option(
        "Method", False, "Scan a search space if that is cheaper than circuits."
    )
    max_shots: Count = option("Method", 1_000_000, "The most shots that a sampler may be sent.")
    max_jobs: Count = option("Method", 2000, "The most jobs that a sampler may be sent.")
    qubit_budget: Count = option(
        "Method",
        150,
        "Gate-level oracles wider than this trade gates for qubits, as far as they can.",
    )
    error_rate: float = option(
        "Method", 0.001, "For estimate: the error rate of a physical qubit.", gt=0, lt=0.01
    )
    sparsifier: Literal["proven", "practical"] = option(
        "Method", "proven", "For quantum-spectral: constants with a guarantee, or ones that thin."
    )
    sparsifier_epsilon: Share = option("Method", 0.5, "The spectral error to aim for.")
    spectral_error: bool = option("Method", False, "Measure the sparsifier's spectral error.")
    random_seed: int = option(
        "Method", 42, "The same input and seed give the same output.", ge=0, lt=2**63
    )

    @field_serializer("backend")
    def _name_backend(self, backend: object) -> str:
        return backend if isinstance(backend, str) else type(backend).__name__


class Clustering(Group):
    k: Count | None = option(
        "Clustering", None, "The number of clusters. Default: found from the graph."
    )
    objective: Objective | None = option(
        "Clustering", None, "Default: conductance, but ratio-cut for quantum-spectral."
    )
    resolution: Positive | None = option(
        "Clustering",
        None,
        "For modularity and density: more gives smaller clusters. Default: fitted.",
    )
    normalize: Literal["none", "degree"] = option(
        "Clustering", "none", "Divide each weight by the geometric mean of its nodes' degrees."
    )
    max_size: Count | None = option("Clustering", None, "Split clusters until none is larger.")
    unmatched: Literal["none", "singleton", "nearest"] = option(
        "Clustering", "none", "The cluster of a node in no instance."
    )
