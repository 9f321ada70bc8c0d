"""The tasks. The commands, Python's options, the sidecar and the jar's list follow from `TASKS`.

A task is the module of its name in `tasks/`, which is imported when it runs. It has:

- `perform(run, *nodes)`, which gives a result with `to_frame()`, or with `save(path)`;
- `summary(result)`, the result in words;
- `stream(result)`, if a job can stream it;
- `needs(config)`, if it reads the graph for anything but the config's motifs.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any, Literal

from qmotif.config import Config
from qmotif.report.parts import Record

GRAPH = ("Motif", "Method", "Payments", "Reading", "Files", "Limits")
"""The groups of options for a graph and a motif."""
_PAYMENTS = (
    "weight_property min_amount currency_property rates time_property time_unit since until "
    "skip_invalid date_order decimal"
).split()
_LIMITS = ("max_degree", "concurrency", "random_seed")
_SOURCE = ("Motif", "Reading", "Files", "max_degree", "concurrency")
_UNWEIGHTED = (*_SOURCE, *_PAYMENTS, "window", "ordered")
_ACCOUNTS = ("Services", "Bank", *_PAYMENTS, "Reading", "Files", *_LIMITS)
_SEARCH = ("Rings", "model", *_ACCOUNTS, "window")
_FEATURES = (
    "Features",
    *_ACCOUNTS,
    "Motif",
    *"weighting ordered method backend epsilon delta estimator force".split(),
)
_STORING = ("write", "name", "overwrite")
_SEARCHES = ("rings", "backtest", "features", "learn", "score")
_COSTS = (
    "epsilon delta estimator search_space sorted_lists scan_small qubit_budget error_rate "
    "sparsifier sparsifier_epsilon random_seed"
).split()
_ONLY_FOR = {
    "limit": ("explain",),
    "max_nodes": ("around",),
    "rewirings": ("profile",),
    "previous": ("cluster",),
    "error_rate": ("estimate",),
    "accounts": ("rings", "create"),  # `schedule create` was released with it.
    "labels_file": ("learn",),
    "case_files": ("backtest",),
    "services_file": (*_SEARCHES, "trace"),
    "owners_file": (*_SEARCHES, "trace", "load"),
    "internal_file": (*_SEARCHES, "trace"),
    "watch_file": (*_SEARCHES, "trace"),
}
"""Options that do not come with their group."""

CIRCUIT_OPTIONS = (*_UNWEIGHTED, "backend", "epsilon", "qubit_budget")
LOAD_OPTIONS = (
    "Files skip_invalid date_order decimal node_key weight_property time_property "
    "currency_property direction_column debit_column credit_column id_property keep_duplicates "
    "status_property keep_status ignore_nodes payment_label payment_from payment_to "
    "owner_relationship"
).split()


@dataclass(frozen=True)
class Task:
    name: str
    help: str
    options: tuple[str, ...]
    """Those that it uses: groups of options, and single ones."""
    nodes: Literal["none", "two", "some"] = "none"
    """What it is given beside the source."""
    jobs: tuple[str, ...] = ()
    """Its names as a job."""
    files: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    """Further outputs: for each flag, the result's method that writes it, and its help."""
    first: str = ""
    """The few options that most users need, which `--help` shows before the groups."""
    unlisted: tuple[str, ...] = ()
    """Further flags that earlier releases gave its command. They are taken, and not shown."""

    @property
    def module(self) -> Any:
        return import_module(f"qmotif.tasks.{self.name}")

    def streams(self, job: str) -> bool:
        """Whether this job stores rows beside its report."""
        return job in (self.name, f"{self.name}.stream") and hasattr(self.module, "stream")


TASKS = {
    task.name: task
    for task in (
        Task(
            "weights",
            "Print the motif weight of each pair of nodes.",
            (*GRAPH, "Machines", "normalize", *_STORING),
            jobs=("weights.write", "weights.stream"),
            first="motif window time_property method write",
        ),
        Task(
            "cluster",
            "Print the motif cluster of each node.",
            ("Clustering", *GRAPH, "Machines", "Writing"),
            jobs=("cluster.write", "cluster.stream", "cluster.stats"),
            first="motif k objective window time_property method write",
            files={"plot": ("plot", "Draw it here, as PNG or SVG.")},
        ),
        Task(
            "rings",
            "Print a ranked list of suspicious groups of accounts, a row a member.",
            (*_SEARCH, "Machines", "Writing"),
            jobs=("rings.write", "rings.stream"),
            first="top max_expected accounts since until services write",
            files={
                "payments": ("write_payments", "Write each ring's payments here."),
                "html": ("to_html", "Write the case page here: one file that works offline."),
            },
        ),
        Task(
            "backtest",
            "Print how well rings finds cases that are planted in the payments, or labelled.",
            ("Backtests", *_SEARCH, "label_property", "verdicts", "name"),
            jobs=("backtest",),
            first="trials scenarios case_files label_property max_expected",
            files={
                "payments": (
                    "write_payments",
                    "Write the last trial's payments and their cases here.",
                ),
                "html": ("to_html", "Write the validation page here: one file that works offline."),
            },
        ),
        Task(
            "features",
            "Print named features of each payment, or of each account.",
            (*_FEATURES, "Machines", *_STORING),
            jobs=("features.write", "features.stream"),
            first="per past_only windows",
        ),
        Task(
            "learn",
            "Print a model that is taught on your labels or verdicts.",
            (*_FEATURES, "label_property", "verdicts", *_STORING),
            jobs=("learn",),
            first="label_property labels_file verdicts past_only",
        ),
        Task(
            "score",
            "Print the chance that each payment or account is part of a scheme, by a learned model.",
            (*_ACCOUNTS, "model", "force", "Machines"),
            jobs=("score.stream",),
            first="model",
        ),
        Task(
            "trace",
            "Print where the money of some accounts went, or came from, a row an account.",
            (
                "Tracing",
                "Machines",
                "Services",
                "Bank",
                *_PAYMENTS,
                "Reading",
                "Files",
                "max_degree",
                "concurrency",
            ),
            nodes="some",
            jobs=("trace",),
            first="direction rule max_hops since until from_payment",
            files={
                "payments": ("write_payments", "Write the traced payments here."),
                "html": ("to_html", "Write the trace's page here: one file that works offline."),
            },
        ),
        Task(
            "payments",
            "Print the payments just as every other command reads them.",
            (*_PAYMENTS, "Reading", "Files", "max_degree", "concurrency"),
            first="source_column target_column weight_property time_property own_account",
            files={
                "left_out": (
                    "write_left_out",
                    "Write the rows that were left out or merged here, each with its reason.",
                ),
                "save_options": (
                    "save_options",
                    "Save the options for reading here, for --options-file.",
                ),
            },
        ),
        Task(
            "counts",
            "Print how many instances of each motif each node anchors.",
            (*_SOURCE, "Payments", "force", "Machines"),
            jobs=("counts.stream",),
            first="motif window time_property",
            unlisted=GRAPH,
        ),
        Task(
            "estimate",
            "Print what each method would cost, without running it.",
            (*_SOURCE, "Payments", *_COSTS, "part_size"),
            jobs=("estimate",),
            first="motif epsilon delta",
            unlisted=GRAPH,
            files={"plot": ("plot", "Draw time against size here, as PNG or SVG.")},
        ),
        Task(
            "explain",
            "Print the instances behind the weight of two nodes, a row a payment.",
            (*_SOURCE, "Payments", "limit"),
            nodes="two",
            jobs=("explain",),
            first="motif limit",
            unlisted=GRAPH,
        ),
        Task(
            "around",
            "Print the local motif cluster around some nodes.",
            (*_SOURCE, "Payments", "min_weight", "force", "max_nodes"),
            nodes="some",
            jobs=("around",),
            first="motif max_nodes",
            unlisted=GRAPH,
        ),
        Task(
            "profile",
            "Print each motif's count, z-score, coverage and conductance, to choose one by.",
            (*_UNWEIGHTED, "rewirings", "random_seed", "force"),
            first="motif rewirings",
            unlisted=GRAPH,
        ),
    )
}
JOBS = {job: task for task in TASKS.values() for job in task.jobs}
WRITING_JOBS = [job for job in JOBS if job.endswith(".write") or job == "learn"]
"""A model that a job has learned is of use only once it is stored."""


def options_in(groups: Collection[str], command: str) -> list[str]:
    """The options that these groups and single names give a command, in the config's order."""
    return [
        name
        for name, option in Config.model_fields.items()
        if (option.title in groups or name in groups) and command in _ONLY_FOR.get(name, [command])
    ]


OPTIONS = {
    **{name: options_in(task.options, name) for name, task in TASKS.items()},
    "circuit": options_in(CIRCUIT_OPTIONS, "circuit"),
    "load": options_in(LOAD_OPTIONS, "load"),
}
"""For each function of the Python interface, the options that it uses."""


def record_of(result: Any) -> Record:
    """What a result has to report. A small one is its own report."""
    record: Record = getattr(result, "report", result)
    return record
