"""The forest's kernel, against a walk down each tree."""

import json

import numpy as np
import pytest

from quantum_core.flows.forest import Forest


def walk(tree, row):
    while isinstance(tree, list):
        feature, threshold, _, lower, higher = tree
        tree = higher if row[feature] > np.float32(threshold) else lower
    return tree


@pytest.fixture(scope="module")
def taught():
    random = np.random.default_rng(0)
    columns = {name: random.normal(size=3000).astype(np.float32) for name in "abc"}
    truth = columns["a"] * columns["b"] + np.sin(3 * columns["c"]) + random.normal(0, 0.3, 3000) > 0
    settings = {"min_data_in_leaf": 5, "num_threads": 1}
    return (
        columns,
        truth,
        Forest("abc").fit(columns, truth, np.ones(3000), 12, {"c": 1}, **settings),
    )


def test_it_adds_the_leaves_that_each_row_reaches(taught):
    columns, _, forest = taught
    rows = np.array(list(columns.values())).T[:700]
    expected = [sum(walk(tree, row) for tree in forest.trees) for row in rows]
    assert forest.weigh(columns)[:700] == pytest.approx(expected, abs=1e-5)


def test_the_features_credits_sum_to_the_weight(taught):
    columns, _, forest = taught
    assert forest.base + forest.explain(columns).sum(axis=1) == pytest.approx(
        forest.weigh(columns), abs=1e-4
    )


def test_a_sign_holds(taught):
    columns, _, forest = taught
    assert np.all(forest.weigh(columns | {"c": columns["c"] + 0.5}) >= forest.weigh(columns) - 1e-3)


def test_it_is_taught_further_and_survives_json(taught):
    columns, truth, forest = taught
    further = forest.fit(columns, truth, np.ones(3000), 20, {}, num_threads=1)
    assert further.trees[:12] == forest.trees
    assert (
        np.mean((further.weigh(columns) > 0) == truth)
        > np.mean((forest.weigh(columns) > 0) == truth)
        > 0.6
    )
    again = Forest.load(json.loads(json.dumps(further.save())))
    assert again.weigh(columns).tolist() == further.weigh(columns).tolist()


@pytest.mark.parametrize("tree", [[3, 0, 0, 1, 2], [-1, 0, 0, 1, 2], [0, 0, 0, 1], "leaf"])
def test_a_damaged_tree_is_refused_before_the_kernel_sees_it(tree):
    with pytest.raises((ValueError, LookupError)):
        Forest.load({"features": ["a"], "trees": [tree]})
