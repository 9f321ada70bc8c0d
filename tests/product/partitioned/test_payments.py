"""Rings, traces, features and scores in parts are those of one machine."""

from functools import cache, partial

import numpy as np
import polars as pl
import pytest

import qmotif
from qmotif.local.synthetic import town_payments
from qmotif.partitioned.clustering import Edges, clusters_of
from qmotif.partitioned.ordered import Ordered
from qmotif.partitioned.scratch import Ranges
from qmotif.partitioned.workshop import Workshop
from quantum_core.clustering.correlation import correlation_clusters, signed_graph
from quantum_core.runtime.runner import Runner
from tests.parted import alike, in_files
from tests.product.learning.test_learn import bank


@cache
def town():
    payments, rings = town_payments(people=300)
    return pl.concat(
        [payments, payments[:1].with_columns(pl.nth(0).alias(payments.columns[1]))]
    ), rings


@pytest.fixture
def path(tmp_path):
    town()[0].write_csv(tmp_path / "town.csv")
    return tmp_path / "town.csv"


def third(frame):
    return len(frame) // 3


def edges_of(ends, weights, part):
    nodes, places = np.unique(ends[:, part::3], return_inverse=True)
    return Edges(nodes, *places.reshape(2, -1), weights[part::3])


@pytest.mark.parametrize("seed", range(6))
def test_regions_find_the_clusters_of_the_whole(tmp_path, seed):
    """Nearly all nodes are in one component of positive edges, and many sums are equal."""
    random, resolution = np.random.default_rng(seed), seed % 2
    ends = random.integers(150, size=(2, 600))
    ends = ends[:, ends[0] != ends[1]]
    weights = random.integers(-9, 6, ends.shape[1], dtype=np.int32)
    whole = correlation_clusters(signed_graph(*ends, weights, 150), Runner(1), resolution)
    shop, ranges = Workshop(Runner(1), tmp_path, 60, 60), Ranges.of_sizes([70, 80])
    labels = clusters_of(shop, ranges, partial(edges_of, ends, weights), range(3), resolution)
    assert np.unique(labels.take(np.arange(150)), return_inverse=True)[1].tolist() == whole.tolist()


def test_values_in_parts_are_as_a_sorted_array(tmp_path):
    values = np.random.default_rng(0).geometric(0.05, 500).astype(float)
    ordered = Ordered(Workshop(Runner(1), tmp_path, 100, 100), "values")
    ordered.merge([ordered.offer(n, some) for n, some in enumerate(np.split(values, [0, 99]))], 500)
    values.sort()
    assert ordered.take(np.arange(len(ordered))).tolist() == values.tolist()
    for side in ("left", "right"):
        asked = np.arange(-1, 200, 0.5)
        assert (
            ordered.searchsorted(asked, side).tolist() == values.searchsorted(asked, side).tolist()
        )


@pytest.mark.parametrize(
    "options",
    [
        {"top": 40, "window": "5d", "reporting_threshold": 1000, "min_ring_amount": 300},
        {"top": 9, "since": "2026-02-15", "typologies": ["cycle", "chain"], "services": ["nobody"]},
    ],
    ids=["window", "since"],
)
def test_rings_with_options(path, options):
    whole, parted = alike(qmotif.rings, path, part_size=third(town()[0]), **options)
    assert parted.rings == whole.rings
    assert parted.report.warnings == whole.report.warnings


def test_rings_of_real_payments_with_only_dates(data, tmp_path):
    """Most payments share their time, and many their amount too."""
    near = pl.read_csv(data / "real/near-mules.csv.gz", columns=range(4))
    near = near.with_columns(pl.from_epoch("time").dt.date(), pl.col("amount").round_sig_figs(2))
    folder = in_files(near.with_row_index("id"), tmp_path / "near")
    whole, parted = alike(qmotif.rings, folder, part_size=6000, keep_duplicates=True)
    assert parted.rings == whole.rings
    assert parted.report.uncertain_order
    assert parted.report.services


@pytest.mark.parametrize("direction", ["forward", "backward"])
def test_trace(path, direction):
    account = sorted(town()[1]["network"])[direction == "backward" and 20]
    whole, parted = alike(
        qmotif.trace, path, [account], part_size=third(town()[0]), direction=direction
    )
    assert parted.payments == whole.payments


@pytest.mark.parametrize(
    "options", [{"past_only": True}, {"motif": "cycle3", "windows": ["20d"]}], ids=["past", "whole"]
)
def test_features(tmp_path, options):
    """Two accounts are in so many payments that they are hubs, also with each other."""
    payments, random = town()[0], np.random.default_rng(0)
    payer, payee = payments.columns[:2]
    hubs = [
        pl.when(pl.Series(random.random(len(payments)) < share))
        .then(pl.lit(hub))
        .otherwise(end)
        .alias(end)
        for end, hub, share in (
            (payer, "H", 0.1),
            (payee, "H", 0.1),
            (payee, "G", 0.15),
            (payer, "G", 0.005),
        )
    ]
    for hub in hubs:
        payments = payments.with_columns(hub)
    payments.write_parquet(path := tmp_path / "town.parquet")
    alike(qmotif.features, path, part_size=len(payments) // 2, **options)


def test_a_learned_model_scores_and_finds_rings(tmp_path):
    qmotif.learn(bank(0), label_property="case").save(model := tmp_path / "model.json")
    bank(1).drop("case").write_csv(path := tmp_path / "bank.csv")
    for task in (qmotif.score, qmotif.rings):
        alike(task, path, part_size=len(bank(1)) // 2, model=model)
