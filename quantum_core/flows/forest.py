"""Boosted decision trees as plain data: fitting them, and adding them up quickly."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from quantum_core.runtime.arrays import Array
from quantum_core.runtime.jit import kernel

Columns = Mapping[str, Array]
"""Features by name, an entry a row."""
Tree = Any
"""A leaf is a number. A split is [feature, threshold, mean, lower tree, higher tree]."""

LEAVES = 32
"""The most in a tree, so that one word holds a bit for each."""
_BLOCK = 256
"""The columns of so many rows stay in the processor's first cache."""
_DECIMALS = 4


class _Tables(NamedTuple):
    features: Array
    thresholds: Array
    masks: Array
    """By tree and split: the leaves that a row can still reach if it is above the threshold."""
    values: Array
    """By tree and leaf."""
    credits: Array
    """By tree, leaf and feature: how far the splits on the way moved the mean."""


@dataclass(frozen=True)
class Forest:
    """The sum of its trees is the log-odds, in nats, of what it was taught."""

    features: Sequence[str]
    trees: Sequence[Tree] = ()

    def fit(
        self,
        columns: Columns,
        truth: Array,
        weights: Array,
        trees: int,
        signs: Mapping[str, int],
        **settings: object,
    ) -> "Forest":
        """With so many further trees, which learn what those so far get wrong.

        More of a feature never lowers the sum if its sign is 1, and never raises it if it is -1.
        """
        import lightgbm

        names, start = self.features, self.weigh(columns) if self.trees else None
        options = {
            "objective": "binary",
            "num_leaves": LEAVES,
            "max_bin": 63,
            "feature_fraction_bynode": 0.5,
            "lambda_l2": 10,
            "monotone_constraints": [signs.get(name, 0) for name in names],
            "use_missing": False,
            "deterministic": True,
            # Its threads spin while they wait, which on a busy machine takes many times as long.
            "num_threads": 1,
            "force_col_wise": True,
            "verbosity": -1,
            **settings,
        }
        data = lightgbm.Dataset(_matrix(columns, names).T, truth, weight=weights, init_score=start)
        grown = lightgbm.train(options, data, trees).dump_model()["tree_info"]
        return Forest(names, [*self.trees, *(_plain(tree["tree_structure"])[0] for tree in grown)])

    def weigh(self, columns: Columns) -> Array:
        matrix, tables = _matrix(columns, self.features), self._tables
        sums = np.zeros(matrix.shape[1], np.float32)
        _descend(matrix, *tables[:4], np.empty(_BLOCK, np.uint32), sums, np.empty((0, 0), np.uint8))
        return sums

    def explain(self, columns: Columns) -> Array:
        """By row and feature, what that feature adds to `base` on the row's way down each tree."""
        matrix, tables = _matrix(columns, self.features), self._tables
        sums = np.zeros(matrix.shape[1], np.float32)
        leaves = np.empty((len(self.trees), len(sums)), np.uint8)
        _descend(matrix, *tables[:4], np.empty(_BLOCK, np.uint32), sums, leaves)
        added = np.zeros((len(sums), len(self.features)), np.float32)
        for credits, reached in zip(tables.credits, leaves, strict=True):
            added += credits[reached]
        return added

    def save(self) -> dict[str, Any]:
        return {"features": list(self.features), "trees": list(self.trees)}

    @classmethod
    def load(cls, saved: Mapping[str, Any]) -> "Forest":
        """Raises a ValueError, TypeError or LookupError if that is no forest."""
        forest = cls(tuple(saved["features"]), saved["trees"])
        tables = forest._tables
        # The kernel checks no bounds.
        if tables.features.min(initial=0) < 0 or not np.isfinite(tables.values).all():
            raise ValueError("a tree is damaged")
        return forest

    @property
    def base(self) -> float:
        """The log-odds of a row of which nothing is known."""
        return float(sum(map(_mean, self.trees)))

    @cached_property
    def _tables(self) -> _Tables:
        shape = (len(self.trees), LEAVES)
        tables = _Tables(
            np.zeros(shape, np.int32),
            np.full(shape, np.inf, np.float32),
            np.zeros(shape, np.uint32),
            np.zeros(shape, np.float32),
            np.zeros((*shape, len(self.features)), np.float32),
        )
        for number, tree in enumerate(self.trees):
            _lay_out(tree, _Tables(*(table[number] for table in tables)), 0)
        return tables


def _matrix(columns: Columns, names: Sequence[str]) -> Array:
    """A row a feature."""
    return np.array([columns[name] for name in names], np.float32)


def _mean(tree: Tree) -> float:
    return float(tree[2] if isinstance(tree, list) else tree)


def _plain(node: Mapping[str, Any]) -> tuple[Tree, int]:
    """From LightGBM's form; with the number of rows that reached it."""
    if "leaf_value" in node:
        return round(node["leaf_value"], _DECIMALS), node.get("leaf_count", 1)
    (lower, below), (higher, above) = _plain(node["left_child"]), _plain(node["right_child"])
    mean = round((below * _mean(lower) + above * _mean(higher)) / (below + above), _DECIMALS)
    threshold = float(f"{node['threshold']:.6g}") if abs(node["threshold"]) > 1e-30 else 0.0
    return [node["split_feature"], threshold, mean, lower, higher], below + above


def _lay_out(tree: Tree, tables: _Tables, first: int) -> int:
    """Fills in the leaves from `first` on and the splits between them. Gives the next leaf."""
    if not isinstance(tree, list):
        tables.values[first] = tree
        return first + 1
    feature, threshold, mean, lower, higher = tree
    middle = _lay_out(lower, tables, first)
    last = _lay_out(higher, tables, middle)
    tables.features[middle], tables.thresholds[middle] = feature, threshold
    tables.masks[middle] = (1 << LEAVES) - 1 - ((1 << middle) - (1 << first))
    tables.credits[first:middle, feature] += _mean(lower) - mean
    tables.credits[middle:last, feature] += _mean(higher) - mean
    return last


@kernel
def _descend(
    matrix: Array,
    features: Array,
    thresholds: Array,
    masks: Array,
    values: Array,
    open_leaves: Array,
    sums: Array,
    leaves: Array,
) -> None:
    """Tests every split on a block of rows at once, with no branch (Lucchese et al., 2015).

    A row's leaf is the first that no split rules out. It is noted in `leaves`, unless that is empty.
    """
    every = np.uint32((1 << LEAVES) - 1)
    for first in range(0, len(sums), _BLOCK):
        count = min(_BLOCK, len(sums) - first)
        block = sums[first : first + count]
        for tree in range(len(values)):
            for row in range(count):
                open_leaves[row] = every
            for split in range(1, LEAVES):
                column = matrix[features[tree, split], first : first + count]
                threshold, mask = thresholds[tree, split], masks[tree, split]
                for row in range(count):
                    open_leaves[row] &= mask if column[row] > threshold else every
            own = values[tree]
            for row in range(count):
                block[row] += own[trailing_zeros(open_leaves[row])]
            if len(leaves):
                for row in range(count):
                    leaves[tree, first + row] = trailing_zeros(open_leaves[row])
