"""What every task starts from: its config, its open source, and somewhere to compute."""

import os
import re
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

from qmotif.config import Config
from qmotif.motifs import rules_of, terms_of
from qmotif.sources.build import TableSource
from qmotif.sources.files.formats import read_table
from qmotif.sources.network import Network, Source
from qmotif.sources.objects import table_of
from qmotif.sources.table import Table
from quantum_core.errors import InputError
from quantum_core.exact.budget import DEFAULT_BUDGET, UNLIMITED, Budget, ExplosionError
from quantum_core.motifs.motif import Term
from quantum_core.motifs.rules import Rules
from quantum_core.runtime.runner import Progress, Runner, open_runner, silent

if TYPE_CHECKING:
    from qmotif.database.connection import Database
    from qmotif.sinks.neo4j.write import Guard


@dataclass
class Run:
    config: Config
    terms: list[Term]
    source: Source
    runner: Runner
    database: "Database | None"
    guard: "Guard | None" = None
    clock: float = field(default_factory=time.perf_counter)

    @cached_property
    def rules(self) -> Rules:
        return rules_of(self.config)

    @property
    def budget(self) -> Budget:
        return UNLIMITED if self.config.force else DEFAULT_BUDGET

    @property
    def radius(self) -> int:
        return max(term.motif.radius for term in self.terms)

    def require_exact(self, task: str) -> None:
        if self.config.method != "exact":
            raise InputError(f"{task} cannot honour the method {self.config.method}. Leave it out.")

    def read(self) -> Network:
        network = self.source.read()
        if not len(network.graph.sources) and not network.dropped:
            raise InputError(
                "The graph is empty: it has no relationships to read. Load some with `qmotif "
                "load`, or check the source, nodeLabels and relationshipTypes."
            )
        return network

    def lap(self) -> int:
        """The milliseconds since the last lap."""
        before, self.clock = self.clock, time.perf_counter()
        return round(1000 * (self.clock - before))


@contextmanager
def open_run(
    source: Any,
    config: Config,
    progress: Progress = silent,
    terms: Sequence[Term] | None = None,
    guard: "Guard | None" = None,
) -> Iterator[Run]:
    started, terms = time.perf_counter(), list(terms or terms_of(config))
    motifs = [term.motif for term in terms]
    with ExitStack() as stack:
        runner = stack.enter_context(open_runner(config.concurrency, config.scheduler, progress))
        if not is_database(source):
            if config.write:
                raise InputError("write stores in Neo4j. Load the file first with `qmotif load`.")
            progress("Reading", 0.0)
            opened: Source = TableSource(open_table(source, config), config, motifs)
            progress("Reading", 1.0)
            yield Run(config, terms, opened, runner, None, None, started)
            return
        from qmotif.database.connection import Database
        from qmotif.database.migrations import pending
        from qmotif.sources.neo4j.source import DatabaseSource

        database = (
            source
            if isinstance(source, Database)
            else stack.enter_context(Database.connect(source))
        )
        if config.write:
            pending(database)
        opened = DatabaseSource(database, config, motifs, runner)
        yield Run(config, terms, opened, runner, database, guard, started)


def is_database(source: object) -> bool:
    if isinstance(source, str):
        return bool(re.match(r"[\w+]+://", source))
    # A driver can exist only once its slow module is loaded.
    if "neo4j" not in sys.modules:
        return False
    from neo4j import Driver

    from qmotif.database.connection import Database

    return isinstance(source, Driver | Database)


def open_table(source: Any, config: Config) -> Table:
    if isinstance(source, str | os.PathLike):
        return read_table(os.fspath(source), config)
    return table_of(source).with_endpoints(config)


@contextmanager
def naming_hubs(network: Network) -> Iterator[None]:
    try:
        yield
    except ExplosionError as error:
        names = {hub: repr(network.names[hub]) for hub in error.hubs}
        raise ExplosionError(error.prediction, error.hubs, names) from None
