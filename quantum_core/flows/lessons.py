"""Lessons, which are payments with known cases, and the rows that each forest learns from them."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy import sparse

from quantum_core.flows.background import rounded
from quantum_core.flows.bridges import Bridges
from quantum_core.flows.forest import Columns
from quantum_core.flows.links import Links, Scene
from quantum_core.flows.pieces import Pieces, Weighed
from quantum_core.flows.typologies import LEAST_PAIRS
from quantum_core.runtime.arrays import Array
from quantum_core.runtime.runner import Runner

_SMALL = 20
"""A case with more payments counts as the root of its size, or a few would be all that is taught."""
_LARGE = 40
"""A piece with so many payments of one case is worth listing, also if it is not the whole."""
_MERGER = 5
"""To merge two cases loses both, and costs so many times as much as another mistake."""
_DOUBT = 3
"""A large case's own links are lowered by up to so many nats. One that is new to the model fares so,
and the later steps must learn to mend that."""


class Rows(NamedTuple):
    columns: Columns
    truth: Array
    weights: Array

    @classmethod
    def together(cls, parts: Iterable["Rows"]) -> "Rows":
        columns, truth, weights = zip(*parts, strict=True)
        joined = {name: np.concatenate([own[name] for own in columns]) for name in columns[0]}
        return cls(joined, np.concatenate(truth), np.concatenate(weights))

    def sampled(self, chances: Array, random: Generator) -> "Rows":
        """Fewer rows, each of which stands for those left out."""
        kept = np.flatnonzero(random.random(len(chances)) < chances)
        columns = {name: rounded(column[kept]) for name, column in self.columns.items()}
        return Rows(columns, self.truth[kept], self.weights[kept] / chances[kept].clip(0, 1))


class Lesson(NamedTuple):
    scene: Scene
    cases: Array
    """By payment of the ledger: its case, or -1."""
    exits: Array
    """Marks the accounts that serve as services, found or not. Meeting there joins nothing."""
    is_clean: bool = False
    """Whether the other payments are known to hold no scheme. Real traffic surely holds some."""

    def of_links(self, names: Iterable[str], random: Generator) -> Rows:
        """Only links that touch a case, so that no unknown scheme is taught as ordinary."""
        accounts, cases = self.scene.ends.accounts, self.cases
        shares = np.sqrt(_SMALL / np.maximum(_SMALL, np.bincount(cases + 1)))
        shares[0] = 0
        is_touched = np.zeros(len(self.exits), bool)
        is_touched[accounts[np.repeat(cases >= 0, 2)]] = True

        def rows(links: Links, columns: Columns) -> Rows:
            one, other = cases[links.one >> 1], cases[links.other >> 1]
            truth = (one == other) & ~self.exits[accounts[links.one]]
            chances = np.maximum(shares[one + 1], shares[other + 1])
            weights = chances * np.where((one != other) & (np.minimum(one, other) >= 0), _MERGER, 1)
            return Rows({n: columns[n] for n in names}, truth, weights).sampled(chances, random)

        return Rows.together(self.scene.at(is_touched).for_links(rows, Runner(1)))

    def doubted(self, links: Weighed, random: Generator) -> Weighed:
        sizes = np.bincount(self.cases + 1)
        doubts = random.uniform(-_DOUBT / 2, _DOUBT, len(sizes)).clip(0) * (sizes > _LARGE)
        doubts[0] = 0
        one, other = self.cases[links.one >> 1], self.cases[links.other >> 1]
        local = random.exponential(1, len(self.exits))[self.scene.ends.accounts[links.one]]
        return links._replace(
            weights=rounded(links.weights - (one == other) * doubts[one + 1] * local)
        )

    def of_bridges(self, pieces: Pieces, bridges: Bridges, random: Generator) -> Rows:
        cases, sizes = self._main_cases(pieces.labels)[0], np.bincount(pieces.labels)
        one, other = cases[bridges.larger], cases[bridges.smaller]
        is_met = np.bincount(bridges.met, ~self.exits[bridges.places], len(one)) > 0
        truth = (one == other) & (one >= 0) & is_met
        # Two ordinary pieces matter little, and may be one scheme.
        kinds = [np.maximum(one, other) < 0, (np.minimum(one, other) >= 0) & ~truth]
        costs = np.select(kinds, [0.1 if self.is_clean else 0.03, _MERGER], 1)
        weights = costs * np.sqrt(sizes[bridges.smaller])
        is_near = bridges.columns["best_weight"] > -_DOUBT
        chances = np.where(truth, 1, weights * np.where(is_near, 0.5, 0.1))
        return Rows(bridges.columns, truth, weights).sampled(chances, random)

    def of_rings(self, pieces: Pieces, random: Generator, least: int = 0) -> Rows:
        """Of the pieces with `least` payments or more. A fragment of a case teaches nothing."""
        cases, shared = self._main_cases(pieces.labels)
        sizes = np.bincount(pieces.labels)
        overlap = shared / (sizes + np.bincount(self.cases + 1)[cases + 1] - shared)
        is_pure = (cases >= 0) & (shared > self.scene.background.constants.fit * sizes)
        truth = ((cases >= 0) & (overlap > 0.5)) | (is_pure & (sizes >= _LARGE))
        pairs = np.rint(sizes / np.exp(pieces.column("repeats").astype(float)))
        is_taught = (pairs >= LEAST_PAIRS) & (sizes >= least) & (truth | ~is_pure)
        # A mistake costs more the more payments it is about, and a missed case the larger they are.
        money = np.exp(
            pieces.column("size").astype(float).clip(-3, 5) / (10 if self.is_clean else 3)
        )
        bulk = np.sqrt(np.maximum(1, sizes / _SMALL))
        weights = np.where(truth, bulk * money, 1 if self.is_clean else bulk / 2)
        chances = is_taught * np.where(truth, 1, sizes / (_SMALL / 2))
        columns = {name: pieces.column(name) for name in pieces.names}
        return Rows(columns, truth, weights).sampled(chances, random)

    def diluted(self, links: Weighed, random: Generator) -> Array:
        """Labels under which each case also holds some of the ordinary payments linked to it."""
        labels = np.where(self.cases >= 0, self.cases, len(self.cases) + np.arange(len(self.cases)))
        shares = random.random(self.cases.max() + 2)
        draws = random.random(len(labels))
        for own, other in ((links.one >> 1, links.other >> 1), (links.other >> 1, links.one >> 1)):
            cases = self.cases[own]
            joins = (cases >= 0) & (self.cases[other] < 0) & (draws[other] < shares[cases])
            labels[other[joins]] = cases[joins]
        return np.asarray(np.unique(labels, return_inverse=True)[1])

    def _main_cases(self, labels: Array) -> tuple[Array, Array]:
        """By piece: the case with most of its payments, or -1, and how many those are."""
        counts = sparse.csr_array((np.ones(len(labels)), (labels, self.cases + 1))).tocoo()
        order = np.lexsort([counts.data, counts.row])
        lasts = order[np.cumsum(np.bincount(counts.row)) - 1]
        return counts.col[lasts] - 1, counts.data[lasts]
