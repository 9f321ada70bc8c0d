"""Giving a network its amounts and times, and leaving out what the options exclude."""

from dataclasses import replace

import numpy as np

from qmotif.config import Config
from qmotif.sources.network import Network
from qmotif.sources.values.cells import Cells
from qmotif.times import EPOCH_SECONDS, moment_value
from quantum_core.errors import InputError
from quantum_core.graphs.graph import NEIGHBOURS
from quantum_core.runtime.arrays import Array

_SPREADSHEET_DAYS = (32_000, 55_000)
"""From 1987 to 2050."""


def with_payments(
    network: Network, amounts: Cells | None, times: Cells | None, config: Config
) -> Network:
    graph = replace(
        network.graph,
        amounts=None if amounts is None else amounts.amounts(config),
        times=None if times is None else times.times(config),
    )
    invalid = np.zeros(len(graph.sources), bool)
    for kind, cells, values in (("amount", amounts, graph.amounts), ("time", times, graph.times)):
        if cells is not None and values is not None and (bad := np.isnan(values)).any():
            network = network.warning(_complain(network, kind, cells, bad, config))
            invalid |= bad
    network = replace(network, graph=graph).without(invalid, "invalid")
    if (moments := network.graph.times) is not None and len(moments):
        network = _check_unit(_check_numbers(network, moments, config), moments, config)
        first = -np.inf if config.since is None else moment_value(config.since, config.time_unit)
        last = (
            np.inf
            if config.until is None
            else moment_value(config.until, config.time_unit, end=True)
        )
        network = network.without((moments < first) | (moments > last), "outsidePeriod")
    if network.graph.amounts is not None and config.min_amount is not None:
        network = network.without(network.graph.amounts < config.min_amount, "belowMinAmount")
    if config.max_degree is not None:
        graph = network.graph
        hubs = graph.lists(NEIGHBOURS).lengths > config.max_degree
        network = network.without(hubs[graph.sources] | hubs[graph.targets], "atHubs")
    return network


def _complain(network: Network, kind: str, cells: Cells, bad: Array, config: Config) -> str:
    row, count = int(np.argmax(bad)), int(bad.sum())
    if network.element_ids is None and network.origins is not None:
        place = f"on line {network.origins[row]}"
    else:
        ends = int(network.graph.sources[row]), int(network.graph.targets[row])
        place = "from {!r} to {!r}".format(*(network.names[end] for end in ends))
    problem = (
        f"{count:,} {'row has' if count == 1 else 'rows have'} a missing, negative or unreadable "
        f"{kind} in {cells.name!r}, such as {cells.shown(row)} {place}."
    )
    if not config.skip_invalid:
        raise InputError(
            f"{problem} Fix that, or skip such rows with skipInvalid (--skip-invalid)."
        )
    return f"Skipped: {problem}"


def _check_numbers(network: Network, times: Array, config: Config) -> Network:
    """Beside dates, a small number in an option is seldom meant as seconds."""
    if config.time_unit or times.min() < EPOCH_SECONDS[0]:
        return network
    for key, bound in (("since", config.since), ("until", config.until)):
        if isinstance(bound, float) and 0 < bound < EPOCH_SECONDS[0]:
            raise InputError(
                f"{key} is the number {bound:.0f}, and the times are dates. Write it as 2024-01-31."
            )
    if isinstance(config.window, float) and 0 < config.window < 400:
        return network.warning(f"The window is {config.window:g} seconds. For days, write 7d.")
    return network


def _check_unit(network: Network, times: Array, config: Config) -> Network:
    """A duration or a date is compared with numbers only once their unit is clear."""
    earliest, latest = times.min(), times.max()
    spelled = any(isinstance(value, str) for value in (config.window, config.since, config.until))
    if config.time_unit or not spelled or EPOCH_SECONDS[0] <= latest <= EPOCH_SECONDS[1]:
        return network
    problem = f"The times in {config.time_property!r} reach {latest:g}, unlike seconds since 1970."
    if _SPREADSHEET_DAYS[0] < earliest <= latest < _SPREADSHEET_DAYS[1]:
        raise InputError(
            f"{problem} If they are a spreadsheet's day numbers, export them as dates. "
            "Otherwise set timeUnit (--time-unit)."
        )
    if latest > EPOCH_SECONDS[1]:
        raise InputError(f"{problem} Set timeUnit (--time-unit), for example to milliseconds.")
    return network.warning(f"{problem} They were read as seconds; timeUnit changes that.")
