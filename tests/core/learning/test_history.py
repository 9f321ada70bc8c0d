"""What the earlier payments say, against plain counting."""

import numpy as np
import pytest

from quantum_core.flows.constants import CONSTANTS
from quantum_core.flows.ledger import ledger_of
from quantum_core.graphs.graph import Graph
from quantum_core.learning.history import NEVER, described, history_of, names_of


def features(seed, ahead):
    random = np.random.default_rng(seed)
    payers, payees = random.integers(25, size=(2, 70))
    ledger = ledger_of(
        Graph(25, payers, payees, random.lognormal(3, 0.4, 70), random.uniform(0, 100, 70))
    )
    history = history_of(ledger, np.zeros(25, bool), CONSTANTS, ahead)
    places = np.arange(len(ledger.rows))[:: -1 if ahead else 1].copy()
    table = described(history, places, np.array([10.0, 60.0]), CONSTANTS)
    return ledger, dict(zip(names_of(["10", "60"], ahead), table, strict=True))


@pytest.mark.parametrize("ahead", [False, True])
@pytest.mark.parametrize("seed", range(5))
def test_each_side_counts_its_own_payments(seed, ahead):
    ledger, columns = features(seed, ahead)
    when, ends = "later" if ahead else "past", {"payer": ledger.payers, "payee": ledger.payees}
    for payment, time in enumerate(ledger.times):
        gaps = (ledger.times - time) * (1 if ahead else -1)
        for who, way in np.ndindex(2, 2):
            owners, partners = (ledger.payers, ledger.payees)[:: 1 - 2 * way]
            own = (owners == list(ends.values())[who][payment]) & (gaps > 0)
            near = own & (gaps <= 10)
            expected = {
                "count": own.sum(),
                "partners": len(set(partners[own])),
                "gap": np.log1p(gaps[own].min()) if own.any() else NEVER,
                "count_10": near.sum(),
                "new_10": len(set(partners[own]) - set(partners[own & ~near])),
                "sum_10": ledger.amounts[near].sum() / ledger.amounts[payment],
            }
            side = f"{when}_{list(ends)[who]}_{('made', 'got')[way]}"
            assert {name: columns[f"{side}_{name}"][payment] for name in expected} == pytest.approx(
                expected, 1e-5
            )


@pytest.mark.parametrize("seed", range(8))
def test_cycles_and_squares_lie_in_the_past(seed):
    ledger, columns = features(seed, False)
    payers, payees, times = ledger.payers, ledger.payees, ledger.times
    for payment in range(len(times)):
        recent = [other for other in range(payment) if times[payment] - times[other] <= 60]

        def funders(later, recent=recent):
            return {other for other in recent if other < later and payees[other] == payers[later]}

        reached, hops = funders(payment), 2
        while reached and payees[payment] not in payers[list(reached)]:
            reached, hops = set().union(*map(funders, reached)), hops + 1
        assert columns["past_cycle"][payment] == (hops if reached else 0)
        ours = set(payers[list(funders(payment))])
        siblings = [
            o for o in recent if payees[o] == payees[payment] and payers[o] != payers[payment]
        ]
        assert columns["past_squares"][payment] == sum(
            bool(ours & set(payers[list(funders(o))])) for o in siblings
        )
    assert columns["past_cycle"].any()
