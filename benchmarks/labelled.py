"""Payments whose rings are known, and the scores of a list of rings against them."""

from itertools import pairwise, product
from typing import NamedTuple

import numpy as np
import polars as pl

import qmotif
from benchmarks.graphs import data_file
from quantum_core.graphs.graph import Graph
from quantum_core.trials.planting import Planter
from quantum_core.trials.schemes import Scheme

COLUMNS = ["source", "target", "amount", "time"]
CASES = ("atomic", "lifi", "xscam")
TOKENS = ("dgd", "near", "centra")
ORDINARY = (*TOKENS, "sarafu")
FRESH_SEED = 2028
SMALL = [
    f"rings/small/{name}" for name in ("repeats", "payrolls", "smurfs", "syndicates", "assorted")
]
SIMULATED = ["rings/amlworld-varied", "rings/amlsim", "rings/amlgentex", "rings/tide", *SMALL]


class Labelled(NamedTuple):
    payments: pl.DataFrame
    """Without the answers."""
    ordinary: pl.DataFrame
    """The payments of no known ring."""
    truth: dict[str, set[str]]
    """Each known ring's accounts."""


def labelled(name):
    return _parted(with_answers(name))


def graph_of(payments):
    """For the core's functions; with the accounts' names."""
    payments = as_numbers(payments)
    names, ends = np.unique(
        payments.select(COLUMNS[:2]).to_numpy().astype(str), return_inverse=True
    )
    amounts, times = (payments[column].to_numpy().copy() for column in COLUMNS[2:])
    return Graph(len(names), *ends.reshape(-1, 2).T, amounts, times), names


def as_numbers(frame):
    """With amounts as numbers, and times as seconds."""
    seconds = frame["time"].cast(float, strict=False)
    if seconds.has_nulls():
        seconds = frame["time"].str.to_datetime(time_zone="UTC").dt.epoch("s").cast(float)
    return frame.with_columns(seconds, pl.col("amount").cast(float))


def with_answers(name):
    return pl.read_csv(data_file(f"{name}.csv.gz"), infer_schema_length=0)


def _parted(frame):
    if "ring" not in frame.columns:
        return Labelled(frame, frame, {})
    truth = {}
    for ring, payer, payee in frame.drop_nulls("ring").select("ring", *COLUMNS[:2]).rows():
        truth.setdefault(ring, set()).update((payer, payee))
    ordinary = frame.filter(pl.col("ring").is_null())
    return Labelled(frame.select(COLUMNS), ordinary.select(COLUMNS), dict(sorted(truth.items())))


def accounts_of(result):
    return [set(map(str, ring.members)) for ring in result.rings]


def jaccard(one, other):
    return len(one & other) / len(one | other)


def found(rings, truth):
    """The share of true rings that one of as many listed ones overlaps by half."""
    first = rings[: len(truth)]
    return np.mean([any(jaccard(r, true) >= 0.5 for r in first) for true in truth.values()])


def share_of_accounts(rings, payments):
    return len(set().union(*rings)) / len({*payments["source"], *payments["target"]})


def case_files():
    return [data_file(f"real/cases/{name}.csv.gz") for name in CASES]


def planted_anew(traffic, trials, **options):
    """The back-test's rows for the real cases in some real traffic, with seeds that design never used."""
    payments = as_numbers(labelled(f"real/{traffic}").ordinary)
    options = {"case_files": case_files(), "trials": trials, "random_seed": FRESH_SEED, **options}
    return qmotif.backtest(payments, **options).to_frame()


def with_textbook_schemes(traffic, seed):
    """Four each of four plain schemes on quiet accounts, at 3 to 6 times the 99th percentile."""
    graph, random = graph_of(labelled(f"real/{traffic}").ordinary)[0], np.random.default_rng(seed)
    planter, names = Planter(graph, random), []
    shapes = {
        "cycle": [[0, 1, 2, 3, 0]],
        "chain": [[0, 1, 2, 3, 4]],
        "scatter-gather": [[0, mule, 1] for mule in range(2, 7)],
        "funnel": [[payer, 0] for payer in range(2, 8)],
    }
    for (name, paths), copy in product(shapes.items(), range(4)):
        rows = []
        for path in paths:
            amount, time = random.uniform(0.8, 1.2), random.random()
            for pair in pairwise(path):
                amount, time = amount * random.uniform(0.97, 1), time + random.lognormal(0, 0.6)
                rows.append((*pair, amount, time))
        if name == "funnel":
            rows.append((0, 1, 0.98 * sum(row[2] for row in rows), max(row[3] for row in rows) + 1))
        span = min(planter.period / 8, 86_400 * random.uniform(0.3, 4))
        planter.add(
            Scheme.of(rows),
            np.quantile(graph.amounts, 0.99) * random.uniform(3, 6),
            span,
            1,
            near=False,
        )
        names.append(f"{name} {copy}")
    whole, cases, *_ = planter.planted()
    columns = [
        whole.sources,
        whole.targets,
        whole.amounts,
        whole.times,
        pl.Series([*names, None]).gather(cases),
    ]
    return pl.DataFrame(columns, [*COLUMNS, "ring"])


def side_by_side(payments, count):
    """So many payments, from copies with their own accounts and slightly other values."""
    numbers = payments.cast({"source": int, "target": int, "amount": float, "time": int})
    accounts = max(numbers["source"].max(), numbers["target"].max()) + 1
    copies = [
        numbers.with_columns(
            pl.col("source", "target") + accounts * copy,
            pl.col("amount") * (1 + copy / 97),
            pl.col("time") + 1021 * copy,
        )
        for copy in range(1 + count // len(payments))
    ]
    return pl.concat(copies).head(count)
