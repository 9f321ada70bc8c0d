import time
from itertools import product

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest

import qmotif
from qmotif import InputError
from quantum_core.exact.witnesses import witnesses
from quantum_core.graphs.graph import NEIGHBOURS
from quantum_core.graphs.rewire import rewired
from quantum_core.motifs.catalogue import CATALOGUE, get_motif
from quantum_core.motifs.rules import Rules
from tests import definition
from tests.definition import random_graph
from tests.planted import payment_network
from tests.support import TWO_RINGS, groups

RING = pl.DataFrame({"from": list("abcc"), "to": list("bcaa"), "amount": [8, 4, 1, 2]})
DAYS = ["2024-01-01", "2024-01-02T12:00", "2024-01-03", "2024-03-01"]


@pytest.mark.parametrize(
    ("options", "instances", "accounts", "marked"),
    [
        ({"motif": "scatter-gather3"}, 1137, 446, 241),
        ({"motif": "cycle3"}, 550, 968, 468),
        ({"motif": "cycle3", "window": 50}, 256, 495, 264),
        ({"motif": "cycle3", "window": 20}, 55, 122, 78),
        ({"motif": "cycle3", "window": 10}, 20, 51, 38),
    ],
)
def test_the_amlsim_figures(data, options, instances, accounts, marked):
    result = qmotif.weights(data / "amlsim-transactions.csv.gz", time_property="time", **options)
    fraud = pl.read_csv(data / "amlsim-accounts.csv.gz").filter(isFraud=1)["nodeid"].cast(str)
    found = {node for pair in result.to_dict() for node in pair}
    assert result.report.total_weight == instances * get_motif(options["motif"]).pairs_per_instance
    assert (len(found), result.report.self_loops_dropped) == (accounts, 15)
    assert len(found & set(fraud)) == pytest.approx(marked, abs=2 * (accounts == 446))


@pytest.mark.parametrize(
    ("options", "weight"),
    [
        ({"window": "P2D"}, 1),
        ({"window": "47h"}, 0),
        ({"window": 2, "time_unit": "days", "ordered": True}, 1),
        ({"until": "2024-01-02"}, 0),
        ({"until": "2024-01-03"}, 1),
        ({"since": "2024-01-01T00:00:01"}, 0),
        ({"since": "now-7d"}, 0),
        ({"until": "now"}, 1),
        ({"weighting": "min"}, 3),
        ({"weighting": "mean"}, 5),
        ({"weighting": "product", "min_amount": 2}, 64),
        ({"min_amount": 3}, 0),
    ],
)
def test_time_and_amount_options(options, weight):
    columns = {"time_property": "at", "weight_property": "amount"}
    result = qmotif.weights(
        RING.with_columns(at=pl.Series(DAYS)), motif="cycle3", **columns, **options
    )
    assert result.report.total_weight == 3 * weight


def test_a_spreadsheets_day_numbers_are_not_taken_for_seconds():
    with pytest.raises(InputError, match="day numbers"):
        qmotif.weights(RING.with_columns(at=45_300), time_property="at", window="P7D")


def test_a_small_number_is_no_bound_for_dates():
    with pytest.raises(InputError, match="until is the number 20240131"):
        qmotif.weights(RING.with_columns(at=pl.Series(DAYS)), time_property="at", until="20240131")


def test_epoch_milliseconds_are_not_taken_for_seconds():
    frame = RING.with_columns(at=1000 * (time.time() - pl.Series([9, 8, 7, 6]) * 3600))
    options = {"motif": "cycle3", "time_property": "at", "window": "3h", "since": "now-1d"}
    with pytest.raises(InputError, match="Set timeUnit"):
        qmotif.weights(frame, **options)
    assert qmotif.weights(frame, time_unit="milliseconds", **options).report.pair_count == 3


def test_amounts_inside_the_window():
    rows = [("a", "b", 5, 1), ("a", "b", 900, 50), ("b", "c", 7, 2), ("c", "a", 6, 3)]
    frame = pl.DataFrame(rows, ["from", "to", "weight", "at"], orient="row")
    options = {"motif": "cycle3", "time_property": "at", "window": 5, "weighting": "min"}
    assert qmotif.weights(frame, **options).to_dict()["a", "b"] == 6
    assert qmotif.weights(frame, window_amounts=True, **options).to_dict()["a", "b"] == 5
    with pytest.raises(InputError, match="windowAmounts needs"):
        qmotif.weights(frame, window_amounts=True, method="counting", **options)


@pytest.mark.parametrize("method", ["exact", "counting", "grover"])
def test_typed_patterns_from_columns(method):
    rows = [
        ("a", "m", "PAYS", "Merchant"),
        ("b", "m", "PAYS", "Merchant"),
        ("c", "m", "REFUNDS", "Merchant"),
        ("a", "c", "PAYS", "Account"),
        ("b", "c", "PAYS", "Account"),
    ]
    frame = pd.DataFrame(rows, columns=["source", "target", "type", "kind"]).assign(own="Account")
    result = qmotif.weights(
        frame,
        motif="(a:Account)-[:PAYS]->(m:Merchant)<-[:PAYS]-(b:Account)",
        anchors="a,b",
        source_label_column="own",
        target_label_column="kind",
        method=method,
        delta=1e-4,
    )
    assert result.to_dict() == {("a", "b"): 1}


@pytest.mark.parametrize("motif", ["cycle3", "M9", "scatter-gather2", "square"])
@pytest.mark.parametrize("rules", [{}, {"window": 4, "ordered": True}, {"weighting": "min"}])
def test_explain_adds_up_to_the_weight(motif, rules):
    graph = random_graph(3, 8, 45)
    frame = pl.DataFrame(
        {"u": graph.sources, "v": graph.targets, "weight": graph.amounts, "at": graph.times}
    )
    options = {"motif": motif, "time_property": "at", **rules}
    weights = qmotif.weights(frame, **options).to_dict()
    assert weights
    for (u, v), weight in list(weights.items())[:5]:
        explained = qmotif.explain(frame, v, u, **options)
        assert (
            explained.weight == weight == sum(instance.weight for instance in explained.instances)
        )


@pytest.mark.parametrize("rules", [Rules(3), Rules(None, True), Rules(6, True)])
def test_the_listed_payments_are_those_of_some_valid_choice(rules):
    graph, motif, seen = random_graph(1, 4, 30), get_motif("M9", match="functional"), 0
    for nodes, *_ in definition.assignments(graph, motif, rules):
        every = witnesses(graph, motif, Rules(), np.array(nodes))
        valid = [
            rows for rows in product(*every) if definition.timely(graph.times[list(rows)], rules)
        ]
        listed = witnesses(graph, motif, rules, np.array(nodes))
        assert [set(rows) for rows in listed] == [set(rows) for rows in zip(*valid, strict=True)]
        seen += sum(map(len, every)) > sum(map(len, listed))
    assert seen


def test_around_finds_the_seeds_ring_from_nearby_nodes():
    result = qmotif.around(nx.ring_of_cliques(40, 6), [62])
    assert (result.nodes[0], sorted(result.nodes)) == (62, list(range(60, 66)))
    assert result.nodes_read < 20
    dense = nx.planted_partition_graph(6, 25, 0.6, 0.04, seed=1)
    assert sorted(qmotif.around(dense, [30]).nodes) == list(range(25, 50))


def test_around_a_node_in_no_instance():
    result = qmotif.around([*TWO_RINGS, ("x", "a")], ["x"])
    assert (result.nodes, result.warnings) == ([], ["No instance of triangle has as an anchor: x."])


def test_profile_ranks_the_planted_motif_high():
    rows = {row.motif: row for row in qmotif.profile(payment_network()[0], rewirings=5).motifs}
    assert rows.keys() == CATALOGUE.keys()
    assert (rows["edge"].z_score, rows["edge"].coverage) == (0, 1)
    assert rows["cycle3"].z_score > 10
    assert rows["cycle3"].conductance < rows["edge"].conductance


def test_rewiring_keeps_every_degree():
    graph = random_graph(0, 40, 300)
    other = rewired(graph, np.random.default_rng(0))
    lists = [g.lists(NEIGHBOURS) for g in (graph, other)]
    assert sorted(zip(lists[0].owners, lists[0].bits, strict=True)) == sorted(
        zip(lists[1].owners, lists[1].bits, strict=True)
    )
    assert np.mean(lists[0].indices != lists[1].indices) > 0.5


def test_rings_keep_their_numbers_after_more_payments(write):
    payments, rings = payment_network(5000, 40)
    before = qmotif.cluster(payments, motif="cycle3")
    members = pl.Series(sorted(set().union(*rings)))
    extra = len(payments) // 100
    more = pl.DataFrame(
        {"payer": members.sample(extra, seed=1), "payee": members.sample(extra, seed=2)}
    )
    after = qmotif.cluster(
        pl.concat([payments, more], how="diagonal"),
        motif="cycle3",
        previous=write(before.to_frame().write_csv()),
    )
    old, new = before.to_dict(), after.to_dict()
    assert groups(old) != groups(new)
    assert np.mean([old[node] == new[node] for node in members]) >= 0.95
    assert after.report.changed_clusters
    assert all(set(c.top_members) <= set(members) for c in after.report.clusters[:30])
