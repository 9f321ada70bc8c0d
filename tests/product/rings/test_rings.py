from itertools import pairwise, product

import numpy as np
import polars as pl
import pytest

import qmotif
from qmotif import InputError
from qmotif.local.synthetic import town_payments
from tests.product.rings.planting import COLUMNS, DAY, along, holds, noise, plant, sure


@pytest.fixture(scope="module")
def town():
    payments, planted = town_payments()
    return payments, planted, qmotif.rings(payments)


def test_each_typology_is_found_named_and_explained(town):
    _, planted, result = town
    found = {ring.typology: ring for ring in result.rings if ring.expected < 0.01}
    assert found.keys() == planted.keys()
    assert len(result.rings) <= len(planted) + 2
    assert all(holds(found[kind], accounts) for kind, accounts in planted.items())
    assert sum(set(found[kind].members) == accounts for kind, accounts in planted.items()) >= 7
    assert all(sum(r.breakdown.values()) == pytest.approx(r.surprise) for r in result.rings)
    assert [ring.rank for ring in result.rings] == list(range(1, len(result.rings) + 1))
    assert list(found["chain"].members.values()) == ["origin", *["intermediary"] * 6, "destination"]
    assert sorted(found["fan-in"].members.values()) == ["hub", *["origin"] * 10]
    assert (found["cycle"].amount, len(found["cycle"].payments)) == (18_400, 7)
    assert "7 accounts paid one another in a cycle." in found["cycle"].reason
    assert found["fan-out"].amount == pytest.approx(
        sum(p.amount for p in found["fan-out"].payments)
    )


def test_no_result_depends_on_order_threads_or_units(town):
    payments, _, result = town
    other = payments.sample(fraction=1, shuffle=True, seed=1).with_columns(
        pl.col("amount") * 137.5, pl.col("time").dt.epoch("ms")
    )
    assert qmotif.rings(other, concurrency=1).to_frame().equals(result.to_frame())


def test_the_command_and_its_options(town, cli, write, tmp_path):
    path, listed = write(town[0].write_csv()), tmp_path / "payments.csv"
    rows = cli("rings", path, "--typologies", "cycle,fan-in", "--top", 2, "--payments", listed).rows
    assert list(rows[0])[:6] == ["ring", "rank", "typology", "expected", "node", "role"]
    assert {row["typology"] for row in rows} == {"cycle", "fan-in"}
    lines = path.read_text().splitlines()
    for payment in pl.read_csv(listed).rows(named=True):
        assert lines[payment["line"] - 1].startswith(f"{payment['source']},{payment['target']},")
    assert len(qmotif.rings(path, top=40).rings) == 40
    short = qmotif.rings(path, typologies="cycle", max_length=6, window="1d", top=5).rings
    assert all(len(ring.members) <= 6 and ring.last_time - ring.first_time <= DAY for ring in short)
    with pytest.raises(InputError, match="cannot honour motif"):
        qmotif.rings(path, motif="cycle3")


@pytest.mark.parametrize(("dropped", "lacking"), [("amount", "no amounts"), ("time", "no times")])
def test_half_the_evidence_does_and_is_named(dropped, lacking):
    path = [*range(100, 108), 100]
    rows = [(*pair, 7777.77 - i, 40 + 0.02 * i) for i, pair in enumerate(pairwise(path))]
    result = qmotif.rings(plant(rows).drop(dropped))
    assert set(path) <= set(map(int, result.rings[0].members))
    assert (result.rings[0].typology, len(result.rings[0].payments) <= 9) == ("cycle", True)
    assert lacking in result.report.warnings[0]


def test_shape_alone_is_said_to_be_too_little():
    rows = [(*pair, 1, 1) for mule in range(102, 109) for pair in ((100, mule), (mule, 101))]
    edges = plant(rows).select("source", "target")
    result = qmotif.rings(edges, top=1)
    assert (result.report.evidence, result.rings[0].amount) == (["shape"], None)
    assert any("--motif scatter-gather3" in warning for warning in result.report.warnings)
    weights = qmotif.weights(edges, motif="scatter-gather3").to_dict()
    assert max(weights, key=weights.get) == ("100", "101")


def test_a_shared_account_joins_nothing_and_the_same_money_does():
    first, second = [*range(100, 106), 100], [103, *range(200, 205), 103]
    assert sure(plant(along(first, 9000, 10) + along(second, 4000, 60))).keys() == {
        frozenset(first),
        frozenset(second),
    }
    gathered = [(payer, 300, 900 + payer / 9, 30 + payer / 1000) for payer in range(400, 409)]
    onward = along(range(300, 307), 8400, 30.6)
    (ring,) = sure(plant(gathered + onward)).values()
    assert holds(ring, [*range(400, 409), *range(300, 307)])
    assert list(sure(plant(along(range(100, 121), 9000, 10)))) == [frozenset(range(100, 121))]


def test_a_window_cuts_a_fan_and_does_not_lose_it():
    payments = plant(
        (300, payee, 900 + payee % 7, 30 + (payee - 400) / 3) for payee in range(400, 460)
    )
    (ring,) = sure(payments, max_expected=0.1, window=7 * DAY).values()
    assert (ring.typology, len(ring.payments) >= 21) == ("fan-out", True)
    assert ring.last_time - ring.first_time <= 7 * DAY


def routine(kind, random):
    def about(value, spread=0.02):
        return value * random.normal(1, spread)

    staff, people = range(500, 540), random.integers(1500, size=4000).tolist()
    if kind == "payroll":
        for day in (25, 56, 84):
            yield from ((7000, one, about(2000 + one), day + random.random() / 9) for one in staff)
            yield from ((one, 7001, about(900), day + 1 + random.random()) for one in staff)
    elif kind == "standing orders":
        for day in range(1, 88, 7):
            yield from (
                (a, b, about(m), t + random.random() / 9)
                for a, b, m, t in along([1, 2, 3, 4, 5, 1], 800, day)
            )
    elif kind == "shop":
        for customer in people[:900]:
            day = (
                7 * random.integers(12)
                + random.choice([1, 3, 5, 5, 5, 5])
                + random.uniform(0.4, 0.7)
            )
            yield customer, 7000, random.choice([9.99, 9.99, 19.99, about(45, 0.2)]), day
    elif kind == "small shop":
        for customer in people[:50]:
            price = random.choice([9.99, 9.99, 19.99, about(45, 0.2)])
            yield customer, 7000, price, random.uniform(0, 90)
    elif kind == "allowance":
        for child, day in product(range(7001, 7004), (25, 56, 84)):
            yield from along([7000, child, child + 10], 3000 + child, day + random.random())
    else:
        for payer, payee in zip(people[::2], people[1::2], strict=True):
            amount, day = random.lognormal(7, 1), random.uniform(0, 90)
            yield from [
                (payer, 7000, amount, day),
                (7000, payee, about(amount, 0.002), day + random.random() / 20),
            ]


@pytest.mark.parametrize(
    "kind", ["payroll", "standing orders", "shop", "small shop", "allowance", "exchange"]
)
def test_routine_business_does_not_rank(kind):
    for seed in range(3):
        assert sure(plant(routine(kind, np.random.default_rng(seed)), seed)) == {}


@pytest.mark.parametrize("columns", [COLUMNS, COLUMNS[:3], COLUMNS[:2], [*COLUMNS[:2], "time"]])
def test_chance_gives_no_more_than_is_expected(columns):
    found = [qmotif.rings(noise(seed).select(columns), max_expected=5).rings for seed in range(10)]
    expected = np.array([ring.expected for rings in found for ring in rings])
    assert len(expected) / 10 <= 7.5
    assert np.sum(expected <= 1) / 10 <= 1.8
    if columns == COLUMNS:
        assert len(expected) / 10 >= 1.5


def test_payers_that_keep_to_one_amount_make_no_ring():
    payments = noise(0).with_columns(pl.col("amount").first().over("source"))
    cycle = plant(along([*range(100, 106), 100], 9000, 10)).tail(6)
    (accounts,) = sure(pl.concat([payments, cycle]))
    assert accounts == set(range(100, 106))


@pytest.mark.filterwarnings("error")
def test_payments_of_nothing_break_no_sum():
    payments = plant(along([*range(100, 106), 100], 9000, 10) + along(range(100, 110), 0, 10.1))
    assert any(set(range(100, 106)) <= accounts for accounts in sure(payments))


def test_nothing_is_rare_among_five_payments():
    edges = [("a", "b"), ("b", "c"), ("c", "a"), ("d", "e"), ("e", "f")]
    runs = [qmotif.rings(edges, top=2, random_seed=seed).rings for seed in range(3)]
    assert runs[0] == runs[1] == runs[2]
    assert [ring.expected > 0.1 for ring in runs[0]] == [True]


def test_a_scheme_that_repeats_is_one_ring_and_counts_again():
    path = [*range(100, 105), 100]
    once = qmotif.rings(plant(along(path, 9000, 10))).rings[0]
    rows = [row for day in (10, 17, 41, 46, 70) for row in along(path, 9000 + 50 * day, day)]
    ((accounts, ring),) = sure(plant(rows)).items()
    assert accounts == set(path)
    assert (len(ring.payments) == 25, ring.surprise > once.surprise) == (True, True)


def test_each_round_of_a_weekly_scatter_gather_is_in_its_ring():
    random = np.random.default_rng(0)
    rounds = product(range(5002, 5008), range(1, 85, 7))
    rows = [
        row
        for mule, day in rounds
        for row in along([5000, mule, 5001], random.uniform(6000, 9900), day + random.random())
    ]
    (ring,) = sure(plant(rows)).values()
    assert (ring.typology, len(ring.payments)) == ("scatter-gather", len(rows))


def test_a_dense_group_is_found():
    random, group = np.random.default_rng(0), range(600, 614)
    rows = [
        (*random.choice(group, 2, replace=False), random.lognormal(8, 0.3), random.uniform(20, 34))
        for _ in range(300)
    ]
    ((accounts, ring),) = sure(plant(rows)).items()
    assert (accounts, ring.typology) == (set(group), "group")
    assert set(ring.members.values()) == {"member"}


def scheme(typology, first, random):
    amount, day = random.lognormal(7, 1), random.uniform(0, 85)
    others = range(first + 1, first + 9)
    if typology == "cycle":
        return along([first, *others[:4], first], amount, day)
    if typology == "chain":
        return along(others[:6], amount, day)
    return [(o, first, amount * random.uniform(0.9, 1), day + random.random()) for o in others]


@pytest.mark.parametrize("typology", ["cycle", "chain", "fan-in"])
def test_a_hundred_rings_of_one_kind_are_all_listed(typology):
    random = np.random.default_rng(1)
    schemes = [scheme(typology, first, random) for first in range(5000, 6000, 10)]
    rings = qmotif.rings(plant(row for rows in schemes for row in rows)).rings
    found = [set(map(int, ring.members)) for ring in rings if ring.typology == typology]
    assert all({account for row in rows for account in row[:2]} in found for rows in schemes)
    assert len(rings) <= 103


def test_a_payment_off_a_pairs_beat_is_no_routine():
    path = [*range(5000, 5006), 5000]
    weekly = [
        (payer, payee, (4 + 9 * week % 7) * 3 ** (payer % 3), 7 * week + payer % 7)
        for payer, payee in pairwise(path)
        for week in range(12)
    ]
    assert not sure(plant(weekly))
    assert list(sure(plant(weekly + along(path, 9000, 33.2)))) == [frozenset(path)]


@pytest.mark.parametrize(
    "edges", [[("a", "a")], [("a", "b")], [("a", "b"), ("b", "c"), ("c", "a")]]
)
def test_tiny_inputs(edges, tmp_path):
    result = qmotif.rings(edges, top=3)
    result.to_html(tmp_path / "page.html")
    assert len(result.payments_frame()) == len(result.to_frame()) == (3 if len(edges) == 3 else 0)
