"""Following money through a source, opening an account's payments only once the money gets there."""

from functools import lru_cache
from itertools import count
from typing import NamedTuple

import numpy as np

from qmotif.config import Config
from qmotif.sources.books import Books, accounts_in, ranks_in
from qmotif.sources.network import Network
from qmotif.stages.services import Services
from qmotif.tracing.single_payments import follow_payments
from qmotif.tracing.starts import rows_of
from quantum_core.errors import InputError
from quantum_core.flows.reach import Reach, follow_open
from quantum_core.flows.tracing import Question
from quantum_core.runtime.arrays import Array

_NONE = np.empty(0, np.int64)
_PLAIN_ROUNDS = 24
"""Each round traces afresh. Past so many, a long chain would make that quadratic, so each round
also opens as many accounts ahead as the money has reached."""
_WORTH_ALL = 2
"""Once the rounds have gone through so many times all payments, one last round opens them all."""
_ABOUT_COLUMNS = ("Any of", "The file has no header", "The column")
"""How the warnings begin that say where amounts or times may be."""


class Followed(NamedTuple):
    network: Network
    reach: Reach
    services: dict[int, str]
    """By the source's number, why the money stops at an account."""
    warnings: list[str]


def follow_money(
    books: Books, named: Array, config: Config, look_ahead: bool = True, payments: Array = _NONE
) -> Followed:
    """Traces, opens the accounts reached that are no services, and so on until there are none.

    It starts from all that the `named` accounts paid, and from the single `payments`.
    """
    backward = config.direction == "backward"
    question = Question(config.rule, backward, config.min_share, config.max_hops)

    @lru_cache(1)
    def facts_of(network: Network) -> tuple[Services, Array, Array]:
        _require_amounts_and_times(network)
        declared = Services(config, network, None)
        return declared, declared.stops, ranks_in(network)

    opened, guessed, services = np.unique(named), False, dict[int, str]()
    work = 0
    for round_number in count(1):
        network, rows = books.open(opened)
        declared, is_declared, ranks = facts_of(network)
        starts, open_accounts = accounts_in(network, named), accounts_in(network, opened)
        asked = rows, starts, open_accounts, ranks, question
        if len(payments):
            reach, reached = follow_payments(network.graph, rows_of(network, payments), *asked)
        else:
            reach = follow_open(network.graph, *asked)
            reached = reach.accounts

        new = reached[~np.isin(network.ids[reached], np.r_[opened, list(services)])]
        work += len(rows)
        if look_ahead and len(new) and (everyone := books.everyone(work // _WORTH_ALL)) is not None:
            new, guessed = np.flatnonzero(~np.isin(everyone, np.r_[opened, list(services)])), True
        services |= {int(network.ids[a]): declared.why[a] for a in new[is_declared[new]].tolist()}
        frontier = network.ids[new[~is_declared[new]]]
        if config.detect_services and len(frontier):
            services |= books.services(frontier)
            frontier = frontier[~np.isin(frontier, list(services))]
        if not len(frontier):
            break
        if look_ahead and round_number > _PLAIN_ROUNDS:
            ahead = books.ahead(frontier, backward, len(reach.accounts))
            frontier = np.r_[frontier, ahead[~is_declared[accounts_in(network, ahead)]]]
            guessed |= len(ahead) > 0
        opened = np.union1d(opened, frontier)
    if guessed and reach.has_circle:  # Where a circle begins must not depend on a guess.
        return follow_money(books, named, config, look_ahead=False, payments=payments)
    return Followed(network, reach, services, declared.warnings())


def _require_amounts_and_times(network: Network) -> None:
    needed = (
        (network.graph.amounts, "amount", "weightProperty (--weight-property)"),
        (network.graph.times, "time", "timeProperty (--time-property)"),
    )
    if missing := {what: option for column, what, option in needed if column is None}:
        doubts = [warning for warning in network.warnings if warning.startswith(_ABOUT_COLUMNS)]
        raise InputError(
            f"trace needs each payment's {' and '.join(missing)}, and found none. Say where with "
            + " ".join([f"{' and '.join(missing.values())}.", *doubts])
        )
