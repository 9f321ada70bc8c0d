"""What the user's own labels say of each payment."""

from typing import NamedTuple

import numpy as np
import polars as pl
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from qmotif.config import Config
from qmotif.report.lines import counted
from qmotif.sources.identity import positions_of
from qmotif.sources.network import Network
from qmotif.stages.bank_files import rows_of
from qmotif.stages.run import Run
from quantum_core.errors import InputError
from quantum_core.runtime.arrays import Array

_TRUE = ("true", "yes", "1", "1.0")
_FALSE = ("false", "no", "0", "0.0")
_VERDICTS = ("confirmed", "dismissed")


class Labels(NamedTuple):
    """By payment, or by account."""

    cases: Array
    """Its case, or -1. An account with the label 1 is a case by itself."""
    clean: Array
    """Whether it is labelled as clean. One with no label is not known to be."""
    names: list[str]
    """Of the cases, where the labels name them."""
    warnings: list[str]


def labels_of(run: Run, network: Network, per: str, holders: Array) -> Labels:
    config = run.config
    if [config.label_property, config.labels_file, config.verdicts].count(None) != 2:
        raise InputError(
            "Give one kind of labels: labelProperty (--label-property) on payments, labelsFile "
            "(--labels-file) on accounts, or verdicts (--verdicts) on stored rings."
        )
    if config.labels_file is not None:
        if per != "account":
            raise InputError("labelsFile labels accounts. Leave per out.")
        return _of_accounts(network, config.labels_file, config, holders)
    labels = of_payments(run, network)
    return labels if per == "payment" else _by_account(labels, network, holders)


def of_payments(run: Run, network: Network) -> Labels:
    if run.config.verdicts is not None:
        if run.config.label_property is not None:
            raise InputError("Give one kind of labels: labelProperty or verdicts.")
        return _of_verdicts(run, network, run.config.verdicts)
    cases, names = cases_of(network, run.config)
    return Labels(cases, _cleared(network), names, [])


def cases_of(network: Network, config: Config) -> tuple[Array, list[str]]:
    """Each payment's case or -1, and the cases' names.

    Where the labels say only true or false, true payments that share an account are one case.
    """
    labels = network.details["label"].str.strip_chars().replace("", None)
    words = labels.str.to_lowercase()
    if words.drop_nulls().is_in([*_TRUE, *_FALSE]).all():
        cases = joined_cases(network, words.is_in(_TRUE).fill_null(False).to_numpy())
        names = [f"case {number + 1}" for number in range(cases.max(initial=-1) + 1)]
    else:
        labels = labels.set(words.is_in(_FALSE[:2]).fill_null(False), None)
        names = labels.drop_nulls().unique().sort().to_list()
        cases = labels.cast(pl.Enum(names)).to_physical().cast(pl.Int64).fill_null(-1).to_numpy()
    if not names:
        raise InputError(
            f"No payment that was read has a case in {config.label_property!r}. It should hold a "
            "case's name, or true, and be empty or false otherwise."
        )
    return cases, names


def _cleared(network: Network) -> Array:
    """Marks the payments that are labelled false."""
    words = network.details["label"].str.strip_chars().str.to_lowercase()
    is_binary = words.replace("", None).drop_nulls().is_in([*_TRUE, *_FALSE]).all()
    return words.is_in(_FALSE if is_binary else _FALSE[:2]).fill_null(False).to_numpy()


def joined_cases(network: Network, marked: Array) -> Array:
    """Numbers the groups of marked payments that hang together."""
    graph, cases = network.graph, np.full(len(marked), -1)
    ends = graph.sources[marked], graph.targets[marked]
    matrix = sparse.csr_array((np.ones(len(ends[0]), bool), ends), (graph.size, graph.size))
    groups = connected_components(matrix, directed=False)[1]
    cases[marked] = np.unique(groups[ends[0]], return_inverse=True)[1]
    return cases


def _of_verdicts(run: Run, network: Network, name: str) -> Labels:
    """A confirmed ring is a case, and a dismissed one is clean. A payment's latest verdict counts."""
    if run.database is None:
        raise InputError(
            "verdicts names rings that are stored in Neo4j, so the source must be its address. For "
            "a file, give labelProperty (--label-property)."
        )
    from qmotif.monitor.keys import rows_on_record
    from qmotif.monitor.verdicts import last_verdicts

    given = last_verdicts(run.database, name, run.config)
    verdicts = [verdict for verdict in given if verdict.status in _VERDICTS]
    if all(verdict.status != "confirmed" for verdict in verdicts):
        raise InputError(
            f"No ring that is stored under the name {name!r} is confirmed. Check the name, or give "
            "verdicts with `qmotif review`."
        )
    size = len(network.graph.sources)
    rings, clean = np.full(size, -1), np.zeros(size, bool)
    found = rows_on_record(network, [verdict.payments for verdict in verdicts])
    unread = {}
    for verdict, rows in zip(verdicts, found, strict=True):
        clean[rows] = verdict.status == "dismissed"
        rings[rows] = verdict.ring_id if verdict.status == "confirmed" else -1
        if len(rows) < len(verdict.payments) or not len(rows):
            unread[verdict.ring_id] = len(verdict.payments) - len(rows)
    advice = "Check since, until and nodeKey, and whether they were archived."
    ids = np.unique(rings[rings >= 0])
    if not len(ids):
        raise InputError(
            f"Of the payments read, none is last judged as confirmed in {name!r}. {advice}"
        )
    warnings = []
    if unread:
        warnings.append(
            f"Judged payments that were not read, and so are no labels: {sum(unread.values()):,}, "
            f"in {counted(len(unread), 'ring')}, such as ring {min(unread)}. {advice}"
        )
    if others := [verdict.status for verdict in given if verdict.status not in _VERDICTS]:
        warnings.append(
            f"Rings that are neither confirmed nor dismissed, and so are no labels: {len(others):,}, "
            f"such as one that is {others[0][:100]!r}."
        )
    cases = np.where(rings < 0, -1, np.searchsorted(ids, rings))
    return Labels(cases, clean, [f"ring {ring_id}" for ring_id in ids], warnings)


def _of_accounts(network: Network, path: str, config: Config, holders: Array) -> Labels:
    rows = rows_of(path, "labelsFile")
    said = dict[str, bool]()
    for number, (line, row) in enumerate(rows.items()):
        word = row[1].lower() if row[1:] else None
        if word in (*_TRUE, *_FALSE):
            if said.setdefault(row[0], word in _TRUE) != (word in _TRUE):
                raise InputError(
                    f"labelsFile gives {row[0]!r} both labels, the second on line {line}. Keep one."
                )
        elif word is None or (word and number):  # The first line may be a header.
            raise InputError(
                f"Line {line} of labelsFile {path!r} is not node,label with 1 or 0 as the label."
            )
    found = positions_of(network.names, list(said), config.ignore_case)
    if network.nodes.keys is not None:
        found = np.where(
            found < 0, positions_of(network.nodes.keys, list(said), config.ignore_case), found
        )
    is_bad = np.array(list(said.values()), bool)
    warnings = []
    if unknown := [name for name, account in zip(said, found, strict=True) if account < 0]:
        warnings.append(
            f"Accounts of labelsFile that are in no payment read: {len(unknown):,}, such as {unknown[0]!r}."
        )
    bad, clean = (holders[found[(found >= 0) & own]] for own in (is_bad, ~is_bad))
    return _marked(len(holders), bad, clean, warnings)


def _by_account(labels: Labels, network: Network, holders: Array) -> Labels:
    """An account is as bad as its worst payment."""
    graph = network.graph
    bad, clean = (
        holders[np.r_[graph.sources[own], graph.targets[own]]]
        for own in (labels.cases >= 0, labels.clean)
    )
    return _marked(graph.size, bad, clean, labels.warnings)


def _marked(count: int, bad: Array, clean: Array, warnings: list[str]) -> Labels:
    cases, is_clean = np.full(count, -1), np.zeros(count, bool)
    cases[bad], is_clean[clean] = bad, True
    return Labels(cases, is_clean & (cases < 0), [], warnings)
