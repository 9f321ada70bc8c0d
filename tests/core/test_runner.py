import os
import signal

import numpy as np
import pytest
from distributed import LocalCluster

import qmotif
from qmotif.local.server import free_port
from qmotif.local.synthetic import town_payments
from tests.definition import planted_blocks

GRAPH = planted_blocks(0, 8, 300, 0.05, 0.002)[0]
EDGES = np.stack([GRAPH.sources, GRAPH.targets], 1)


@pytest.fixture(scope="module")
def workers():
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with LocalCluster(n_workers=2, **options) as cluster, cluster.get_client() as client:
        yield cluster.scheduler_address, list(client.run(os.getpid).values())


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


def test_a_killed_worker_changes_nothing(workers):
    address, (victim, _) = workers
    killed = []

    def kill_once(stage, done):
        if stage == "Counting motifs" and done > 0 and not killed:
            os.kill(victim, signal.SIGKILL)
            killed.append(done)

    there = qmotif.weights(EDGES, motif="cycle4", scheduler=address, progress=kill_once)
    assert killed[0] < 0.5
    assert there.to_dict() == qmotif.weights(EDGES, motif="cycle4").to_dict()


def test_a_missing_scheduler_is_named(monkeypatch):
    monkeypatch.setattr("quantum_core.runtime.runner._CONNECT_SECONDS", 0.3)
    with pytest.raises(qmotif.QmotifError, match="No Dask scheduler answers"):
        qmotif.weights(EDGES, scheduler=f"tcp://127.0.0.1:{free_port()}")
