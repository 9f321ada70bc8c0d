"""What the pages are drawn from, without a browser."""

from itertools import pairwise

import numpy as np
import pytest

from qmotif.sinks.cases.boxes import Account, Transfer, flow_of
from qmotif.sinks.cases.charts import percentages
from qmotif.sinks.cases.drawing import PAPERS, drawing_of
from qmotif.sinks.cases.frame import options_in_words
from tests.product.rings.cases import ring_of
from tests.product.rings.shapes import sprawl
from tests.product.rings.test_cases import random_ring


@pytest.mark.parametrize("columns", [3, 8])
def test_a_drawing_loses_no_account_and_no_payment(columns):
    for ring in [*map(random_ring, range(150)), ring_of(sprawl(), "network", ["exchange"])]:
        accounts = [Account(node, role) for node, role in ring.members.items()]
        flow = flow_of(
            accounts, [Transfer(p.source, p.target, None) for p in ring.payments], columns
        )
        assert len(flow.headings) <= columns
        first_places = [one for box in flow.boxes if not box.again for one in box.accounts]
        assert sorted(first_places) == sorted(accounts)
        inside = sum(box.inside for box in flow.boxes)
        assert sum(flow.links.values()) + inside == len(ring.payments)
        for (payer, payee), count in flow.links.items():
            assert payer.column <= payee.column
            assert payer.role != "service" or payer.column == 0
            payers, payees = ({one.node for one in box.accounts} for box in (payer, payee))
            assert count <= sum(p.source in payers and p.target in payees for p in ring.payments)


def test_a_long_chain_keeps_its_detail_where_the_money_is():
    transfers = [Transfer(a, b, 10**6 if a == 1000 else 1) for a, b in pairwise(range(3000))]
    flow = flow_of([Account(node, "member") for node in range(3000)], transfers, 5)
    assert flow.headings == ["Start", "Steps 1-999", "Step 1000", "Steps 1001-2998", "End"]


@pytest.mark.parametrize("paper", PAPERS.values())
def test_shortened_labels_differ_and_show_the_id(paper):
    ids = [f"{bank}{'0' * 20}{middle}{'0' * 20}" for bank in ("DE", "FR") for middle in "123"]
    accounts = [Account(node, "member", "One Long Trading Name Ltd") for node in ["hub", *ids]]
    flow = flow_of(accounts, [Transfer("hub", node, 5) for node in ids], paper.most_columns)
    lines = [drawn.label.lines for drawn in drawing_of(flow, paper).boxes]
    assert len({first for first, *_ in lines}) == 7
    assert (lines[0][0], lines[0][1][:3]) == ("hub", "One")


def test_shares_sum_to_a_hundred():
    for amounts in np.random.default_rng(1).uniform(1, 9, (200, 5)):
        shares = [float(share.removesuffix("%")) for share in percentages(amounts.tolist())]
        assert sum(shares) == pytest.approx(100)
        assert shares == pytest.approx(100 * amounts / amounts.sum(), abs=0.1)
    assert percentages([1, 10**6]) == ["under 0.1%", "over 99.9%"]


def test_a_schedulers_address_is_not_among_the_options():
    assert options_in_words({"scheduler": "tcp://me:secret@127.0.0.1", "top": 3}) == "top: 3"
