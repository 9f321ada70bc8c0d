"""The Python interface.

A `source` is a path, an address, a `neo4j.Driver`, a NetworkX graph, a SciPy sparse matrix, an
(m, 2) array or a data frame. The options are the fields of `Config`.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from qmotif.config import Config
from qmotif.results import ClusterResult, WeightsResult
from qmotif.stages.run import open_run, open_table
from quantum_core.runtime.runner import Progress, silent

if TYPE_CHECKING:
    from neo4j import Driver

    from qmotif.sinks.neo4j.load import Loaded
    from qmotif.sinks.neo4j.write import Written
    from qmotif.tasks.around import LocalResult
    from qmotif.tasks.estimate import Estimate
    from qmotif.tasks.explain import Explanation
    from qmotif.tasks.profile import Profile


def weights(source: Any, *, progress: Progress = silent, **options: Any) -> WeightsResult:
    """For each pair of nodes, the instances in which both are anchors."""
    from qmotif.tasks.weights import run_weights

    with open_run(source, Config.of(options), progress) as run:
        return run_weights(run)


def cluster(source: Any, *, progress: Progress = silent, **options: Any) -> ClusterResult:
    """Clusters that cut few instances of the motif."""
    from qmotif.tasks.cluster import run_cluster

    with open_run(source, Config.of(options), progress) as run:
        return run_cluster(run)


def estimate(source: Any, *, progress: Progress = silent, **options: Any) -> "Estimate":
    """What each method would cost, without running it."""
    from qmotif.tasks.estimate import run_estimate

    with open_run(source, Config.of(options), progress) as run:
        return run_estimate(run)


def explain(
    source: Any, u: object, v: object, *, progress: Progress = silent, **options: Any
) -> "Explanation":
    """The instances behind the weight of two nodes, with their payments."""
    from qmotif.tasks.explain import run_explain

    with open_run(source, Config.of(options), progress) as run:
        return run_explain(run, u, v)


def around(
    source: Any, nodes: Sequence[object], *, progress: Progress = silent, **options: Any
) -> "LocalResult":
    """The local motif cluster of some nodes. From Neo4j, only their neighbourhood is read."""
    from qmotif.tasks.around import run_around

    with open_run(source, Config.of(options), progress) as run:
        return run_around(run, [nodes] if isinstance(nodes, str | int) else list(nodes))


def profile(source: Any, *, progress: Progress = silent, **options: Any) -> "Profile":
    """Each motif's count, z-score, coverage and conductance; by default for the catalogue."""
    from qmotif.tasks.profile import profiled_terms, run_profile

    config = Config.of(options)
    with open_run(source, config, progress, profiled_terms(config)) as run:
        return run_profile(run)


def circuit(source: Any, u: object, v: object, *, iterations: int = 1, **options: Any) -> Any:
    """The Qiskit circuit that counts the instances of two nodes, gate by gate."""
    from qmotif.tasks.circuit import run_circuit

    with open_run(source, Config.of(options)) as run:
        return run_circuit(run, u, v, iterations)


def load(
    source: Any,
    target: "str | Driver | None" = None,
    *,
    label: str = "Account",
    type: str | None = None,
    append: bool = False,
    progress: Progress = silent,
    **options: Any,
) -> "Loaded":
    """Put a file or an in-memory graph into Neo4j, by default the one at `NEO4J_URI`."""
    from qmotif.database.connection import Database
    from qmotif.sinks.neo4j.load import load_table

    config = Config.of(options)
    table = open_table(source, config)
    with Database.connect(target) as database:
        return load_table(database, table, config, label, type, append, progress)


def clean(
    name: str,
    target: "str | Driver | None" = None,
    *,
    overwrite: bool = False,
    progress: Progress = silent,
) -> "Written":
    """Remove what an enrichment wrote, and nothing else."""
    from qmotif.database.connection import Database
    from qmotif.sinks.neo4j.write import Writer

    with Database.connect(target) as database:
        return Writer(database, progress).clean(name, overwrite)
