"""What `trace` returns."""

import os
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import polars as pl

from qmotif.report.notebook import html_table
from qmotif.sinks.cases.tables import payment_columns
from qmotif.sinks.files import write_table
from qmotif.sources.network import Network
from qmotif.sources.table import series_of
from qmotif.stages.payments import payments
from qmotif.tracing.report import TracedAccount, TracedPayment, TraceReport
from quantum_core.flows.reach import Reach


@dataclass(frozen=True, eq=False)
class TraceResult:
    """The accounts and payments that some money reached."""

    report: TraceReport
    """The `total`, how much of it was `kept`, `stopped` or let go, and the `services` reached."""
    source: str
    _excerpt: Network
    """The followed payments, in the order of their rows."""
    _reach: Reach

    @property
    def accounts(self) -> list[TracedAccount]:
        """The named accounts and all that the money reached, by hops."""
        return self.report.accounts

    @cached_property
    def payments(self) -> list[TracedPayment]:
        """Those that were followed, in the order of time."""
        rows, trail = self._reach.rows, self._reach.trail
        plain = payments(self._excerpt, np.searchsorted(np.sort(rows), rows))
        parts = zip(plain, trail.traced.tolist(), trail.suspected.tolist(), strict=True)
        return [TracedPayment(**vars(p), traced=part, suspected=more) for p, part, more in parts]

    def to_frame(self) -> pl.DataFrame:
        """A row an account: node, hops, received, kept, service, and what a bank knows of it."""
        kinds: dict[str, type[pl.DataType]] = {
            "hops": pl.Int64,
            "received": pl.Float64,
            "kept": pl.Float64,
            "service": pl.Boolean,
        }
        further = {"unseen": pl.Float64, "owner": pl.String, "watched": pl.Boolean}
        kinds |= {
            f: kind for f, kind in further.items() if any(getattr(a, f) for a in self.accounts)
        }
        columns = (
            pl.Series(name, [getattr(account, name) for account in self.accounts], kind)
            for name, kind in kinds.items()
        )
        return pl.DataFrame([series_of([account.node for account in self.accounts]), *columns])

    def payments_frame(self) -> pl.DataFrame:
        """A row a payment: source, target, what else the source says of it, traced, suspected."""
        trail = self._reach.trail
        parts = [pl.Series("traced", trail.traced), pl.Series("suspected", trail.suspected)]
        return pl.DataFrame([*payment_columns(self.payments, self._excerpt.scale), *parts])

    def write_payments(self, path: str | os.PathLike[str]) -> None:
        """As CSV, or as Parquet if the name says so."""
        write_table(self.payments_frame(), Path(path))

    def to_html(self, path: str | os.PathLike[str]) -> None:
        """The trace's page: one file that works offline."""
        from qmotif.sinks.cases.trace import write_trace_page

        write_trace_page(self.report, self.payments, self.source, self._excerpt.scale, Path(path))

    def __repr__(self) -> str:
        return f"<trace by {self.report.rule}: {len(self.accounts):,} accounts>"

    def _repr_html_(self) -> str:
        title = f"Traced {self.report.direction} by the rule {self.report.rule}"
        return html_table(title, self.to_frame(), self.report.warnings)
