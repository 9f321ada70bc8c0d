"""What `rings` returns."""

import os
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from qmotif.config.times import Scale
from qmotif.report.notebook import html_table
from qmotif.ring_finding.report import Ring, RingsReport
from qmotif.sinks.cases.tables import ring_members, ring_payments
from qmotif.sinks.files import write_table


@dataclass(frozen=True, eq=False)
class RingsResult:
    """The list of rings, and the report of the run that found them."""

    rings: list[Ring]
    """The strongest first."""
    report: RingsReport
    """What was read, the `services`, and what changed since the stored run."""
    source: str
    scale: Scale

    def to_frame(self) -> pl.DataFrame:
        """A row a member: ring, rank, typology, expected, node, role, service and breakdown.

        `breakdown` is the ring's, as JSON. Then come `name`, if any member has one, `surprise`,
        and `owner`, if any has one.
        """
        return ring_members(self.rings)

    def payments_frame(self) -> pl.DataFrame:
        """A row a payment: ring, source, target, and whatever else the source says of it.

        That may be amount, time, line, elementId, file, paymentId, originalAmount, currency,
        sourceName and targetName.
        """
        return ring_payments(self.rings, self.scale)

    def write_payments(self, path: str | os.PathLike[str]) -> None:
        """As CSV, or as Parquet if the name says so."""
        write_table(self.payments_frame(), Path(path))

    def to_html(self, path: str | os.PathLike[str]) -> None:
        """The case page: one file that works offline."""
        from qmotif.sinks.cases.page import write_page

        write_page(self.rings, self.report, self.source, self.scale, Path(path))

    def __repr__(self) -> str:
        return f"<{len(self.rings):,} rings>"

    def _repr_html_(self) -> str:
        """A row a ring, since one large ring's members would fill the table."""
        columns = ["ring", "typology", "accounts", "payments", "amount", "expected"]
        rows = [
            (r.ring_id, r.typology, len(r.members), len(r.payments), r.amount, r.expected)
            for r in self.rings
        ]
        frame = pl.DataFrame(rows, columns, orient="row", infer_schema_length=None)
        answers = [f"{answer.node}: {answer.why}" for answer in self.report.accounts]
        title = " ".join([f"Rings, the strongest first: {len(self.rings):,}.", *answers])
        return html_table(title, frame, self.report.warnings)
