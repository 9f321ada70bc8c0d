"""How well `rings` finds known rings, how short and steady its list is, and how fast."""

import tempfile
from pathlib import Path

import numpy as np
import polars as pl

import qmotif
from benchmarks.labelled import (
    CASES,
    COLUMNS,
    FRESH_SEED,
    ORDINARY,
    SIMULATED,
    TOKENS,
    accounts_of,
    as_numbers,
    found,
    labelled,
    planted_anew,
    share_of_accounts,
    side_by_side,
    with_textbook_schemes,
)
from benchmarks.processes import QMOTIF, measure
from benchmarks.timing import best, row, table

TRIALS = 10


def by_rings(payments, **options):
    return accounts_of(qmotif.rings(payments, **options))


def overlap_table(first):
    table(first, *(f"`{case}`" for case in CASES), "mean", "nine in ten reach", "worst")


def overlap_row(name, outcomes):
    means = [outcomes.filter(case=case)["overlap"].mean() for case in CASES]
    overlaps = outcomes["overlap"]
    row(
        name,
        *(
            f"{x:.2f}"
            for x in (*means, overlaps.mean(), overlaps.quantile(0.1, "lower"), overlaps.min())
        ),
    )


def real_cases():
    overlap_table("traffic")
    outcomes = {
        name: planted_anew(name, TRIALS) for name in (*TOKENS, "phishing", "eth2017", "sarafu")
    }
    for name, own in outcomes.items():
        overlap_row(f"`{name}`", own)
    overlap_row("the first three", pl.concat(outcomes[name] for name in TOKENS))


def seen_in_part():
    overlap_table("accounts in view")
    for name, hidden in (("a half", 0.5), ("a fifth", 0.8)):
        overlap_row(
            name, pl.concat(planted_anew(traffic, 4, hidden_share=hidden) for traffic in TOKENS)
        )


def invented_schemes():
    table("traffic", "textbook schemes found", "scenarios found", "their mean overlap")
    for name in ORDINARY:
        frames = (with_textbook_schemes(name, FRESH_SEED + seed) for seed in range(3))
        textbook = np.mean([qmotif.backtest(f, label_property="ring").report.found for f in frames])
        report = qmotif.backtest(
            as_numbers(labelled(f"real/{name}").ordinary), random_seed=FRESH_SEED
        ).report
        row(f"`{name}`", f"{textbook:.0%}", f"{report.found:.0%}", f"{report.mean_overlap:.2f}")


def ordinary_traffic():
    table("traffic", "payments", "rings", "accounts in any", "in the largest", "least `expected`")
    for name in (*ORDINARY, "eth2017", "phishing", "fec", "football"):
        payments = labelled(f"real/{name}").ordinary
        result = qmotif.rings(payments)
        rings = sorted(accounts_of(result), key=len)
        shares = (f"{share_of_accounts(some, payments):.1%}" for some in (rings, rings[-1:]))
        row(
            f"`{name}`",
            len(payments),
            len(rings),
            *shares,
            result.rings[0].expected if rings else "",
        )


def steadiness():
    table(
        "traffic",
        "rings",
        "unchanged by a payment between strangers",
        "between two of its accounts",
        "at worst",
    )
    for name in ("dgd-mules", "near-mules", "sarafu"):
        payments = as_numbers(labelled(f"real/{name}").payments)
        rings = by_rings(payments, top=10)
        shares = [
            [kept(rings, with_one_more(payments, seed, new)) for seed in range(TRIALS)]
            for new in (True, False)
        ]
        row(
            f"`{name}`",
            len(rings),
            *(f"{x:.0%}" for x in (*np.mean(shares, axis=1), min(shares[1]))),
        )


def with_one_more(payments, seed, is_new):
    """Each of its cells is another payment's."""
    cells = [
        payments[column].sample(seed=4 * seed + number).item()
        for number, column in enumerate(COLUMNS)
    ]
    cells[:2] = ("Z1", "Z2") if is_new else cells[:2]
    return pl.concat([payments, pl.DataFrame([cells], COLUMNS, orient="row")])


def kept(rings, payments):
    after = by_rings(payments, top=2 * len(rings))
    return np.mean([ring in after for ring in rings])


def simulators():
    table("file", "true rings", "listed", "default list", "with `top`", "without the rings")
    for name in SIMULATED:
        payments, ordinary, truth = labelled(name)
        lists = by_rings(payments), by_rings(payments, top=len(truth))
        cells = [f"{found(rings, truth):.0%}" for rings in lists]
        row(
            f"`{name.rpartition('/')[2]}`",
            len(truth),
            len(lists[0]),
            *cells,
            len(by_rings(ordinary)),
        )


def growth():
    def seconds(count):
        random = np.random.default_rng(0)
        columns = [
            *random.integers(3000, size=(2, count)),
            random.lognormal(5, 1, count),
            random.uniform(0, 1e7, count),
        ]
        return best(lambda: qmotif.rings(pl.DataFrame(columns, COLUMNS), detect_services=False))[0]

    table("payments among 3,000 random accounts", "30,000, s", "300,000, s", "ratio")
    row("`qmotif.rings`", few := seconds(30_000), many := seconds(300_000), many / few)


def with_a_vast_service(payments, count):
    """One more account, which pays the others or is paid by them so many times."""
    generator = np.random.default_rng(0)
    customers, inward = generator.choice(payments["source"], count), generator.random(count) < 0.5
    service = payments["source"].max() + payments["target"].max()
    ends = np.where(inward, customers, service), np.where(inward, service, customers)
    values = (generator.choice(payments[column], count) for column in ("amount", "time"))
    return pl.concat([payments, pl.DataFrame([*ends, *values], COLUMNS)])


def scale():
    dgd = labelled("real/dgd").payments
    inputs = {
        "500,000": lambda: side_by_side(dgd, 500_000),
        "5,000,000": lambda: side_by_side(dgd, 5_000_000),
        "500,000, and 1,000,000 of one service": lambda: with_a_vast_service(
            side_by_side(dgd, 500_000), 1_000_000
        ),
    }
    table("payments", "`qmotif rings`, s", "peak memory, MB", "rings")
    with tempfile.TemporaryDirectory() as folder:
        path, output = Path(folder, "payments.csv"), Path(folder, "rings.csv")
        for name, make in inputs.items():
            make().write_csv(path)
            seconds, peak = measure([*QMOTIF, "rings", path, "-o", output], 1)
            row(name, seconds, peak / 2**20, pl.read_csv(output)["ring"].n_unique())


def run():
    real_cases()
    seen_in_part()
    invented_schemes()
    ordinary_traffic()
    steadiness()
    simulators()
    growth()
    scale()
