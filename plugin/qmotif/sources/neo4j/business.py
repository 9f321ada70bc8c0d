"""The figures that tell a service, worked out by the database so that its payments stay there."""

import math
from functools import cached_property
from typing import Any

import numpy as np
import polars as pl

from qmotif.config import Config
from qmotif.config.times import per_second
from qmotif.database.connection import Row, in_parts
from qmotif.database.cypher import Cypher, any_of, query
from qmotif.sources.accounting.states import read_states, status_columns
from qmotif.sources.columns import Roles
from qmotif.sources.neo4j.part import Part
from qmotif.sources.network import Network
from qmotif.sources.table import Table
from qmotif.sources.values.times import period
from quantum_core.flows.constants import CONSTANTS
from quantum_core.flows.services import Business
from quantum_core.runtime.arrays import Array

_DAY = (
    r"[0-9]{4}-(?:(?:0[1-9]|1[0-2])-(?:0[1-9]|1[0-9]|2[0-8])|(?:0[13-9]|1[0-2])-(?:29|30)"
    r"|(?:0[13578]|1[02])-31)|20(?:[02468][048]|[13579][26])-02-29"
)
_CLOCK = r"(?:[01][0-9]|2[0-3]):[0-5][0-9](?::[0-5][0-9](?:\.[0-9]{1,6})?)?"
_ISO = rf"(?:{_DAY})(?:[T ]{_CLOCK}(?:Z|[-+](?:0[0-9]|1[0-4]):[0-5][0-9])?)?"
"""Only moments that exist, since the database fails on any other."""
_PROBES = 6000
"""The ids that are looked up for a sample of the times."""
_DEVIATIONS = 6
"""A sample's quartile is this many standard errors from the true one about once in a billion."""


class Figures:
    """None stands for a figure that only a full read of the payments can give."""

    def __init__(
        self, part: Part, config: Config, roles: Roles, table: Table, network: Network
    ) -> None:
        """`network` is what the options made of `table`, which shows how the times are stored."""
        assert network.graph.times is not None
        self._part, self._config, self._id = part, config, roles.id
        self._states = status_columns(table.frame.columns, config)
        self._failed: list[list[str]] = []
        """The values of those properties with which a payment does not count."""
        stored = table.frame.get_column(network.columns["time"], default=None)
        numeric = stored is not None and stored.dtype.is_numeric()
        is_plain = (
            stored is not None
            and (not numeric or np.isin(network.graph.times, stored.cast(float).to_numpy()).all())
            and {*table.frame.columns} <= {*roles.names, *self._states, ":TYPE"}
            and not (config.rates and config.min_amount)
            and config.direction_column in (None, "none")
        )
        first, last = period(config, network.scale.dated, stamped=False) if is_plain else (0, 0)
        self._options: Row = {
            "time": network.columns["time"] if is_plain else None,
            "numeric": numeric,
            "perSecond": per_second(config.time_unit),
            "iso": _ISO,
            "first": first,
            "last": last,
            "amount": roles.amount,
            "least": config.min_amount or 0,
            "key": config.node_key or "id",
            "ignored": list(config.ignore_nodes),
            "id": None if config.keep_duplicates else roles.id,
            "states": self._states,
            "failed": self._failed,
        }

    def of_busy(self, ids: Array) -> dict[int, Business | None]:
        """For those of some accounts that may have enough counterparties to be a service."""

        def read(some: Array) -> dict[int, Business | None]:
            if not (busy := self._busy(some.tolist(), Cypher())):
                return {}
            found = self._read("trace/business", ids=busy, most=int(CONSTANTS.vast) + 1)["accounts"]
            return {a: figures and self._completed(a, Business(**figures)) for a, figures in found}

        return {account: b for page in in_parts(read, ids) for account, b in page.items()}

    def _busy(self, ids: list[int], only: Cypher) -> list[int]:
        slots = {"filter": only}
        return list(self._read("trace/busy", slots=slots, ids=ids, busy=int(CONSTANTS.busy))["ids"])

    def _completed(self, account: int, business: Business) -> Business:
        """The first payments of a vast account need not show that it is busy."""
        in_doubt = business.payments > CONSTANTS.vast and business.counterparties <= CONSTANTS.busy
        if in_doubt and self._busy([account], query("trace/counted")):
            return business._replace(counterparties=int(CONSTANTS.busy) + 1)
        return business

    @cached_property
    def spread(self) -> float | None:
        """Of all payments. The database goes through them all."""
        labels = self._part.labels
        payers = Cypher(f"(a:{any_of(labels)})" if labels else "(a)")
        spread: float | None = self._read("trace/spread", slots={"payers": payers})["spread"]
        return spread

    @cached_property
    def spread_bounds(self) -> tuple[float, float] | None:
        """From a sample, whose cost does not grow with the database."""
        part = self._part
        if part.size < _PROBES:
            return None
        # Deleted records leave gaps among the ids.
        span = 3 * part.read("trace/size")["nodes" if part.payment else "relationships"] // 2
        ids = np.random.default_rng(0).choice(span, _PROBES, replace=False)
        finder = "read/of_payment_nodes" if part.payment else "read/of_relationships"
        sample = self._read(finder, "trace/sample", ids=np.sort(ids).tolist())
        times = np.sort(sample["times"])
        if sample["odd"] or not len(times):
            return None
        # The database's own count shows how many payments have ids beyond the span.
        missed = max(0, part.size * _PROBES / span - sample["payments"])
        error = missed / len(times) + _DEVIATIONS * math.sqrt(0.25 * 0.75 / len(times))
        if error >= 0.25:
            return None
        low, high = (np.ptp(np.quantile(times, [q, 1 - q])) for q in (0.25 + error, 0.25 - error))
        return float(low), float(high)

    def _read(self, *names: str, **parameters: Any) -> Row:
        """Asks again whenever the answer shows a new state that does not count."""
        while True:
            row = self._part.read(*names, **self._options | parameters)
            if not (failed := self._failures_among(row.get("states", []))):
                return row
            self._failed += failed

    def _failures_among(self, states: list[list[str]]) -> list[list[str]]:
        if not (states and self._states):
            return []
        frame = pl.DataFrame(states, self._states, orient="row")
        if self._id:  # Its name says what a state of 0 means.
            frame = frame.with_columns(pl.lit("").alias(self._id))
        reasons = read_states(frame, self._config, payments=True).left_out.values()
        return [state for row, state in enumerate(states) if any(rows[row] for rows in reasons)]
