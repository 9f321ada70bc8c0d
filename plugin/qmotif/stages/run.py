"""What every task starts from: its config, its open source, and somewhere to compute."""

import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from qmotif.config import Config
from qmotif.config.terms import rules_of, terms_of
from qmotif.registry import Task
from qmotif.report.reading import ReadPart
from qmotif.sources.files.paths import is_address, is_paths, paths_of
from qmotif.sources.memory import MemorySource
from qmotif.sources.network import EMPTY, Needs, Network, Source
from qmotif.stages.certainty import balance_counts, first_balances, uncertain_order
from quantum_core.errors import InputError
from quantum_core.exact.budget import DEFAULT_BUDGET, UNLIMITED, Budget, ExplosionError
from quantum_core.motifs.motif import Term
from quantum_core.motifs.rules import Rules
from quantum_core.runtime.runner import Progress, Runner, open_runner, silent

if TYPE_CHECKING:
    from qmotif.database.connection import Database
    from qmotif.database.pin import Pin
    from qmotif.sinks.neo4j.write import Guard


@dataclass
class Run:
    config: Config
    terms: list[Term]
    source: Source
    runner: Runner
    clock: float
    origin: str
    """The source, in words."""
    database: "Database | None" = None
    pin: "Pin | None" = None
    """Held from before the read, if the run will write."""
    guard: "Guard | None" = None
    file: str | None = None
    """The source's name, if it is files."""
    files: Sequence[str] = ()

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
        if self.config.normalize != "none":
            raise InputError(f"{task} cannot honour normalize. Leave it out.")

    def read(self) -> Network:
        network = self.source.read()
        if not len(network.graph.sources) and not network.dropped:
            raise InputError(EMPTY)
        return network

    def read_part(self, network: Network) -> ReadPart:
        graph = network.graph
        return ReadPart(
            node_count=graph.size,
            relationship_count=len(graph.sources) + sum(network.dropped.values()),
            self_loops_dropped=np.count_nonzero(graph.sources == graph.targets),
            relationships_left_out=network.dropped,
            columns=network.columns,
            reading_notes=network.notes,
            balances=first_balances(network),
            balance_counts=balance_counts(network),
            uncertain_order=uncertain_order(network)
            if not self.terms or self.config.ordered
            else 0,
            read_millis=self.lap(),
            configuration=self.config.model_dump(mode="json", by_alias=True),
            warnings=network.warnings,
        )

    def lap(self) -> int:
        """The milliseconds since the last lap."""
        before, self.clock = self.clock, time.perf_counter()
        return round(1000 * (self.clock - before))


def run_task(
    task: Task,
    source: Any,
    config: Config,
    *nodes: object,
    progress: Progress = silent,
    guard: "Guard | None" = None,
) -> Any:
    needs = task.module.needs(config) if hasattr(task.module, "needs") else None
    with open_run(source, config, progress, needs, guard) as run:
        return task.module.perform(run, *nodes)


@contextmanager
def open_run(
    source: Any,
    config: Config,
    progress: Progress = silent,
    needs: Needs | None = None,
    guard: "Guard | None" = None,
) -> Iterator[Run]:
    started = time.perf_counter()
    needs = needs or Needs(terms_of(config))
    if not config.time_property and not needs.payments:
        config.require_no_times()
    with ExitStack() as stack:
        runner = stack.enter_context(open_runner(config.concurrency, config.scheduler, progress))
        if not is_database(source):
            if config.write:
                raise InputError("write stores in Neo4j. Load the file first with `qmotif load`.")
            progress("Reading", 0.0)
            opened: Source = MemorySource(source, config, needs)
            progress("Reading", 1.0)
            origin = in_words(source)
            file = origin if is_paths(source) else None
            yield Run(
                config,
                list(needs.terms),
                opened,
                runner,
                started,
                origin,
                file=file,
                files=paths_of(source) if file else (),
            )
            return
        from qmotif.database.connection import Database
        from qmotif.database.migrations import pending
        from qmotif.database.pin import Pin
        from qmotif.sources.neo4j.source import DatabaseSource

        database, pin = source, None
        if not isinstance(source, Database):
            database = stack.enter_context(Database.connect(source))
        if config.write:
            pending(database)
            pin = stack.enter_context(Pin(database))
        opened = DatabaseSource(database, config, needs, runner)
        yield Run(
            opened.config,
            list(needs.terms),
            opened,
            runner,
            started,
            f"Neo4j at {database.address}",
            database,
            pin,
            guard,
        )


def in_words(source: object) -> str:
    if not is_paths(source):
        return f"a {type(source).__name__}"
    first, *others = paths_of(source)
    more = f" and {len(others):,} more {'file' if len(others) == 1 else 'files'}"
    return Path(first).name + (more if others else "")


def is_database(source: object) -> bool:
    if isinstance(source, str):
        return is_address(source)
    # A driver can exist only once its slow module is loaded.
    if "neo4j" not in sys.modules:
        return False
    from neo4j import Driver

    from qmotif.database.connection import Database

    return isinstance(source, Driver | Database)


@contextmanager
def naming_hubs(network: Network) -> Iterator[None]:
    try:
        yield
    except ExplosionError as error:
        names = {hub: repr(network.names[hub]) for hub in error.hubs}
        raise ExplosionError(error.prediction, error.hubs, names) from None
