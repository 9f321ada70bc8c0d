"""A partitioned run, from its workers and its scratch folder to its result."""

import os
import shutil
import tempfile
import time
import weakref
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from importlib import import_module
from importlib.metadata import version
from pathlib import Path
from typing import Any, cast

from qmotif.config import Config
from qmotif.config.terms import terms_of
from qmotif.disk import writing_to
from qmotif.machine import memory_limit
from qmotif.partitioned.lists import without_hubs
from qmotif.partitioned.pairs import require_parted
from qmotif.partitioned.parted import Parted
from qmotif.partitioned.reading import Reading
from qmotif.partitioned.results import InParts
from qmotif.partitioned.stretches import stretches_of
from qmotif.partitioned.workshop import WholeOnlyError, Workshop
from qmotif.registry import Task
from qmotif.sinks.files import leftover
from qmotif.sources.files.paths import is_address, is_paths, is_pattern, paths_of, short_names
from qmotif.sources.network import Needs, Source
from qmotif.stages.memory import APPETITES, Bulk, part_size_for
from qmotif.stages.run import Run, in_words
from quantum_core.errors import InputError
from quantum_core.runtime.runner import DaskRunner, Progress, Runner, open_runner

_MODULES = {
    **dict.fromkeys(("weights", "counts", "cluster"), "motifs"),
    "rings": "payments.rings",
    "trace": "payments.trace",
    **dict.fromkeys(("features", "score"), "payments.rows"),
}
_NO_SOURCE = cast(Source, None)
"""These tasks ask the parted network instead."""
_LEAST_SHARED = 50_000
"""Fewer rows are not worth a part for each worker."""


def run_in_parts(
    task: Task, source: Any, config: Config, nodes: Sequence[object], progress: Progress
) -> Any:
    started = time.perf_counter()
    needs = task.module.needs(config) if hasattr(task.module, "needs") else Needs(terms_of(config))
    _require_parted(task, source, config, needs)
    with ExitStack() as scratch:
        folder = scratch.enter_context(_scratch_folder(config))
        with open_runner(config.concurrency, config.scheduler, progress) as runner:
            parted = _read(task, source, config, needs, runner, folder)
            file = None if is_address(source) else in_words(source)
            run = Run(
                config, list(needs.terms), _NO_SOURCE, runner, started, file or "Neo4j", file=file
            )
            parted.read.read_millis = run.lap()
            module = import_module(f"qmotif.partitioned.{_MODULES[task.name]}")
            result = getattr(module, task.name)(run, parted, *nodes)
        if isinstance(result, InParts):
            weakref.finalize(result, scratch.pop_all().close)
    return result


def _require_parted(task: Task, source: Any, config: Config, needs: Needs) -> None:
    if not is_address(source) and not (is_paths(source) and "-" not in paths_of(source)):
        raise WholeOnlyError("the workers read only files, or Neo4j by its address")
    if is_address(source) and needs.payments:
        raise WholeOnlyError(f"from Neo4j, {task.name} works with the stored rings and ids of all")
    if config.node_labels and not is_address(source):
        raise WholeOnlyError("nodeLabels needs the whole network")
    if config.method != "exact":
        raise WholeOnlyError(f"the method {config.method} holds the whole graph, as a QROM would")
    for term in needs.terms:
        require_parted(term.motif)
    if not config.time_property and not needs.payments:
        config.require_no_times()
    if config.payment_label is not None and not is_address(source):
        raise InputError("paymentLabel is for Neo4j. In a table each payment is a row.")
    if task.name == "cluster" and config.unmatched == "nearest":
        raise WholeOnlyError("unmatched nearest needs the whole network")
    if config.objective == "motif-sweep" and any(len(m.anchors) > 3 for m in needs.motifs):
        raise WholeOnlyError("motif-sweep lists whole instances")


@contextmanager
def _scratch_folder(config: Config) -> Iterator[Path]:
    place = Path(config.scratch or tempfile.gettempdir()).absolute()
    if not place.is_dir():
        raise InputError(f"scratch names no folder: {str(place)!r}. Make it first.")
    if not os.access(place, os.W_OK):
        raise InputError(f"Cannot write in {str(place)!r}. Name another scratch (--scratch).")
    with writing_to(place):
        outer = Path(tempfile.mkdtemp(prefix="qmotif-", dir=place))
    with leftover(outer):
        try:
            (folder := outer / "run").mkdir()
            yield folder
        finally:
            with suppress(OSError):  # Then a worker that still runs can add nothing.
                folder.rename(outer / "ended")
            shutil.rmtree(outer, ignore_errors=True)


def _read(
    task: Task, source: Any, config: Config, needs: Needs, runner: Runner, folder: Path
) -> Parted:
    files = [] if is_address(source) else paths_of(source)
    paths = [str(Path(path).absolute()) for path in files]
    memory = memory_limit() // (runner.workers + 1)
    if isinstance(runner, DaskRunner):
        _require_seen(runner, folder, paths)
        memory = runner.memory() or memory
    planned = part_size_for(memory, APPETITES[task.name])
    if is_address(source):
        from qmotif.partitioned.ranges import ranges_of

        shop = Workshop(runner, folder, config.part_size or planned, planned)
        reading = Reading(shop, ranges_of(source, config, needs, shop), config, needs, False)
    else:
        shared = max(_LEAST_SHARED, Bulk.of(paths).rows // runner.workers + 1)
        shop = Workshop(runner, folder, config.part_size or min(planned, shared), planned)
        is_several = len(paths) > 1 or is_pattern(source)
        batches = stretches_of(paths, short_names(files), shop, config)
        reading = Reading(shop, batches, config, needs, is_several)
    return without_hubs(reading.parted(), config.max_degree)


def _require_seen(runner: DaskRunner, folder: Path, paths: list[str]) -> None:
    for release, unseen in runner.everywhere(partial(_look, [str(folder), *paths])):
        if release != version("qmotif"):
            raise WholeOnlyError(f"a worker has qmotif {release}, and this is {version('qmotif')}")
        if unseen == str(folder):
            raise WholeOnlyError(
                f"a worker cannot write in {str(folder.parents[1])!r}; name a folder that all of them "
                "share with scratch (--scratch)"
            )
        if unseen:
            raise WholeOnlyError(f"a worker cannot read {unseen!r}; mount it there on each")


def _look(paths: list[str]) -> tuple[str, str | None]:
    rights = [os.W_OK, *[os.R_OK] * (len(paths) - 1)]
    unseen = (path for path, right in zip(paths, rights, strict=True) if not os.access(path, right))
    return version("qmotif"), next(unseen, None)
