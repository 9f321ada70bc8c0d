"""The rules of tracing, against a plain ledger, and what a trace says of them."""

import numpy as np
import polars as pl
import pytest

import qmotif
from qmotif.tracing import following
from tests import plain_ledger

RULES = ["fifo", "lifo", "proportional", "lowest-balance"]
MIXED = [
    ("c", "d", 40, 0),
    ("x", "a", 300, 1),
    ("o", "a", 100, 2),
    ("y", "a", 100, 3),
    ("a", "b", 150, 4),
    ("a", "c", 250, 5),
]


def frame_of(rows):
    return pl.DataFrame(rows, ["source", "target", "amount", "time"], orient="row")


def kept(rows, named, **options):
    result = qmotif.trace(frame_of(rows), named, **options)
    return {account.node: account.kept for account in result.accounts if account.kept}


def tangle(seed, moments, circles):
    """Payments among few accounts, many beyond their payers' funds. Ties are in their order.

    Without `circles`, money at one moment goes only to higher numbers, so that an order by payer
    lets it arrive before it leaves, and the larger amounts go first in it. Over time it goes round.
    """
    random = np.random.default_rng(seed)
    rows = []
    for time in random.integers(moments, size=60).tolist():
        ends = random.choice(9, 2, replace=False).tolist()
        is_tied = not circles and any(row[3] == time for row in rows)
        if is_tied:
            rows = [(*sorted(r[:2]), *r[2:]) if r[3] == time else r for r in rows]
        rows.append((*(sorted(ends) if is_tied else ends), 10 * int(random.integers(1, 30)), time))
    rows.sort(key=lambda row: (row[3], *row[:2]))
    falling = sorted(rows, key=lambda row: (row[3], -row[2]))
    return [(*row[:2], *other[2:]) for row, other in zip(rows, falling, strict=True)]


def shuffled(rows, seed):
    return frame_of(rows).sample(fraction=1, shuffle=True, seed=seed)


def by_payment(rows, amounts):
    return sorted((*row, float(part)) for row, part in zip(rows, amounts, strict=True) if part)


def assert_traced(result, rows, amounts):
    found = sorted((p.source, p.target, p.amount, p.time, p.traced) for p in result.payments)
    np.testing.assert_allclose(found, by_payment(rows, amounts), rtol=1e-9)


def assert_conserved(result):
    report = result.report
    let_go = report.let_go_by_min_share + report.let_go_by_max_hops
    assert report.kept + report.stopped + let_go == pytest.approx(report.total)
    assert sum(a.kept + a.let_go for a in result.accounts) == pytest.approx(report.total)
    assert all(p.traced + p.suspected <= p.amount * (1 + 1e-9) for p in result.payments)


@pytest.mark.parametrize(
    ("named", "options", "expected"),
    [
        ("o", {"rule": "fifo"}, {"c": 100}),
        ("o", {"rule": "lifo"}, {"b": 50, "c": 50}),
        ("o", {"rule": "proportional"}, {"a": 20, "b": 30, "c": 50}),
        ("o", {"rule": "lowest-balance"}, {"a": 100}),
        ("o", {"services": "a"}, {"a": 100}),
        ("b", {"rule": "lifo", "direction": "backward"}, {"y": 100, "o": 50}),
        ("b", {"rule": "lowest-balance", "direction": "backward"}, {"x": 150}),
        ("a", {"services": "a"}, {"b": 150, "c": 250}),
    ],
)
def test_a_mixed_account(named, options, expected):
    assert kept(MIXED, named, **options) == pytest.approx(expected)


@pytest.mark.parametrize("rule", RULES)
def test_forward_is_what_a_plain_ledger_gives(rule):
    for seed in range(24):
        rows, named = tangle(seed, [1000, 40][seed % 2], circles=False), [0, 1][: 1 + seed % 3]
        options = {
            "services": [5] * (seed % 4 == 0),
            "min_share": [0, 0.05, 0.4][seed % 3],
            "max_hops": 2 if seed % 5 == 0 else None,
        }
        result = qmotif.trace(shuffled(rows, seed), named, rule=rule, **options)
        traced, hops, held = plain_ledger.forward([r[:3] for r in rows], named, rule, **options)
        assert_traced(result, rows, traced)
        assert {a.node: a.hops for a in result.accounts} == hops
        assert {a.node: a.kept for a in result.accounts} == pytest.approx(held, abs=1e-6)
        assert_conserved(result)


@pytest.mark.parametrize("rule", RULES)
def test_backward_is_what_a_plain_ledger_gives(rule):
    for seed in range(24):
        rows = tangle(seed, [1000, 40][seed % 2], circles=False)
        named = [0, 1][: 1 + seed % 3]
        options = {"services": [5] * (seed % 4 == 0), "min_share": [0, 0.05, 0.4][seed % 3]}
        result = qmotif.trace(
            shuffled(rows, seed), named, rule=rule, direction="backward", **options
        )
        traced = plain_ledger.backward([row[:3] for row in rows], named, rule, **options)
        assert_traced(result, rows, traced)
        assert_conserved(result)


@pytest.mark.parametrize("rule", RULES)
def test_a_circle_at_one_moment_begins_with_the_named_account(rule):
    rows = [("z", "a", 100, 1), ("a", "b", 100, 1), ("b", "z", 60, 1), ("b", "c", 40, 1)]
    assert kept(rows, "z", rule=rule) == {"z": 60, "c": 40}
    assert kept(rows, "z", rule=rule, direction="backward") == {"z": 60}


@pytest.mark.parametrize("rule", RULES)
def test_a_service_closes_no_circle(rule):
    rows = [("o", "b", 50, 0), ("a", "S", 50, 1), ("S", "b", 50, 1), ("b", "a", 100, 1)]
    assert kept(rows, "o", rule=rule, services="S") == pytest.approx(
        {"a": 50} if rule == "lowest-balance" else {"S": 25, "a": 25}
    )


@pytest.mark.parametrize("direction", ["forward", "backward"])
@pytest.mark.parametrize("rule", [*RULES, "auto"])
def test_circles_at_one_moment_give_one_answer_however_they_are_read(rule, direction, monkeypatch):
    for seed, moments in enumerate([12, 12, 30, 100]):
        rows = tangle(seed, moments, circles=True)
        options = {"rule": rule, "direction": direction, "min_share": 0.3}
        found = []
        for plain_rounds, worth_all in ((100, 100), (0, 100), (100, 0.01)):
            monkeypatch.setattr(following, "_PLAIN_ROUNDS", plain_rounds)
            monkeypatch.setattr(following, "_WORTH_ALL", worth_all)
            found.append(qmotif.trace(shuffled(rows, len(found)), 4, **options))
            assert_conserved(found[-1])
        assert found[0].accounts == found[1].accounts == found[2].accounts


@pytest.mark.parametrize("rule", [*RULES, "auto"])
def test_money_that_comes_back_counts_once(rule):
    rows = [("o", "a", 100, 1), ("a", "o", 60, 2), ("o", "b", 90, 3)]
    report = qmotif.trace(frame_of(rows), "o", rule=rule).report
    assert (report.total, report.returned) == (130, 60)
    assert kept(rows, "o", rule=rule) == {"a": 40, "b": 90}
    assert kept(rows, ["o", "a", "o"], rule=rule) == {"a": 40, "b": 90}


def test_what_is_not_followed_is_let_go():
    rows = [("o", "a", 100, 1), ("x", "a", 9900, 2), ("a", "b", 10_000, 3)]
    thin = qmotif.trace(frame_of(rows), "o").report
    far = qmotif.trace(frame_of(rows), "o", min_share=0, max_hops=1).report
    assert (thin.let_go_by_min_share, thin.let_go_by_max_hops, thin.kept) == (100, 0, 0)
    assert (far.let_go_by_min_share, far.let_go_by_max_hops, far.kept) == (0, 100, 0)
    assert kept(rows, "o", min_share=0.01) == {"b": 100}


def test_auto_follows_a_like_amount_past_later_money():
    rows = [("o", "a", 1000, 1), ("x", "a", 5000, 2), ("a", "b", 990, 3)]
    assert kept(rows, "o") == {"a": 10, "b": 990}
    assert kept(rows, "o", rule="lifo") == {"a": 1000}


def test_auto_suspects_what_an_account_pays_beyond_its_funds_and_makes_no_money():
    rows = [("o", "a", 100, 1), ("a", "b", 100, 2), ("a", "c", 700, 3), ("c", "d", 700, 4)]
    result = qmotif.trace(frame_of(rows), "o")
    found = {a.node: (a.received, a.suspected) for a in result.accounts}
    assert found == {"o": (0, 0), "a": (100, 0), "b": (100, 0), "c": (0, 700), "d": (0, 700)}
    assert result.report.total == result.report.kept == 100


def test_a_long_chain_takes_few_rounds(monkeypatch):
    rounds, follow_open = [], following.follow_open
    monkeypatch.setattr(following, "follow_open", lambda *a: rounds.append(1) or follow_open(*a))
    rows = [(hop, hop + 1, 100, hop) for hop in range(3000)]
    assert kept(rows, 0) == {3000: 100}
    assert kept(rows, 3000, direction="backward") == {0: 100}
    assert len(rounds) < 100


def test_auto_finds_the_accounts_of_real_cases(data):
    scores = []
    for name in ("dgd-mules", "near-mules"):
        frame = pl.read_csv(data / "real" / f"{name}.csv.gz", infer_schema_length=None)
        for case in frame.drop_nulls("ring").partition_by("ring"):
            origins = case.filter(origin=1)["source"].unique()
            found = set(qmotif.trace(frame.drop("ring", "origin"), origins).to_frame()["node"])
            true = {*case["source"], *case["target"]}
            scores.append((len(found & true) / len(true), len(found & true) / len(found)))
    recall, precision = np.mean(scores, axis=0)
    assert len(scores) == 6
    assert recall >= 0.96
    assert precision >= 0.93
