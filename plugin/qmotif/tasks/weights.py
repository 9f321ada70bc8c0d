"""The motif weight of each pair of nodes."""

from collections.abc import Iterator
from dataclasses import replace

from qmotif.clusters.result import Stream, WeightsResult
from qmotif.clusters.text import on_weights
from qmotif.report.lines import Line
from qmotif.report.parts import ComputePart
from qmotif.report.text import on_storing
from qmotif.stages.run import Run
from qmotif.stages.weigh import weigh
from quantum_core.errors import InputError


def perform(run: Run) -> WeightsResult:
    if run.config.method == "quantum-spectral":
        raise InputError(
            "quantum-spectral clusters without computing every weight. Use it with cluster, or "
            "choose the method counting."
        )
    result = weigh(run)
    report = result.report.plus(ComputePart(compute_millis=run.lap()))
    if run.config.write:
        from qmotif.stages.store import Store

        report = report.plus(Store(run, result.network).write(result.motif_graph))
    return replace(result, report=report)


def stream(result: WeightsResult) -> Stream:
    graph = result.motif_graph
    return Stream(result.network, graph.plain_weights, (graph.sources, graph.targets))


def summary(result: WeightsResult) -> Iterator[Line]:
    yield from on_weights(result.report)
    yield from on_storing(result.report, result.report)
