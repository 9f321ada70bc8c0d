"""Each node's instances of some motifs, as features for a model."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import polars as pl

from qmotif.config.terms import describe
from qmotif.report.lines import number
from qmotif.report.notebook import html_table
from qmotif.report.parts import ComputePart, Record
from qmotif.report.reading import ReadPart
from qmotif.report.text import on_reading
from qmotif.sinks.tabular import Tabular
from qmotif.sources.network import Network
from qmotif.stages.run import Run, naming_hubs
from quantum_core.errors import InputError
from quantum_core.exact.counts import node_counts
from quantum_core.graphs.motif_graph import LARGEST_EXACT_COUNT
from quantum_core.motifs.motif import Term
from quantum_core.motifs.rules import Rules
from quantum_core.runtime.arrays import Array


class CountsReport(ComputePart, ReadPart):
    totals: dict[str, float]
    """For each motif, the sum of the nodes' counts."""


@dataclass(frozen=True, eq=False)
class CountsResult(Tabular):
    """How many instances of each motif each node anchors."""

    report: CountsReport = field(repr=False)
    """What was read, and each motif's total."""
    network: Network = field(repr=False)
    counts: dict[str, Array]
    """For each motif, an entry for each of `nodes`."""

    @property
    def nodes(self) -> list[Any]:
        """The node behind each entry of `counts`."""
        return self.network.names.to_list()

    def to_frame(self) -> pl.DataFrame:
        """A row a node, and a column a motif."""
        return pl.DataFrame({"node": self.network.names, **self.counts}).filter(self.network.named)

    def _repr_html_(self) -> str:
        title = "The instances that each node anchors"
        return html_table(title, self.to_frame(), self.report.warnings)


class Streamed(Record):
    element_ids: list[str]
    counts: dict[str, list[Any]]


def require_countable(run: Run) -> None:
    run.require_exact("counts")
    if run.config.min_weight or run.config.write:
        raise InputError("counts makes no pairs, so it cannot honour minWeight or write.")


def as_counts(found: Array, term: Term, rules: Rules) -> Array:
    """Times the term's coefficient, and as integers if they are."""
    values = term.coefficient * found
    whole = rules.weighting == "count" and term.coefficient == round(term.coefficient)
    if not values.max(initial=0) < (LARGEST_EXACT_COUNT / 8 if whole else np.inf):
        raise InputError(f"A count of {describe([term])} overflows. Leave hubs out with maxDegree.")
    return values.round().astype(np.int64) if whole else values


def perform(run: Run) -> CountsResult:
    require_countable(run)
    network = run.read()
    read, counts = run.read_part(network), {}
    for term in run.terms:
        with naming_hubs(network):
            found = node_counts(network.graph, term.motif, run.rules, run.runner, run.budget)
        counts[describe([term])] = as_counts(found, term, run.rules)
        network.require_named(np.flatnonzero(found))
    totals = {name: float(values.sum()) for name, values in counts.items()}
    report = CountsReport(**dict(read), totals=totals).plus(ComputePart(compute_millis=run.lap()))
    return CountsResult(report, network, counts)


def stream(result: CountsResult) -> Streamed:
    nodes = np.flatnonzero(result.network.named)
    counts = {name: values[nodes].tolist() for name, values in result.counts.items()}
    return Streamed(element_ids=result.network.element_ids_of(nodes), counts=counts)


def summary(result: CountsResult) -> Iterator[str]:
    yield from on_reading(result.report)
    for name in result.report.totals:
        figures = result.scan().select(nodes=(pl.col(name) > 0).sum(), most=pl.col(name).max())
        nodes, most = figures.collect(engine="streaming").row(0)
        yield f"{name}: {nodes:,} nodes, at most {number(most)} each."
