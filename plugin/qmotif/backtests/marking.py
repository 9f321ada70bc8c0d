"""Marking one trial of a back-test: which cases the list holds, and why it lacks the others."""

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse

from qmotif.backtests.report import Outcome
from qmotif.backtests.trials import Trial
from qmotif.learning.describing import find_rings
from qmotif.models.saved import SavedModel
from qmotif.report.lines import counted
from qmotif.ring_finding.finder import Finder
from qmotif.stages.run import Run
from quantum_core.flows.rings import FlowRing
from quantum_core.flows.typologies import LEAST_PAIRS
from quantum_core.runtime.arrays import Array

FOUND = 0.5
"""A case is found if a ring overlaps it by so much: they share more accounts than they do not."""
CUTS = (0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100)
"""The values of maxExpected that are tried, from two powers of ten below the default to two above."""


class Count(NamedTuple):
    rings: int
    cases_found: int


class Marking:
    def __init__(self, run: Run, trial: Trial, model: SavedModel) -> None:
        config, self._trial = run.config, trial
        finder = Finder(run, trial.network, trial.bank)
        self._finding, self._stops = (
            find_rings(run, trial.network, finder, model),
            finder.given.stops,
        )
        self.warnings = finder.services.warnings()
        least = -math.log10(max(*CUTS, config.max_expected))
        self._rings: list[FlowRing] = []
        """The best first, and further than the list goes."""
        for ring in finder.ranked(self._finding):
            if ring.surprise < least and len(self._rings) >= (config.top or 0):
                break
            self._rings.append(ring)
        within = self._within(config.max_expected)
        self.listed = self._rings[: config.top or within]

        self._rows = [np.flatnonzero(trial.cases == case) for case in range(len(trial.names))]
        cases, rings = self._members(self._rows), self._members([r.rows for r in self._rings])
        self._case_sizes, self._ring_sizes = np.diff(cases.indptr), np.diff(rings.indptr)
        self._shared = (cases @ rings.T).tocsr()

    def outcomes(self, number: int) -> list[Outcome]:
        """Of each case that has a payment in view."""
        return [self._outcome(number, case) for case in self._in_view()]

    def count(self, max_expected: float) -> Count:
        rings = self._within(max_expected)
        return Count(rings, sum(self._best(case, rings)[1] >= FOUND for case in self._in_view()))

    def ordinary(self) -> tuple[int, float]:
        """The listed rings that are mostly no case's, and their share of all accounts."""
        rows = [
            ring.rows for ring in self.listed if np.mean(self._trial.cases[ring.rows] >= 0) < 1 / 2
        ]
        everyone = self._members([np.arange(len(self._trial.cases))]).nnz
        return len(rows), len(np.unique(self._members(rows).indices)) / max(1, everyone)

    def _in_view(self) -> list[int]:
        return [case for case, rows in enumerate(self._rows) if len(rows)]

    def _within(self, max_expected: float) -> int:
        return sum(ring.surprise >= -math.log10(max_expected) for ring in self._rings)

    def _members(self, groups: list[Array]) -> sparse.csr_array:
        """A row for each group of payments, which marks its accounts."""
        graph, rows = self._trial.network.graph, np.concatenate([np.empty(0, int), *groups])
        owners = np.repeat(np.arange(len(groups)), list(map(len, groups)))
        places = (np.tile(owners, 2), np.r_[graph.sources[rows], graph.targets[rows]])
        return sparse.csr_array(
            (np.ones(2 * len(rows), bool), places), (len(groups), graph.size)
        ).astype(int)

    def _best(self, case: int, count: int) -> tuple[int | None, float]:
        """Among the first so many rings, the one that overlaps the case most, and by how much."""
        shared = self._shared[[case]].toarray()[0, :count]
        if not shared.any():
            return None, 0
        overlaps = shared / (self._case_sizes[case] + self._ring_sizes[:count] - shared)
        return int(overlaps.argmax()), float(overlaps.max())

    def _outcome(self, number: int, case: int) -> Outcome:
        ring, overlap = self._best(case, len(self.listed))
        return Outcome(
            trial=number,
            case=self._trial.names[case],
            accounts=self._case_sizes[case],
            payments=len(self._rows[case]),
            rank=None if ring is None else ring + 1,
            overlap=math.floor(overlap * 1000) / 1000,
            expected=None if ring is None else self._rings[ring].expected,
            why=None if overlap >= FOUND else self._why_missed(case),
        )

    def _why_missed(self, case: int) -> str:
        ring, overlap = self._best(case, len(self._rings))
        if ring is not None and overlap >= FOUND:
            return (
                f"It was found, with an overlap of {overlap:.2f}, but beyond the list's end: at rank "
                f"{ring + 1:,}, with expected {self._rings[ring].expected:g}."
            )
        graph, rows = self._trial.network.graph, self._rows[case]
        payers, payees = graph.sources[rows], graph.targets[rows]
        if self._finding is None or len({*zip(payers, payees, strict=True)}) < LEAST_PAIRS:
            return f"It has fewer than the {LEAST_PAIRS} pairs of accounts that a ring takes."
        if (at_services := np.sum(self._stops[payers] | self._stops[payees])) > len(rows) / 2:
            return f"{at_services:,} of its payments are with services, where money stops."
        labels = self._finding.pieces.labels
        own = labels[self._trial.cases[self._finding.background.ledger.rows] == case]
        if not len(own):
            return "All its payments move money between one owner's accounts."
        pieces, counts = np.unique(own, return_counts=True)
        largest, size = int(counts.max()), int(np.sum(labels == pieces[counts.argmax()]))
        if 2 * largest < len(rows):
            return (
                f"It came out in {counted(len(pieces), 'piece')}, of which the largest has "
                f"{largest:,} of its {len(rows):,} payments."
            )
        held = f"One cluster has {largest:,} of its {len(rows):,} payments"
        if size > largest:
            held += f", beside {counted(size - largest, 'other')}"
        if ring is not None and self._shared[case, ring] * 2 > self._case_sizes[case]:
            return f"{held}. Its best ring overlaps it by only {overlap:.2f}."
        expected = 10 ** -self._finding.surprises[pieces[counts.argmax()]]
        return f"{held}. That has expected {expected:.3g}, and is not listed or overlaps it too little."
