"""Rings from one run to the next: which are listed, which stored ring each is, and what is news.

A ring is known by its payments alone, so a shared account, such as a service, ties no two together.
Nothing here reads or writes a database.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import NamedTuple

from qmotif.ring_finding.report import ChangeOfRings

Keys = frozenset[int]
"""A number for each of some payments, which is the same in every run."""

MARGIN = 10
"""By this factor a ring's `expected` must pass the cut before that alone lists or unlists it.

Unrelated payments move `expected` by far less, and it is only an estimate.
"""
_REDRAWN = 1 / 3
"""Older payments that join a ring are no news while they come to at most this share of its amount.

Any payment may move a ring's edge a little. Within this share, its amount rises by at most half.
"""
_SLIGHT = 0.1
"""A held ring has no claim on a found one if it shares so much less with it than another ring does.

Everyday payments at the edge of a case move between rings, and must not make two cases one.
"""
_INHERITED = ("open", "confirmed")
"""Any other status closes a ring, and must not close the rings that merge with it."""


class Cut(NamedTuple):
    """Where the list ends: after `top` rings if that is set, and else at `max_expected`."""

    max_expected: float
    top: int | None

    @property
    def label(self) -> str:
        return f"top {self.top}" if self.top else f"maxExpected {float(self.max_expected)}"

    def widened(self) -> "Cut":
        """Takes in the rings that the margin could bring into the list."""
        return Cut(self.max_expected * MARGIN, self.top and 2 * self.top + MARGIN)

    def within(self, surprises: Sequence[float]) -> list[int]:
        """The positions of the rings that make the list."""
        numbers = range(len(surprises))
        if self.top:
            return sorted(sorted(numbers, key=lambda number: -surprises[number])[: self.top])
        return [n for n in numbers if surprises[n] >= -math.log10(self.max_expected)]


class Found(NamedTuple):
    keys: Keys
    surprise: float
    seen: Mapping[int, float] = {}
    """The amounts of those of its payments that the last run had read; 1 if there are none."""


class Quiet(NamedTuple):
    """Until when a ring is silenced, and how large it was at that verdict."""

    until: datetime
    amount: float | None
    accounts: int


@dataclass(frozen=True)
class Tracked:
    """A ring as it is stored."""

    ring_id: int
    keys: Keys
    """The payments of its record."""
    announced: Keys
    """All that it has ever had, but for those that joined it without being news."""
    unannounced: Mapping[int, float] = field(default_factory=dict)
    """The amounts of those."""
    amount: float | None = None
    active: bool = True
    status: str = "open"
    needs_review: bool = False
    has_grown: bool = False
    merged_into: int | None = None
    beyond_period: bool = False
    """Whether some of its payments lie outside the period that this run read."""
    is_held: bool = False
    """Whether its record may only gain payments: it has a verdict, the run sees only a part of
    it, or it was put together from pieces."""
    quiet: Quiet | None = None
    silenced: str | None = None
    """The news that waits for the quiet to end."""

    def has_had(self, keys: Keys) -> bool:
        return keys <= self.announced

    def is_redrawn(self, gains: Mapping[int, float]) -> bool:
        """Whether all that it has gained since its last alert is a little of what was there."""
        size = len(self.keys & self.announced) if self.amount is None else self.amount
        return sum(gains.values()) <= _REDRAWN * size

    @property
    def is_taken_whole(self) -> bool:
        """Whether a ring that it merges into takes in all of its record."""
        return self.is_held and self.status in _INHERITED

    @property
    def unreviewed(self) -> bool:
        """A verdict counts as a review, unless the ring may have grown since."""
        return self.active and self.needs_review and (self.status == "open" or self.has_grown)


@dataclass(frozen=True)
class Memory:
    """What earlier runs have left."""

    rings: Mapping[int, Tracked] = field(default_factory=dict)
    last_id: int = 0
    cut: str | None = None
    passed_over: Keys = frozenset()
    """The payments of the rings that the last run saw and did not list."""


class Listed(NamedTuple):
    parts: tuple[int, ...]
    """The positions of the found rings that it consists of, the best first."""
    ring: Tracked
    news: str | None = None
    split_from: int | None = None
    takes_in_unreviewed: bool = False
    is_silenced: bool = False

    @property
    def alert(self) -> str | None:
        """Why this run sets `needsReview`, if it does."""
        is_waiting_part = self.split_from is not None and self.ring.needs_review
        return self.news or ("split" if is_waiting_part else None)


class Outcome(NamedTuple):
    listed: list[Listed]
    unlisted: list[Tracked]
    """The other stored rings that were active, or whose `merged_into` changes."""
    passed_over: Keys
    last_id: int
    held_back: int


def track(memory: Memory, found: Sequence[Found], cut: Cut, moving: bool = False) -> Outcome:
    """Compares a run with the earlier ones.

    `found` reaches to the widened cut. `moving` says that old payments drop out from run to run.
    """
    same_cut = memory.cut == cut.label
    plain = cut.within([ring.surprise for ring in found])
    chosen = cut.within(_standings(memory, found)) if same_cut else plain
    groups = _groups(memory, found, chosen)
    matching = _Matching(memory, _joined(found, groups))
    listed = [matching.listed(parts) for parts in groups]
    listed = [e._replace(ring=replace(e.ring, is_held=True)) if e.parts[1:] else e for e in listed]
    unlisted = list(matching.unlisted(listed, keep_unreviewed=moving and same_cut))
    passed = (found[number].keys for number in set(range(len(found))).difference(chosen))
    held_back = len(set(plain).difference(chosen))
    return Outcome(listed, unlisted, frozenset().union(*passed), matching.last_id, held_back)


def _groups(memory: Memory, found: Sequence[Found], chosen: list[int]) -> list[tuple[int, ...]]:
    """The chosen rings, with the pieces of each held ring put together again.

    A case whose first payments have left the period falls into pieces, and is still one case.
    """
    groups = {number: {number} for number in chosen}
    for ring_id, shared in _claims(memory, {number: found[number] for number in chosen}).items():
        if memory.rings[ring_id].is_held:
            within = (number for number in shared if 2 * shared[number] > len(found[number].keys))
            pieces = {max(sorted(shared), key=shared.__getitem__), *within}
            joined = set[int]().union(*(groups[piece] for piece in pieces))
            groups |= dict.fromkeys(joined, joined)
    return [tuple(sorted(group)) for number, group in groups.items() if number == min(group)]


def _claims(memory: Memory, found: Mapping[int, Found]) -> dict[int, Counter[int]]:
    """For each stored ring that a found ring may continue, how many payments it shares with each."""
    holder = {key: number for number, one in found.items() for key in one.keys}
    rings = [ring for ring in memory.rings.values() if not _is_absorbed(memory, ring)]
    shares = [Counter(holder[key] for key in ring.keys if key in holder) for ring in rings]
    largest, settled = Counter[int](), dict[int, Tracked]()
    for ring, shared in zip(rings, shares, strict=True):
        largest |= shared if ring.merged_into is None else Counter()
        whole = (number for number, count in shared.items() if count == len(found[number].keys))
        settled |= dict.fromkeys(whole if ring.active else (), ring)

    def has_claim(ring: Tracked, number: int, count: int) -> bool:
        # What lies wholly within a listed ring stays there, so that a rerun changes nothing.
        if home := settled.get(number):
            return home is ring or (ring.merged_into == home.ring_id and not home.is_held)
        is_slight = count < _SLIGHT * largest[number] and 2 * count <= len(ring.keys)
        return not (ring.is_held and is_slight)

    claims = {}
    for ring, shared in zip(rings, shares, strict=True):
        own = Counter({n: count for n, count in shared.items() if has_claim(ring, n, count)})
        # If it came back, its record would hold the whole of another listed ring.
        is_superseded = any(shared[n] == len(found[n].keys) for n in shared.keys() - own.keys())
        if own and not (is_superseded and ring.is_held and not ring.active):
            claims[ring.ring_id] = own
    return claims


def _is_absorbed(memory: Memory, ring: Tracked) -> bool:
    """Whether it has merged into a ring that will keep all of its payments."""
    holder = memory.rings.get(ring.merged_into or 0)
    return holder is not None and holder.is_held and ring.keys <= holder.keys


def _joined(found: Sequence[Found], groups: Iterable[tuple[int, ...]]) -> dict[int, Found]:
    """By the first of its parts."""
    return {
        parts[0]: Found(
            frozenset().union(*(found[part].keys for part in parts)),
            found[parts[0]].surprise,
            {key: size for part in parts for key, size in found[part].seen.items()},
        )
        for parts in groups
    }


def _standings(memory: Memory, found: Sequence[Found]) -> list[float]:
    """Each ring's surprise, moved by the margin towards the side of the cut where it last was."""
    listed = frozenset().union(*(ring.keys for ring in memory.rings.values() if ring.active))

    def side_of(ring: Found) -> int:
        others = ring.keys - memory.passed_over
        if others and not listed.isdisjoint(ring.keys):
            return 1
        return -1 if others != ring.keys and others <= ring.seen.keys() else 0

    margin = math.log10(MARGIN)
    return [ring.surprise + side_of(ring) * margin for ring in found]


class _Matching:
    """A stored ring's heir is the found ring that holds most of its payments."""

    def __init__(self, memory: Memory, found: Mapping[int, Found]) -> None:
        self._stored, self._found = memory.rings, found
        self.last_id = max(memory.last_id, 0, *memory.rings)
        holder = {key: number for number, one in found.items() for key in one.keys}
        taken_in = defaultdict[int | None, set[int]](set)
        for ring in self._stored.values():
            taken_in[ring.merged_into] |= ring.keys
        self.heirs: dict[int, int] = {}
        self._forebears = defaultdict[int, list[Tracked]](list)
        for ring_id, shared in _claims(memory, found).items():
            ring = self._stored[ring_id]
            # If a merged ring falls apart again, each id goes back to its own part.
            keys = ring.keys if ring.is_held else ring.keys - taken_in[ring_id]
            own = Counter(holder.get(key) for key in keys)
            heir = max(sorted(shared), key=lambda number: (own[number], shared[number]))
            self.heirs[ring.ring_id] = heir
            self._forebears[heir].append(ring)

    def listed(self, parts: tuple[int, ...]) -> Listed:
        found, forebears = self._found[parts[0]], self._forebears[parts[0]]
        rivals = [ring for ring in forebears if ring.merged_into is None] or forebears
        keys = found.keys.union(*(ring.keys for ring in rivals if ring.is_taken_whole))
        fit = [r for r in rivals if len(rivals) == 1 or r.status in _INHERITED or r.has_had(keys)]
        if not fit:
            return self._first_time(parts, keys, merger=bool(rivals))
        ring = max(fit, key=lambda r: (r.active, len(r.keys & keys), -r.ring_id))
        keys |= ring.keys if ring.is_held else frozenset()
        # A ring that awaits review must not slip out of sight by merging.
        hides = not ring.needs_review and any(other.unreviewed for other in rivals)
        older = {**found.seen, **ring.unannounced}
        gains = {key: older.get(key, math.inf) for key in keys - ring.announced}
        is_news = hides or bool(gains and not (rivals == [ring] and ring.is_redrawn(gains)))
        ring = replace(ring, keys=keys, unannounced=gains, active=True, merged_into=None)
        if not is_news:
            return Listed(parts, ring)
        ring = replace(ring, announced=ring.announced | keys, unannounced={})
        ring = replace(ring, needs_review=True, has_grown=True)
        return Listed(parts, ring, "grown", takes_in_unreviewed=hides)

    def _first_time(self, parts: tuple[int, ...], keys: Keys, merger: bool) -> Listed:
        self.last_id += 1
        ring = Tracked(self.last_id, keys, keys, needs_review=True)
        wholes = [whole for whole in self._stored.values() if whole.has_had(keys)]
        if merger or not wholes:
            hides = any(other.unreviewed for other in self._forebears[parts[0]])
            return Listed(parts, ring, "new", takes_in_unreviewed=hides)
        whole = max(wholes, key=lambda one: (one.status == "confirmed", one.active))
        waits = whole.unreviewed or whole.status == "confirmed"
        return Listed(parts, replace(ring, needs_review=waits), None, whole.ring_id)

    def unlisted(self, listed: list[Listed], keep_unreviewed: bool) -> Iterable[Tracked]:
        ids = {entry.parts[0]: entry.ring.ring_id for entry in listed}
        holders = {ring_id: ids[number] for ring_id, number in self.heirs.items()}
        records = {**self._stored, **{entry.ring.ring_id: entry.ring for entry in listed}}
        for ring in self._stored.values():
            holder = holders.get(ring.ring_id)
            if holder == ring.ring_id:
                continue
            if holder is None and ring.merged_into is not None:
                holder = holders.get(ring.merged_into, ring.merged_into)
            if holder in records and ring.keys.isdisjoint(records[holder].keys):
                holder = None
            stays = holder is None and ring.unreviewed and (ring.beyond_period or keep_unreviewed)
            if ring.active or holder != ring.merged_into:
                yield replace(ring, active=stays, merged_into=holder)


def changes_of(memory: Memory, outcome: Outcome) -> ChangeOfRings:
    listed, unlisted = outcome.listed, outcome.unlisted
    rings = [entry.ring for entry in listed]
    inactive = {ring.ring_id for ring in memory.rings.values() if not ring.active}
    left = [ring for ring in unlisted if not ring.active and ring.ring_id not in inactive]
    return ChangeOfRings(
        new_rings=[entry.ring.ring_id for entry in listed if entry.news == "new"],
        grown_rings=[entry.ring.ring_id for entry in listed if entry.news == "grown"],
        split_rings=[entry.ring.ring_id for entry in listed if entry.split_from is not None],
        returned_rings=[ring.ring_id for ring in rings if ring.ring_id in inactive],
        gone_rings=[ring.ring_id for ring in left if ring.merged_into is None],
        merged_rings=[ring.ring_id for ring in left if ring.merged_into is not None],
        kept_rings=[ring.ring_id for ring in unlisted if ring.active],
        silenced_rings=[entry.ring.ring_id for entry in listed if entry.is_silenced],
        rings_held_back=outcome.held_back,
        rings_to_review=sum(ring.active and ring.needs_review for ring in rings + unlisted),
    )
