import shutil
import subprocess
import sys

import qmotif
from qmotif.local.synthetic import town_payments
from qmotif.sidecar.warmup import Step, steps
from quantum_core.runtime.kernel_cache import cache_folder
from tests.support import TWO_RINGS

UNWARMED = """
import sys

import numpy as np

import qmotif
from qmotif.database.connection import Database
from qmotif.database.jobs import Job
from qmotif.registry import JOBS, WRITING_JOBS
from qmotif.sidecar.perform import perform
from qmotif.sidecar.warmup import steps
from quantum_core.runtime.kernel_cache import KernelCache
from quantum_core.runtime.runner import silent

for step in steps():
    step.run()

def name_and_load(cache, signature, context, load=KernelCache.load_overload):
    print(cache._path(signature).name, signature)
    return load(cache, signature, context)

KernelCache.load_overload = name_and_load
with Database() as database:
    (row,) = database.read("MATCH (a)-->(b) RETURN [a.id, b.id] AS nodes LIMIT 1")
    for name in JOBS:
        if name not in (*WRITING_JOBS, "score.stream"):  # That needs a model, and so labels.
            perform(database, Job({"task": name, "nodeKey": "id", **row}), None, silent)
    for options in ({"motif": "cycle3", "k": 8}, {"motif": "M5", "timeProperty": "time", "window": "3d"}):
        perform(database, Job({"task": "cluster.stats", **options}), None, silent)
for task in (qmotif.cluster, qmotif.rings):
    task(sys.argv[1])
qmotif.trace(sys.argv[1], row["nodes"])
qmotif.counts(sys.argv[1], motif="M8")
# So many edges are sorted by kernels, and on threads.
edges = np.random.default_rng(0).integers(50_000, size=(250_000, 2))
for motif in ("triangle", "M4"):
    qmotif.weights(edges, motif=motif)
"""


def test_no_job_needs_a_kernel_that_the_warm_up_lacks(db, tmp_path):
    town_payments(people=800, seed=1)[0].write_csv(path := tmp_path / "payments.csv")
    qmotif.load(path)
    ran = subprocess.run(
        [sys.executable, "-c", UNWARMED, path], capture_output=True, text=True, check=False
    )
    assert (ran.returncode, ran.stdout) == (0, ""), ran.stderr


def test_a_job_waits_for_its_kernels(db, start_sidecar, tmp_path, monkeypatch):
    Step("cluster", further=False).run()
    usual = cache_folder()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(cache := tmp_path / "cache"))
    shutil.copytree(usual, cache, ignore=shutil.ignore_patterns("*.done", "*.triangles.*"))
    for step in set(steps()) - {Step("weights", further=False)}:
        step._mark.touch()
    qmotif.load(TWO_RINGS)
    job = db.submit("weights.stream")
    start_sidecar()
    assert db.ended(job)["status"] == "done"
    assert list(cache.glob("*.triangles.*"))
    compiled = Step("weights", further=False)._mark.stat().st_mtime
    assert compiled < db.job(job)["startedAt"].to_native().timestamp()


def test_compile_names_a_cache_that_it_cannot_write(cli, write, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(write("a file")))
    ran = cli("compile")
    assert (ran.status, "NUMBA_CACHE_DIR" in ran.err) == (2, True)
