"""Helpers for tests that talk to real servers and processes."""

import json
import os
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import pytest
from neo4j import Query

ROOT = Path(__file__).parent.parent
SECRET = "s3cr3t"
PASSWORD = f'@@a "{SECRET}" pass\\word'
TWO_RINGS = [("a", "b"), ("b", "c"), ("c", "a"), ("c", "d"), ("d", "e"), ("e", "f"), ("f", "d")]


def missing(reason):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def chromium():
    return shutil.which("chromium") or shutil.which("chromium-browser") or missing("No Chromium.")


def eventually(check, seconds=120):
    """The first true value of `check`. The limit only keeps a failure from hanging."""
    deadline = time.monotonic() + seconds
    while not (value := check()):
        assert time.monotonic() < deadline, "The condition never came true."
        time.sleep(0.05)
    return value


class Db:
    def __init__(self, driver, uri):
        self.driver, self.uri = driver, uri

    def __call__(self, text, **parameters):
        query = Query(text, timeout=300)  # A test's short server timeout is for the product.
        return [dict(record) for record in self.driver.execute_query(query, parameters).records]

    def value(self, text, **parameters):
        (row,) = self(text, **parameters)
        return next(iter(row.values()))

    def pairs(self, name):
        rows = self("MATCH (u)-[r:MOTIF {name: $n}]->(v) RETURN u.id, v.id, r.weight", n=name)
        pairs = {frozenset([row["u.id"], row["v.id"]]): row["r.weight"] for row in rows}
        assert len(pairs) == len(rows), "A pair is stored twice."
        return pairs

    def clusters(self, key="motifCluster"):
        rows = self("MATCH (n) WHERE n[$key] IS NOT NULL RETURN n.id, n[$key] AS c", key=key)
        return {row["n.id"]: row["c"] for row in rows}

    def snapshot(self, own=True):
        """Everything stored, or without what qmotif may add."""
        nodes = self(
            "MATCH (n) WHERE NOT n:MotifJob|MotifSidecar|MotifLock|MotifMigration "
            "RETURN elementId(n) AS id, labels(n) AS kind, properties(n) AS values"
        )
        links = self(
            "MATCH (a)-[r]->(b) RETURN [elementId(a), elementId(r), elementId(b)] AS id, "
            "[type(r)] AS kind, properties(r) AS values"
        )
        return {
            str(row["id"]): (
                row["kind"],
                {k: v for k, v in row["values"].items() if own or not k.startswith("motif")},
            )
            for row in nodes + links
            if own or row["kind"] not in (["MOTIF"], ["MotifEnrichment"])
        }

    def job(self, job_id):
        return self.value("MATCH (j:MotifJob {jobId: $id}) RETURN properties(j)", id=job_id)

    def ended(self, job_id):
        eventually(lambda: self.job(job_id)["status"] not in ("queued", "running"))
        return self.job(job_id)

    def submit(self, task="cluster.write", **config):
        return self.value("CALL qmotif.submit($task, $config)", task=task, config=config)

    @contextmanager
    def blocking(self, account, timeout=None):
        """Hold a lock on an account, so that a write stalls when it gets there."""
        session = self.driver.session()
        tx = session.begin_transaction(timeout=timeout)
        tx.run("MATCH (n:Account {id: $id}) SET n.held = true", id=account).consume()
        try:
            yield
        finally:
            session.close()

    def wait_until_blocked(self):
        eventually(lambda: self("SHOW TRANSACTIONS WHERE status STARTS WITH 'Blocked'"))


class Sidecar:
    def __init__(self, log, *flags, cwd=None):
        self.log = log
        command = [sys.executable, "-m", "qmotif", "serve", "--metrics-port", "0", *map(str, flags)]
        with log.open("w") as stream:
            self.process = subprocess.Popen(command, stderr=stream, cwd=cwd)
        (started,) = eventually(lambda: self.events("started") or self.process.poll())
        self.url = f"http://127.0.0.1:{started['metricsPort']}"

    def events(self, name):
        entries = map(json.loads, self.log.read_text().split("\n")[:-1])
        return [entry for entry in entries if entry["event"] == name]

    def stop(self):
        self.process.terminate()
        return self.process.wait()


def unordered(weights):
    return {frozenset(pair): weight for pair, weight in weights.items()}


def groups(clusters):
    """A clustering without its numbers."""
    numbers = set(clusters.values()) - {None}
    return {frozenset(n for n, c in clusters.items() if c == number) for number in numbers}
