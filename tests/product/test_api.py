import subprocess
import sys

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest
from qiskit import qasm3
from qiskit.quantum_info import Statevector

import qmotif
from qmotif import InputError
from qmotif.config import job_keys
from tests.support import ROOT, TWO_RINGS

EDGES = [(0, 1), (1, 2), (2, 0), (2, 3)]


@pytest.mark.parametrize(
    "source",
    [
        EDGES,
        np.array(EDGES),
        nx.MultiDiGraph(EDGES * 2),
        nx.to_scipy_sparse_array(nx.DiGraph(EDGES)),
        pd.DataFrame(EDGES),
        pd.DataFrame(EDGES, columns=["from", "to"]).assign(at=pd.Timestamp("2024", tz="UTC")),
        pl.DataFrame(EDGES, ["src", "dst"], orient="row"),
    ],
)
def test_every_kind_of_source(source):
    assert qmotif.weights(source, motif="cycle3").to_dict() == {(0, 1): 1, (0, 2): 1, (1, 2): 1}
    assert qmotif.cluster(source, motif="cycle3").to_dict() == {0: 0, 1: 0, 2: 0, 3: None}


def test_an_undirected_edge_goes_both_ways_and_weighs_once():
    graph = nx.Graph([(u, v, {"weight": 2}) for u, v in EDGES])
    assert qmotif.weights(graph, motif="M4").report.pair_count == 3
    assert qmotif.weights(graph, weighting="product").to_dict()[0, 1] == 8


def test_several_motifs_make_a_weighted_sum():
    result = qmotif.weights(EDGES, motif=["edge", "0.5*cycle3"], min_weight=1.2)
    assert result.to_dict() == {(0, 1): 1.5, (0, 2): 1.5, (1, 2): 1.5}
    assert result.report.motif == "edge + 0.5*cycle3"


def test_the_report_counts_what_was_dropped_or_merged():
    edges = [*EDGES, (1, 0), (0, 1), (3, 3)]
    reports = [qmotif.weights(edges, motif=motif).report for motif in ("cycle3", "triangle")]
    assert [(r.self_loops_dropped, r.parallel_relationships_merged) for r in reports] == [
        (1, 1),
        (1, 2),
    ]


def test_more_than_three_anchors_warn_and_give_the_true_motif_cut():
    graph = nx.DiGraph(nx.complete_bipartite_graph(2, 2).edges)
    report = qmotif.cluster(graph, motif="bifan", k=2).report
    assert "cut identity fails" in report.warnings[0]
    assert [cluster.motif_cut for cluster in report.clusters] == [1, 1]
    assert report.clusters[0].cut in (3, 4)


def test_quantum_spectral_says_what_it_guarantees():
    options = {"method": "quantum-spectral", "backend": "emulator", "k": 2}
    report = qmotif.cluster(TWO_RINGS, spectral_error=True, **options).report
    assert (report.objective, report.guarantee_holds, report.emulated) == ("ratio-cut", True, True)
    assert (report.sparsifier.edges_kept, report.sparsifier.spectral_error) == (6, pytest.approx(0))
    report = qmotif.cluster(TWO_RINGS, objective="conductance", **options).report
    assert "conductance has no guarantee" in report.warnings[-1]


def test_a_hub_is_caught_beforehand():
    star = [("hub", f"n{leaf}") for leaf in range(20_000)]
    with pytest.raises(
        qmotif.TooLargeError, match=r"about \d{3},\d{3},\d{3} pairs.*'hub' \(20,000 .*maxDegree"
    ):
        qmotif.weights(star, motif="M8")
    assert qmotif.weights(star, motif="M8", max_degree=100).report.relationships_left_out == {
        "atHubs": 20_000
    }


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"node_kye": "id"}, "Did you mean 'node_key'"),
        ({"randomSeeed": 1}, "Did you mean 'randomSeed'"),
        ({"k": 0}, "option k cannot be 0"),
        ({"k": True}, "option k cannot be True"),
        ({"method": "magic"}, "option method cannot be 'magic'"),
        ({"epsilon": float("nan")}, "option epsilon"),
        ({"window": "P1M", "time_property": "t"}, "option window cannot be 'P1M'"),
        ({"since": "yesterday", "time_property": "t"}, "option since"),
        ({"window": 3}, "window needs timeProperty"),
        ({"weighting": "min"}, "no column 'weight'"),
        ({"write": True}, "qmotif load"),
    ],
)
def test_a_bad_option_is_named(options, message):
    with pytest.raises(InputError, match=message):
        qmotif.cluster(EDGES, **options)


def test_an_exported_circuit_is_the_same_circuit():
    circuit = qmotif.circuit([*EDGES, (0, 3), (1, 4)], 0, 1, iterations=1)
    loaded = qasm3.loads(qasm3.dumps(circuit))
    ours, theirs = (
        Statevector(c.remove_final_measurements(inplace=False)) for c in (circuit, loaded)
    )
    assert ours.equiv(theirs)
    assert ours.probabilities(range(2)).max() == pytest.approx(1)


def test_the_jar_knows_the_options_of_a_job():
    listed = (ROOT / "plugin/procedures/src/main/resources/qmotif/options.txt").read_text()
    assert listed.split() == job_keys(), "Run `make generate`."


def test_help_loads_nothing_heavy():
    code = "import sys, qmotif.cli.app; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"numpy", "numba", "polars", "qiskit", "neo4j", "scipy"} & set(loaded)
