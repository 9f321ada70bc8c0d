"""All that a ring says is true of its payments."""

import json
from itertools import pairwise

import numpy as np
import polars as pl
import pytest

import qmotif
from qmotif.config.times import Scale
from qmotif.report.lines import brief, money
from qmotif.ring_finding.reason import reason_of
from qmotif.ring_finding.result import RingsResult
from qmotif.ring_finding.tally import tally_of
from tests.product.rings.cases import check, ring_of

TYPOLOGIES = "cycle chain scatter-gather fan-out fan-in gather-scatter layers network group".split()


def random_ring(seed):
    """Any payments under any typology, with ties, services, odd units and missing columns."""
    random = np.random.default_rng(seed)
    size, count = random.integers(3, 12), random.integers(2, 25)
    pairs = np.array([random.choice(size, 2, replace=False) for _ in range(count)])
    if seed % 3 == 0:
        pairs = np.array([(i % size, (i + 1) % size) for i in range(count)])
    elif seed % 3 == 1:
        pairs.sort()
    spread, unit = random.choice([0, 0.03, 2]), random.choice([1, 1, 1e-7, 1e18])
    amounts = (random.lognormal(5, spread, count).round(2) * unit).tolist()
    times = np.sort(random.integers(random.choice([1, 6, 10**6]), size=count)) * 700 + 10**9
    amounts, times = (c if random.random() < 0.85 else [None] * count for c in (amounts, times))
    rows = [(f"a{a}", f"a{b}", *rest) for (a, b), *rest in zip(pairs, amounts, times, strict=True)]
    services = {row[1] for row in rows if random.random() < 0.05}
    return ring_of(rows, TYPOLOGIES[random.integers(len(TYPOLOGIES))], services)


def test_seeded_rings():
    for seed in range(400):
        check(random_ring(seed))


@pytest.mark.parametrize("name", ["dgd", "dgd-mules", "near", "near-mules", "eth2017", "sarafu"])
def test_all_rings_of_real_payments(data, name):
    payments = pl.read_csv(data / f"real/{name}.csv.gz", columns=range(4))
    rings = qmotif.rings(payments, top=40).rings
    assert rings
    for ring in rings:
        check(ring)


def test_the_check_notices_any_changed_figure():
    rows = [("a", "h", 70, 0), ("b", "h", 40, 600), ("h", "c", 90, 7200), ("h", "d", 5, 9000)]
    ring = ring_of(rows, "gather-scatter")
    check(ring)
    for at in (at for at, letter in enumerate(ring.reason) if letter.isdigit()):
        digit = str((int(ring.reason[at]) + 5) % 10)
        wrong = ring.model_copy(update={"reason": ring.reason[:at] + digit + ring.reason[at + 1 :]})
        with pytest.raises((AssertionError, ValueError)):
            check(wrong)


def test_roles_follow_the_money_and_not_the_shape():
    rows = [("a", "b", 5.63, 0), ("b", "c", 4336.94, 3600), ("c", "d", 4300, 14_400)]
    ring = ring_of([*rows, ("d", "e", 12, 18_000)], "chain")
    assert list(ring.members.values()) == ["origin"] * 2 + ["intermediary"] + ["destination"] * 2
    assert ring.reason.startswith(
        "2 accounts put in 4,336.94: 4,331.31 from account b and 5.63 from account a. "
        "Money passed through 3 accounts, after a median wait of about 60 minutes. "
        "The 4 payments took about 5 hours. "
        "The money ended with 4,288.00 at account d and 48.94 at 2 other accounts."
    )


def test_with_dates_only_a_reason_counts_days():
    day = 86_400
    # A balance puts the payments of one day a millisecond apart.
    rows = [("a", "b", 90, day), ("b", "c", 80, day + 0.001), ("c", "d", 70, 2 * day)]
    ring = ring_of(rows, "chain")
    assert "2 accounts, of which at least half paid the same day." in ring.reason
    assert "The 3 payments ran over 2 calendar days." in ring.reason
    for seed in range(60):
        payments = random_ring(seed).payments
        rows = [(p.source, p.target, p.amount, (p.time or 0) // 1400 * day) for p in payments]
        check(ring_of(rows))


@pytest.mark.parametrize("expected", [1e-6, 0.004, 0.8, 2.5, 4321])
def test_the_check_reads_the_odds_and_the_evidence(expected):
    ring = ring_of([("a", "b", 9, 0), ("b", "c", 9, 60)])
    ring = ring.model_copy(update={"expected": expected})
    ring.reason = reason_of(ring, tally_of(ring.payments, []), None, Scale(1, dated=True))
    check(ring)
    for wrong in ({"expected": 7 * expected}, {"breakdown": {"fans": 9.5, "chance": -2.0}}):
        with pytest.raises(AssertionError):
            check(ring.model_copy(update=wrong))


def test_nothing_passes_through_a_service():
    ring = ring_of([("a", "x", 100, 0), ("x", "b", 100, 1), ("b", "a", 100, 2)], "cycle", ["x"])
    assert (ring.amount, ring.services, ring.members["x"]) == (200, ["x"], "service")
    assert "cycle" not in ring.reason
    frame = RingsResult([ring], None, "", Scale(1, dated=True)).to_frame()
    assert frame["service"].to_list() == [False, True, False]
    assert json.loads(frame["breakdown"][0]) == ring.breakdown


def test_money_that_goes_round_counts_once():
    lap = list(pairwise("abca"))
    repeated = ring_of([(*pair, 900, i) for i, pair in enumerate(lap * 3)], "cycle")
    assert repeated.amount == 900
    assert "in a cycle, 3 times at each hop" in repeated.reason
    assert "The 9 payments came to 8,100.00" in repeated.reason
    at_once = [(*pair, 900, 5) for pair in lap]
    assert ring_of(at_once[::-1], "cycle").amount == 900
    assert ring_of([("x", "b", 900, 0), *at_once], "cycle").amount == 900
    assert (
        ring_of([("a", "c", 0.1, 0), ("b", "c", 0.2, 1), ("c", "d", 0.3, 2)]).activity[1].kept == 0
    )


@pytest.mark.parametrize(
    ("amount", "full", "short"),
    [
        (0, "0.00", "0"),
        (1.00449, "1.00", "1"),
        (0.5, "0.50", "0.5"),
        (0.000012345678, "0.00001235", "1.23e-05"),
        (999_960, "999,960.00", "1m"),
        (2.5e12, "2,500,000,000,000.00", "2.5tn"),
        (4e15, "0.004e18", "0.004e18"),
        (21_177.12e18, "21,177.12e18", "21,200e18"),
        (3e40, "3e+40", "3e+40"),
    ],
)
def test_amounts_are_readable(amount, full, short):
    assert (money(amount), brief(amount)) == (full, short)
