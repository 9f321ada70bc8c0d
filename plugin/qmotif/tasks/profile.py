"""Which motifs a graph has more of than chance would give, and which of them cluster it well."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from qmotif.config import Config
from qmotif.config.terms import terms_of
from qmotif.report.lines import Grid, Line
from qmotif.report.notebook import html_table
from qmotif.report.parts import Record
from qmotif.sources.network import Needs
from qmotif.stages.run import Run
from quantum_core.clustering.partition import partition
from quantum_core.clustering.quality import Quality
from quantum_core.errors import InputError, TooLargeError
from quantum_core.exact.budget import Budget
from quantum_core.exact.weights import exact_weights
from quantum_core.graphs.graph import Graph
from quantum_core.graphs.motif_graph import MotifGraph
from quantum_core.graphs.rewire import rewired
from quantum_core.motifs.catalogue import CATALOGUE, get_term
from quantum_core.motifs.motif import Motif
from quantum_core.runtime.runner import Runner

_BUDGET = Budget(pairs=5e6, steps=2e9)
"""Each motif is counted a dozen times, and there are two dozen motifs."""


class MotifProfile(Record):
    motif: str
    instances: int | None = None
    """None for a motif that was skipped as too large."""
    expected: float | None = None
    z_score: float | None = None
    coverage: float | None = None
    """The share of nodes that anchor an instance."""
    conductance: float | None = None
    """Of the best two-way cut of the largest component."""


class Profile(Record):
    """How often each motif occurs, against random graphs with the same degrees."""

    motifs: list[MotifProfile]
    """By falling z-score."""
    rewirings: int
    warnings: list[str]

    def to_frame(self) -> pl.DataFrame:
        """A row a motif: motif, instances, expected, zScore, coverage, conductance."""
        return pl.DataFrame([row.model_dump() for row in self.motifs], infer_schema_length=None)

    def _repr_html_(self) -> str:
        title = f"Motifs against {self.rewirings} random graphs with the same degrees"
        return html_table(title, self.to_frame(), self.warnings)


def needs(config: Config) -> Needs:
    """The motifs that the config names, or else the catalogue."""
    if "motif" in config.model_fields_set:
        return Needs(terms_of(config))
    return Needs([get_term(name, None, config.match) for name in CATALOGUE])


def perform(run: Run) -> Profile:
    run.require_exact("profile")
    if run.config.weighting != "count":
        raise InputError("profile counts instances, so it cannot honour weighting. Leave it out.")
    network, config = run.read(), run.config
    motifs = {motif.name: motif for _, motif in run.terms}
    rows = {name: MotifProfile(motif=name) for name in motifs}
    counts: dict[str, list[int]] = {name: [] for name in motifs}
    random = np.random.default_rng(config.random_seed)
    quiet = Runner(config.concurrency)
    for turn in range(config.rewirings + 1):
        graph = rewired(network.graph, random) if turn else network.graph
        for done, (name, motif) in enumerate(list(motifs.items())):
            run.runner.progress("Profiling", (turn + done / len(motifs)) / (config.rewirings + 1))
            if (weights := _weights(run, graph, motif, quiet)) is None:
                del motifs[name]
                continue
            counts[name].append(round(weights.total / motif.pairs_per_instance))
            if not turn:
                rows[name].instances = counts[name][0]
                rows[name].coverage = np.count_nonzero(weights.degrees) / graph.size
                rows[name].conductance = _conductance(weights, config.random_seed, quiet)
    run.runner.progress("Profiling", 1.0)
    for name in motifs:
        real, *others = counts[name]
        rows[name].expected = expected = float(np.mean(others))
        # A count varies by about one even where a few samples happen to agree.
        rows[name].z_score = (real - expected) / max(1.0, float(np.std(others, ddof=1)))
    warnings = list(network.warnings)
    if skipped := [name for name in rows if name not in motifs]:
        warnings.append(
            f"Too large to profile: {', '.join(skipped)}. "
            "Leave hubs out with maxDegree, or set force."
        )
    ranked = sorted(rows.values(), key=lambda row: np.inf if row.z_score is None else -row.z_score)
    return Profile(motifs=ranked, rewirings=config.rewirings, warnings=warnings)


def summary(result: Profile) -> Iterator[Line]:
    frame = result.to_frame()
    yield f"The most over-represented, against {result.rewirings} rewirings with the same degrees:"
    yield Grid(frame.columns, frame.head(5).rows())


def _weights(run: Run, graph: Graph, motif: Motif, runner: Runner) -> MotifGraph | None:
    try:
        return exact_weights(
            graph,
            motif,
            run.rules,
            budget=run.budget if run.config.force else _BUDGET,
            runner=runner,
        )
    except TooLargeError:
        return None


def _conductance(weights: MotifGraph, seed: int, runner: Runner) -> float | None:
    if not len(weights):
        return None
    labels = partition(weights, "sweep", None, seed, runner).labels
    return float(Quality.of(weights, labels).conductances[:2].max())
