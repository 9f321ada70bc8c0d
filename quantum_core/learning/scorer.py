"""The chance that a payment, or an account, is part of a scheme: fitting it, and checking it."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from scipy.special import expit

from quantum_core.flows.forest import Columns, Forest
from quantum_core.runtime.arrays import Array
from quantum_core.runtime.runner import Runner

FOLDS = 3
"""The labels are parted so often. Each part is scored by a forest that saw only the others."""
_TREES = 250


class Scorer(NamedTuple):
    forest: Forest
    slope: float
    offset: float
    """With `slope`, it turns the forest's sum into log-odds that held on unseen cases (Platt, 1999)."""
    typical: list[float]
    """Each feature's median where it was taught."""

    def odds(self, columns: Columns) -> Array:
        """As a logarithm."""
        return np.asarray(self.slope * self.forest.weigh(columns).astype(float) + self.offset)

    def chances(self, columns: Columns) -> Array:
        return np.asarray(expit(self.odds(columns)))

    def save(self) -> dict[str, Any]:
        return self._asdict() | {"forest": self.forest.save()}

    @classmethod
    def load(cls, saved: Mapping[str, Any]) -> "Scorer":
        forest, typical = Forest.load(saved["forest"]), list(map(float, saved["typical"]))
        if len(typical) != len(forest.features):
            raise ValueError("its features do not agree")
        return cls(forest, float(saved["slope"]), float(saved["offset"]), typical)


class Examples(NamedTuple):
    columns: Columns
    truth: Array
    stands_for: Array
    """How many rows each stands for, where only a sample is taught."""
    trust: Array
    """From 0 to 1: how sure its label is."""
    folds: Array


class Fitted(NamedTuple):
    scorer: Scorer
    unseen: list[Scorer]
    """For each fold, one that was not taught on it."""
    odds: Array
    """Each example's log-odds, by the scorer that was not taught on it."""


def fit_scorer(examples: Examples, seed: int, runner: Runner) -> Fitted:
    from sklearn.linear_model import LogisticRegression

    columns, truth, stands_for, trust, folds = examples
    # A leaf of a few examples would only remember them.
    least = int(np.clip(truth.sum() // 20, 3, 30))

    def grown(rows: Array) -> Forest:
        some = {name: column[rows] for name, column in columns.items()}
        settings = {
            "learning_rate": 0.06,
            "num_leaves": 24,
            "feature_fraction": 0.3,
            "lambda_l2": 5,
        }
        settings |= {"min_data_in_leaf": least, "seed": seed}
        settings |= {"feature_fraction_bynode": 1, "max_bin": 127, "max_delta_step": 3}
        return Forest(tuple(columns)).fit(some, truth[rows], trust[rows], _TREES, {}, **settings)

    # No example is in the last fold, so the last forest is taught on all.
    forests = list(runner.map("Learning", grown, [folds != fold for fold in range(FOLDS + 1)]))
    sums = np.zeros(len(truth))
    for fold, forest in enumerate(forests[:-1]):
        sums[folds == fold] = forest.weigh(
            {name: column[folds == fold] for name, column in columns.items()}
        )
    line = LogisticRegression().fit(sums[:, None], truth, stands_for)
    slope, offset = max(0.0, float(line.coef_[0, 0])), float(line.intercept_[0])
    if not slope:
        share = np.average(truth, weights=stands_for)
        offset = float(np.log(share / (1 - share)))
    typical = [float(np.median(column)) for column in columns.values()]
    scorers = [Scorer(forest, slope, offset, typical) for forest in forests]
    return Fitted(scorers[-1], scorers[:-1], slope * sums + offset)
