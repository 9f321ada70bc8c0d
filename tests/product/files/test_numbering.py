import numpy as np
import polars as pl
import pytest

import qmotif
from qmotif.sources import numbering
from quantum_core.runtime import threads


@pytest.mark.parametrize("kind", [pl.Int16, pl.Int32, pl.UInt32, pl.Int64, pl.String])
@pytest.mark.parametrize("spread", [1, 3, 300])
def test_ids_are_numbered_in_the_order_of_their_values(monkeypatch, kind, spread):
    monkeypatch.setattr(threads, "_ITEMS_PER_THREAD", 1)
    monkeypatch.setattr(threads, "_STRETCH", 7)
    ids = spread * np.random.default_rng(0).integers(100, size=(2, 60))
    names, numbers = numbering.numbered([pl.Series(end).cast(kind) for end in ids])
    assert list(map(int, names)) == np.unique(ids).tolist()
    assert np.array_equal(np.unique(ids)[numbers], ids)


@pytest.mark.parametrize("kinds", [(pl.Int32, pl.Int32), (pl.Int32, pl.Int64), (pl.Int8, pl.Int32)])
def test_whole_numbers_of_any_width_are_one_kind_of_id(kinds):
    frame = pl.DataFrame(
        [[1, 2, 3], [2, 3, 1]], dict(zip(("source", "target"), kinds, strict=True))
    )
    result = qmotif.weights(frame)
    assert result.to_dict() == {(1, 2): 1, (1, 3): 1, (2, 3): 1}
    assert result.network.names.dtype == pl.Int64
