"""The table of links: pairs of payments at one account, which are the motifs of a ring.

Links are made account by account, and a payment has a bounded number of them.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np

from quantum_core.flows.background import SMALL, TINY, Background, Given, background_of, rounded
from quantum_core.flows.constants import Constants
from quantum_core.flows.ends import OF_END, Ends, Sheet, ends_of, sheet_of
from quantum_core.flows.forest import Columns
from quantum_core.flows.ledger import Ledger, lists_by
from quantum_core.flows.passes import Passes, find_passes
from quantum_core.flows.totals import OF_ACCOUNT
from quantum_core.runtime.arrays import Array
from quantum_core.runtime.jit import kernel
from quantum_core.runtime.runner import Runner

Result = TypeVar("Result")

_ENDS_A_PART = 8000
"""The features of their links take a few megabytes, and are let go once they are weighed."""
_FAR_END = ("pass", "twin", "burst", "wait", "depth", "run")
_FAR_ACCOUNT = ("busyness", "life", "turnover", "outside")
_OF_PAIR = ("count", "span", "uneven", "off_beat", "unusual", "variety", "routine")
_CHOSEN = 5
"""The links that `_pair_up` picks for an end, beside the recent ones and the passes."""


class Links(NamedTuple):
    """Two ends at one account, of which `one` is the earlier."""

    one: Array
    other: Array
    carried: Array
    """For a pass, the amount of the first payment that the second pays on. Else 0."""


class Scene(NamedTuple):
    """All that links are made from."""

    background: Background
    passes: Passes
    ends: Ends

    @classmethod
    def of(cls, ledger: Ledger, given: Given, constants: Constants, runner: Runner) -> "Scene":
        background = background_of(ledger, given, constants)
        passes = find_passes(ledger, given.stops, "auto", constants)
        return cls(background, passes, ends_of(background, passes, runner))

    def at(self, accounts: Array) -> "Scene":
        """With the links of the marked accounts only."""
        ends, own = self.ends, self.ends.lists.payments
        lists = lists_by(ends.accounts, len(accounts), own[accounts[ends.accounts[own]]])
        is_theirs = accounts[self.background.ledger.payers[self.passes.funded]]
        passes = Passes(*(column[is_theirs] for column in self.passes))
        return Scene(self.background, passes, ends._replace(lists=lists))

    def for_links(
        self, use: Callable[[Links, Columns], Result], runner: Runner
    ) -> Iterator[Result]:
        """Hands all links to `use` with their features, a few accounts at a time."""
        lists, payers = self.ends.lists, self.background.ledger.payers
        bounds = np.searchsorted(payers[self.passes.funded], np.arange(len(lists.starts)))
        parts = [(*part, *bounds[list(part)]) for part in lists.parts(_ENDS_A_PART)]
        places = np.zeros(len(self.ends.accounts), np.int32)
        places[lists.payments] = np.arange(len(lists.payments))
        return runner.map("Weighing links", partial(_use_links, self, places, use), parts)

    def of_payments(self, payments: Array | slice) -> dict[str, Array]:
        """The features that a payment has whichever end it is seen from."""
        background = self.background
        habits = {
            f"pair_{name}": column[payments]
            for name, column in zip(_OF_PAIR, background.habits, strict=True)
        }
        rank = background.size.ranks[payments]
        columns = {"size": rounded(np.log((rank + SMALL) / (1 - rank + SMALL))), **habits}
        if background.given.learned is not None:
            columns["learned"] = rounded(background.given.learned[background.ledger.rows[payments]])
        return columns


def named(prefix: str, names: tuple[str, ...], table: Array, rows: Array) -> dict[str, Array]:
    """Some rows of a table as columns."""
    columns = table.take(rows, axis=0).T.astype(np.float32, order="C")
    return {f"{prefix}{name}": column for name, column in zip(names, columns, strict=True)}


def _use_links(
    scene: Scene, places: Array, use: Callable[[Links, Columns], Result], part: tuple[int, ...]
) -> Result:
    background, ends, (first, last, first_pass, last_pass) = scene.background, scene.ends, part
    sheet, constants = sheet_of(background, ends.lists, (first, last)), background.constants
    funders, funded, amounts = (column[first_pass:last_pass] for column in scene.passes)
    offset = ends.lists.starts[first]
    passes = (places[2 * funders] - offset, places[2 * funded + 1] - offset, amounts)
    room = len(sheet.ends) * (int(constants.recent) + _CHOSEN) + len(amounts)
    one, other, carried = np.empty(room, np.int32), np.empty(room, np.int32), np.zeros(room)
    limits = (int(constants.recent), int(constants.reach))
    count = _pair_up(sheet, *passes, *limits, np.full(len(sheet.ends), -1), one, other, carried)
    times = background.ledger.times[sheet.ends >> 1]
    kept = np.flatnonzero(times[other[:count]] - times[one[:count]] <= background.window)
    one, other, carried = one[kept], other[kept], carried[kept]
    links = Links(sheet.ends[one], sheet.ends[other], carried)
    return use(links, _features(scene, sheet, one, other, carried))


@kernel
def _pair_up(
    sheet: Sheet,
    funders: Array,
    funded: Array,
    amounts: Array,
    recent: int,
    reach: int,
    linked: Array,
    one: Array,
    other: Array,
    carried: Array,
) -> int:
    """Links each end to those that fund it, to the `recent` before it, and to five within `reach`:
    on each side the likest in amount and the last that is as routine, and the last with its partner.

    `linked` holds each end's latest link.
    """
    starts, _, is_out, others, routine, _, logs, _ = sheet
    chosen, unlike = np.empty(_CHOSEN + recent, np.int64), np.empty(2)
    count = entry = 0
    for account in range(len(starts) - 1):
        for end in range(starts[account], starts[account + 1]):
            opening = count
            while entry < len(funded) and funded[entry] == end:
                if linked[funders[entry]] < opening:
                    one[count], other[count], linked[funders[entry]] = funders[entry], end, count
                    count += 1
                carried[linked[funders[entry]]] += amounts[entry]
                entry += 1
            chosen[:], unlike[:] = -1, np.inf
            for earlier in range(end - 1, max(starts[account], end - reach) - 1, -1):
                side = 1 if is_out[earlier] else 0
                apart = abs(logs[earlier] - logs[end])
                if apart < unlike[side] - SMALL:
                    chosen[side], unlike[side] = earlier, apart
                if chosen[2 + side] < 0 and routine[earlier] == routine[end]:
                    chosen[2 + side] = earlier
                if chosen[4] < 0 and others[earlier] == others[end]:
                    chosen[4] = earlier
                if end - earlier <= recent:
                    chosen[_CHOSEN + end - earlier - 1] = earlier
            for partner in chosen:
                if partner >= 0 and linked[partner] < opening:
                    one[count], other[count], linked[partner] = partner, end, count
                    count += 1
    return count


def _features(scene: Scene, sheet: Sheet, one: Array, other: Array, carried: Array) -> Columns:
    """`one` and `other` are places in the sheet. docs/model.md defines each feature."""
    background, ends = scene.background, scene.ends
    payments = sheet.ends >> 1
    far = named("", OF_END, ends.table, sheet.ends ^ 1)
    far |= named("", OF_ACCOUNT, ends.account_table, sheet.others)
    of_end = named("", OF_END, ends.table, sheet.ends) | scene.of_payments(payments)
    of_end |= {f"far_{name}": far[name] for name in _FAR_END + _FAR_ACCOUNT}
    of_end["out"] = sheet.is_out
    table = np.array(list(of_end.values()), np.float32)
    columns = named("account_", OF_ACCOUNT, ends.account_table, ends.accounts[sheet.ends[one]])
    for prefix, places in (("first_", one), ("second_", other)):
        rows = table.take(places, axis=1)
        columns |= {prefix + name: row for name, row in zip(of_end, rows, strict=True)}

    first, second = sheet.ranks.take(one, axis=0).T, sheet.ranks.take(other, axis=0).T
    clock, size = np.log(abs(first[::2] - second[::2]) + (first[1::2] + second[1::2]) / 4)
    gap = np.log(sheet.moments[other] - sheet.moments[one] + background.tick)
    ratio = sheet.logs[other] - sheet.logs[one]
    amounts = background.ledger.amounts[payments].clip(TINY)
    adjacent, common = np.zeros((2, len(one)), np.float32)
    reach = int(background.constants.reach)
    _meetings(*ends.partners, sheet.others[one], sheet.others[other], reach, adjacent, common)
    flows = [columns[f"{p}_run"] + columns[f"{p}_far_run"] for p in ("first", "second")]
    own = {
        "between": np.log(other - one),
        "gap": gap,
        "clock": clock,
        "gap_in_life": gap - columns["account_life"],
        "gap_after_quiet": gap - columns["first_quiet_before"],
        "gap_before_quiet": gap - columns["second_quiet_after"],
        "gap_after_wait": gap - columns["first_far_wait"],
        "gap_before_wait": gap - columns["second_far_wait"],
        "ratio": ratio,
        "unlike": np.log(abs(ratio) + SMALL / 10),
        "size_apart": size,
        "chance": clock + size + columns["account_got"] + columns["account_made"],
        "first_share": carried / amounts[one],
        "second_share": carried / amounts[other],
        "same_partner": sheet.others[one] == sheet.others[other],
        "triangle": adjacent,
        "squares": common,
        "runs_apart": abs(flows[0] - flows[1]),
        "far_lives_apart": abs(columns["first_far_life"] - columns["second_far_life"]),
    }
    if "learned" in of_end:
        own["least_learned"] = np.minimum(columns["first_learned"], columns["second_learned"])
    return columns | {name: rounded(column) for name, column in own.items()}


@kernel
def _meetings(
    starts: Array,
    partners: Array,
    one: Array,
    other: Array,
    reach: int,
    adjacent: Array,
    common: Array,
) -> None:
    """Whether two accounts deal with each other, and with how many further accounts both do.

    So a link lies in a triangle, and in so many squares. Accounts beyond `reach` give -1.
    """
    for link in range(len(one)):
        left, left_end = starts[one[link]], starts[one[link] + 1]
        right, right_end = starts[other[link]], starts[other[link] + 1]
        if one[link] == other[link] or max(left_end - left, right_end - right) > reach:
            adjacent[link] = common[link] = -1
            continue
        for entry in range(left, left_end):
            adjacent[link] += partners[entry] == other[link]
        shared = -1
        while left < left_end and right < right_end:
            ours, theirs = partners[left], partners[right]
            shared += ours == theirs
            left += ours <= theirs
            right += ours >= theirs
        common[link] = shared
