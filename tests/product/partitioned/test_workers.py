"""Real Dask workers, each a process with a limit on its memory."""

import os
import signal
import subprocess
import sys
from contextlib import ExitStack

import numpy as np
import polars as pl
import pytest
from distributed import LocalCluster

import qmotif
from qmotif.local.server import free_port
from qmotif.local.synthetic import town_payments
from quantum_core.runtime import runner
from tests.definition import planted_blocks
from tests.parted import in_files

GRAPH = planted_blocks(0, 8, 300, 0.05, 0.002)[0]
EDGES = np.stack([GRAPH.sources, GRAPH.targets], 1)
QUIET = {"host": "127.0.0.1", "dashboard_address": None}


@pytest.fixture(scope="module")
def workers():
    """The address, and a way to learn the workers' process ids."""
    options = {"threads_per_worker": 1, "memory_limit": "2GB", **QUIET}
    with LocalCluster(n_workers=2, **options) as cluster, cluster.get_client() as client:

        def pids():
            client.wait_for_workers(2)
            return list(client.run(os.getpid).values())

        yield cluster.scheduler_address, pids


@pytest.fixture
def folder(tmp_path):
    return in_files(pl.DataFrame(EDGES, ["source", "target"]), tmp_path / "edges")


def once(action, stage):
    """A progress callback that acts when a part of the stage is done, and says so in `done`."""

    def progress(name, share):
        if name == stage and share > 0 and not progress.done:
            progress.done.append(share)
            action()

    progress.done = []
    return progress


@pytest.mark.parametrize(
    ("edges", "options"),
    [
        (EDGES, {"motif": "M5"}),
        (EDGES, {"method": "counting", "backend": "emulator"}),
        (EDGES[(EDGES < 70).all(axis=1)], {"method": "counting", "backend": "aer"}),
    ],
)
def test_dask_gives_the_result_of_one_machine(workers, edges, options):
    here, there = (qmotif.weights(edges, scheduler=s, **options) for s in (None, workers[0]))
    assert here.to_dict() == there.to_dict() != {}
    assert here.report.oracle_queries == there.report.oracle_queries


def test_dask_gives_the_same_rings_and_windows(workers):
    payments = town_payments(people=800)[0]
    timed = {"motif": "cycle3", "time_property": "time", "window": "30d"}
    for task, options in ((qmotif.rings, {}), (qmotif.weights, timed)):
        here, there = (
            task(payments, scheduler=s, **options).to_frame() for s in (None, workers[0])
        )
        assert len(here)
        assert here.equals(there)


def test_the_workers_read_a_folder(workers, folder):
    result = qmotif.weights(folder, scheduler=workers[0])
    assert result.report.reading_notes[-1].startswith("Partitioned")
    assert result.to_frame().equals(qmotif.weights(folder).to_frame())


def test_what_cannot_be_partitioned_runs_whole_and_says_so(workers, folder):
    options = {"motif": "cycle5", "max_degree": 32}
    result = qmotif.weights(folder, scheduler=workers[0], **options)
    assert "cannot be partitioned: an instance of cycle5" in result.report.warnings[-1]
    assert result.to_dict() == qmotif.weights(folder, **options).to_dict() != {}


def test_a_scratch_folder_that_a_worker_cannot_see_is_named(workers, folder):
    """Each process has another /proc/self."""
    descriptor = os.open(folder.parent, os.O_RDONLY)
    with pytest.raises(qmotif.InputError, match=r"a worker cannot write in .* \(--scratch\)"):
        qmotif.weights(
            folder, scheduler=workers[0], partitioned=True, scratch=f"/proc/self/fd/{descriptor}"
        )
    os.close(descriptor)


def test_a_killed_worker_changes_no_weight(workers):
    address, pids = workers
    kill = once(lambda: os.kill(pids()[0], signal.SIGKILL), "Counting motifs")
    there = qmotif.weights(EDGES, motif="cycle4", scheduler=address, progress=kill)
    assert kill.done[0] < 0.5
    assert there.to_dict() == qmotif.weights(EDGES, motif="cycle4").to_dict()


def test_a_killed_worker_changes_no_ring(workers, tmp_path):
    (address, pids), payments = workers, town_payments(people=300)[0]
    folder = in_files(payments, tmp_path / "town", kind="csv")
    kill = once(lambda: os.kill(pids()[0], signal.SIGKILL), "Weighing links")
    there = qmotif.rings(folder, part_size=len(payments) // 3, scheduler=address, progress=kill)
    assert kill.done[0] < 1
    assert there.report.reading_notes[-1].startswith("Partitioned")
    assert there.rings == qmotif.rings(folder).rings != []


@pytest.mark.parametrize(
    ("victim", "message"), [(1, "Every Dask worker is gone"), (0, "scheduler was lost")]
)
def test_a_lost_cluster_ends_the_run_and_leaves_nothing(
    folder, scratch, monkeypatch, victim, message
):
    address = f"tcp://127.0.0.1:{free_port()}"
    commands = (
        ["scheduler", "--host", address, "--no-dashboard", "--dashboard-address", "127.0.0.1:0"],
        [
            "worker",
            address,
            "--host",
            "127.0.0.1",
            "--nthreads",
            "1",
            "--no-nanny",
            "--no-dashboard",
            "--dashboard-address",
            "127.0.0.1:0",
        ],
    )

    def lose():
        monkeypatch.setattr(runner, "_WORKERS_SECONDS", 2)
        processes[victim].kill()

    with ExitStack() as stack:
        processes = [
            subprocess.Popen([sys.executable, "-m", "dask", *c], stderr=subprocess.DEVNULL)
            for c in commands
        ]
        for process in processes:
            stack.callback(process.wait)
            stack.callback(process.kill)
        monkeypatch.setattr(runner, "_CONNECT_SECONDS", 30)
        with pytest.raises(qmotif.QmotifError, match=message):
            qmotif.weights(
                folder, scheduler=address, part_size=9000, progress=once(lose, "Reading")
            )
    assert not list(scratch.glob("qmotif-*"))


def test_a_missing_scheduler_is_named(monkeypatch):
    monkeypatch.setattr("quantum_core.runtime.runner._CONNECT_SECONDS", 0.3)
    with pytest.raises(qmotif.QmotifError, match="No Dask scheduler answers"):
        qmotif.weights(EDGES, scheduler=f"tcp://127.0.0.1:{free_port()}")
