"""For each payment, the few that most plausibly go on from its payee."""

import numpy as np

from quantum_core.flows.evidence import Payments, carried
from quantum_core.flows.timeline import Timeline
from quantum_core.graphs.adjacency import lower_bound
from quantum_core.runtime.arrays import Array
from quantum_core.runtime.jit import kernel

LINKS = 6
REACH = 24
"""How many of an account's payments are looked at on either side of a moment."""
_BACKWARDS = 1.0
"""What a link against the order of time costs. Only a cycle can use one."""


@kernel
def find_links(payments: Payments, line: Timeline, part: tuple[int, int]) -> Array:
    """A row for each payment of the part, the best first, filled up with -1."""
    made, early, late = line.made, line.clock.early, line.clock.late
    links = np.full((part[1] - part[0], LINKS), -1, np.int32)
    best = np.empty(LINKS)
    for payment in range(*part):
        row = payment - part[0]
        payee = payments.targets[payment]
        first, last = made.starts[payee], made.starts[payee + 1]
        middle = lower_bound(made.keys, first, last, line.keys[payment])
        best[:] = -np.inf
        for entry in range(max(first, middle - REACH), min(last, middle + REACH)):
            other = made.payments[entry]
            if made.others[entry] == payee:
                continue
            span = max(late[payment], late[other]) - min(early[payment], early[other])
            amounts = max(0.0, carried(payments, payment, other)) + max(0.0, payments.odd[other])
            score = payments.rate[other] + amounts - np.log(span)
            score -= _BACKWARDS if early[other] < early[payment] else 0.0
            place = LINKS
            while place and score > best[place - 1]:
                place -= 1
                if place + 1 < LINKS:
                    best[place + 1], links[row, place + 1] = best[place], links[row, place]
                best[place], links[row, place] = score, other
    return links
