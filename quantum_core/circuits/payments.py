"""Times and amounts in the oracle: read from the QROM, then compared and summed."""

from bisect import bisect_right
from collections.abc import Sequence
from functools import reduce
from itertools import chain, pairwise
from typing import NamedTuple

from quantum_core.circuits.arithmetic import Arithmetic, Bit, Word
from quantum_core.errors import TooLargeError
from quantum_core.motifs.conditions import Conditions

_MOST_SLOTS = 60


class Addressed(NamedTuple):
    """For one edge of the motif: the qubits that tell its pair, and each state's bundle."""

    address: tuple[int, ...]
    bundles: dict[int, int]


class _Moment(NamedTuple):
    time: Word
    deadline: Word
    """The last time in a window that opens here."""


def in_time(logic: Arithmetic, conditions: Conditions, edges: Sequence[Addressed]) -> Bit:
    """Whether some choice of one payment per edge fits. However many do, it is one bit."""
    moments = _read_moments(logic, conditions, edges)
    rules = conditions.rules
    if rules.ordered:
        orders = ([moments[edge] for edge in order] for order in conditions.orders)
        return logic.any_of(_in_order(logic, order) for order in orders)
    if all(len(slots) == 1 for slots in moments):
        every = list(chain(*moments))
        return logic.all_of(
            logic.at_most(a.time, b.deadline) for a in every for b in every if a is not b
        )

    def opens(first: _Moment, edge: list[_Moment]) -> Bit:
        tests = (
            [logic.at_most(first.time, t.time), logic.at_most(t.time, first.deadline)] for t in edge
        )
        return logic.any_of(map(logic.all_of, tests))

    return logic.any_of(
        logic.all_of(opens(first, edge) for edge in moments if edge is not own)
        for own in moments
        for first in own
    )


def value_of(logic: Arithmetic, conditions: Conditions, edges: Sequence[Addressed]) -> Word:
    """The instance's value, in the conditions' units."""
    words = [
        logic.look_up(
            address, {state: conditions.units(bundle) for state, bundle in bundles.items()}
        )
        for address, bundles in edges
    ]
    if conditions.rules.weighting == "mean":
        return logic.sum(words)
    return reduce(logic.least if conditions.rules.weighting == "min" else logic.product, words)


def _read_moments(
    logic: Arithmetic, conditions: Conditions, edges: Sequence[Addressed]
) -> list[list[_Moment]]:
    """Times are stored as ranks. A pair with fewer payments than slots repeats its last."""
    times = {
        bundle: conditions.times_of(bundle) for edge in edges for bundle in edge.bundles.values()
    }
    known = sorted(set(chain(*times.values())))
    window = conditions.window
    ranks = {time: rank for rank, time in enumerate(known)}
    deadlines = {t: bisect_right(known, window, key=t.__rsub__) - 1 for t in known}
    depths = [max((len(times[b]) for b in edge.bundles.values()), default=1) for edge in edges]
    if sum(depths) > _MOST_SLOTS:
        raise TooLargeError(
            f"A pair has payments at {max(depths):,} times, too many to compare in a circuit. "
            "Shorten the period with since, or use the backend emulator."
        )
    moments = []
    for (address, bundles), depth in zip(edges, depths, strict=True):
        slots = []
        for slot in range(depth):
            held = {state: times[b][min(slot, len(times[b]) - 1)] for state, b in bundles.items()}
            time = logic.look_up(address, {state: ranks[t] for state, t in held.items()})
            deadline = Word.of(len(known))
            if conditions.rules.window is not None:
                deadline = logic.look_up(
                    address, {state: deadlines[t] for state, t in held.items()}
                )
            slots.append(_Moment(time, deadline))
        moments.append(slots)
    return moments


def _in_order(logic: Arithmetic, edges: list[list[_Moment]]) -> Bit:
    """From each payment of the first edge, which payments of each later edge can be reached."""
    if all(len(slots) == 1 for slots in edges):
        steps = [logic.at_most(a.time, b.time) for (a,), (b,) in pairwise(edges)]
        return logic.all_of([*steps, logic.at_most(edges[-1][0].time, edges[0][0].deadline)])
    fits = []
    for first in edges[0]:
        reached: list[tuple[_Moment, Bit]] = [(first, True)]
        for edge in edges[1:]:
            reached = [
                (
                    moment,
                    logic.any_of(
                        logic.all_of([bit, logic.at_most(m.time, moment.time)])
                        for m, bit in reached
                    ),
                )
                for moment in edge
            ]
        fits += [logic.all_of([bit, logic.at_most(m.time, first.deadline)]) for m, bit in reached]
    return logic.any_of(fits)
