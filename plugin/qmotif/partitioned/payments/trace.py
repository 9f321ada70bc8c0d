"""`trace` on a parted network. Only the payments of the accounts that the money reaches come back."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import polars as pl

from qmotif.config import Config
from qmotif.partitioned.parted import Parted, graph_of
from qmotif.partitioned.payments.accounts import Accounts
from qmotif.partitioned.scratch import Ranges, Shelf
from qmotif.partitioned.workshop import WholeOnlyError
from qmotif.sources.books import Opened, accounts_in
from qmotif.sources.network import Network
from qmotif.sources.placeholders import placeholders_among
from qmotif.stages.run import Run
from qmotif.tasks.trace import report_of, require_starts
from qmotif.tracing.following import follow_money
from qmotif.tracing.result import TraceResult
from qmotif.tracing.starts import Starts
from quantum_core.errors import InputError
from quantum_core.runtime.arrays import Array

_NONE = np.empty(0, np.int64)


class PartedBooks:
    """Each round asks all parts for the payments of the accounts that are new."""

    def __init__(self, parted: Parted, accounts: Accounts, config: Config) -> None:
        self._parted, self._accounts, self._config = parted, accounts, config
        self._opened, self._edges = _NONE, list[pl.DataFrame]()

    def locate(self, names: Sequence[object]) -> Array:
        found = self._parted.find(names, self._config.ignore_case)
        if np.any(found < 0):
            raise InputError(
                f"The graph has no node {names[int(np.argmin(found))]!r}. Check its id."
            )
        return found

    def open(self, ids: Array) -> Opened:
        parted, new = self._parted, np.setdiff1d(ids, self._opened)
        if len(new):
            step = partial(_payments_of, parted.edges, parted.rows, new)
            self._edges += parted.shop.each("Opening accounts", step, parted.rows.parts)
            self._opened = np.union1d(self._opened, new)
        edges = pl.concat(self._edges).unique("row").sort("row")
        graph, nodes = graph_of(edges, np.r_[ids, self._accounts.named])
        names = parted.names.nodes(nodes)
        network = Network(
            graph,
            names,
            edges["row"].to_numpy()[:, None],
            scale=parted.scale,
            placeholders=placeholders_among(names.names, self._config),
        )
        opened = accounts_in(network, ids)
        return Opened(
            network, np.flatnonzero(np.isin(graph.sources, opened) | np.isin(graph.targets, opened))
        )

    def services(self, ids: Array) -> dict[int, str]:
        why = self._accounts.why
        return {account: why[account] for account in ids.tolist() if account in why}

    def ahead(self, ids: Array, backward: bool, most: int) -> Array:
        return _NONE

    def everyone(self, payments: int) -> Array | None:
        return None

    def excerpt(self, network: Network, rows: Array) -> Network:
        assert network.origins is not None
        return self._parted.excerpt(network.origins[rows, 0])


def trace(run: Run, parted: Parted, *names: object) -> TraceResult:
    config = run.config
    require_starts(config, names)
    if not {"amount", "time"} <= {*parted.sample.columns}:
        raise WholeOnlyError("the payments lack amounts or times")
    accounts = Accounts(parted, config, config.detect_services)
    books = PartedBooks(parted, accounts, config)
    starts = Starts(books.locate(names), _NONE, [])
    followed = follow_money(books, starts.accounts, config, look_ahead=False)
    excerpt = books.excerpt(followed.network, np.sort(followed.reach.rows))
    read = run.read_part(followed.network)
    whole = parted.read.model_copy(update={"uncertain_order": read.uncertain_order})
    whole.warnings = whole.warnings + accounts.reading_warnings
    report = report_of(run, starts, followed, excerpt, whole)
    report.compute_millis = read.read_millis
    return TraceResult(report, run.origin, excerpt, followed.reach)


def _payments_of(edges: Shelf, rows: Ranges, accounts: Array, part: int) -> pl.DataFrame:
    is_wanted = pl.any_horizontal(pl.col("source", "target").is_in(pl.Series(accounts).implode()))
    frame = edges.get(part).with_columns(row=rows.numbers(part))
    return frame.filter(is_wanted)
