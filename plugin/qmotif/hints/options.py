"""Each function's options, for editors and type checkers.

Generated from config/ and registry.py by `make generate`.
"""

from collections.abc import Iterable, Mapping
from datetime import date, timedelta
from os import PathLike
from typing import Any, Literal, TypedDict


class _Motif(TypedDict, total=False):
    motif: str | Iterable[str] | None
    """A catalogue name or a pattern. Several, such as M5 and 2*M6, make a weighted sum. Default:
    ('triangle',)."""
    anchors: str | Iterable[str] | None
    """The nodes of the pattern whose pairs get weight, such as a,b."""
    match: Literal["structural", "functional"] | None
    """Whether the matched nodes must have no further edges among them, or may."""


class _MethodMethod(TypedDict, total=False):
    method: Literal["exact", "grover", "counting", "quantum-spectral"] | None
    """Classical counting, or the paper's Algorithm A, B or C. Default: 'exact'."""


class _MethodBackend(TypedDict, total=False):
    backend: Any
    """Where circuits run: aer, aer-gates, sparse-gates, emulator; in Python, any SamplerV2.
    Default: 'aer'."""


class _MethodEpsilon(TypedDict, total=False):
    epsilon: float | None
    """Counted weights are within 1 ± epsilon. Default: 0.1."""


class _MethodDelta(TypedDict, total=False):
    delta: float | None
    """The chance that any weight breaks its promise. Default: 0.05."""
    estimator: Literal["likelihood", "phase-estimation"] | None
    """The counter: Grover iterations alone, or the textbook's. Default: 'likelihood'."""


class _MethodSearchSpace(TypedDict, total=False):
    search_space: Literal["per-node", "whole-graph"] | None
    """For grover: a search per node, or a single one as in the paper. Default: 'per-node'."""
    sorted_lists: bool | None
    """Off, an edge test is charged as a Grover search in an unsorted list. Default: True."""
    scan_small: bool | None
    """Scan a search space if that is cheaper than circuits. Default: False."""
    sparsifier: Literal["proven", "practical"] | None
    """For quantum-spectral: constants with a guarantee, or ones that thin. Default: 'proven'."""
    sparsifier_epsilon: float | None
    """The spectral error to aim for. Default: 0.5."""


class _MethodMaxShots(TypedDict, total=False):
    max_shots: int | None
    """The most shots that a sampler may be sent. Default: 1000000."""
    max_jobs: int | None
    """The most jobs that a sampler may be sent. Default: 2000."""
    spectral_error: bool | None
    """Measure the sparsifier's spectral error. Default: False."""


class _MethodQubitBudget(TypedDict, total=False):
    qubit_budget: int | None
    """Gate-level oracles wider than this trade gates for qubits, as far as they can. Default:
    150."""


class _MethodErrorRate(TypedDict, total=False):
    error_rate: float | None
    """For estimate: the error rate of a physical qubit. Default: 0.001."""


class _MethodRandomSeed(TypedDict, total=False):
    random_seed: int | None
    """The same input and seed give the same output. Default: 42."""


class _ClusteringK(TypedDict, total=False):
    k: int | None
    """The number of clusters. Default: found from the graph."""
    objective: (
        Literal["modularity", "density", "conductance", "ratio-cut", "sweep", "motif-sweep"] | None
    )
    """Default: conductance, but ratio-cut for quantum-spectral."""
    resolution: float | None
    """For modularity and density: more gives smaller clusters. Default: fitted."""
    max_size: int | None
    """Split clusters until none is larger."""
    unmatched: Literal["none", "singleton", "nearest"] | None
    """The cluster of a node in no instance. Default: 'none'."""


class _ClusteringNormalize(TypedDict, total=False):
    normalize: Literal["none", "degree"] | None
    """Divide each weight by the geometric mean of its nodes' degrees. Default: 'none'."""


class _RingsTypologies(TypedDict, total=False):
    typologies: (
        Literal[
            "cycle",
            "chain",
            "scatter-gather",
            "fan-out",
            "fan-in",
            "gather-scatter",
            "layers",
            "network",
            "group",
        ]
        | Iterable[
            Literal[
                "cycle",
                "chain",
                "scatter-gather",
                "fan-out",
                "fan-in",
                "gather-scatter",
                "layers",
                "network",
                "group",
            ]
        ]
        | None
    )
    """The flow motifs to look for. Default: all."""
    max_length: int | None
    """The most hops of a cycle. Default: 12."""
    max_expected: float | None
    """Report the rings with at most these odds against them. Default: 1."""
    top: int | None
    """Report this many of the best, whatever their odds."""
    min_ring_amount: float | None
    """Leave out rings that move less."""
    reporting_threshold: float | None
    """An amount that must be reported, such as 10000. Sums just under it are evidence."""


class _RingsAccounts(TypedDict, total=False):
    accounts: str | int | Iterable[str | int] | None
    """List the best rings of these accounts, however weak, or say why one has none."""


class _Services(TypedDict, total=False):
    services: str | int | Iterable[str | int] | None
    """Accounts where money stops, such as exchanges."""
    service_labels: str | Iterable[str] | None
    """Nodes with one of these labels are services."""
    detect_services: bool | None
    """Also find services from the payments. Default: True."""


class _Backtests(TypedDict, total=False):
    scenarios: (
        Literal[
            "cycle",
            "chain",
            "peel-chain",
            "funnel",
            "scatter-gather",
            "layers",
            "structuring",
            "mixed",
            "sprawl",
            "fan-in",
            "fan-out",
            "gather-scatter",
            "group",
        ]
        | Iterable[
            Literal[
                "cycle",
                "chain",
                "peel-chain",
                "funnel",
                "scatter-gather",
                "layers",
                "structuring",
                "mixed",
                "sprawl",
                "fan-in",
                "fan-out",
                "gather-scatter",
                "group",
            ]
        ]
        | None
    )
    """The built-in schemes to plant. Default: all, if no other cases are given."""
    trials: int | None
    """The plantings, each with other accounts and times. Default: 5."""
    mule_share: float | None
    """The share of a planted case's accounts that are ordinary ones. Default: 0.5."""
    hidden_share: float | None
    """Treat this share of the accounts as other banks', which are seen in part. Default: 0."""
    watch_origins: bool | None
    """Put each case's origins on the watch-list. Default: False."""


class _Features(TypedDict, total=False):
    per: Literal["payment", "account"] | None
    """What a row stands for. Default: a payment, but an account with labelsFile."""
    past_only: bool | None
    """Each row uses only payments up to its own time. Default: False."""
    windows: float | str | timedelta | Iterable[float | str | timedelta] | None
    """The spans to count over. Default: 1, 7 and 30 days, or units of time."""


class _LearningModel(TypedDict, total=False):
    model: str | PathLike[str] | None
    """A file from learn, or the name of a model in Neo4j. Default: the built-in one."""


class _LearningLabelProperty(TypedDict, total=False):
    label_property: str | int | None
    """The property or column of each payment's case, or of true and false."""
    verdicts: str | None
    """The name of stored rings whose verdicts are the labels."""


class _BankOwnerRelationship(TypedDict, total=False):
    owner_relationship: str | None
    """The type that links an account to its owner, in either direction."""


class _BankInternalLabel(TypedDict, total=False):
    internal_label: str | None
    """The label of the accounts whose payments are all in the data."""
    watch_labels: str | Iterable[str] | None
    """Accounts are known to be bad if they or their owners have one of these labels."""


class _Tracing(TypedDict, total=False):
    direction: Literal["forward", "backward"] | None
    """Where the money went, or where it came from. Default: 'forward'."""
    rule: Literal["auto", "fifo", "lifo", "proportional", "lowest-balance"] | None
    """Whose money leaves an account that holds several people's. Default: 'auto'."""
    min_share: float | None
    """A payment with a smaller traced share is not followed. Default: 0.05."""
    max_hops: int | None
    """Follow the money no further than this."""
    from_payment: str | int | Iterable[str | int] | None
    """Trace these payments alone: their ids, or else lines or element ids."""


class _PaymentsWeighting(TypedDict, total=False):
    weighting: Literal["count", "mean", "product", "min"] | None
    """What an instance adds: 1, or this function of its edges' amounts. Default: 'count'."""


class _PaymentsWindowAmounts(TypedDict, total=False):
    window_amounts: bool | None
    """Weigh by the amounts inside the window that gives an instance most. Default: False."""


class _PaymentsWeightProperty(TypedDict, total=False):
    weight_property: str | int | None
    """The property or column of amounts. Default: weight; rings recognises it."""
    currency_property: str | int | None
    """The property or column of each amount's currency."""
    time_property: str | int | None
    """The property or column of times. Date+Time joins two. rings recognises it."""
    skip_invalid: bool | None
    """Skip and count broken rows and bad times or amounts, rather than stop. Default: False."""
    date_order: Literal["dmy", "mdy", "ymd"] | None
    """How to read dates such as 01/02/03."""
    decimal: Literal["point", "comma"] | None
    """The decimal mark in numbers such as 1,234."""


class _PaymentsMinAmount(TypedDict, total=False):
    min_amount: float | None
    """Leave out smaller payments."""
    rates: Mapping[str, float] | str | list[str] | None
    """What one unit of each currency is worth, such as EUR=1.08 and USD=1."""
    time_unit: (
        Literal["nanoseconds", "microseconds", "milliseconds", "seconds", "hours", "days"] | None
    )
    """What times and windows given as numbers count. Default: seconds."""
    since: float | str | date | None
    """Leave out earlier payments: a number, an ISO date, or now-7d."""
    until: float | str | date | None
    """Leave out later payments. A date includes its whole day."""


class _PaymentsWindow(TypedDict, total=False):
    window: float | str | timedelta | None
    """The longest span of an instance: a number, P7D or 36h."""


class _PaymentsOrdered(TypedDict, total=False):
    ordered: bool | None
    """Times never fall along the written pattern. Default: False."""


class _ReadingNodeLabels(TypedDict, total=False):
    node_labels: str | Iterable[str] | None
    """Read only nodes with one of these labels."""
    relationship_types: str | Iterable[str] | None
    """Read only relationships of these types."""
    real_accounts: str | int | Iterable[str | int] | None
    """Ids such as CASH or NA that do name one account, and can pass money on."""
    name_property: str | None
    """The node property to show beside an account's id. Default: name."""


class _ReadingNodeKey(TypedDict, total=False):
    node_key: str | None
    """The property that names a node. Default: the element id."""
    payment_label: str | None
    """The label of nodes that stand for a payment, as in (a)-->(:Tx)-->(b)."""
    payment_from: str | Iterable[str] | None
    """The types that link such a node to its payer, in either direction."""
    payment_to: str | Iterable[str] | None
    """The types that link it to its payee."""
    direction_column: str | int | None
    """Says whether a row's account paid or was paid. Or sign, reversed-sign or none."""
    debit_column: str | int | None
    """The amounts paid out."""
    credit_column: str | int | None
    """The amounts paid in."""
    id_property: str | int | None
    """The property or column of each payment's own id, or none."""
    keep_duplicates: bool | None
    """Count every row that repeats a payment. Default: False."""
    status_property: str | int | None
    """The property or column of each payment's state, or none."""
    keep_status: str | int | Iterable[str | int] | None
    """The states that count. Default: all but failures."""
    ignore_nodes: str | int | Iterable[str | int] | None
    """Accounts to leave out, with their payments."""


class _WritingWrite(TypedDict, total=False):
    write: bool | None
    """Store the result in Neo4j. Default: False."""
    overwrite: bool | None
    """Take over properties, labels or MOTIF relationships of the same name, or a model's name.
    Default: False."""


class _WritingName(TypedDict, total=False):
    name: str | None
    """What the result is stored as. Default: the motif's name, rings, features or model."""


class _WritingWriteProperty(TypedDict, total=False):
    write_property: str | None
    """The node property for the cluster. Default: motifCluster."""
    cluster_labels: bool | None
    """Also write clusters as node labels, which Browser colours. Default: False."""


class _LimitsMaxDegree(TypedDict, total=False):
    max_degree: int | None
    """Leave out nodes with more neighbours."""
    concurrency: int | None
    """The number of threads. Default: all cores."""


class _LimitsMinWeight(TypedDict, total=False):
    min_weight: float | None
    """Leave out lighter pairs. Default: 0."""


class _LimitsForce(TypedDict, total=False):
    force: bool | None
    """Run a job that is predicted to be too large or slow. Default: False."""


class _LimitsLimit(TypedDict, total=False):
    limit: int | None
    """The most instances that explain lists. Default: 100."""


class _LimitsMaxNodes(TypedDict, total=False):
    max_nodes: int | None
    """The most nodes whose weights around computes. Default: 2000."""


class _LimitsRewirings(TypedDict, total=False):
    rewirings: int | None
    """The random graphs behind each z-score of profile. Default: 10."""


class _MachinesScheduler(TypedDict, total=False):
    scheduler: str | None
    """The address of a Dask scheduler."""
    partitioned: bool | None
    """Work on a part of the data at a time. Default: if it does not fit in memory, and for a folder
    with scheduler."""
    scratch: str | PathLike[str] | None
    """The folder for the files between the steps, which every worker must see. Default: the
    system's temporary one."""


class _MachinesPartSize(TypedDict, total=False):
    part_size: int | None
    """The rows in a part. Default: as many as a worker's memory allows."""


class _FilesSourceColumn(TypedDict, total=False):
    source_column: str | int | None
    """The column of payers: a name or a number. Bank+Account joins two."""
    target_column: str | int | None
    """The column of payees."""
    own_account: str | int | None
    """The account of a statement that has no column for it."""
    counterparty_pattern: str | None
    """A regular expression that takes the other party out of a narration."""
    balance_property: str | int | None
    """The column of the running balance, or none to check no balance."""
    fee_property: str | int | None
    """A column of fees to take off the amounts."""
    drop_rows: str | Iterable[str] | None
    """Rows to leave out, as COLUMN=VALUE. A * in the value stands for any text."""
    ignore_columns: str | int | Iterable[str | int] | None
    """Columns to read as if they were not there."""
    source_name_column: str | int | None
    """The column of payers' names."""
    target_name_column: str | int | None
    """The column of payees' names."""
    type_column: str | int | None
    """The column of relationship types."""
    source_label_column: str | int | None
    """The column of payers' labels."""
    target_label_column: str | int | None
    """The column of payees' labels."""
    id_spaces: Literal["shared", "separate"] | None
    """Whether payer 1 and payee 1 are one node. Default: as the format says."""
    ignore_case: bool | None
    """Ids that differ only in case are one node. Default: False."""
    header: bool | None
    """Whether the first row names the columns."""
    delimiter: Literal["comma", "semicolon", "tab", "pipe", "space"] | None
    """What separates cells. Default: detected."""
    encoding: str | None
    """The text encoding. Default: detected."""
    sheet: str | None
    """The sheet of a workbook. Default: the first that is visible, and those like it."""
    options_file: str | PathLike[str] | None
    """A JSON file of options for reading, as payments --save-options writes it."""


class _FilesServicesFile(TypedDict, total=False):
    services_file: str | PathLike[str] | None
    """A file of services, an id a line."""
    internal_file: str | PathLike[str] | None
    """A file of the accounts whose payments are all in the data, an id a line."""
    watch_file: str | PathLike[str] | None
    """A file of the accounts that are known to be bad, an id a line."""


class _FilesPrevious(TypedDict, total=False):
    previous: str | PathLike[str] | None
    """An earlier output of cluster, whose cluster numbers are kept."""


class _FilesOwnersFile(TypedDict, total=False):
    owners_file: str | PathLike[str] | None
    """A file of owner,account rows."""


class _FilesCaseFiles(TypedDict, total=False):
    case_files: str | PathLike[str] | Iterable[str | PathLike[str]] | None
    """Cases to plant, a file of payments each."""


class _FilesLabelsFile(TypedDict, total=False):
    labels_file: str | PathLike[str] | None
    """Labels on accounts: a file of node,label with 1 and 0."""


class WeightsOptions(
    _Motif,
    _MethodMethod,
    _MethodBackend,
    _MethodEpsilon,
    _MethodDelta,
    _MethodSearchSpace,
    _MethodMaxShots,
    _MethodQubitBudget,
    _MethodRandomSeed,
    _ClusteringNormalize,
    _PaymentsWeighting,
    _PaymentsWindowAmounts,
    _PaymentsWeightProperty,
    _PaymentsMinAmount,
    _PaymentsWindow,
    _PaymentsOrdered,
    _ReadingNodeLabels,
    _ReadingNodeKey,
    _WritingWrite,
    _WritingName,
    _LimitsMaxDegree,
    _LimitsMinWeight,
    _LimitsForce,
    _MachinesScheduler,
    _MachinesPartSize,
    _FilesSourceColumn,
):
    """The options of `qmotif.weights`."""


class ClusterOptions(
    _Motif,
    _MethodMethod,
    _MethodBackend,
    _MethodEpsilon,
    _MethodDelta,
    _MethodSearchSpace,
    _MethodMaxShots,
    _MethodQubitBudget,
    _MethodRandomSeed,
    _ClusteringK,
    _ClusteringNormalize,
    _PaymentsWeighting,
    _PaymentsWindowAmounts,
    _PaymentsWeightProperty,
    _PaymentsMinAmount,
    _PaymentsWindow,
    _PaymentsOrdered,
    _ReadingNodeLabels,
    _ReadingNodeKey,
    _WritingWrite,
    _WritingName,
    _WritingWriteProperty,
    _LimitsMaxDegree,
    _LimitsMinWeight,
    _LimitsForce,
    _MachinesScheduler,
    _MachinesPartSize,
    _FilesSourceColumn,
    _FilesPrevious,
):
    """The options of `qmotif.cluster`."""


class RingsOptions(
    _MethodRandomSeed,
    _RingsTypologies,
    _RingsAccounts,
    _Services,
    _LearningModel,
    _BankOwnerRelationship,
    _BankInternalLabel,
    _PaymentsWeightProperty,
    _PaymentsMinAmount,
    _PaymentsWindow,
    _ReadingNodeLabels,
    _ReadingNodeKey,
    _WritingWrite,
    _WritingName,
    _WritingWriteProperty,
    _LimitsMaxDegree,
    _MachinesScheduler,
    _MachinesPartSize,
    _FilesSourceColumn,
    _FilesServicesFile,
    _FilesOwnersFile,
):
    """The options of `qmotif.rings`."""


class BacktestOptions(
    _MethodRandomSeed,
    _RingsTypologies,
    _Services,
    _Backtests,
    _LearningModel,
    _LearningLabelProperty,
    _BankOwnerRelationship,
    _BankInternalLabel,
    _PaymentsWeightProperty,
    _PaymentsMinAmount,
    _PaymentsWindow,
    _ReadingNodeLabels,
    _ReadingNodeKey,
    _WritingName,
    _LimitsMaxDegree,
    _FilesSourceColumn,
    _FilesServicesFile,
    _FilesOwnersFile,
    _FilesCaseFiles,
):
    """The options of `qmotif.backtest`."""


class FeaturesOptions(
    _Motif,
    _MethodMethod,
    _MethodBackend,
    _MethodEpsilon,
    _MethodDelta,
    _MethodRandomSeed,
    _Services,
    _Features,
    _BankOwnerRelationship,
    _BankInternalLabel,
    _PaymentsWeighting,
    _PaymentsWeightProperty,
    _PaymentsMinAmount,
    _PaymentsOrdered,
    _ReadingNodeLabels,
    _ReadingNodeKey,
    _WritingWrite,
    _WritingName,
    _LimitsMaxDegree,
    _LimitsForce,
    _MachinesScheduler,
    _MachinesPartSize,
    _FilesSourceColumn,
    _FilesServicesFile,
    _FilesOwnersFile,
):
    """The options of `qmotif.features`."""


class LearnOptions(
    _Motif,
    _MethodMethod,
    _MethodBackend,
    _MethodEpsilon,
    _MethodDelta,
    _MethodRandomSeed,
    _Services,
    _Features,
    _LearningLabelProperty,
    _BankOwnerRelationship,
    _BankInternalLabel,
    _PaymentsWeighting,
    _PaymentsWeightProperty,
    _PaymentsMinAmount,
    _PaymentsOrdered,
    _ReadingNodeLabels,
    _ReadingNodeKey,
    _WritingWrite,
    _WritingName,
    _LimitsMaxDegree,
    _LimitsForce,
    _FilesSourceColumn,
    _FilesServicesFile,
    _FilesOwnersFile,
    _FilesLabelsFile,
):
    """The options of `qmotif.learn`."""


class ScoreOptions(
    _MethodRandomSeed,
    _Services,
    _LearningModel,
    _BankOwnerRelationship,
    _BankInternalLabel,
    _PaymentsWeightProperty,
    _PaymentsMinAmount,
    _ReadingNodeLabels,
    _ReadingNodeKey,
    _LimitsMaxDegree,
    _LimitsForce,
    _MachinesScheduler,
    _MachinesPartSize,
    _FilesSourceColumn,
    _FilesServicesFile,
    _FilesOwnersFile,
):
    """The options of `qmotif.score`."""


class TraceOptions(
    _Services,
    _BankOwnerRelationship,
    _BankInternalLabel,
    _Tracing,
    _PaymentsWeightProperty,
    _PaymentsMinAmount,
    _ReadingNodeLabels,
    _ReadingNodeKey,
    _LimitsMaxDegree,
    _MachinesScheduler,
    _MachinesPartSize,
    _FilesSourceColumn,
    _FilesServicesFile,
    _FilesOwnersFile,
):
    """The options of `qmotif.trace`."""


class PaymentsOptions(
    _PaymentsWeightProperty,
    _PaymentsMinAmount,
    _ReadingNodeLabels,
    _ReadingNodeKey,
    _LimitsMaxDegree,
    _FilesSourceColumn,
):
    """The options of `qmotif.payments`."""


class CountsOptions(
    _Motif,
    _PaymentsWeighting,
    _PaymentsWindowAmounts,
    _PaymentsWeightProperty,
    _PaymentsMinAmount,
    _PaymentsWindow,
    _PaymentsOrdered,
    _ReadingNodeLabels,
    _ReadingNodeKey,
    _LimitsMaxDegree,
    _LimitsForce,
    _MachinesScheduler,
    _MachinesPartSize,
    _FilesSourceColumn,
):
    """The options of `qmotif.counts`."""


class EstimateOptions(
    _Motif,
    _MethodEpsilon,
    _MethodDelta,
    _MethodSearchSpace,
    _MethodQubitBudget,
    _MethodErrorRate,
    _MethodRandomSeed,
    _PaymentsWeighting,
    _PaymentsWindowAmounts,
    _PaymentsWeightProperty,
    _PaymentsMinAmount,
    _PaymentsWindow,
    _PaymentsOrdered,
    _ReadingNodeLabels,
    _ReadingNodeKey,
    _LimitsMaxDegree,
    _MachinesPartSize,
    _FilesSourceColumn,
):
    """The options of `qmotif.estimate`."""


class ExplainOptions(
    _Motif,
    _PaymentsWeighting,
    _PaymentsWindowAmounts,
    _PaymentsWeightProperty,
    _PaymentsMinAmount,
    _PaymentsWindow,
    _PaymentsOrdered,
    _ReadingNodeLabels,
    _ReadingNodeKey,
    _LimitsMaxDegree,
    _LimitsLimit,
    _FilesSourceColumn,
):
    """The options of `qmotif.explain`."""


class AroundOptions(
    _Motif,
    _PaymentsWeighting,
    _PaymentsWindowAmounts,
    _PaymentsWeightProperty,
    _PaymentsMinAmount,
    _PaymentsWindow,
    _PaymentsOrdered,
    _ReadingNodeLabels,
    _ReadingNodeKey,
    _LimitsMaxDegree,
    _LimitsMinWeight,
    _LimitsForce,
    _LimitsMaxNodes,
    _FilesSourceColumn,
):
    """The options of `qmotif.around`."""


class ProfileOptions(
    _Motif,
    _MethodRandomSeed,
    _PaymentsWeightProperty,
    _PaymentsMinAmount,
    _PaymentsWindow,
    _PaymentsOrdered,
    _ReadingNodeLabels,
    _ReadingNodeKey,
    _LimitsMaxDegree,
    _LimitsForce,
    _LimitsRewirings,
    _FilesSourceColumn,
):
    """The options of `qmotif.profile`."""


class CircuitOptions(
    _Motif,
    _MethodBackend,
    _MethodEpsilon,
    _MethodQubitBudget,
    _PaymentsWeightProperty,
    _PaymentsMinAmount,
    _PaymentsWindow,
    _PaymentsOrdered,
    _ReadingNodeLabels,
    _ReadingNodeKey,
    _LimitsMaxDegree,
    _FilesSourceColumn,
):
    """The options of `qmotif.circuit`."""


class LoadOptions(
    _BankOwnerRelationship,
    _PaymentsWeightProperty,
    _ReadingNodeKey,
    _FilesSourceColumn,
    _FilesOwnersFile,
):
    """The options of `qmotif.load`."""
