"""Models taught on the earlier part of a file and scored on the later, beside IBM's preprocessor."""

import os
import tempfile
from pathlib import Path

import lightgbm
import numpy as np
import polars as pl
from matplotlib.figure import Figure
from sklearn.metrics import average_precision_score, roc_auc_score
from sklearn.model_selection import StratifiedKFold

import qmotif
from benchmarks.graphs import data_file
from benchmarks.labelled import (
    COLUMNS,
    accounts_of,
    as_numbers,
    found,
    labelled,
    side_by_side,
    with_answers,
)
from benchmarks.processes import QMOTIF, measure
from benchmarks.timing import best, ratio, ratio_table, row, table

FILES = ("amlworld-varied", "amlsim", "amlgentex", "tide")
COUNTS = (3, 6, 12, 24)
BATCH = 128
"""The peer's own advice. It sees a whole batch at once."""
CLASSIFIER = {
    "objective": "binary",
    "learning_rate": 0.06,
    "num_leaves": 24,
    "feature_fraction": 0.3,
}
CLASSIFIER |= {
    "lambda_l2": 5,
    "max_delta_step": 3,
    "min_data_in_leaf": 20,
    "verbosity": -1,
    "num_threads": 1,
}


def parted(name):
    """The payments in the order of time, and which are later than the rings' median."""
    frame = (
        as_numbers(with_answers(f"rings/{name}"))
        .select(*COLUMNS, "ring")
        .sort("time", maintain_order=True)
    )
    frame = frame.filter(pl.col("amount") > 0)  # The others are not read.
    return frame, (frame["time"] > frame.drop_nulls("ring")["time"].median()).to_numpy()


def learned(frame, path, **options):
    qmotif.learn(frame, **options).save(path)
    return path


def precision(frame, is_later, scores):
    return average_precision_score(
        frame["ring"].is_not_null().to_numpy()[is_later], np.asarray(scores)[is_later]
    )


def scored(frame, model):
    return qmotif.score(frame.drop("ring"), model=model, keep_duplicates=True).to_frame()["score"]


def by_the_peer(frame, window):
    from snapml import GraphFeaturePreprocessor

    ends = np.unique(frame.select(COLUMNS[:2]).to_numpy(), return_inverse=True)[1].reshape(-1, 2)
    edges = np.column_stack([np.arange(len(frame)), ends, frame["time"], frame["amount"]]).astype(
        float
    )
    settings = {"num_threads": os.cpu_count(), "time_window": window, "vertex_stats_tw": window}
    settings |= {"vertex_stats": True, "vertex_stats_cols": [4], "lc-cycle_len": 8}
    for family in ("fan", "degree", "scatter-gather", "temp-cycle", "lc-cycle"):
        settings |= {family: True, f"{family}_tw": window}
    preprocessor = GraphFeaturePreprocessor()
    preprocessor.set_params(settings)
    batches = (edges[first : first + BATCH] for first in range(0, len(edges), BATCH))
    return np.vstack([preprocessor.transform(batch) for batch in batches])[:, 4:]


def classified(features, truth, is_taught):
    return lightgbm.train(
        CLASSIFIER, lightgbm.Dataset(features[is_taught], truth[is_taught]), 250
    ).predict(features)


def later_rings(frame, is_later, **options):
    """The share of the rings that lie mostly in the later part, among as many listed there."""
    own = frame.with_columns(later=is_later).drop_nulls("ring").group_by("ring")
    truth = {
        ring: {*part["source"], *part["target"]}
        for (ring,), part in own
        if part["later"].mean() > 0.5
    }
    result, split = (
        qmotif.rings(frame.drop("ring"), top=4 * len(truth), **options),
        frame["time"].filter(is_later).min(),
    )
    is_late = [np.median([p.time for p in ring.payments]) >= split for ring in result.rings]
    return found(
        [ring for ring, late in zip(accounts_of(result), is_late, strict=True) if late], truth
    )


def payments(model):
    table("file", "GFP", "`pastOnly`", "whole period", "rings found: built-in", "learned")
    for name in FILES:
        frame, is_later = parted(name)
        day = 1 if name == "amlgentex" else 86_400
        truth = frame["ring"].is_not_null().to_numpy()
        peers = (classified(by_the_peer(frame, days * day), truth, ~is_later) for days in (1, 7))
        cells = [max(precision(frame, is_later, scores) for scores in peers)]
        for past_only in (True, False):
            learned(frame.filter(~is_later), model, label_property="ring", past_only=past_only)
            cells.append(precision(frame, is_later, scored(frame, model)))
        rings = (
            f"{later_rings(frame, is_later, **options):.0%}" for options in ({}, {"model": model})
        )
        row(f"`{name}`", *(f"{cell:.2f}" for cell in cells), *rings)


def curve(model):
    """Average precision by the number of labelled cases. The other cases stay in, unlabelled."""
    frame, is_later = parted("amlworld-varied")
    earlier, precisions = frame.filter(~is_later), []
    cases = earlier["ring"].drop_nulls().unique().sort().shuffle(seed=0)
    for count in COUNTS:
        is_labelled = pl.col("ring").is_in(cases.head(count).implode())
        learned(
            earlier.with_columns(pl.when(is_labelled).then("ring")), model, label_property="ring"
        )
        precisions.append(precision(frame, is_later, scored(frame, model)))
    table("file", *(f"{count} cases" for count in COUNTS))
    row("`amlworld-varied`", *(f"{value:.2f}" for value in precisions))
    draw_curve(precisions)


def draw_curve(precisions):
    figure = Figure(figsize=(5.5, 3), layout="constrained")
    axes = figure.subplots()
    axes.plot(COUNTS, precisions, "o-", color="#17508c")
    axes.set(xticks=COUNTS, ylim=(0, 1), xlabel="labelled cases", ylabel="average precision")
    axes.set_title("amlworld-varied (simulated), scored on the later part", fontsize=10)
    figure.savefig(Path(__file__).parents[1] / "docs/images/learning.png", dpi=90)


def plain_totals(frame, nodes):
    """For what each account paid and was paid: the count, partners, sum, mean and largest."""
    for own, other in (COLUMNS[:2], COLUMNS[1::-1]):
        amount = pl.col("amount")
        figures = [pl.len(), pl.col(other).n_unique(), amount.sum(), amount.mean(), amount.max()]
        totals = frame.group_by(node=own).agg(
            figure.alias(f"{own}{n}") for n, figure in enumerate(figures)
        )
        nodes = nodes.join(totals, "node", "left", maintain_order="left")
    return nodes.drop("node").fill_null(0).to_numpy().astype(float)


def accounts(model):
    frame = as_numbers(labelled("real/phishing").payments)
    labels = pl.read_csv(data_file("real/phishing-labels.csv"), new_columns=["node", "label"]).cast(
        {"node": str}
    )
    truth, totals, aucs = labels["label"].to_numpy(), plain_totals(frame, labels.select("node")), []
    for taught, unseen in StratifiedKFold(3, shuffle=True, random_state=0).split(totals, truth):
        labels[taught].write_csv(path := model.with_suffix(".csv"))
        scores = qmotif.score(frame, model=learned(frame, model, labels_file=path)).to_frame()
        ours = labels.join(scores, "node", "left", maintain_order="left")["score"].to_numpy()
        aucs.append(
            [
                roc_auc_score(truth[unseen], s[unseen])
                for s in (ours, classified(totals, truth, taught))
            ]
        )
    table("`phishing`, AUC", "`learn`", "ten plain totals")
    row("mean of three thirds", *(f"{auc:.3f}" for auc in np.mean(aucs, axis=0)))
    row("worst", *(f"{auc:.3f}" for auc in np.min(aucs, axis=0)))


def speed(model):
    frame, week = parted("amlworld-varied")[0].drop("ring"), 7 * 86_400
    ratio_table()
    ours = best(lambda: qmotif.features(frame, past_only=True, windows=week))[0]
    ratio(
        "`pastOnly` features of `amlworld-varied`",
        "snapml",
        ours,
        best(lambda: by_the_peer(frame, week), 1)[0],
    )
    learned(with_answers("real/near-mules"), model, label_property="ring")
    side_by_side(labelled("real/dgd").payments, 5_000_000).write_csv(
        path := model.with_suffix(".csv")
    )
    seconds, peak = measure(
        [*QMOTIF, "score", path, "--model", model, "-o", model.with_suffix(".parquet")], 1
    )
    table("payments", "`qmotif score`, s", "peak memory, MB")
    row("5,000,000", seconds, peak / 2**20)


def run():
    with tempfile.TemporaryDirectory() as folder:
        for part in (payments, curve, accounts, speed):
            part(Path(folder, "model.json"))
