import json

import polars as pl
import pytest

import qmotif
from benchmarks.labelled import jaccard
from qmotif import InputError
from tests.product.rings.planting import COLUMNS, DAY, along, noise, plant

HEADER = "trial,case,accounts,payments,rank,overlap,expected"


@pytest.fixture(scope="module")
def traffic():
    return noise(0).with_columns(time=pl.from_epoch(pl.col("time").cast(int) + 1_700_000_000))


def labelled(**cases):
    rows = [row for own in cases.values() for row in own]
    labels = [None] * len(noise(0)) + [name for name, own in cases.items() for _ in own]
    return plant(rows).with_columns(case=pl.Series(labels))


def test_the_figures_are_those_of_rings_on_the_payments_that_it_writes(
    traffic, cli, write, tmp_path
):
    paths = {
        flag: tmp_path / name
        for flag, name in (("--payments", "p.csv"), ("--report", "r.json"), ("--html", "v.html"))
    }
    ran = cli(
        "backtest",
        write(traffic.write_csv()),
        "--trials",
        2,
        *(word for pair in paths.items() for word in pair),
    )
    rows, report = ran.rows, json.loads(paths["--report"].read_text())
    assert ran.out.startswith(HEADER + "\n")
    assert len({row["case"] for row in rows}) == len(rows) / 2 >= 8
    payments = pl.read_csv(paths["--payments"], infer_schema=False)
    rings = qmotif.rings(payments.drop("case")).rings
    for row in rows[len(rows) // 2 :]:
        own = payments.filter(case=row["case"])
        accounts = {*own["source"], *own["target"]}
        overlaps = [jaccard(accounts, set(ring.members)) for ring in rings]
        assert (int(row["accounts"]), int(row["payments"])) == (len(accounts), len(own))
        assert float(row["overlap"]) == pytest.approx(max(overlaps), abs=0.001)
        assert row["rank"] == (str(overlaps.index(max(overlaps)) + 1) if max(overlaps) else "")

    overlaps = [float(row["overlap"]) for row in rows]
    assert report["meanOverlap"] == pytest.approx(sum(overlaps) / len(rows))
    assert report["found"] == sum(overlap >= 0.5 for overlap in overlaps) / len(rows) > 0.7
    assert report["ordinaryRings"] == len(qmotif.rings(traffic).rings)
    cuts = {cut["maxExpected"]: (cut["rings"], cut["found"]) for cut in report["cuts"]}
    assert cuts[1][1] == pytest.approx(report["found"])
    assert cuts[0.01] < cuts[1] < cuts[100]
    assert report["version"] == qmotif.__version__
    assert "flatters" in ran.err
    assert "flatters" in paths["--html"].read_text()


def test_a_seed_gives_the_same_trials_and_each_trial_is_another(traffic):
    first, again, other = (
        qmotif.backtest(traffic, scenarios="funnel,layers", trials=3, random_seed=seed)
        for seed in (1, 1, 2)
    )
    assert first.outcomes == again.outcomes != other.outcomes
    assert len({(outcome.case, outcome.payments) for outcome in first.outcomes}) > 3


@pytest.mark.parametrize(("share", "mules"), [(0, 0), (0.5, 4), (1, 9)])
def test_a_case_file_keeps_its_gaps_in_the_traffics_unit(traffic, write, share, mules):
    rows = [
        (f"m{a}", f"m{b}", amount, 1_600_000_000 + day * DAY)
        for a, b, amount, day in along(range(9), 50, 0)
    ]
    path = write(pl.DataFrame(rows, COLUMNS, orient="row").write_csv(), "ours.csv")
    in_milliseconds = traffic.with_columns(pl.col("time").dt.epoch("ms"))
    result = qmotif.backtest(in_milliseconds, case_files=path, trials=1, mule_share=share)
    own = result.payments_frame().filter(case="ours")
    assert (own["time"].max() - own["time"].min()).total_seconds() == pytest.approx(
        2.1 * DAY, abs=2
    )
    assert sum(not name.startswith("planted") for name in {*own["source"], *own["target"]}) == mules
    assert [(case.case, case.taught) for case in result.report.cases] == [("ours", False)]


def test_the_users_own_labels_and_why_a_case_was_missed():
    frame = labelled(
        found=along([*range(5000, 5005), 5000], 9000, 10),
        pair=along([5100, 5101, 5102], 9000, 10),
        apart=[(5200 + 2 * n, 5201 + 2 * n, 50, 9 * n) for n in range(5)],
        weak=along(range(5300, 5305), 200, 10),
    )
    result = qmotif.backtest(frame, label_property="case", top=1)
    outcomes = {outcome.case: outcome for outcome in result.outcomes}
    assert (outcomes["found"].rank, outcomes["found"].overlap, outcomes["found"].why) == (
        1,
        1,
        None,
    )
    assert "fewer than the 3 pairs" in outcomes["pair"].why
    assert "in 5 pieces, of which the largest has 1 of its 5" in outcomes["apart"].why
    assert "with an overlap of 1.00, but beyond the list's end" in outcomes["weak"].why
    assert (result.report.trials, result.report.found, result.report.planted) == (1, 0.25, False)
    flagged = qmotif.backtest(
        frame.with_columns(case=(pl.col("case") == "found").fill_null(False)), label_property="case"
    )
    assert [(o.case, o.payments, o.overlap) for o in flagged.outcomes] == [("case 1", 5, 1)]


def test_hidden_accounts_hide_the_payments_among_them(traffic):
    result = qmotif.backtest(traffic, scenarios="mixed", trials=1, hidden_share=0.5)
    assert result.payments_frame()["case"].null_count() == pytest.approx(
        0.75 * len(traffic), rel=0.1
    )
    assert result.outcomes[0].payments == result.payments_frame()["case"].count()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"label_property": "case", "scenarios": "cycle"}, "nothing is planted"),
        ({"label_property": "cases"}, "Did you mean 'case'"),
        ({"label_property": "case", "since": 80 * DAY}, "No payment that was read has a case"),
        ({"scenarios": "circle"}, "scenarios cannot be"),
        ({"case_files": "nowhere.csv"}, "In the case file nowhere.csv"),
        ({"accounts": "1"}, "cannot honour accounts"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(InputError, match=message):
        qmotif.backtest(labelled(one=along(range(5000, 5005), 9000, 10)), **options)
