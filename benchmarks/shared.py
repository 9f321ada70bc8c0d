"""A job on 1,000 accounts, alone in its database and beside two million other nodes."""

import itertools

import numpy as np

import qmotif
from benchmarks.database import served
from benchmarks.timing import best, row, table

OTHERS = "UNWIND range(1, 50000) AS i CREATE (:Other {id: i})-[:KNOWS]->(:Other)"
PARTS = {
    "nodeLabels": {"node_labels": "Account"},
    "relationshipTypes": {"relationship_types": "TRANSFER"},
}


def jobs(driver):
    edges = np.random.default_rng(1).integers(1000, size=(8000, 2))
    serial = itertools.count()
    qmotif.load(edges, driver)
    yield "`load`, again", lambda: qmotif.load(edges, driver)
    for by, part in PARTS.items():
        options = {"node_key": "id", "motif": "cycle3", **part}

        def write_and_clean(options=options):
            qmotif.cluster(driver, write=True, k=4, name=(name := f"e{next(serial)}"), **options)
            qmotif.clean(name, driver)

        yield f"`cluster`, write and `clean`, by {by}", write_and_clean
        yield f"`weights`, by {by}", lambda o=options: qmotif.weights(driver, **o)
        yield f"`explain`, by {by}", lambda o=options: qmotif.explain(driver, *edges[0], **o)
        yield f"`around`, by {by}", lambda o=options: qmotif.around(driver, edges[:5].ravel(), **o)


def run():
    with served() as (_, driver):
        alone = {name: best(work, 6)[0] for name, work in jobs(driver)}
        for _ in range(20):
            driver.execute_query(OTHERS)
        table("job", "alone, s", "beside them, s", "ratio")
        for name, work in jobs(driver):
            row(name, alone[name], beside := best(work, 6)[0], beside / alone[name])
