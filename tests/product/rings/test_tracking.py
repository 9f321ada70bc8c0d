"""What becomes of stored rings. A letter is a payment, and a word a ring."""

import math
import random
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from qmotif.monitor.seen import checksums_of, seen_before
from qmotif.monitor.tracking import Cut, Found, Memory, changes_of, track
from quantum_core.graphs.graph import Graph

USUAL = Cut(1, None)


class Nights:
    def __init__(self):
        self.memory = Memory()

    def __call__(self, *rings, cut=USUAL, moving=False, seen=""):
        """A ring is its payments, or those and its `expected`. Returns the lists of news."""
        older = dict.fromkeys(map(ord, seen), 1)
        pairs = [(ring, 1e-9) if isinstance(ring, str) else ring for ring in rings]
        found = [Found(frozenset(map(ord, word)), -math.log10(rate), older) for word, rate in pairs]
        outcome = track(self.memory, found, cut, moving)
        changes = changes_of(self.memory, outcome)
        self.ids = [entry.ring.ring_id for entry in outcome.listed]
        changed = [entry.ring for entry in outcome.listed] + outcome.unlisted
        rings = {**self.memory.rings, **{ring.ring_id: ring for ring in changed}}
        self.memory = Memory(rings, outcome.last_id, cut.label, outcome.passed_over)
        lists = {name: ids for name, ids in changes if ids and isinstance(ids, list)}
        return {name.removesuffix("_rings"): ids for name, ids in lists.items()}

    def __getitem__(self, ring_id):
        return self.memory.rings[ring_id]

    def word(self, ring_id):
        return "".join(sorted(map(chr, self[ring_id].keys)))

    def set(self, ring_id, **values):
        self.memory.rings[ring_id] = replace(self[ring_id], **values)

    def dismiss(self, *ids):
        for ring_id in ids:
            self.set(ring_id, status="dismissed", needs_review=False, is_held=True)


@pytest.fixture
def night():
    return Nights()


def test_the_cut_is_crossed_only_by_a_margin_or_with_a_new_payment(night):
    assert night(("abc", 0.9), ("def", 1.1), ("ghi", 1.2)) == {"new": [1]}
    assert (night(("def", 0.9), ("abc", 1.1), ("ghi", 1.2)), night.ids) == ({}, [1])
    assert night(("def", 0.5), ("ghij", 0.9), ("abc", 9)) == {"new": [2]}
    assert night(("def", 0.05), ("ghij", 0.9), ("abc", 11)) == {"new": [3], "gone": [1]}
    assert night("def", "ghij", ("abc", 0.9)) == {}
    assert night("def", "ghij", ("abc", 0.05)) == {"returned": [1]}


def test_older_payments_that_join_are_news_only_once_they_add_up(night):
    night("abcdef", ("klm", 1.1))
    night.dismiss(1)
    assert night("abcdefx", ("klmn", 0.9), seen="xn") == {}
    assert night("abcdefxy", seen="xy") == {}
    assert night("abcdefxyz", seen="xyz") == {"grown": [1]}
    assert night("abcdefxyzg", seen="xyz") == {"grown": [1]}


def test_one_older_payment_is_news_if_it_is_large(night):
    night("abcdef")
    night.set(1, amount=2.9)
    assert night("abcdefx", seen="x") == {"grown": [1]}


@pytest.mark.parametrize("moments", [None, 3, 10**9])
def test_no_new_payment_passes_for_seen_and_few_old_ones_are_in_doubt(moments):
    def network(rows):
        times = None if moments is None else rows[:, 2] % moments
        graph = Graph(size=5000, sources=rows[:, 0] % 5000, targets=rows[:, 1] % 5000, times=times)
        return SimpleNamespace(graph=graph, ids=np.arange(5000))

    rows = np.random.default_rng(0).integers(10**9, size=(20_000, 3))
    last = checksums_of(network(rows[:-5]))
    now = np.r_[rows, rows[:1]]
    seen = seen_before(network(now[::-1]), last)[::-1]
    assert not seen[-6:].any()
    assert np.count_nonzero(~seen) <= 6 + 6 * 5
    assert not seen_before(network(rows), checksums_of(network(rows[:0]))).any()


def test_another_cut_is_taken_at_its_word(night):
    rings = ("abc", 0.9), ("def", 1.1)
    night(*rings)
    assert night(*rings, cut=Cut(2, None)) == {"new": [2]}
    assert night(*rings, cut=Cut(0.5, None)) == {"gone": [1, 2]}


def test_top_keeps_its_length_and_its_last_ring(night):
    top = Cut(1, 2)
    night("xyz", ("abc", 3), ("def", 4), cut=top)
    assert (night("xyz", ("def", 3), ("abc", 4), cut=top), night.ids) == ({}, [1, 2])
    assert night("xyz", "klm", ("def", 3), ("abc", 4), cut=top) == {"new": [3], "gone": [2]}


def test_a_ring_that_takes_in_a_larger_dismissed_one_stays_open(night):
    night("abcdef", "xyz")
    night.dismiss(1)
    assert night("abcdefgxyz") == {"grown": [2], "merged": [1]}
    assert (night[1].merged_into, night[1].status, night[2].status) == (2, "dismissed", "open")
    assert night("abcdefgxyz") == {}
    assert (night("abcdef", "xyz"), night.ids) == ({"returned": [1]}, [1, 2])
    assert night("abcdefgxyz") == {"merged": [1]}


def test_two_dismissed_rings_merge_into_an_open_one(night):
    night("abc", "xyz")
    night.dismiss(1, 2)
    assert night("abcgxyz") == {"new": [3], "merged": [1, 2]}
    night("abcgxyz", "klmnopqrstu")
    assert night("gklmnopqrstu") == {"grown": [4], "merged": [3]}
    assert [night[ring_id].merged_into for ring_id in (1, 2, 3)] == [None, None, 4]


def test_a_part_that_splits_off_is_no_alert_and_waits_if_the_whole_did(night):
    night("abcdefg", "tuvwxyz")
    night.set(1, needs_review=False)
    assert night("abcd", "efg", "tuvw", "xyz") == {"split": [3, 4]}
    assert (night[3].needs_review, night[4].needs_review) == (False, True)
    night.set(2, needs_review=False)
    assert night("abcdefg", "tuvwxyz") == {"grown": [2], "merged": [3, 4]}


def test_a_ring_with_a_verdict_loses_no_payment_and_keeps_its_pieces(night):
    night("abcdefghi")
    night.set(1, status="confirmed", needs_review=False, is_held=True)
    assert (night("bcd", "ghi"), night.ids, night.word(1)) == ({}, [1], "abcdefghi")
    assert (night("bcd", "ghij"), night.word(1)) == ({"grown": [1]}, "abcdefghij")
    assert (night("bcd", "klmn"), night.word(2)) == ({"new": [2]}, "klmn")


def test_a_stray_payment_does_not_make_two_cases_one(night):
    night("abcdefgh", "klmnopqrstuvw")
    night.set(1, status="confirmed", needs_review=False, is_held=True)
    assert night("abcde", "hklmnopqrstuvw", seen="h") == {}
    assert (night("hklmnopqrstuvw"), night.word(1)) == ({"gone": [1]}, "abcdefgh")


def test_a_part_that_a_confirmed_ring_lost_before_its_verdict_is_queued(night):
    night("abcdefg")
    night("abcd")
    night.set(1, status="confirmed", needs_review=False, is_held=True)
    assert (night("abcd", "efg"), night[2].needs_review) == ({"split": [2]}, True)


def test_a_ring_names_only_a_holder_that_has_one_of_its_payments(night):
    night("abc", "tuvwx")
    night.dismiss(1)
    assert night("bctuvwx") == {"grown": [2], "merged": [1]}
    night("tuvwx")
    assert night[1].merged_into is None


def test_a_ring_that_has_aged_is_taken_in_whole(night):
    night("abc", "tuvwx")
    night.set(1, is_held=True)
    assert (night("ctuvwx"), night.word(2)) == ({"grown": [2], "merged": [1]}, "abctuvwx")


def test_only_reviewed_rings_age_out(night):
    night("abc", "def", "ghi")
    night.dismiss(2, 3)
    night("abc", "def", "ghij")
    assert night(moving=True) == {"gone": [2], "kept": [1, 3]}
    night.set(1, needs_review=False)
    assert night(moving=True) == {"gone": [1], "kept": [3]}


@pytest.mark.parametrize("seed", range(20))
def test_any_history_loses_nothing_and_a_rerun_raises_nothing(night, seed):
    choose = random.Random(seed)
    letters = "abcdefghijklmnopqrstuvwxyz"
    for _ in range(30):
        ends = sorted(choose.sample(range(len(letters)), 8))
        words = [letters[a:b] for a, b in zip(ends[::2], ends[1::2], strict=True)]
        rings = [(word, 10 ** choose.uniform(-3, 1)) for word in words]
        before = dict(night.memory.rings)
        night(*rings)
        assert len(set(night.ids)) == len(night.ids)
        assert {i for i, ring in night.memory.rings.items() if ring.active} == set(night.ids)
        for ring_id, old in before.items():
            now = night[ring_id]
            assert (now.status, now.has_had(old.announced)) == (old.status, True)
            assert now.keys >= old.keys or not old.is_held
            assert now.needs_review >= (old.needs_review or not old.has_had(now.keys))
            assert not now.merged_into or now.keys & night[now.merged_into].keys
            if old.unreviewed and now.merged_into:
                assert night[now.merged_into].needs_review
        assert night(*rings) == {}
        night.dismiss(*(i for i in night.ids if choose.random() < 0.4))
