"""Each real case, found by a model that was taught neither on it nor on any of the three tokens."""

import tempfile
from pathlib import Path

import polars as pl

from benchmarks.labelled import CASES, TOKENS, planted_anew
from benchmarks.rings import TRIALS, overlap_row, overlap_table
from teaching.course import taught


def outcomes(models, traffic, trials, **options):
    """`models` has a file for each case. All three cases are planted each time."""
    return pl.concat(
        planted_anew(traffic, trials, model=model, **options).filter(case=case)
        for case, model in models.items()
    )


def measure(models):
    overlap_table("traffic")
    found = {name: outcomes(models, name, TRIALS) for name in TOKENS}
    found |= {name: outcomes(models, name, 3) for name in ("phishing", "eth2017", "sarafu")}
    for name, own in found.items():
        overlap_row(f"`{name}`", own)
    overlap_row("the first three", pl.concat(found[name] for name in TOKENS))
    overlap_row(
        "all six, three plantings each", pl.concat(found.values()).filter(pl.col("trial") <= 3)
    )
    watched = (outcomes(models, name, 3, watch_origins=True) for name in TOKENS)
    overlap_row("the first three, with the origins watched", pl.concat(watched))


def run():
    with tempfile.TemporaryDirectory() as folder:
        models = {case: Path(folder, f"{case}.json") for case in CASES}
        for case, path in models.items():
            path.write_text(taught(without=(case, *TOKENS)).text())
        measure(models)
