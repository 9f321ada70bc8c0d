"""The Python interface.

A `source` is a path, a folder, a glob or a list of paths; a Neo4j address or a `neo4j.Driver`; a
Polars, pandas or Arrow table; a NetworkX graph; a SciPy sparse matrix; or pairs of nodes, as a list
or an (m, 2) array. `progress`, if given, is called with the name of each stage and the share of it
that is done.

Each function lists the options that it uses, and None stands for an option's default. An option of
another function is ignored, or refused where that would mislead. An unknown option, like all bad
input, raises `InputError`.
"""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, Unpack, cast

from qmotif.clusters.result import ClusterResult, WeightsResult
from qmotif.config import Config
from qmotif.hints.options import (
    AroundOptions,
    BacktestOptions,
    CircuitOptions,
    ClusterOptions,
    CountsOptions,
    EstimateOptions,
    ExplainOptions,
    FeaturesOptions,
    LearnOptions,
    LoadOptions,
    PaymentsOptions,
    ProfileOptions,
    RingsOptions,
    ScoreOptions,
    TraceOptions,
    WeightsOptions,
)
from qmotif.hints.signatures import showing_options
from qmotif.partitioned.choice import perform
from qmotif.registry import TASKS
from qmotif.ring_finding.result import RingsResult
from qmotif.sources.memory import read_table
from qmotif.stages.run import open_run
from qmotif.tasks.counts import CountsResult
from quantum_core.runtime.runner import Progress, silent

if TYPE_CHECKING:
    from neo4j import Driver

    from qmotif.backtests.result import BacktestResult
    from qmotif.learning.result import FeaturesResult, LearnResult, ScoreResult
    from qmotif.sinks.neo4j.load import Loaded
    from qmotif.sinks.neo4j.write import Written
    from qmotif.tasks.around import LocalResult
    from qmotif.tasks.estimate import Estimate
    from qmotif.tasks.explain import Explanation
    from qmotif.tasks.payments import PaymentsResult
    from qmotif.tasks.profile import Profile
    from qmotif.tracing.result import TraceResult


@showing_options
def rings(
    source: Any, *, progress: Progress = silent, **options: Unpack[RingsOptions]
) -> RingsResult:
    """Groups of accounts whose payments look like one laundering scheme, the strongest first.

    A ring is a lead, and no proof. Among a few payments little stands out, so the example asks for
    the best one with `top`.

    Args:
        source: Payments, best with amounts and times: a file, a Neo4j address or a data frame.
        progress: Called with each stage's name and the share of it that is done.
        **options: Above all `top`, `max_expected`, `accounts`, `services`, `since` and `write`.

    Returns:
        The `rings`, each with its `members`, `payments` and `reason`, and a `report`.
        `to_html(path)` writes the case page.

    Example:
        >>> import polars as pl
        >>> import qmotif
        >>> rows = [("a", "b", 900, 1), ("b", "c", 890, 2), ("c", "a", 880, 3), ("x", "y", 20, 90)]
        >>> payments = pl.DataFrame(rows, ["payer", "payee", "amount", "time"], orient="row")
        >>> ring = qmotif.rings(payments, top=1).rings[0]
        >>> ring.typology, list(ring.members), ring.amount
        ('cycle', ['a', 'b', 'c'], 900.0)
    """
    return cast(RingsResult, _run("rings", source, options, progress))


@showing_options
def backtest(
    source: Any, *, progress: Progress = silent, **options: Unpack[BacktestOptions]
) -> "BacktestResult":
    """How well `rings` finds known cases in these payments. The source is never changed.

    Args:
        source: Payments, as for `rings`.
        progress: Called with each stage's name and the share of it that is done.
        **options: Those of `rings`, and above all `scenarios`, `case_files`, `label_property` and
            `trials`.

    Returns:
        The `outcomes`, one for each case in each trial, and a `report`. `to_html(path)` writes the
        validation page.

    Example:
        >>> import qmotif
        >>> from qmotif.local.synthetic import town_payments
        >>> tested = qmotif.backtest(town_payments(300)[0], scenarios=["cycle", "funnel"], trials=2)
        >>> tested.to_frame().select("trial", "case").rows()
        [(1, 'cycle'), (1, 'funnel'), (2, 'cycle'), (2, 'funnel')]
    """
    return cast("BacktestResult", _run("backtest", source, options, progress))


@showing_options
def features(
    source: Any, *, progress: Progress = silent, **options: Unpack[FeaturesOptions]
) -> "FeaturesResult":
    """Named features of each payment, or of each account, for a classifier of your own.

    Args:
        source: Payments, as for `rings`.
        progress: Called with each stage's name and the share of it that is done.
        **options: Above all `past_only`, `per`, `windows`, `motif` and `write`.

    Returns:
        A row a payment or an account as `to_frame()`, and a `report`.

    Example:
        >>> import qmotif
        >>> import polars as pl
        >>> rows = [("a", "b", 900, 1), ("b", "c", 890, 2), ("c", "a", 880, 3)]
        >>> payments = pl.DataFrame(rows, ["payer", "payee", "amount", "time"], orient="row")
        >>> qmotif.features(payments, past_only=True).to_frame()["past_depth"].to_list()
        [0.0, 1.0, 2.0]
    """
    return cast("FeaturesResult", _run("features", source, options, progress))


@showing_options
def learn(
    source: Any, *, progress: Progress = silent, **options: Unpack[LearnOptions]
) -> "LearnResult":
    """The model, taught further on your own labels, and checked on some that it has not seen.

    Args:
        source: Payments, as for `rings`.
        progress: Called with each stage's name and the share of it that is done.
        **options: One of `label_property`, `labels_file` and `verdicts`; and those of `features`.
            `write` stores the model in Neo4j, under `name`.

    Returns:
        `save(path)` writes the model. The `report` has its `validation`.

    Example:
        >>> import qmotif
        >>> from qmotif.local.synthetic import town_payments
        >>> labelled = qmotif.backtest(town_payments(300)[0], trials=1).payments_frame()
        >>> learned = qmotif.learn(labelled, label_property="case")
        >>> learned.report.case_count
        13
    """
    return cast("LearnResult", _run("learn", source, options, progress))


@showing_options
def score(
    source: Any, *, progress: Progress = silent, **options: Unpack[ScoreOptions]
) -> "ScoreResult":
    """The chance that each payment, or each account, is part of a scheme, with the reasons.

    Args:
        source: Payments, as for `rings`.
        progress: Called with each stage's name and the share of it that is done.
        **options: Above all `model`, which `learn` makes.

    Returns:
        A row a payment or an account as `to_frame()`, and a `report`.

    Example:
        >>> import qmotif
        >>> from qmotif.local.synthetic import town_payments
        >>> labelled = qmotif.backtest(town_payments(300)[0], trials=1).payments_frame()
        >>> learned = qmotif.learn(labelled, label_property="case")
        >>> learned.save("model.json")
        >>> qmotif.score(labelled, model="model.json").to_frame().columns
        ['id', 'source', 'target', 'amount', 'time', 'score', 'why']
    """
    return cast("ScoreResult", _run("score", source, options, progress))


@showing_options
def trace(
    source: Any,
    nodes: Iterable[object] | int = (),
    *,
    progress: Progress = silent,
    **options: Unpack[TraceOptions],
) -> "TraceResult":
    """Where the money that some accounts paid went, or where what they were paid came from.

    Args:
        source: Payments with amounts and times. From Neo4j, only what the money reaches is read.
        nodes: An account's id or an owner's, or several. `from_payment` names single payments.
        progress: Called with each stage's name and the share of it that is done.
        **options: Above all `direction`, `rule`, `min_share`, `max_hops` and `services`.

    Returns:
        The `accounts` that the money reached, the `payments` that carried it, and a `report` that
        accounts for all of it.

    Example:
        >>> import polars as pl
        >>> import qmotif
        >>> rows = [("x", "a", 300, 1), ("o", "a", 100, 2), ("a", "b", 200, 3)]
        >>> payments = pl.DataFrame(rows, ["payer", "payee", "amount", "time"], orient="row")
        >>> traced = qmotif.trace(payments, "o", rule="proportional")
        >>> {account.node: account.kept for account in traced.accounts}
        {'o': 0.0, 'a': 50.0, 'b': 50.0}
    """
    return cast("TraceResult", _run("trace", source, options, progress, *_several(nodes)))


@showing_options
def cluster(
    source: Any, *, progress: Progress = silent, **options: Unpack[ClusterOptions]
) -> ClusterResult:
    """Clusters that cut few instances of a motif.

    Args:
        source: The graph: a file, a Neo4j address, a data frame, a NetworkX graph, a sparse matrix
            or pairs of nodes.
        progress: Called with each stage's name and the share of it that is done.
        **options: Above all `motif`, `k`, `objective`, `window` and `write`.

    Returns:
        Each node's cluster, as `to_dict()` or `to_frame()`, the `weights` that were clustered, and
        a `report`. A node in no instance has the cluster None.

    Example:
        >>> import qmotif
        >>> edges = [(1, 2), (2, 3), (3, 1), (3, 4), (4, 5), (5, 6), (6, 4), (6, 7)]
        >>> qmotif.cluster(edges, motif="cycle3").to_dict()
        {1: 0, 2: 0, 3: 0, 4: 1, 5: 1, 6: 1, 7: None}

    References:
        Benson, Gleich and Leskovec, "Higher-order organization of complex networks" (2016).
        Cade, Labib and Niesen, "Quantum Motif Clustering".
    """
    return cast(ClusterResult, _run("cluster", source, options, progress))


@showing_options
def weights(
    source: Any, *, progress: Progress = silent, **options: Unpack[WeightsOptions]
) -> WeightsResult:
    """For each pair of nodes, the number of a motif's instances in which both are anchors.

    Args:
        source: The graph, as for `cluster`.
        progress: Called with each stage's name and the share of it that is done.
        **options: Above all `motif`, `window`, `weighting`, `method` and `write`.

    Returns:
        The pairs that have a weight, as `to_dict()`, `to_frame()` or `matrix()`, and a `report`.

    Example:
        >>> import qmotif
        >>> edges = [(1, 2), (2, 3), (3, 1), (2, 4), (4, 1)]
        >>> qmotif.weights(edges, motif="cycle3").to_dict()
        {(1, 2): 2, (1, 3): 1, (1, 4): 1, (2, 3): 1, (2, 4): 1}
    """
    return cast(WeightsResult, _run("weights", source, options, progress))


@showing_options
def counts(
    source: Any, *, progress: Progress = silent, **options: Unpack[CountsOptions]
) -> CountsResult:
    """For each node and each motif, the instances that the node anchors, as features for a model.

    Args:
        source: The graph, as for `cluster`.
        progress: Called with each stage's name and the share of it that is done.
        **options: Above all `motif`, which may be a list.

    Returns:
        A row a node and a column a motif as `to_frame()`, the columns as `counts`, and a `report`.

    Example:
        >>> import qmotif
        >>> edges = [(1, 2), (2, 3), (3, 1), (2, 4), (4, 1)]
        >>> qmotif.counts(edges, motif=["edge", "cycle3"]).to_frame().rows()
        [(1, 3, 2), (2, 3, 2), (3, 2, 1), (4, 2, 1)]
    """
    return cast(CountsResult, _run("counts", source, options, progress))


@showing_options
def explain(
    source: Any,
    u: object,
    v: object,
    *,
    progress: Progress = silent,
    **options: Unpack[ExplainOptions],
) -> "Explanation":
    """The instances behind the weight of two nodes, with their payments.

    Args:
        source: The graph, as for `cluster`. From Neo4j, only the nodes' neighbourhood is read.
        u: One node's id.
        v: The other's.
        progress: Called with each stage's name and the share of it that is done.
        **options: Those that gave the weight, and `limit`.

    Returns:
        The `weight`, the `instance_count`, and up to `limit` of the `instances`.

    Example:
        >>> import qmotif
        >>> edges = [(1, 2), (2, 3), (3, 1), (2, 4), (4, 1)]
        >>> explained = qmotif.explain(edges, 1, 2, motif="cycle3")
        >>> [sorted(instance.nodes.values()) for instance in explained.instances]
        [[1, 2, 3], [1, 2, 4]]
    """
    return cast("Explanation", _run("explain", source, options, progress, u, v))


@showing_options
def around(
    source: Any,
    nodes: Iterable[object] | int,
    *,
    progress: Progress = silent,
    **options: Unpack[AroundOptions],
) -> "LocalResult":
    """The one motif cluster around some nodes, without clustering the whole graph.

    Args:
        source: The graph, as for `cluster`. From Neo4j, only the nodes' neighbourhood is read.
        nodes: A node's id, or several.
        progress: Called with each stage's name and the share of it that is done.
        **options: Above all `motif` and `max_nodes`.

    Returns:
        The cluster's `nodes`, its `conductance`, and the `payments` within it.

    Example:
        >>> import qmotif
        >>> edges = [(1, 2), (2, 3), (3, 1), (3, 4), (4, 5), (5, 6), (6, 4), (6, 7)]
        >>> sorted(qmotif.around(edges, [5], motif="cycle3").nodes)
        [4, 5, 6]
    """
    return cast("LocalResult", _run("around", source, options, progress, *_several(nodes)))


@showing_options
def profile(
    source: Any, *, progress: Progress = silent, **options: Unpack[ProfileOptions]
) -> "Profile":
    """How often each motif occurs, against random graphs with the same degrees.

    Use it to choose a motif: a good one has a high z-score and a low conductance.

    Args:
        source: The graph, as for `cluster`.
        progress: Called with each stage's name and the share of it that is done.
        **options: Above all `rewirings`, and `motif`, which by default is the whole catalogue.

    Returns:
        The `motifs` by falling z-score, each with its `instances`, `z_score`, `coverage` and
        `conductance`.

    Example:
        >>> import qmotif
        >>> edges = [(1, 2), (2, 3), (3, 1), (3, 4), (4, 5), (5, 6), (6, 4), (6, 7)]
        >>> best = qmotif.profile(edges, motif=["cycle3", "M5"]).motifs[0]
        >>> best.motif, best.instances
        ('cycle3', 2)
    """
    return cast("Profile", _run("profile", source, options, progress))


@showing_options
def estimate(
    source: Any, *, progress: Progress = silent, **options: Unpack[EstimateOptions]
) -> "Estimate":
    """What each method, classical or quantum, would cost on a graph, without running it.

    Args:
        source: The graph, as for `cluster`.
        progress: Called with each stage's name and the share of it that is done.
        **options: Those of the run to price, and `error_rate`.

    Returns:
        The `methods`, each with its queries, gates, qubits and time, and which is `cheapest`.

    Example:
        >>> import qmotif
        >>> edges = [(1, 2), (2, 3), (3, 1), (2, 4), (4, 1)]
        >>> costs = qmotif.estimate(edges, motif="cycle3")
        >>> [cost.method for cost in costs.methods], costs.cheapest
        (['exact', 'grover', 'counting', 'quantum-spectral'], 'exact')
    """
    return cast("Estimate", _run("estimate", source, options, progress))


@showing_options
def circuit(
    source: Any, u: object, v: object, *, iterations: int = 1, **options: Unpack[CircuitOptions]
) -> Any:
    """The circuit that counts the instances of two nodes, gate by gate.

    Args:
        source: The graph, as for `cluster`.
        u: One node's id.
        v: The other's.
        iterations: The number of Grover iterations.
        **options: Above all `motif` and `qubit_budget`.

    Returns:
        A `qiskit.QuantumCircuit`, with its measurements.

    Example:
        >>> import qmotif
        >>> edges = [(1, 2), (2, 3), (3, 1), (2, 4), (4, 1)]
        >>> "measure" in qmotif.circuit(edges, 1, 2, motif="cycle3").count_ops()
        True
    """
    from qmotif.tasks.circuit import run_circuit

    with open_run(source, Config.of(options)) as run:
        return run_circuit(run, u, v, iterations)


@showing_options
def payments(
    source: Any, *, progress: Progress = silent, **options: Unpack[PaymentsOptions]
) -> "PaymentsResult":
    """The payments just as every other function reads them, and the rows that were left out.

    Args:
        source: Payments: a file, a folder of statements, a Neo4j address or a data frame.
        progress: Called with each stage's name and the share of it that is done.
        **options: How to read the source.

    Returns:
        A row a payment as `to_frame()`, each row that was left out or merged as `left_out_frame()`,
        and a `report` that says for each account with a balance whether it reconciled.

    Example:
        >>> import polars as pl
        >>> import qmotif
        >>> rows = [("a", "b", 900, 1, "settled"), ("b", "c", 890, 2, "failed")]
        >>> names = ["payer", "payee", "amount", "time", "status"]
        >>> read = qmotif.payments(pl.DataFrame(rows, names, orient="row"))
        >>> read.to_frame().height, read.left_out_frame().height
        (1, 1)
    """
    return cast("PaymentsResult", _run("payments", source, options, progress))


@showing_options
def load(
    source: Any,
    target: "str | Driver | None" = None,
    *,
    label: str = "Account",
    type: str | None = None,
    append: bool = False,
    progress: Progress = silent,
    **options: Unpack[LoadOptions],
) -> "Loaded":
    """Put a file or an in-memory graph into Neo4j. Loading it again adds nothing.

    Args:
        source: Files, a data frame or a graph in memory. Further columns become properties.
        target: A Neo4j address or driver. Default: the address in `NEO4J_URI`.
        label: The label of the nodes, whose property `id` names them.
        type: The type of the relationships. Default: TRANSFER.
        append: Also add the rows that are there already.
        progress: Called with each stage's name and the share of it that is done.
        **options: How to read the source. With `payment_label`, each payment is stored as a node
            in Neo4j's banking model, and counts once in `relationships_created`.

    Returns:
        `nodes_created`, `relationships_created`, `relationships_present`, the `columns` that were
        read, and `warnings`.

    Example:
        >>> import os
        >>> import qmotif
        >>> loaded = qmotif.load([("a", "b"), ("b", "c"), ("c", "a")], os.environ["NEO4J_URI"])
        >>> loaded.nodes_created, loaded.relationships_created
        (3, 3)
    """
    from qmotif.database.connection import Database
    from qmotif.sinks.neo4j.load import load_table
    from qmotif.stages.bank_files import listed_owners

    config = Config.of(options)
    table = read_table(source, config)
    owners = listed_owners(config.owners_file) if config.owners_file else None
    with Database.connect(target) as database:
        return load_table(database, table, config, label, type, append, progress, owners)


def clean(
    name: str,
    target: "str | Driver | None" = None,
    *,
    overwrite: bool = False,
    progress: Progress = silent,
) -> "Written":
    """Remove from Neo4j what runs with `write` stored under one name, and nothing else.

    Args:
        name: The name of those runs: their option `name`, or else their motif's, `rings`,
            `features` or `model`.
        target: A Neo4j address or driver. Default: the address in `NEO4J_URI`.
        overwrite: Also remove what you annotated or changed, and models that are in use.
        progress: Called with each stage's name and the share of it that is done.

    Returns:
        The `counts` of what was removed, and `warnings`.

    Example:
        >>> import os
        >>> import qmotif
        >>> address = os.environ["NEO4J_URI"]
        >>> loaded = qmotif.load([("a", "b"), ("b", "c"), ("c", "a")], address)
        >>> stored = qmotif.weights(address, motif="cycle3", name="trial", write=True)
        >>> qmotif.clean("trial", address).counts["relationships_deleted"]
        3
    """
    from qmotif.database.connection import Database
    from qmotif.sinks.neo4j.write import Writer

    with Database.connect(target) as database:
        return Writer(database, progress).clean(name, overwrite)


def _several(nodes: Iterable[object] | int) -> Iterable[object]:
    return nodes if isinstance(nodes, Iterable) and not isinstance(nodes, str) else [nodes]


def _run(
    task: str, source: Any, options: Mapping[str, object], progress: Progress, *nodes: object
) -> object:
    return perform(TASKS[task], source, Config.of(options), *nodes, progress=progress)
