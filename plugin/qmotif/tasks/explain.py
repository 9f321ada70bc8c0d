"""The instances behind one weight, with their payments."""

from collections.abc import Iterator
from datetime import UTC, datetime
from typing import Any

import numpy as np
import polars as pl

from qmotif.config.terms import describe
from qmotif.config.times import EPOCH_SECONDS
from qmotif.report.lines import number
from qmotif.report.notebook import html_table
from qmotif.report.parts import Record
from qmotif.report.payment import Payment
from qmotif.sources.network import Network
from qmotif.stages.payments import payments
from qmotif.stages.run import Run
from quantum_core.errors import InputError
from quantum_core.exact.instances import instances_between
from quantum_core.exact.witnesses import witnesses
from quantum_core.motifs.motif import Motif
from quantum_core.runtime.arrays import Array


class Instance(Record):
    motif: str
    weight: float
    nodes: dict[str, Any]
    """By their names in the pattern."""
    element_ids: list[str] = []
    payments: list[Payment]


class Explanation(Record):
    """The instances behind the weight of two nodes."""

    motif: str
    weight: float = 0
    """As `weights` gives it."""
    instance_count: int = 0
    """Of all instances, listed or not."""
    instances: list[Instance] = []
    """Up to `limit` of them."""
    reading_notes: list[str] = []
    warnings: list[str]

    def to_frame(self) -> pl.DataFrame:
        """A row a payment. Times that count seconds since 1970 are shown as dates too."""
        rows = [
            {
                "instance": number,
                "weight": instance.weight,
                "source": str(payment.source),
                "target": str(payment.target),
                **payment.model_dump(include={"type", "amount", "time", "line"}),
                "date": _date(payment.time),
                "elementId": next(iter(payment.element_ids), None),
                "file": payment.file,
            }
            for number, instance in enumerate(self.instances, start=1)
            for payment in instance.payments
        ]
        if not rows:
            return pl.DataFrame(schema=["instance", "weight", "source", "target"])
        frame = pl.DataFrame(rows, infer_schema_length=None)
        return frame.select(column for column in frame if column.count())

    def _repr_html_(self) -> str:
        title = " ".join(summary(self))
        return html_table(title, self.to_frame(), self.warnings)


def perform(run: Run, first: object, second: object) -> Explanation:
    run.require_exact("explain")
    ids = run.source.locate([first, second])
    if ids[0] == ids[1]:
        raise InputError("A weight belongs to two different nodes. Name two.")
    network = run.source.near(ids[:1], run.radius)
    u, v = network.positions(ids).tolist()
    result = Explanation(
        motif=describe(run.terms),
        reading_notes=list(network.notes),
        warnings=list(network.warnings),
    )
    for coefficient, motif in run.terms if min(u, v) >= 0 else []:
        for assignments, values in instances_between(network.graph, motif, run.rules, u, v):
            result.weight += coefficient * float(values.sum())
            result.instance_count += len(values)
            room = run.config.limit - len(result.instances)
            for nodes, value in zip(assignments[:room], values[:room], strict=True):
                result.instances.append(_instance(run, network, motif, nodes, coefficient * value))
    if run.rules.timed and run.rules.weighting != "count" and not run.rules.inside:
        result.warnings.append(
            "An edge's amount is the sum of all its payments. Only those that fit in time are listed."
        )
    if not result.instance_count:
        result.warnings.append(f"No instance of {result.motif} has both nodes as anchors.")
    elif result.instance_count > len(result.instances):
        result.warnings.append(
            f"Only {len(result.instances):,} of {result.instance_count:,} instances are listed; "
            "limit (--limit) changes that."
        )
    return result


def summary(result: Explanation) -> Iterator[str]:
    yield from result.reading_notes
    yield (
        f"{result.instance_count:,} instances of {result.motif} give the two nodes the weight "
        f"{number(result.weight)}."
    )


def _instance(run: Run, network: Network, motif: Motif, nodes: Array, weight: float) -> Instance:
    rows = np.concatenate(witnesses(network.graph, motif, run.rules, nodes))
    return Instance(
        motif=motif.name,
        weight=weight,
        nodes=dict(zip(motif.nodes, network.names.gather(nodes), strict=True)),
        element_ids=network.element_ids_of(nodes),
        payments=list(payments(network, rows)),
    )


def _date(time: float | None) -> str | None:
    if time is None or not EPOCH_SECONDS[0] <= time <= EPOCH_SECONDS[1]:
        return None
    return datetime.fromtimestamp(time, UTC).isoformat()
