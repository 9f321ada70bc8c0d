"""Running one job's task, and turning its result into properties of the job node."""

from functools import partial

import numpy as np

from qmotif.config import job_keys
from qmotif.database.connection import Database, Row
from qmotif.database.jobs import Job, check_lease
from qmotif.report import Record, Report
from qmotif.sources.network import Network
from qmotif.stages.run import Run, open_run
from qmotif.tasks.around import run_around
from qmotif.tasks.cluster import run_cluster
from qmotif.tasks.explain import run_explain
from qmotif.tasks.weights import run_weights
from quantum_core.errors import InputError, TooLargeError
from quantum_core.runtime.arrays import Array
from quantum_core.runtime.runner import Progress

MAX_STREAMED = 2_000_000
"""The rows of a stream are stored on the job node, in one transaction."""


def perform(database: Database, job: Job, scheduler: str | None, progress: Progress) -> Row:
    config = job.config().model_copy(update={"scheduler": scheduler})
    with open_run(database, config, progress, guard=partial(check_lease, job)) as run:
        report, rows = _result(run, job)
    if isinstance(report, Report):
        report.configuration = {key: report.configuration[key] for key in job_keys()}
    return {"report": report.model_dump_json(fallback=str), **rows}


def _result(run: Run, job: Job) -> tuple[Record, Row]:
    kind, _, mode = job.task.partition(".")
    if kind == "cluster":
        clusters = run_cluster(run)
        nodes = np.flatnonzero(clusters.labels >= 0)
        rows = (clusters.weights.network, clusters.labels[nodes], nodes)
        return clusters.report, _streamed(*rows) if mode == "stream" else {}
    if kind == "weights":
        result = run_weights(run)
        graph = result.motif_graph
        pairs = (result.network, graph.plain_weights, graph.sources, graph.targets)
        return result.report, _streamed(*pairs) if mode == "stream" else {}
    if kind == "estimate":
        from qmotif.tasks.estimate import run_estimate

        return run_estimate(run), {}
    names = job.properties.get("nodes")
    if not isinstance(names, list) or (kind == "explain" and len(names) != 2):
        raise InputError("Give the job a list `nodes` of element ids or keys: two for explain.")
    return run_explain(run, *names) if kind == "explain" else run_around(run, names), {}


def _streamed(network: Network, values: Array, *ends: Array) -> Row:
    if len(values) > MAX_STREAMED:
        raise TooLargeError(
            f"The result has {len(values):,} rows, and a stream holds {MAX_STREAMED:,}. "
            "Use the write procedure, or keep fewer pairs with minWeight."
        )
    nodes, numbers = np.unique(np.stack(ends), return_inverse=True)
    columns = zip(("resultSources", "resultTargets"), numbers.tolist(), strict=False)
    return {
        "resultNodes": network.element_ids_of(nodes),
        "resultValues": values.tolist(),
        **dict(columns),
    }
