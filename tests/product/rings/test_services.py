import numpy as np
import polars as pl
import pytest

import qmotif
from qmotif import InputError
from tests.product.rings.planting import COLUMNS, along, holds, plant, sure

EXCHANGE = 7000


def exchange(seed=0):
    random = np.random.default_rng(seed)
    for customer in random.integers(1500, size=800).tolist():
        ends = (customer, EXCHANGE) if random.random() < 0.5 else (EXCHANGE, customer)
        yield *ends, random.lognormal(7, 1), random.uniform(0, 90)


@pytest.fixture(scope="module")
def through():
    """One chain ends at an exchange. Another leaves it at once, with a like amount."""
    rows = along([*range(5000, 5006), EXCHANGE, *range(5006, 5012)], 9000, 10)
    return plant([*rows, *exchange()])


def test_a_service_ends_rings_and_joins_none(through):
    rings = sure(through)
    halves = [frozenset([*range(first, first + 6), EXCHANGE]) for first in (5000, 5006)]
    assert rings.keys() == set(halves)
    assert all(ring.members[str(EXCHANGE)] == "service" for ring in rings.values())
    (service,) = (s for s in qmotif.rings(through).report.services if s.node == str(EXCHANGE))
    assert service.why.startswith("It deals with 6")


def test_the_user_names_services_or_turns_their_finding_off(through, write):
    assert not qmotif.rings(through, detect_services=False).report.services
    chain = plant(along(range(5000, 5013), 9000, 10))
    assert list(sure(chain)) == [frozenset(range(5000, 5013))]
    halves = {frozenset(range(5000, 5007)), frozenset(range(5006, 5013))}
    assert sure(chain, services=["5006"]).keys() == halves
    assert sure(chain, services_file=str(write("5006\n", "services.txt"))).keys() == halves
    kinds = {
        f"{end}Kind": pl.when(pl.col(end) == "5006").then(pl.lit("Bank")).otherwise(pl.lit("User"))
        for end in COLUMNS[:2]
    }
    columns = {"source_label_column": "sourceKind", "target_label_column": "targetKind"}
    assert sure(chain.with_columns(**kinds), service_labels=["Bank"], **columns).keys() == halves
    assert "such as 'nobody'" in qmotif.rings(chain, services=["nobody"]).report.warnings[0]
    with pytest.raises(InputError, match="Cannot read servicesFile"):
        qmotif.rings(chain, services_file="missing.txt")


@pytest.mark.parametrize("days", [(30, 40), (0, 85)])
def test_a_collector_with_300_mules_is_no_service(days):
    random, mules = np.random.default_rng(0), range(5002, 5302)
    rows = []
    for mule in mules:
        amount, day = random.uniform(800, 990), random.uniform(*days)
        rows += along([5000, mule, 5001], amount, day)
    rows += along([5001, 5302, 5303, EXCHANGE], 260_000, days[1] + 1)
    (ring,) = sure(plant([*rows, *exchange()])).values()
    assert holds(ring, [*range(5000, 5304), EXCHANGE])
    assert ring.services == [str(EXCHANGE)]


@pytest.mark.parametrize("detect", [True, False])
def test_a_vast_hub_is_a_service_or_is_said_to_cut_the_search_short(detect):
    count = 60_000
    others, inward = np.arange(count) % 20_000 + 1, np.arange(count) % 3 == 0
    ends = [np.where(inward, others, 0), np.where(inward, 0, others)]
    frame = pl.DataFrame([*ends, np.full(count, 5.0), np.arange(count) * 1.0], COLUMNS)
    report = qmotif.rings(frame, detect_services=detect).report
    if detect:
        assert ([s.node for s in report.services], report.ring_count) == ([0], 0)
    else:
        assert report.cut_short == {"busyAccounts": 1}
        assert "cut short" in report.warnings[-1]


def test_small_rings_can_be_left_out(through):
    assert [ring.amount for ring in sure(through, min_ring_amount=8500).values()] == [9000]
    with pytest.raises(InputError, match="minRingAmount needs amounts"):
        qmotif.rings(through.drop("amount"), min_ring_amount=1)


def test_why_an_account_is_listed_or_is_not(through):
    rows = [(6000, 6001, 50, 3), (6000, 6001, 700, 4)]
    rows += [(*ends, 900, day) for day in range(1, 90, 7) for ends in ((6002, 6003), (6003, 6004))]
    rows += [(6005, 6006, 400, 5), (6006, 6007, 100, 60)]
    payments = pl.concat([through, plant(rows).tail(len(rows))])
    asked = ["5002", str(EXCHANGE), "6001", "6003", "6006"]
    result = qmotif.rings(payments, accounts=asked, max_expected=1e-9)
    why = {answer.node: answer.why for answer in result.report.accounts}
    (rank,) = result.report.accounts[0].ranks
    assert "5002" in result.rings[rank - 1].members
    assert result.rings[rank - 1].breakdown["passes"] > 0
    assert why[str(EXCHANGE)].startswith("It is a service")
    assert why["6001"] == "It is in no ring. It got 2 payments and made 0. It passed nothing on."
    assert "It got 13 payments and made 13. All are on pairs that pay again" in why["6003"]
    assert "25% of what it got" in why["6006"]
    (hidden,) = qmotif.rings(payments, accounts=["5002"], min_ring_amount=1e6).report.accounts
    assert (
        hidden.why == "It is in no ring that the options allow. Leave out minRingAmount to see all."
    )
    with pytest.raises(InputError, match="6001"):
        qmotif.rings(payments, accounts=["60011"])
