"""A reader waits for a commit that is under way. An open transaction holds the same locks."""

import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest

import qmotif
from qmotif.database.connection import Database, ForbiddenError
from qmotif.database.jobs import Job, Queue, check_lease
from qmotif.database.migrations import migrate
from qmotif.database.schedules import fire, list_schedules
from qmotif.sinks.neo4j.stored import Stored
from tests.support import TWO_RINGS, eventually

RUNNING = "status: 'running', lease: 'mine', leaseUntil: datetime() + duration('PT1H')"


@pytest.fixture
def database(db):
    with Database() as database:
        migrate(database)
        yield database


def during(db, commit, read, then="RETURN 0"):
    """What `read` gives if it starts while `commit` is open, which goes on with `then`."""
    with ThreadPoolExecutor(1) as pool, db.driver.session() as session:
        with session.begin_transaction() as tx:
            tx.run(commit).consume()
            reading = pool.submit(read)
            # Neo4j lists no wait of a procedure's own transaction, hence the limit.
            blocked = "SHOW TRANSACTIONS WHERE status STARTS WITH 'Blocked'"
            limit = time.monotonic() + 2
            eventually(lambda: reading.done() or db(blocked) or time.monotonic() > limit)
            tx.run(then).consume()
        return reading.result()


@pytest.mark.parametrize("call", ["jobs()", "wait('j')", "cancel('j')"])
def test_the_procedures_read_a_job_and_do_not_deadlock(db, database, call):
    def once():
        with db.driver.session() as session:
            return session.run(f"CALL qmotif.{call}").single()["error"]

    db("CREATE (:MotifJob {jobId: 'j', status: 'failed'})")
    # A SET that reads its own property takes a further lock, one that the reader holds by then.
    lock = "MATCH (job:MotifJob {jobId: 'j'}) SET job.updatedAt = datetime()"
    assert during(db, lock, once, f"{lock}, job.error = coalesce(job.error, 'why')") == "why"


def test_a_transaction_that_has_written_can_list_its_own_jobs(db):
    assert (
        db.value(
            "CREATE (:MotifJob {jobId: 'j'}) WITH 1 AS one CALL qmotif.jobs() YIELD jobId RETURN jobId"
        )
        == "j"
    )


def test_schedules_are_listed(db, database):
    db("CREATE (:MotifSchedule {schedule: 's'})")
    readers = (partial(db, "CALL qmotif.schedule.list()"), partial(list_schedules, database))
    for cron, read in zip("ab", readers, strict=True):
        assert during(db, f"MATCH (s:MotifSchedule) SET s.cron = '{cron}'", read)[0]["cron"] == cron


def test_a_schedule_does_not_fire_beside_its_last_job(db, database):
    db(
        "CREATE (:MotifSchedule {schedule: 's', nextRun: datetime(), lastJobId: 'j'}), (:MotifJob {jobId: 'j'})"
    )
    now = db.value("RETURN datetime()").to_native()
    firing = partial(fire, database, {"schedule": "s", "cron": "0 0 * * *"}, now)
    assert during(db, f"MATCH (job:MotifJob) SET job += {{{RUNNING}}}", firing) is None


def test_a_lease_is_not_lost_to_its_own_renewal(db, database):
    db("CREATE (:MotifJob {jobId: 'j'})")
    check = partial(database.transact, partial(check_lease, Job({"jobId": "j", "lease": "mine"})))
    assert during(db, f"MATCH (job:MotifJob) SET job += {{{RUNNING}}}", check) is None


def test_a_claim_sees_the_job_that_writes_its_enrichment(db, database):
    db("CREATE (:MotifJob {jobId: 'j', status: 'queued', name: 'e'}), (:MotifJob {jobId: 'other'})")
    commit = f"MATCH (job:MotifJob {{jobId: 'other'}}) SET job += {{enrichment: 'e', {RUNNING}}}"
    claim = partial(
        Queue(database, "me", 20).claim, Job({"jobId": "j"}), lambda job: job.options.get("name")
    )
    assert during(db, commit, claim) is None
    assert db.job("other")["status"] == "running"


def test_adopting_a_job_keeps_a_status_that_it_could_not_see(db, database):
    db("CREATE (:MotifJob {jobId: 'j', createdAt: datetime()})")
    waiting = partial(Queue(database, "me", 20).waiting, None)
    assert during(db, "MATCH (job:MotifJob) SET job.status = 'done'", waiting) == []
    assert db.job("j")["status"] == "done"


def test_a_result_is_committed_before_the_status_says_so(db, database, monkeypatch):
    db(f"CREATE (:MotifJob {{jobId: 'j', {RUNNING}}})")
    write, commits = database.write, []

    def watched(*query, **values):
        rows = write(*query, **values)
        commits.append((db.job("j")["status"], db.job("j").get("resultRecord")))
        return rows

    monkeypatch.setattr(database, "write", watched)
    job = Job({"jobId": "j", "lease": "mine"})
    assert Queue(database, "me", 20).release(job, {"resultRecord": "{}"}, status="done")
    assert commits == [("running", "{}"), ("done", "{}")]


def test_a_write_starts_from_a_whole_revision(db, database):
    db("CREATE (:MotifEnrichment {name: 'e', revision: 'old', properties: [], labels: []})")
    look = partial(Stored, database, "e", np.empty(0, int))
    assert during(db, "MATCH (e:MotifEnrichment) SET e.revision = 'new'", look).revision == "new"


def test_a_write_that_breaks_off_says_what_it_stored(db, monkeypatch):
    def refuse_the_second_batch(stage, done):
        if stage == "Writing" and done > 0:
            raise ForbiddenError("Refused.")

    qmotif.load(TWO_RINGS)
    monkeypatch.setattr("qmotif.sinks.neo4j.write.BATCH", 4)
    with pytest.raises(ForbiddenError, match="4 changes to 'triangle' were stored"):
        qmotif.weights(db.uri, write=True, progress=refuse_the_second_batch)
    assert len(db.pairs("triangle")) == 4
