"""A nightly monitor on real payments with planted cases, replayed day by day through Neo4j.

Each night loads the day's payments and writes the rings with the default options. An alert is a ring
on which that run sets `needsReview`. Each morning an analyst clears them all.

Before that, the time of a night on a million synthetic payments.
"""

from collections import Counter
from datetime import UTC, datetime
from typing import NamedTuple

import numpy as np
import polars as pl

import qmotif
from benchmarks.database import served
from benchmarks.graphs import data_file
from benchmarks.timing import best, row, table
from qmotif.ring_finding.report import Ring

LAST_DAYS = 60
"""Alerts a day are counted over these. The replay starts earlier, since the cases do."""
DAY = 86_400
COLUMNS = ["source", "target", "amount", "time"]
CLEAR = "MATCH (ring:MotifRing {needsReview: true}) SET ring.needsReview = false"

ACCOUNTS, A_DAY, FIRST_DAY, RINGS_A_DAY = 100_000, 10_000, 20_000, 20
A_YEAR = """
    MATCH (ring:MotifRing {rank: 1}), (run:MotifRun {number: 1}), (stored:MotifEnrichment)
    MATCH (alert:MotifEvent {ringId: ring.ringId, revision: 1})
    WITH *, stored.lastRingId AS last
    SET stored.lastRingId = last + $rings
    FOREACH (number IN range(-365, -1) |
      CREATE (old:MotifRun) SET old = run {.*, number: number})
    FOREACH (id IN range(last + 1, last + $rings) |
      CREATE (old:MotifRing)
      SET old = ring {.*, ringId: id, active: false, rank: null, needsReview: false, raisedAt: null,
                      paymentKeys: [id], status: 'dismissed', recordedStatus: 'dismissed',
                      firstTime: ring.firstTime - duration('P1Y'), lastTime: ring.lastTime - duration('P1Y')}
      FOREACH (revision IN range(1, 5) |
        CREATE (event:MotifEvent) SET event = alert {.*, ringId: id, revision: revision}))"""
"""Copies of one ring as the dismissed rings of the year before, with five events each."""


class Alert(NamedTuple):
    night: float
    """The time of the run that raised it."""
    ring: Ring
    cases: set[str]
    """Those of which the ring holds a payment."""


def replay(payments, driver):
    """The alerts of each night, from the first day to the last."""
    case_of = {
        (source, target, time): case
        for source, target, time, case in payments.drop_nulls("ring")
        .select("source", "target", "time", "ring")
        .rows()
    }
    for night in reversed(range(payments["time"].max(), payments["time"].min() - 1, -DAY)):
        arrived = payments.filter(pl.col("time").is_between(night - DAY, night, closed="right"))
        if len(arrived):
            qmotif.load(arrived.select(COLUMNS), driver)
        rings = qmotif.rings(driver, node_key="id", write=True).rings
        yield [
            Alert(night, ring, {case_of.get(key) for key in keys_of(ring)} - {None})
            for ring in rings
            if ring.needs_review
        ]
        driver.execute_query(CLEAR)


def keys_of(ring):
    return [(payment.source, payment.target, payment.time) for payment in ring.payments]


def delays(payments, nights):
    cases = payments.drop_nulls("ring").group_by("ring").agg(pl.col("time").sort())
    for case, times in cases.sort("ring").rows():
        raised = [alert.night for alerts in nights for alert in alerts if case in alert.cases]
        first = ["none"] * 2
        if raised:
            first = (raised[0] - times[0]) / DAY, sum(time <= raised[0] for time in times)
        row(f"`{case}`", len(times), *first, len(raised))


def stray_alerts(nights):
    for period in (nights[-LAST_DAYS:], nights):
        stray = [alert for alerts in period for alert in alerts if not alert.cases]
        kinds = Counter(alert.ring.news for alert in stray)
        busiest = max(Counter(alert.night for alert in stray).values(), default=0)
        rate = len(stray) / len(period)
        row(len(period), rate, kinds["new"], kinds["grown"], busiest)


def day_of_payments(day):
    """Among `ACCOUNTS` accounts, with one planted chain. The ids go on from the day before."""
    random = np.random.default_rng(day)
    popularity = np.arange(10, ACCOUNTS + 10) ** -0.6
    payers, payees = random.choice(ACCOUNTS, (2, A_DAY), p=popularity / popularity.sum())
    payees = np.random.default_rng(0).permutation(ACCOUNTS)[payees]
    amounts, times = random.lognormal(4, 1, A_DAY).round(2), random.uniform(0, DAY, A_DAY)
    chain = ACCOUNTS + 10 * day + np.arange(9)
    payers[:8], payees[:8] = chain[:-1], chain[1:]
    amounts[:8], times[:8] = 9000 - 10 * np.arange(8), 600 * np.arange(8)
    moments = pl.from_epoch(pl.Series((FIRST_DAY + day) * DAY + times.astype(int)))
    columns = [payers, payees, amounts, moments, day * A_DAY + np.arange(A_DAY)]
    return pl.DataFrame(columns, [*COLUMNS, "transactionId"])


def large_nights(driver):
    """In the banking model, with no option but the period."""

    def night(name, days, period=None):
        payments = pl.concat(map(day_of_payments, days))
        qmotif.load(payments, driver, payment_label="Transaction", append=True)
        since = period and datetime.fromtimestamp((FIRST_DAY + days[-1] + 1 - period) * DAY, UTC)
        seconds, result = best(lambda: qmotif.rings(driver, write=True, since=since), 1)
        report = result.report
        read = report.relationship_count - sum(report.relationships_left_out.values())
        stages = report.read_millis, report.compute_millis, report.write_millis
        row(name, read, len(result.rings), *(millis / 1e3 for millis in stages), seconds)

    table("night", "payments searched", "rings", "read, s", "search, s", "write, s", "in all, s")
    night("the first", range(100))
    night("10,000 new payments", [100])
    night("the same, last 30 days", [101], 30)
    driver.execute_query(A_YEAR, rings=365 * RINGS_A_DAY)
    night("with a year of history", [102])
    night("the same, last 30 days", [103], 30)


def run():
    with served() as (_, driver):
        large_nights(driver)
    as_text = dict.fromkeys(["source", "target", "ring"], pl.String)  # As Neo4j holds the ids.
    payments = pl.read_csv(data_file("real/near.csv.gz"), schema_overrides=as_text)
    with served() as (_, driver):
        nights = list(replay(payments, driver))
    table("case", "payments", "days to its first alert", "payments by then", "its alerts")
    delays(payments, nights)
    table("last days", "alerts a day that touch no case", "new", "grown", "most in a night")
    stray_alerts(nights)
