"""Compiling kernels before a job needs them, by running each task on a few made-up payments."""

import hashlib
import multiprocessing
import os
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from multiprocessing.process import BaseProcess
from pathlib import Path
from typing import Any, NamedTuple

import qmotif
import quantum_core
from qmotif.registry import TASKS
from qmotif.sidecar.children import tie_to_parent
from qmotif.sidecar.logs import log
from quantum_core.runtime.kernel_cache import cache_folder, toolchain

_FIRST = ("rings", "weights", "cluster")
"""The tasks that a new user asks for first."""
_NEED_LABELS = ("learn", "score")
"""Their kernels are those of features."""
_PEOPLE = 300
_TIMED = {"time_property": "time", "window": "7d"}
_AMOUNTS = {"weight_property": "amount", "weighting": "min"}
_EMULATED = {"motif": "cycle3", "backend": "emulator"}
_SHAPES = ("edge", "cycle3", "M4", "M8", "clique4", "cycle4", "cycle5", "scatter-gather2")
_PATH = {"motif": "(a)--(b)--(c)--(d)", "match": "structural"}
"""Its formulas need those of all other undirected motifs of four nodes."""
_FURTHER: dict[str, list[dict[str, Any]]] = {
    "weights": [
        *({"motif": motif, **rules} for motif in _SHAPES for rules in ({}, _TIMED, _AMOUNTS)),
        {"motif": "cycle3", "ordered": True, **_TIMED},
        _PATH,
        *({"method": method, **_EMULATED} for method in ("grover", "counting")),
    ],
    "cluster": [
        *({"motif": motif, "k": 2} for motif in _SHAPES),
        *({"objective": name} for name in ("modularity", "sweep", "motif-sweep")),
        {"motif": "cycle3", **_TIMED},
    ],
    "counts": [{"motif": "M8"}, _PATH],
    "rings": [{"window": "7d", "reporting_threshold": 10_000}],
}
"""Options that lead to other kernels than the defaults do."""


class Step(NamedTuple):
    task: str
    further: bool
    """Whether it runs the task with its further options, or with the defaults."""

    @property
    def is_done(self) -> bool:
        return os.path.exists(self._mark)  # noqa: PTH110 - False also if it may not be looked at.

    @property
    def _mark(self) -> Path:
        return cache_folder() / f"{self.task}{'-further' * self.further}-{_installed()}.done"

    def run(self) -> None:
        from qmotif.config import Config
        from qmotif.local.synthetic import town_payments
        from qmotif.stages.run import run_task
        from quantum_core.runtime.sorting import load_sort

        load_sort()
        task, payments = TASKS[self.task], town_payments(_PEOPLE)[0]
        nodes = () if task.nodes == "none" else payments.row(0)[:2]
        for options in _FURTHER[self.task] if self.further else [{}]:
            run_task(task, payments, Config.of(options), *nodes)
        with suppress(OSError):
            self._mark.touch()


def steps() -> Iterator[Step]:
    """The most wanted first."""
    yield from (
        Step(task, False) for task in dict.fromkeys([*_FIRST, *TASKS]) if task not in _NEED_LABELS
    )
    yield from (Step(task, True) for task in _FURTHER)


class WarmUp:
    """Runs the steps that the cache lacks, each in a process, as Numba compiles on one thread."""

    def __init__(self, processes: int) -> None:
        self._processes = processes
        self._waiting = [step for step in steps() if not step.is_done] if can_cache() else []
        self._running: dict[Step, BaseProcess] = {}
        self.failed: list[Step] = []

    @property
    def left(self) -> list[Step]:
        return [*self._running, *self._waiting]

    def advance(self) -> None:
        """Note the steps that have ended, and start the next. It does not wait."""
        for step, process in list(self._running.items()):
            if process.exitcode is not None:
                del self._running[step]
                self.failed += [step] if process.exitcode else []
        while self._waiting and len(self._running) < self._processes:
            step = self._waiting.pop(0)
            context = multiprocessing.get_context("spawn")
            self._running[step] = context.Process(target=_run, args=(step,), daemon=True)
            self._running[step].start()

    def close(self) -> None:
        for process in self._running.values():
            process.kill()
            process.join()


def can_cache() -> bool:
    with suppress(OSError):
        cache_folder().mkdir(parents=True, exist_ok=True)
    return os.access(cache_folder(), os.W_OK) and cache_folder().is_dir()


def _run(step: Step) -> None:
    tie_to_parent()
    if step.further and hasattr(os, "nice"):  # Jobs run meanwhile, and come first.
        os.nice(10)
    try:
        step.run()
    except Exception as error:
        log("compile.failed", "warning", task=step.task, error=f"{type(error).__name__}: {error}")
        raise SystemExit(1) from None


@cache
def _installed() -> str:
    """A digest of the code and of what compiles it."""
    digest = hashlib.sha256(toolchain().encode())
    for package in (qmotif, quantum_core):
        for source in sorted(Path(str(package.__file__)).parent.rglob("*.py")):
            digest.update(source.read_bytes())
    return digest.hexdigest()[:16]
