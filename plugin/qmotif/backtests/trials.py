"""The trials of a back-test: the user's network with cases planted in it, or with its own labels."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple, get_args

import numpy as np
import polars as pl
from numpy.random import Generator

from qmotif.config import Config
from qmotif.learning.labels import Labels
from qmotif.sources.memory import MemorySource
from qmotif.sources.network import Needs, Network
from qmotif.sources.table import Nodes, as_text
from qmotif.stages.bank import Bank
from quantum_core.errors import InputError
from quantum_core.flows.names import Scenario
from quantum_core.runtime.arrays import Array
from quantum_core.trials.planting import Planted, Planter
from quantum_core.trials.schemes import Scheme, origins_of


class Trial(NamedTuple):
    network: Network
    bank: Bank
    cases: Array
    """By payment: its case's place in `names`, or -1."""
    names: list[str]


def scenarios_of(config: Config) -> tuple[Scenario, ...]:
    others = config.case_files or config.has_labels
    return tuple(dict.fromkeys(config.scenarios)) or (() if others else get_args(Scenario))


def trials_of(
    network: Network, bank: Bank, config: Config, labels: Labels | None = None
) -> Iterator[Trial]:
    if labels is not None:
        if config.scenarios or config.case_files:
            raise InputError(
                "With labelProperty or verdicts nothing is planted. Leave out scenarios and caseFiles."
            )
        if config.verdicts:  # The verdicts would give their own cases away.
            bank = bank._replace(confirmed=np.zeros_like(bank.confirmed))
        planted = _labelled(network, labels)
        yield _trial(network, bank, planted, labels.names, config, _random(config, 0))
        return
    given = _case_files(config, network)
    names = [*given, *scenarios_of(config)]
    for number in range(config.trials):
        planter = Planter(network.graph, random := _random(config, number))
        for case in given.values():
            planter.add_case(case, config.mule_share)
        for scenario in scenarios_of(config):
            planter.add_scenario(scenario, config.mule_share, config.reporting_threshold)
        yield _trial(network, bank, planter.planted(), names, config, random)


def without_cases(network: Network, bank: Bank, config: Config) -> Trial:
    random = _random(config, 0)
    return _trial(network, bank, Planter(network.graph, random).planted(), [], config, random)


def _random(config: Config, trial: int) -> Generator:
    return np.random.default_rng([config.random_seed, trial])


def _labelled(network: Network, labels: Labels) -> Planted:
    graph, cases, names = network.graph, labels.cases, labels.names
    in_order = (
        np.arange(len(cases)) if graph.times is None else np.argsort(graph.times, kind="stable")
    )
    in_order = in_order[cases[in_order] >= 0]
    rows = (in_order[cases[in_order] == case] for case in range(len(names)))
    origins = [origins_of(graph.sources[own], graph.targets[own]) for own in rows]
    return Planted(graph, cases, origins, np.empty(0, int))


def _case_files(config: Config, traffic: Network) -> dict[str, Scheme]:
    """By the file's name. Each is read by its own headers, and not by the options of the source."""
    cases = dict[str, Scheme]()
    for path in config.case_files:
        try:
            network = MemorySource(path, Config(), Needs(payments=True)).read()
        except InputError as error:
            raise InputError(f"In the case file {path}: {error}") from None
        graph = network.graph
        if graph.amounts is None or graph.times is None or not len(graph.sources):
            raise InputError(
                f"The case file {path} needs payments with the columns source, target, amount and time."
            )
        times = graph.times * (traffic.scale.per_second or 1) / (network.scale.per_second or 1)
        name = Path(path).name.partition(".")[0]
        if name in cases or name in scenarios_of(config):
            name = str(path)
        cases[name] = Scheme.of(
            list(zip(graph.sources, graph.targets, graph.amounts, times, strict=True))
        )
    return cases


def _trial(
    network: Network,
    bank: Bank,
    planted: Planted,
    names: list[str],
    config: Config,
    random: Generator,
) -> Trial:
    added = planted.graph.size - network.graph.size

    def padded(marks: Array, value: object = False) -> Array:
        return np.append(marks, np.full(added, value, marks.dtype))

    internal = None if bank.internal is None else padded(bank.internal, True)
    if config.hidden_share:
        planted, outside = planted.seen_in_part(config.hidden_share, random)
        internal = ~outside if internal is None else internal & ~outside
    watched = padded(bank.watched)
    for origins in planted.origins if config.watch_origins else ():
        watched[origins] = True
    bank = bank._replace(
        owners=padded(bank.owners, -1),
        internal=internal,
        watched=watched,
        confirmed=padded(bank.confirmed),
        judged=None,
    )
    labels = {label: padded(marks) for label, marks in network.graph.labels.items()}
    seen = Network(
        replace(planted.graph, labels=labels),
        Nodes(_with_new_names(as_text(network.names), added)),
        scale=network.scale,
        history=network.history,
        placeholders=network.placeholders,
        ordered=network.ordered,
    )
    return Trial(seen, bank, planted.cases, names)


def _with_new_names(names: pl.Series, count: int) -> pl.Series:
    prefix = "planted-"
    while names.str.starts_with(prefix).any():
        prefix += "new-"
    return pl.concat(
        [names, pl.Series([f"{prefix}{number + 1}" for number in range(count)], dtype=pl.String)]
    )
