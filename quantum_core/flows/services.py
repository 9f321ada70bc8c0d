"""Finding services: accounts such as exchanges and shops, where money cannot be followed."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from quantum_core.flows.constants import CONSTANTS, Constants
from quantum_core.flows.ledger import Ledger
from quantum_core.flows.yardstick import Ascending


class Business(NamedTuple):
    """All that decides whether one account is a service."""

    payments: int
    counterparties: int
    payees: int
    revisits: int
    """Payments beyond the first with each counterparty, on the side where it has more of them."""
    rounds: int
    """How often a payment out came straight after a payment in."""
    spread: float
    """The time between the first and the third quartile of its payments."""


def why_a_service(
    business: Business, spread_of_all: Callable[[], float], constants: Constants = CONSTANTS
) -> str | None:
    """The reason, or None for any other account. The network's spread is asked for last."""
    if business.counterparties <= constants.busy:
        return None
    if business.payments > constants.vast:
        return (
            f"It has over {constants.vast:,.0f} payments, with over {constants.busy:,.0f} accounts."
        )
    deals = f"It deals with {business.counterparties:,} accounts"
    if business.counterparties > constants.crowd:
        return f"{deals}."
    if min(business.rounds, business.payees) > constants.rounds:
        return f"{deals}, and was paid and then paid out {business.rounds:,} times."
    # A shop's customers come back. A scheme uses each mule once, however long it runs.
    if business.payees and business.revisits <= constants.rounds:
        return None
    if not spread_of_all():
        return f"{deals}, and the times cannot show that it did so in one spell."
    if business.spread > constants.lasting * spread_of_all():
        return f"{deals}, over much of the period."
    return None


def find_services(ledger: Ledger, constants: Constants = CONSTANTS) -> dict[int, str]:
    """Each service with its reason, the one with most payments first."""
    payments = ledger.made.lengths + ledger.got.lengths
    busy = np.flatnonzero(payments > constants.busy)
    spread_of_all = cache(lambda: spread_of(ledger.times))
    reasons = {
        account: why_a_service(business_of(ledger, account), spread_of_all, constants)
        for account in busy[np.argsort(-payments[busy], kind="stable")].tolist()
    }
    return {account: why for account, why in reasons.items() if why}


def business_of(ledger: Ledger, account: int) -> Business:
    made, got = ledger.made.of(account), ledger.got.of(account)
    payees, payers = np.unique(ledger.payees[made]), np.unique(ledger.payers[got])
    paid_before = np.searchsorted(ledger.times[got], ledger.times[made], "right")
    return Business(
        payments=len(made) + len(got),
        counterparties=len(np.union1d(payees, payers)),
        payees=len(payees),
        revisits=len(made) - len(payees) if len(payees) > len(payers) else len(got) - len(payers),
        rounds=int(np.count_nonzero(np.diff(paid_before, prepend=0))),
        spread=spread_of(np.sort(ledger.times[np.r_[made, got]])),
    )


def spread_of(times: Ascending) -> float:
    """Quartiles, so that one stray date changes nothing."""
    quarter = len(times) // 4
    return (
        float(np.ptp(times.take(np.array([quarter, len(times) - 1 - quarter]))))
        if len(times)
        else 0.0
    )
