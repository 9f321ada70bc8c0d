import re

import numpy as np
import pandas as pd
import polars as pl
import pytest
from polars.testing import assert_frame_equal
from sklearn.utils.estimator_checks import parametrize_with_checks

import qmotif
from qmotif import InputError
from qmotif.models.meanings import meaning
from tests.product.rings.planting import COLUMNS, DAY, along, plant

START = 1_700_000_000


@pytest.fixture(scope="module")
def payments():
    frame = plant(along([*range(100, 104), 100], 9000, 10), accounts=300, count=900)
    return frame.with_columns(pl.col("time") + START)


def tangle(seed):
    """Many payments share a day and an amount. Account 0 becomes a service as time goes by."""
    random = np.random.default_rng(seed)
    payers, payees = random.integers(1, 130, (2, 900))
    payers[::3] = 0
    amounts, days = random.choice([5, 5.2, 80, 900], 900), np.sort(random.integers(40, size=900))
    amounts *= np.where(days > 25, 1000, 1)
    names = [
        [
            f"{number}" if number < 125 or day < 30 else f"x{number}"
            for number, day in zip(ends, days, strict=True)
        ]
        for ends in (payers, payees)
    ]
    frame = pl.DataFrame([*names, amounts, START + DAY * days], COLUMNS)
    return frame.unique(maintain_order=True).with_row_index("id")


@pytest.mark.parametrize("seed", range(4))
def test_no_row_depends_on_a_later_payment(seed):
    frame, options = tangle(seed), {"past_only": True, "motif": "M8" if seed % 2 else None}
    whole = qmotif.features(frame, **options).to_frame()
    for day in (0, 9, 27):
        early = frame.filter(pl.col("time") <= START + DAY * day)
        shuffled = early.sample(fraction=1, shuffle=True, seed=day)
        found = qmotif.features(shuffled, **options).to_frame().sort(pl.col("id").cast(int))
        assert_frame_equal(found, whole.head(len(early)), check_exact=True)
    assert whole["past_payer_made_partners"].max() > 100
    assert seed % 2 == 0 or whole["M8_payer_7d"].max() > 0


def test_without_past_only_a_row_does_depend_on_them():
    frame = tangle(0)
    early, whole = (qmotif.features(part).to_frame().head(100) for part in (frame.head(450), frame))
    assert not early.equals(whole)


def test_the_rows_and_columns_of_the_command(payments, cli, write, tmp_path):
    path = write(pl.concat([payments, payments.tail(1).with_columns(target="source")]).write_csv())
    rows = cli("features", path).rows
    assert [row["id"] for row in rows] == [str(line) for line in range(2, len(payments) + 3)]
    closing, to_itself = rows[-2:]
    assert (closing["past_cycle"], closing["past_depth"], closing["ring"]) == ("4.0", "3.0", "1")
    assert set(list(to_itself.values())[1:]) == {""}
    assert cli("features", path, "--per", "account", "-o", tmp_path / "a.parquet").status == 0
    accounts = pl.read_parquet(tmp_path / "a.parquet")
    assert accounts.columns[0] == "node"
    assert set(accounts.filter(ring=1)["node"]) == {"100", "101", "102", "103"}
    assert accounts.filter(node="100")["made_most_past_cycle"].item() == 0
    assert accounts.filter(node="103")["made_most_past_cycle"].item() == 4


def test_every_feature_has_a_meaning_of_its_own(payments):
    for options in (
        {"motif": "cycle3", "windows": ["36h", 600]},
        {"per": "account", "motif": "M5"},
    ):
        names = qmotif.features(payments, **options).report.features
        meanings = [meaning(name) for name in names]
        assert len(set(meanings)) == len(names) > 40
        assert not [text for text in meanings if re.search("[_{}]", text)]


@pytest.mark.parametrize(
    "options", [{}, {"method": "grover", "backend": "emulator"}, {"method": "counting"}]
)
def test_the_catalogues_columns_are_the_weights_by_any_method(options):
    rows = [(1, 2, 9, 0), (2, 3, 9, 1), (3, 1, 9, 2), (2, 4, 9, 3), (4, 1, 9, 50), (4, 5, 9, 51)]
    result = qmotif.features(
        pl.DataFrame(rows, COLUMNS, orient="row"), motif="cycle3", windows=5, **options
    )
    expected = {
        "cycle3_weight_all": [2, 1, 1, 1, 1, 0],
        "cycle3_payer_all": [2, 2, 1, 2, 1, 1],
        "cycle3_weight_5": [1, 1, 1, 0, 0, 0],
    }
    for name, values in expected.items():
        assert result.to_frame()[name].to_list() == pytest.approx(
            values, rel=0.1 * ("method" in options)
        )
    assert any("emulator" in warning for warning in result.report.warnings) == (
        "backend" in options
    )


def test_what_cannot_be_is_refused(payments):
    with pytest.raises(InputError, match="set until"):
        qmotif.features(payments, per="account", past_only=True)
    with pytest.raises(InputError, match="pastOnly needs timeProperty"):
        qmotif.features(payments.drop("time"), past_only=True)


@parametrize_with_checks([qmotif.MotifFeatures()])
def test_the_transformer_passes_scikit_learns_checks(estimator, check):
    check(estimator)


@pytest.mark.parametrize("past_only", [False, True])
def test_the_transformer_sees_what_it_was_fitted_on(payments, past_only):
    frame = payments.sort("time")
    expected = qmotif.features(frame, past_only=past_only)
    by_name = pd.DataFrame(frame.to_dict(as_series=False))[["time", "amount", "target", "source"]]
    transformer = qmotif.MotifFeatures(past_only=past_only).fit(by_name[:600])
    assert transformer.get_feature_names_out().tolist() == expected.report.features
    wanted = expected.to_frame().select(expected.report.features).fill_null(0).to_numpy()[600:]
    np.testing.assert_allclose(transformer.transform(by_name[600:]), wanted, atol=1e-3)
