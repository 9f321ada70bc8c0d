from typing import get_args

import networkx as nx
import numpy as np
import pytest

from quantum_core.flows.names import Scenario
from quantum_core.graphs.graph import Graph
from quantum_core.trials.planting import Planter
from quantum_core.trials.schemes import Scheme, invent


def traffic(seed=0):
    """Whole days and whole cents. Account 0 has the most payers."""
    random = np.random.default_rng(seed)
    payers, payees = random.integers(900, size=(2, 3000))
    payees[:200] = 0
    return Graph(
        900,
        payers,
        payees,
        random.lognormal(4, 1, 3000).round(2),
        random.integers(90, size=3000) * 1.0,
    )


@pytest.mark.parametrize("name", get_args(Scenario))
def test_a_scenario_is_drawn_anew_and_leaves_the_traffic_as_it_was(name):
    graph, shapes = traffic(), set()
    for seed in range(6):
        planter = Planter(graph, np.random.default_rng(seed))
        planter.add_scenario(name, 0.5, 10_000)
        planted = planter.planted()
        whole, new = planted.graph, planted.cases == 0
        for column in ("sources", "targets", "amounts", "times"):
            assert getattr(whole, column)[~new].tolist() == getattr(graph, column).tolist()
        assert set(whole.times[new]) <= set(range(90))
        assert np.all(
            (whole.amounts[new] > 0) & (whole.amounts[new] == whole.amounts[new].round(2))
        )
        assert np.all(whole.sources[new] != whole.targets[new])
        if name == "structuring":
            assert 9000 <= whole.amounts[new].min() <= whole.amounts[new].max() < 10_000
        shapes.add((new.sum(), np.median(whole.amounts[new]), np.ptp(whole.times[new])))
    assert len(shapes) == 6
    assert all(len({shape[figure] for shape in shapes}) > 1 for figure in range(3))


def test_the_plain_scenarios_have_their_shapes():
    def shape(name):
        scheme = invent(name, np.random.default_rng(1))
        return nx.DiGraph(zip(scheme.payers.tolist(), scheme.payees.tolist(), strict=True))

    assert [len(cycle) for cycle in nx.simple_cycles(shape("cycle"))] == [len(shape("cycle"))]
    assert len(nx.dag_longest_path(shape("chain"))) == len(shape("chain"))
    assert max(count for _, count in shape("funnel").in_degree) >= 4
    assert nx.is_arborescence(shape("peel-chain"))


@pytest.mark.parametrize("share", [0, 0.5, 1])
def test_a_case_keeps_its_shape_and_gets_quiet_mules(share):
    """An origin pays forty mules, and each pays one exchange."""
    rows = [
        row for mule in range(2, 42) for row in ((0, mule, mule, mule / 10), (mule, 1, mule, 5))
    ]
    graph, planter = traffic(), Planter(traffic(), np.random.default_rng(0))
    rows += [(1 + mule, 50 + mule, 1, 6) for mule in range(1, 3)]
    planter.add_case(case := Scheme.of(rows), share)
    planted = planter.planted()
    whole, new = planted.graph, planted.cases == 0
    assert np.bincount(whole.targets[new]).argmax() == 0
    assert np.median(whole.amounts[new]) == pytest.approx(
        np.quantile(graph.amounts, 0.75), abs=0.01
    )
    assert np.ptp(whole.times[new]) == pytest.approx(np.ptp(case.times), abs=1)
    accounts = np.union1d(whole.sources[new], whole.targets[new])
    mules = accounts[(accounts > 0) & (accounts < 900)]
    assert (len(accounts), len(mules)) == (case.accounts, {0: 0, 0.5: 21, 1: 43}[share])
    assert set(np.bincount(np.r_[graph.sources, graph.targets])[mules]) <= set(range(2, 21))
