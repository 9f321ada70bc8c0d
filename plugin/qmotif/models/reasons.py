"""Scores with their main reasons in words."""

import numpy as np
import polars as pl

from qmotif.models.meanings import meaning
from quantum_core.flows.forest import Columns
from quantum_core.learning.history import NEVER
from quantum_core.learning.scorer import Scorer

_REASONS = 3
_WORTH_A_REASON = 0.01
"""Nobody looks into a row with a lower chance."""
_NOTHING = "Nothing much speaks for it."
_DECIMALS = 6
_LEVELS = ("low", "usual", "high", "none")


def chances_and_reasons(scorer: Scorer, columns: Columns) -> pl.DataFrame:
    """`score` and `why`: the features that raise it most, each against its median in the lessons."""
    chances, names = scorer.chances(columns).round(_DECIMALS), scorer.forest.features
    rows = np.flatnonzero(chances >= _WORTH_A_REASON)
    why = pl.repeat(_NOTHING, len(chances), eager=True)
    if len(rows):
        values = np.array([columns[name][rows] for name in names], np.float32)
        added = scorer.forest.explain(dict(zip(names, values, strict=True)))
        levels = np.sign(values.T - np.array(scorer.typical, np.float32)).astype(int) + 1
        levels[(abs(values.T) == NEVER) & np.array([_has_never(name) for name in names])] = (
            _LEVELS.index("none")
        )
        texts = pl.Series(
            [
                f"{meaning(name).capitalize()[0]}{meaning(name)[1:]}: {level}."
                for name in names
                for level in _LEVELS
            ]
        )
        reasons = []
        for features in np.argsort(-added, axis=1, kind="stable")[:, :_REASONS].T:
            own = np.arange(len(rows)), features
            text = texts.gather(features * len(_LEVELS) + levels[own])
            reasons.append(pl.when(pl.Series(added[own] > 0)).then(text))
        joined = pl.select(pl.concat_str(reasons, separator=" ", ignore_nulls=True)).to_series()
        why = why.scatter(rows, joined.replace("", _NOTHING))
    return pl.DataFrame({"score": chances, "why": why})


def _has_never(name: str) -> bool:
    """Whether `NEVER` stands for no value in this feature, as it does not in a count."""
    return name.endswith(("gap", "unlike", "ratio", "beat", "tie")) or name.startswith(
        ("made_", "got_")
    )
