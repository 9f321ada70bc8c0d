"""A saved model reads features by name, so each must go on meaning what it did in format 1."""

import numpy as np
import pytest

import qmotif
from qmotif.local.synthetic import town_payments
from qmotif.models.saved import FORMAT

FIGURES = {
    "past": 1.12577,
    "later": 1.12472,
    "payer": 0.74171,
    "payee": 0.7551,
    "pair": 0.41941,
    "ring": 0.8515,
}
"""Only `ring`, and the ties in `payer` and `payee`, may change with the built-in model, since a
saved one brings its own."""


def test_each_family_of_features_has_the_figures_of_its_format():
    frame = qmotif.features(town_payments(300)[0]).to_frame()
    families = {name: frame.select(f"^{name}_.*$").to_numpy().astype(float) for name in FIGURES}
    found = {name: np.log1p(abs(values)).mean() for name, values in families.items()}
    assert (FORMAT, found) == (1, pytest.approx(FIGURES, abs=1e-4))
