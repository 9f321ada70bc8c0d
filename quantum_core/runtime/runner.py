"""Running the parts of a computation side by side, on threads or on a Dask cluster."""

import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any, TypeVar

from quantum_core.errors import InputError, QmotifError
from quantum_core.runtime.threads import at_most, core_count

__all__ = ["DaskRunner", "Progress", "Runner", "core_count", "open_runner", "silent"]

Progress = Callable[[str, float], None]
"""Told the name of a stage and the share of it that is done."""

_CONNECT_SECONDS = 10
_WORKERS_SECONDS = 30
"""A killed worker is started again well within this."""
_LOOK_SECONDS = 1

Part = TypeVar("Part")
Result = TypeVar("Result")


def silent(stage: str, done: float) -> None:
    """The progress callback that shows nothing."""


class Runner:
    """Runs parts on threads. Results come in the parts' order, whatever the number of workers."""

    def __init__(self, workers: int | None = None, progress: Progress = silent) -> None:
        self.workers = workers or core_count()
        self.progress = progress

    def map(
        self, stage: str, task: Callable[[Part], Result], parts: Sequence[Part]
    ) -> Iterator[Result]:
        self.progress(stage, 0.0)
        for done, result in enumerate(self._results(task, parts), start=1):
            self.progress(stage, done / len(parts))
            yield result

    def one_per_process(self) -> "Runner":
        """A runner for parts that bring their own threads."""
        return Runner(1, self.progress)

    def _results(self, task: Callable[[Part], Result], parts: Sequence[Part]) -> Iterable[Result]:
        if self.workers == 1 or len(parts) <= 1:
            yield from map(task, parts)
            return
        pool = ThreadPoolExecutor(self.workers)
        try:
            yield from pool.map(task, parts)
        finally:
            pool.shutdown(cancel_futures=True)


class DaskRunner(Runner):
    """Runs parts on the workers of a Dask cluster, which runs a part again if its worker dies."""

    def __init__(self, client: Any, progress: Progress = silent) -> None:
        super().__init__(sum(client.nthreads().values()), progress)
        self._client = client

    def one_per_process(self) -> Runner:
        return self

    def memory(self) -> int | None:
        """The bytes for each thread of the smallest worker, if the workers have a limit."""
        with self._watching():
            limits = self._client.run(_memory_a_thread).values()
        return min(filter(None, limits), default=None)

    def everywhere(self, task: Callable[[], Result]) -> list[Result]:
        """Once on each worker."""
        with self._watching():
            return list(self._client.run(_call, task).values())

    def _results(self, task: Callable[[Part], Result], parts: Sequence[Part]) -> Iterable[Result]:
        with self._watching():
            # Scattered data dies with its worker. The result of a task is computed again.
            shared = self._client.submit(partial(_identity, task), pure=False)
            futures = [self._client.submit(_apply, shared, part, pure=False) for part in parts]
        try:
            while futures:
                yield self._result_of(futures.pop(0))
        finally:
            for future in futures:
                future.release()

    def _result_of(self, future: Any) -> Any:
        last_seen = time.monotonic()
        with self._watching():
            while True:
                with suppress(TimeoutError):
                    return future.result(_LOOK_SECONDS)
                if future.status == "error":
                    return future.result()
                if self._client.status != "running":
                    raise ConnectionError
                if self._client.nthreads():
                    last_seen = time.monotonic()
                elif time.monotonic() - last_seen > _WORKERS_SECONDS:
                    raise QmotifError(
                        f"Every Dask worker is gone, and none came back in {_WORKERS_SECONDS} s. "
                        "Their logs say why. Start them again, and then the run."
                    )

    @contextmanager
    def _watching(self) -> Iterator[None]:
        from distributed import KilledWorker
        from distributed.client import FutureCancelledError

        try:
            yield
        except KilledWorker:
            raise QmotifError(
                "One part of the work killed each Dask worker that tried it, most likely for want "
                "of memory. Give the workers more, or set a smaller partSize (--part-size)."
            ) from None
        except Exception as error:
            is_cancelled = isinstance(error, CancelledError | FutureCancelledError)
            is_cut = isinstance(error, OSError) and not error.errno
            is_lost = is_cancelled or is_cut or self._client.status != "running"
            if isinstance(error, QmotifError) or not is_lost:
                raise  # It is the task's own.
            raise QmotifError(
                "The connection to the Dask scheduler was lost. Start it again, and then the run."
            ) from None


@contextmanager
def open_runner(workers: int | None, scheduler: str | None, progress: Progress) -> Iterator[Runner]:
    """A runner on this machine's threads, or on the cluster at the address `scheduler`."""
    if scheduler is None:
        with at_most(workers):
            yield Runner(workers, progress)
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError("scheduler needs Dask. Install qmotif with its 'dask' extra.") from None
    try:
        client = Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise QmotifError(
            f"No Dask scheduler answers at {scheduler}. Start one with `dask scheduler`."
        ) from error
    with client, at_most(workers):
        try:
            client.wait_for_workers(1, timeout=_WORKERS_SECONDS)
        except TimeoutError:
            raise QmotifError(
                f"The Dask scheduler has no workers. Start one with `dask worker {scheduler}`."
            ) from None
        yield DaskRunner(client, progress)


def _memory_a_thread(dask_worker: Any) -> int:
    return int((dask_worker.memory_manager.memory_limit or 0) // dask_worker.state.nthreads)


def _call(task: Callable[[], Result]) -> Result:
    return task()


def _identity(value: Result) -> Result:
    return value


def _apply(task: Callable[[Part], Result], part: Part) -> Result:
    return task(part)
