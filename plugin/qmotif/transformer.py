"""The features of payments as a scikit-learn transformer."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np
import polars as pl
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils.validation import check_is_fitted, check_non_negative, validate_data

from qmotif.api import features, payments
from qmotif.registry import OPTIONS
from quantum_core.runtime.arrays import Array

_COLUMNS = ("source", "target", "amount", "time")
_ROW = "row_number"
_READING = frozenset(OPTIONS["payments"])


class MotifFeatures(TransformerMixin, BaseEstimator):  # type: ignore[misc]
    """Gives each payment the columns of `qmotif.features`.

    `X` has a row a payment. Its first columns are payer, payee, amount and time, of which the last
    two may be missing. A data frame whose columns have names is read by those, like any source.
    `fit` keeps its payments, and `transform` sees them beside its own, so that a later period has
    its history. A payment that moves no money gets zeros. The parameters are those options of
    `qmotif.features`, and `options` holds any others.

    Example:
        >>> import qmotif
        >>> earlier, later = [[1, 2, 900, 0], [2, 3, 890, 1]], [[3, 1, 880, 2]]
        >>> transformer = qmotif.MotifFeatures(past_only=True).fit(earlier)
        >>> row = dict(zip(transformer.get_feature_names_out(), transformer.transform(later)[0]))
        >>> int(row["past_cycle"]), int(row["past_depth"])
        (3, 2)
    """

    def __init__(
        self,
        *,
        past_only: bool = False,
        windows: Sequence[float | str] | None = None,
        motif: str | Sequence[str] | None = None,
        method: str = "exact",
        options: dict[str, Any] | None = None,
    ) -> None:
        self.past_only = past_only
        self.windows = windows
        self.motif = motif
        self.method = method
        self.options = options

    def fit(self, X: Any, y: object = None) -> Self:
        self.payments_ = self._payments(X, reset=True)
        # The names follow from the options and the columns, so one payment shows them.
        one = self.payments_.head(1).with_columns(source=pl.lit("a"), target=pl.lit("b"))
        one = one.with_columns(amount=1.0) if "amount" in one else one
        self.names_ = np.array(self._features(one).report.features, object)
        return self

    def transform(self, X: Any) -> Array:
        check_is_fitted(self)
        new = self._payments(X, reset=False)
        # A payment that `fit` saw is not counted twice.
        keys = [*new.columns, "occurrence"]
        numbered = (
            frame.with_columns(occurrence=pl.int_range(pl.len()).over(new.columns))
            for frame in (self.payments_, new)
        )
        old, new = numbered
        everything = pl.concat([old, new]).unique(keys, maintain_order=True).with_row_index("id")
        wanted = new.join(everything, keys, "left", nulls_equal=True, maintain_order="left")
        moving = everything.drop("occurrence").filter(pl.col("source") != pl.col("target"))
        moving = moving.filter(pl.col("amount") > 0) if "amount" in moving else moving
        if not len(moving):
            return np.zeros((len(new), len(self.names_)))
        found = self._features(moving).to_frame().cast({"id": pl.UInt32})
        table = wanted.select("id").join(found, "id", "left", maintain_order="left")
        return np.asarray(table.select(pl.col(self.names_)).fill_null(0).to_numpy(), float)

    def get_feature_names_out(self, input_features: Any = None) -> Array:
        """The names of the columns that `transform` gives."""
        check_is_fitted(self)
        return np.asarray(self.names_)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.positive_only = True
        return tags

    def _features(self, frame: pl.DataFrame) -> Any:
        options = self.get_params(deep=False)
        others = options.pop("options") or {}
        kept = {key: value for key, value in others.items() if key not in _READING}
        return features(frame, **options, **kept, keep_duplicates=True)

    def _payments(self, X: Any, reset: bool) -> pl.DataFrame:
        if hasattr(X, "columns") and all(isinstance(name, str) for name in X.columns):
            validate_data(self, X, reset=reset, skip_check_array=True)
            return self._by_name(X)
        values = validate_data(
            self, X, reset=reset, dtype=float, ensure_min_features=2 if reset else 1
        )
        check_non_negative(values, type(self).__name__)
        frame = pl.DataFrame(dict(zip(_COLUMNS, values.T, strict=False)))
        return frame.cast({"source": pl.String, "target": pl.String})

    def _by_name(self, X: Any) -> pl.DataFrame:
        """A row that the reader leaves out, such as a failed one, stays in its place with no flow."""
        frame = (
            X
            if isinstance(X, pl.DataFrame)
            else pl.DataFrame({name: X[name].to_numpy() for name in X.columns})
        )
        reading = {key: value for key, value in (self.options or {}).items() if key in _READING}
        numbered = frame.with_row_index(_ROW)
        reading["id_property"] = _ROW
        read = payments(numbered, **reading).to_frame()
        read = read.select(
            pl.col("id").cast(pl.UInt32).alias(_ROW), *(c for c in _COLUMNS if read[c].count())
        )
        rows = numbered.select(_ROW).join(read, _ROW, "left", maintain_order="left").drop(_ROW)
        return rows.with_columns(pl.col("source", "target").cast(pl.String).fill_null(""))
