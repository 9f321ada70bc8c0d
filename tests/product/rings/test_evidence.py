"""What raises a ring's score, and what lowers it."""

import numpy as np
import polars as pl
import pytest

import qmotif
from benchmarks.labelled import graph_of
from qmotif import InputError
from qmotif.models.saved import built_in
from quantum_core.flows.background import Given
from quantum_core.flows.ledger import ledger_of
from quantum_core.flows.pieces import renumbered, rings_with
from quantum_core.flows.rings import Finding, Search
from quantum_core.runtime.runner import Runner
from tests.product.rings.planting import along, plant

SCHEMES = {
    "cycle": along([*range(100, 105), 100], 9000, 10),
    "chain": along(range(100, 109), 700, 40),
    "fan-in": [(payer, 100, 2000 + payer, 30 + payer / 900) for payer in range(101, 112)],
    "scatter-gather": [
        row for mule in range(102, 108) for row in along([100, mule, 101], 5000, 20 + mule / 500)
    ],
}


def ring_of(account, frame, **options):
    return qmotif.rings(frame, accounts=[str(account)], top=1, **options).rings[0]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("name", SCHEMES)
def test_ordinary_payments_lower_a_rings_score(name, seed):
    graph, model = graph_of(plant(SCHEMES[name], seed))[0], built_in().rings
    ledger = ledger_of(graph)
    finding = Finding(ledger, Given(np.zeros(graph.size, bool)), Search(model), Runner(1))
    is_planted = ledger.rows >= len(graph.sources) - len(SCHEMES[name])
    own = np.r_[ledger.payers[is_planted], ledger.payees[is_planted]]
    near = np.flatnonzero((np.isin(ledger.payers, own) | np.isin(ledger.payees, own)) & ~is_planted)
    near, scores = np.random.default_rng(seed).permutation(near), []
    for count in (0, 2, len(SCHEMES[name]), len(near)):
        labels = finding.pieces.labels.copy()
        labels[is_planted] = labels[near[:count]] = labels.max() + 1
        pieces = rings_with(finding.scene, renumbered(labels), finding.links)
        scores.append(model.score(pieces, Runner(1))[pieces.labels[is_planted][0]])
    assert scores == sorted(set(scores), reverse=True)
    assert scores[0] > 0 > scores[-1]


def test_the_size_of_the_money_is_evidence():
    rings = [ring_of(102, plant(along(range(100, 105), amount, 10))) for amount in (15, 300, 9000)]
    assert rings[0].surprise < rings[2].surprise > rings[1].surprise
    assert rings[0].breakdown["amounts"] < rings[2].breakdown["amounts"] > 0


def test_sums_just_under_the_threshold_are_evidence():
    rows = [(payer, 100, 2860 + payer, 9 * payer % 80) for payer in range(101, 108)]
    without, under, far = (
        ring_of(100, plant(rows), reporting_threshold=t) for t in (None, 3000, 30_000)
    )
    assert set(map(int, under.members)) >= set(range(100, 108))
    assert under.surprise - without.surprise > under.breakdown["threshold"] / 2 > 0.5
    assert "threshold" not in far.breakdown
    assert sum(under.breakdown.values()) == pytest.approx(under.surprise)
    with pytest.raises(InputError, match="reportingThreshold needs amounts"):
        qmotif.rings(plant(rows).drop("amount"), reporting_threshold=3000)


def test_a_watched_accounts_money_is_followed_however_plain(write):
    rows = [(5000, 5001, 90, 3), (5001, 5002, 55, 30), (5002, 5003, 30, 70), (5001, 5004, 20, 85)]
    accounts = set(map(str, range(5000, 5005)))
    assert not [r for r in qmotif.rings(plant(rows)).rings if accounts & set(r.members)]
    result = qmotif.rings(plant(rows), watch_file=write("5000\nnobody\n", "watch.txt"))
    (ring,) = (ring for ring in result.rings if ring.watched)
    assert (set(ring.members), ring.watched) == (accounts, ["5000"])
    assert "Account 5000 is on a watch-list" in ring.reason
    assert sum(ring.breakdown.values()) == pytest.approx(ring.surprise)
    assert any("'nobody'" in warning for warning in result.report.warnings)


def test_a_ring_that_touches_a_watched_account_ranks_higher(write):
    frame = plant(along(range(5000, 5006), 9000, 10) + along(range(6000, 6006), 9000, 50))
    for last in ("5005", "6005"):
        first, second, *_ = qmotif.rings(frame, watch_file=write(last, "watch.txt")).rings
        assert (first.watched, second.watched) == ([last], [])


def test_money_passes_through_an_owner_and_a_sweep_is_no_ring(write):
    """Five customers are each paid on one account, and pay on from another."""
    through = [(5000 + 2 * hop, 5001 + 2 * hop, 9000 - 50 * hop, 10 + hop / 4) for hop in range(6)]
    sweep = along(range(6000, 6006), 9000, 40)
    owners = [f"C{hop},{5001 + 2 * hop + side}" for hop in range(5) for side in (0, 1)]
    owners += [f"Sweeper,{account}" for account in range(6000, 6006)]
    frame, options = plant(through + sweep), {"max_expected": 0.1}
    (alone,) = qmotif.rings(frame, **options).rings
    assert set(alone.members) == set(map(str, range(6000, 6006)))
    result = qmotif.rings(frame, owners_file=write("\n".join(owners), "owners.csv"), **options)
    (ring,) = result.rings
    assert (ring.typology, ring.amount) == ("chain", 9000)
    assert "of the same owner: C0 and 4 others" in ring.reason
    assert list(ring.members.values()) == ["origin", *["intermediary"] * 10, "destination"]
    assert (
        result.to_frame().filter(pl.col("node").is_in(["5001", "5002"]))["owner"].to_list()
        == ["C0"] * 2
    )


def test_nothing_begins_or_stays_at_an_account_that_is_seen_in_part(write):
    internal = write("\n".join(map(str, [*range(1500), *range(5001, 5005)])), "internal.txt")
    ring = ring_of(5002, plant(along(range(5000, 5006), 9000, 10)), internal_file=internal)
    assert list(ring.members.values()) == ["external", *["intermediary"] * 4, "external"]
    assert [(part.put_in, part.kept) for part in ring.activity[::5]] == [(None, None)] * 2
    assert "9,000.00 came from account 5000, outside the bank" in ring.reason
    assert "went to account 5005, outside the bank" in ring.reason
    assert "put in" not in ring.reason
