"""Each node's instances of some motifs, as features for a model."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from qmotif.motifs import describe
from qmotif.report import ComputePart, CountsReport, Record
from qmotif.results import CountsResult
from qmotif.stages.run import Run, naming_hubs
from qmotif.summaries import number, on_reading
from quantum_core.errors import InputError
from quantum_core.exact.counts import node_counts
from quantum_core.graphs.motif_graph import LARGEST_EXACT_COUNT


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
