"""Floors under the scores of docs/benchmarks.md, on plantings that nothing was designed with."""

import numpy as np
import polars as pl
import pytest

import qmotif
from benchmarks.labelled import (
    CASES,
    COLUMNS,
    ORDINARY,
    SMALL,
    TOKENS,
    accounts_of,
    as_numbers,
    case_files,
    found,
    graph_of,
    jaccard,
    labelled,
    planted_anew,
    share_of_accounts,
    with_textbook_schemes,
)
from qmotif.models.saved import built_in
from quantum_core.clustering.correlation import positive_components, signed_graph
from quantum_core.flows.background import Given
from quantum_core.flows.ledger import ledger_of
from quantum_core.flows.model import in_steps
from quantum_core.flows.rings import Finding, Search
from quantum_core.flows.services import find_services
from quantum_core.runtime.runner import Runner

pytestmark = pytest.mark.usefixtures("data")
SEED = 777


def test_real_cases_come_out_whole_when_planted_anew():
    overlaps = pl.concat(planted_anew(name, 2, random_seed=SEED) for name in TOKENS)["overlap"]
    assert len(overlaps) == 18
    assert overlaps.mean() >= 0.85
    assert (overlaps >= 0.75).mean() >= 0.8


def test_plain_components_of_the_same_links_do_worse():
    ours, theirs = [], []
    for name in TOKENS:
        options = {"case_files": case_files(), "trials": 1, "random_seed": SEED}
        frame = qmotif.backtest(
            as_numbers(labelled(f"real/{name}").ordinary), **options
        ).payments_frame()
        graph = graph_of(frame.with_columns(pl.col("time").dt.epoch("s")))[0]
        ledger, stops = ledger_of(graph), np.zeros(graph.size, bool)
        stops[list(find_services(ledger))] = True
        finding = Finding(ledger, Given(stops), Search(built_in().rings), Runner(1))
        cases, (one, other, weights) = frame["case"].to_numpy()[ledger.rows], finding.links
        graphs = (
            signed_graph(one >> 1, other >> 1, in_steps(weights, lean), len(cases))
            for lean in (-2, -1, 0, 1)
        )
        ours.append(mean_overlap(ledger, cases, finding.pieces.labels))
        theirs.append([mean_overlap(ledger, cases, positive_components(graph)) for graph in graphs])
    # The components get the best of four thresholds, chosen with the answers.
    assert np.mean(ours) > np.mean(theirs, axis=0).max() + 0.05


def mean_overlap(ledger, cases, labels):
    """Of each case with the cluster that has most of its payments."""

    def accounts(payments):
        return {*ledger.payers[payments], *ledger.payees[payments]}

    clusters = {case: np.bincount(labels[cases == case]).argmax() for case in CASES}
    return np.mean(
        [
            jaccard(accounts(cases == case), accounts(labels == own))
            for case, own in clusters.items()
        ]
    )


def test_textbook_schemes_in_large_amounts_are_on_the_default_list():
    frames = (with_textbook_schemes(name, SEED) for name in ORDINARY)
    assert np.mean([qmotif.backtest(f, label_property="ring").report.found for f in frames]) >= 0.85


@pytest.mark.parametrize("name", [*ORDINARY, "eth2017"])
def test_ordinary_traffic_gives_a_short_list_of_distinct_rings(name):
    payments = labelled(f"real/{name}").ordinary
    rings = accounts_of(qmotif.rings(payments))
    assert len(rings) <= 20
    assert share_of_accounts(rings, payments) <= 0.05
    assert all(jaccard(one, other) < 0.6 for n, one in enumerate(rings) for other in rings[:n])


@pytest.mark.parametrize("name", ["fec", "football"])
def test_lawful_traffic_gets_no_long_odds(name):
    assert qmotif.rings(labelled(f"real/{name}").payments, top=1).rings[0].expected > 0.001


@pytest.mark.parametrize("name", ["near", "fec"])
def test_a_stranger_a_seed_and_other_names_and_units_change_nothing(name):
    payments = labelled(f"real/{name}").payments

    def listed(frame, **options):
        return accounts_of(qmotif.rings(frame, top=12, **options))

    rings = listed(payments)
    stranger = pl.DataFrame([("Z1", "Z2", "12.5", payments["time"][1000])], COLUMNS, orient="row")
    assert listed(pl.concat([payments, stranger]), random_seed=1) == rings
    renamed = listed(payments.with_columns(pl.col("source", "target").str.reverse() + "x"))
    assert [{name[-2::-1] for name in ring} for ring in renamed] == rings
    other = payments.sample(fraction=1, shuffle=True, seed=1).with_columns(
        pl.col("amount").cast(float) * 137.5, pl.col("time").cast(int) * 1000
    )
    assert listed(other, concurrency=1) == rings


@pytest.mark.parametrize(("names", "least"), [(["rings/amlworld-varied"], 0.65), (SMALL, 0.8)])
def test_simulated_rings(names, least):
    files = map(labelled, names)
    scores = [
        found(accounts_of(qmotif.rings(f.payments, top=len(f.truth))), f.truth) for f in files
    ]
    assert np.mean(scores) >= least
