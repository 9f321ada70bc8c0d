import json

import numpy as np
import polars as pl
import pytest
from sklearn.metrics import average_precision_score, roc_auc_score

import qmotif
from qmotif import InputError
from qmotif.models.saved import SavedModel, built_in
from tests.product.rings.planting import DAY, noise, plant


def bank(seed, cases=24):
    """A scheme that the built-in model hardly sees: a few small, slow payments to one account."""
    random, rows, labels = np.random.default_rng(seed), [], []
    for case, hub in enumerate(random.choice(600, cases, replace=False)):
        start = random.uniform(0, 70)
        for payer in random.choice(600, 4, replace=False):
            rows.append((payer + 600, hub, random.uniform(1, 3), start + random.uniform(0, 20)))
            labels.append(f"case{case}")
    frame = plant(rows, seed, accounts=1200, count=3000)
    return frame.with_columns(
        pl.col("time") + 1_700_000_000, case=pl.Series([None] * 3000 + labels)
    )


@pytest.fixture(scope="module")
def learned(tmp_path_factory):
    result = qmotif.learn(bank(0), label_property="case")
    result.save(path := tmp_path_factory.mktemp("learned") / "model.json")
    return result.report, path


def test_it_does_on_other_payments_what_its_check_says(learned):
    report, path = learned
    checked, other = report.validation, bank(1)
    assert (report.case_count, report.bad_count, report.clean_count) == (24, 96, 0)
    assert checked.average_precision > 0.8 > 0.4 > checked.built_in_average_precision
    scored, truth = qmotif.score(other.drop("case"), model=path), other["case"].is_not_null()
    frame = scored.to_frame()
    assert frame.columns == ["id", "source", "target", "amount", "time", "score", "why"]
    assert average_precision_score(truth, frame["score"]) == pytest.approx(
        checked.average_precision, abs=0.15
    )
    assert frame["score"].sum() == pytest.approx(96, rel=0.25)
    assert frame["score"].is_between(0, 1).all()
    assert frame.filter(truth)["why"].str.contains(r"amount.*: low\.").mean() > 0.9
    assert scored.report.version == f"{qmotif.__version__}+{report.model_checksum}"


def test_rings_and_backtest_find_more_with_it(learned):
    before, after = (
        qmotif.backtest(bank(1), label_property="case", top=24, model=model)
        for model in (None, learned[1])
    )
    assert after.report.found > 0.7 > 0.4 > before.report.found
    ring = qmotif.rings(bank(1).drop("case"), model=learned[1]).rings[0]
    assert ring.breakdown["learned"] > 0
    assert sum(ring.breakdown.values()) == pytest.approx(ring.surprise)


def test_the_file_says_what_it_was_taught_and_holds_the_built_in_model(learned):
    content = json.loads(learned[1].read_text())
    assert (content["format"], content["release"]) == (1, qmotif.__version__)
    assert content["taught"]["options"]["labelProperty"] == "case"
    assert [moment[:7] for moment in content["taught"]["period"]] == ["2023-11", "2024-02"]
    assert content["scorer"]["forest"]["features"] == learned[0].features
    assert SavedModel.parse(learned[1].read_text(), "it").base.save() == built_in().rings.save()


def test_the_commands_give_the_same_model_with_any_threads(learned, cli, write, tmp_path):
    source, path = write(bank(0).write_csv()), tmp_path / "model.json"
    ran = cli("learn", source, "--label-property", "case", "--concurrency", 1, "-o", path)
    assert "built-in" in ran.err
    assert json.loads(path.read_text())["scorer"] == json.loads(learned[1].read_text())["scorer"]
    assert len(cli("score", source, "--model", path).rows) == 3096


def test_a_model_of_the_past_scores_as_it_would_have_then(tmp_path):
    qmotif.learn(bank(0), label_property="case", past_only=True).save(path := tmp_path / "m.json")
    frame = bank(1).drop("case").sort("time")
    early, whole = (qmotif.score(part, model=path).to_frame() for part in (frame.head(1500), frame))
    assert early.equals(whole.head(1500))
    assert early["score"].max() > 0.5


def test_labels_on_accounts(write, tmp_path):
    def hubs(frame):
        return set(frame.drop_nulls("case")["target"])

    clean = sorted(set(map(str, range(100))) - hubs(bank(0)))
    lines = [
        "node,label",
        *(f"{node},1" for node in sorted(hubs(bank(0)))),
        *(f"{node},0" for node in clean),
        "nobody,1",
    ]
    result = qmotif.learn(bank(0).drop("case"), labels_file=write("\n".join(lines), "labels.csv"))
    assert result.report.validation.auc > 0.9
    assert "'nobody'" in " ".join(result.report.warnings)
    result.save(path := tmp_path / "m.json")
    frame = qmotif.score(bank(1).drop("case"), model=path).to_frame()
    assert frame.columns == ["node", "score", "why"]
    assert roc_auc_score(frame["node"].is_in(hubs(bank(1))), frame["score"]) > 0.9
    with pytest.raises(InputError, match="taught on accounts"):
        qmotif.rings(bank(1), model=path)
    with pytest.raises(InputError, match="Line 2 of labelsFile"):
        qmotif.learn(bank(0), labels_file=write("1,1\n2,maybe\n", "labels.csv"))


def test_few_labels_and_no_gain_are_said():
    with pytest.raises(InputError, match=r"Too few labels: .* 2 cases"):
        qmotif.learn(bank(0, cases=2), label_property="case")
    with pytest.raises(InputError, match="Give one kind of labels"):
        qmotif.learn(bank(0))
    cycles = [
        (5000 + 4 * n + hop, 5000 + 4 * n + (hop + 1) % 4, 9000, 20 * n + hop / 9)
        for n in range(3)
        for hop in range(4)
    ]
    frame = plant(cycles, accounts=300, count=900).with_columns(flag=pl.col("amount") == 9000)
    warnings = " ".join(
        qmotif.learn(frame, label_property="flag", services="misspelt").report.warnings
    )
    assert "Named services that are in no payment read: 1, such as 'misspelt'" in warnings
    assert "3 labelled cases are few" in warnings
    assert "No gain" in warnings


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text[:5000], "no JSON, or is cut short"),
        (lambda text: text.replace('"slope": ', '"slope": 1'), "checksum does not match"),
        (lambda text: text.replace('"format": 1', '"format": 2'), "Upgrade qmotif"),
        (lambda text: "[1, 2]", "is no model of qmotif"),
        (
            lambda text: SavedModel(SavedModel.parse(text, "").content | {"rings": {}}).text(),
            "is damaged",
        ),
    ],
)
def test_a_damaged_file_is_refused(learned, write, damage, message):
    with pytest.raises(InputError, match=message):
        qmotif.score(bank(1), model=write(damage(learned[1].read_text()), "model.json"))


def test_payments_without_what_it_needs_are_refused(learned):
    steps = noise(0).with_columns(pl.col("time") // DAY)
    for frame, message in (
        (bank(1).drop("amount"), "on amounts"),
        (bank(1).drop("time"), "on times"),
        (steps, "timeUnit"),
    ):
        with pytest.raises(InputError, match=message):
            qmotif.score(frame, model=learned[1])
    with pytest.raises(InputError, match="score needs a model"):
        qmotif.score(bank(1))
