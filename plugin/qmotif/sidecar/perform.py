"""Running one job's task, and turning its result into properties of the job node."""

from functools import partial

import numpy as np

from qmotif.clusters.result import Stream
from qmotif.config import job_keys
from qmotif.database.connection import Database, Row
from qmotif.database.jobs import Job, check_lease
from qmotif.learning.report import Columns
from qmotif.registry import JOBS, Task, record_of
from qmotif.report.parts import Record
from qmotif.report.reading import ReadPart
from qmotif.stages.run import run_task
from quantum_core.errors import InputError, TooLargeError
from quantum_core.runtime.runner import Progress

MAX_STREAMED = 2_000_000
"""The rows of a stream are stored on the job node, in one transaction."""


def perform(database: Database, job: Job, scheduler: str | None, progress: Progress) -> Row:
    config = job.config().model_copy(update={"scheduler": scheduler})
    task = JOBS[job.task]
    guard = partial(check_lease, job)
    result = run_task(task, database, config, *_nodes(job, task), progress=progress, guard=guard)
    report = record_of(result)
    if isinstance(report, ReadPart):
        report.configuration = {key: report.configuration[key] for key in job_keys()}
    rows = _streamed(task.module.stream(result)) if task.streams(job.task) else {}
    return {"report": report.model_dump_json(fallback=str), **rows}


def _nodes(job: Job, task: Task) -> list[object]:
    names = [] if task.nodes == "none" else job.properties.get("nodes")
    if not isinstance(names, list) or (task.nodes == "two" and len(names) != 2):
        raise InputError("Give the job a list `nodes` of element ids or keys: two for explain.")
    return names


def _streamed(stream: Stream | Record) -> Row:
    if isinstance(stream, Record):
        packed = {"resultValues": stream.numbers} if isinstance(stream, Columns) else {}
        return {"resultNodes": [], "resultRecord": stream.model_dump_json(fallback=str), **packed}
    network, values, ends = stream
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
