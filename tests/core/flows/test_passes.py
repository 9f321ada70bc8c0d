from collections import Counter

import numpy as np
import pytest

from quantum_core.flows.ledger import ledger_of, ranks_by_business
from quantum_core.flows.passes import find_passes
from quantum_core.graphs.graph import Graph


def small_graph(seed, accounts=6, count=40, moments=12):
    random = np.random.default_rng(seed)
    payers, payees = random.integers(accounts, size=(2, count))
    amounts, times = random.integers(1, 20, count), random.integers(moments, size=count)
    return Graph(accounts, payers, payees, amounts.astype(float), times.astype(float))


def can_fund(ledger, funder, funded):
    earlier = ledger.times[funder] < ledger.times[funded]
    at_once = ledger.times[funder] == ledger.times[funded] and not ledger.late[funder]
    return ledger.payees[funder] == ledger.payers[funded] and (earlier or at_once)


def coin_by_coin(ledger, stops, order):
    coins = [payment for payment, amount in enumerate(ledger.amounts) for _ in range(int(amount))]
    carried = Counter()
    for payment in np.flatnonzero(~stops[ledger.payers]):
        for _ in range(int(ledger.amounts[payment])):
            held = [coin for coin in coins if can_fund(ledger, coin, payment)]
            if held:
                coin = held[0 if order == "fifo" else -1]
                coins.remove(coin)
                carried[coin, payment] += 1
    return carried


@pytest.mark.parametrize("by_name", [True, False])
@pytest.mark.parametrize("seed", range(20))
def test_money_arrives_before_it_leaves_unless_it_closes_a_circle(seed, by_name):
    ledger = ledger_of(
        graph := small_graph(seed, moments=4), None if by_name else ranks_by_business(graph)
    )
    turn = np.argsort(ledger.turns)
    payments = range(len(turn))
    assert sorted(ledger.turns) == list(payments)
    assert all(turn[a] < turn[b] for a in payments for b in payments if can_fund(ledger, a, b))
    for payment in np.flatnonzero(ledger.late):
        at_once = ledger.times == ledger.times[payment]
        reached = [ledger.payees[payment]]
        for _ in range(ledger.accounts):
            reached = np.union1d(reached, ledger.payees[at_once & np.isin(ledger.payers, reached)])
        assert ledger.payers[payment] in reached


@pytest.mark.parametrize("seed", range(5))
def test_the_ledger_is_the_same_for_any_order_of_rows(seed):
    graph = small_graph(seed)
    shuffled = graph.keeping(np.random.default_rng(seed).permutation(len(graph.sources)))
    for one, other in zip(ledger_of(graph)[1:7], ledger_of(shuffled)[1:7], strict=True):
        assert one.tolist() == other.tolist()


@pytest.mark.parametrize("order", ["fifo", "lifo"])
@pytest.mark.parametrize("seed", range(8))
def test_passes_are_those_of_single_coins(seed, order):
    ledger, stops = ledger_of(small_graph(seed)), np.arange(6) == 0
    found = {
        (a, b): amount for a, b, amount in zip(*find_passes(ledger, stops, order), strict=True)
    }
    assert found == coin_by_coin(ledger, stops, order)


@pytest.mark.parametrize("seed", range(20))
def test_auto_spends_no_money_twice_or_before_it_came(seed):
    ledger = ledger_of(small_graph(seed))
    passes = find_passes(ledger, np.zeros(6, bool))
    assert all(can_fund(ledger, a, b) for a, b in zip(passes.funders, passes.funded, strict=True))
    for end in (passes.funders, passes.funded):
        assert np.all(np.bincount(end, passes.carried, len(ledger.rows)) <= ledger.amounts)


def test_auto_follows_a_like_amount_past_other_business():
    payers, payees = np.array([1, 2, 0, 0]), np.array([0, 0, 3, 4])
    ledger = ledger_of(Graph(5, payers, payees, np.array([900.0, 300, 500, 880]), np.arange(4.0)))
    passes = find_passes(ledger, np.zeros(5, bool))
    assert list(zip(*passes, strict=True)) == [(1, 2, 300), (0, 2, 20), (0, 3, 880)]
