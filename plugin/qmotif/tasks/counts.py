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
from qmotif.sources.network import Network
from qmotif.stages.run import Run, naming_hubs
from quantum_core.errors import InputError
from quantum_core.exact.counts import node_counts
from quantum_core.graphs.motif_graph import LARGEST_EXACT_COUNT
from quantum_core.runtime.arrays import Array


class CountsReport(ComputePart, ReadPart):
    totals: dict[str, float]
    """For each motif, the sum of the nodes' counts."""


@dataclass(frozen=True, eq=False)
class CountsResult:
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


def perform(run: Run) -> CountsResult:
    run.require_exact("counts")
    if run.config.min_weight or run.config.write:
        raise InputError("counts makes no pairs, so it cannot honour minWeight or write.")
    network = run.read()
    read, counts = run.read_part(network), {}
    for term in run.terms:
        with naming_hubs(network):
            found = node_counts(network.graph, term.motif, run.rules, run.runner, run.budget)
        name = describe([term])
        values = term.coefficient * found
        whole = run.rules.weighting == "count" and term.coefficient == round(term.coefficient)
        if not values.max(initial=0) < (LARGEST_EXACT_COUNT / 8 if whole else np.inf):
            raise InputError(f"A count of {name} overflows. Leave hubs out with maxDegree.")
        network.require_named(np.flatnonzero(values))
        counts[name] = values.round().astype(np.int64) if whole else values
    totals = {name: float(values.sum()) for name, values in counts.items()}
    report = CountsReport(**dict(read), totals=totals).plus(ComputePart(compute_millis=run.lap()))
    return CountsResult(report, network, counts)


def stream(result: CountsResult) -> Streamed:
    nodes = np.flatnonzero(result.network.named)
    counts = {name: values[nodes].tolist() for name, values in result.counts.items()}
    return Streamed(element_ids=result.network.element_ids_of(nodes), counts=counts)


def summary(result: CountsResult) -> Iterator[str]:
    yield from on_reading(result.report)
    for name, values in result.counts.items():
        yield f"{name}: {np.count_nonzero(values):,} nodes, at most {number(values.max().item())} each."
