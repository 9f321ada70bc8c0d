"""How well motif clusters find the accounts that IBM's AMLSim marks as fraud."""

import random

import igraph
import numpy as np
import polars as pl

import qmotif
from benchmarks.graphs import data_file
from benchmarks.timing import row, table

BUDGETS = (100, 500, 1000)
JOBS = {
    "cycle3": {"motif": "cycle3"},
    "cycle3, window 20": {"motif": "cycle3", "time_property": "time", "window": 20},
    "scatter-gather3": {"motif": "scatter-gather3"},
    "cycle3 + cycle4 + scatter-gather3": {"motif": ["cycle3", "cycle4", "scatter-gather3"]},
}


def run():
    payments = pl.read_csv(data_file("amlsim-transactions.csv.gz"))
    accounts = pl.read_csv(data_file("amlsim-accounts.csv.gz"))
    fraud = accounts.sort("nodeid")["isFraud"].to_numpy() == 1
    table("accounts ranked by", "ranked", *(f"first {budget:,}" for budget in BUDGETS))

    def score(name, ranking):
        hits = [(fraud[ranking[:budget]].sum(), len(ranking[:budget])) for budget in BUDGETS]
        row(name, len(ranking), *(f"{hit / n:.0%} / {hit / fraud.sum():.0%}" for hit, n in hits))

    for name, options in JOBS.items():
        result = qmotif.cluster(payments, **options)
        nodes, strengths = np.array(result.nodes), result.weights.motif_graph.strengths
        places = {cluster.community_id: i for i, cluster in enumerate(result.report.clusters)}
        ranks = np.array([places.get(label, np.inf) for label in result.labels])
        score(
            f"clusters by {name}", nodes[np.lexsort((-strengths, ranks))][: np.sum(ranks < np.inf)]
        )
    random.seed(0)
    graph = igraph.Graph(len(fraud), payments.to_numpy()[:, :2].astype(int)).simplify()
    degrees, found = np.array(graph.degree()), graph.community_leiden("modularity", n_iterations=-1)
    tightness = np.array([part.ecount() / part.vcount() ** 1.5 for part in found.subgraphs()])
    score("Leiden clusters, tightest first", np.lexsort((-degrees, -tightness[found.membership])))
    score("degree", np.argsort(-degrees, kind="stable"))
