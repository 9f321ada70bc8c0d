"""The ring model: three forests, which weigh links, weigh bridges and score rings.

docs/model.md says how they work together.
"""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import islice
from typing import Any, NamedTuple, Self

import numpy as np

from quantum_core.clustering.correlation import correlation_clusters, signed_graph
from quantum_core.flows.background import rounded
from quantum_core.flows.bridges import bridges_of
from quantum_core.flows.constants import CONSTANTS, Constants
from quantum_core.flows.features import LEARNED, OF_BRIDGES, OF_LINKS, OF_RINGS, PARTS
from quantum_core.flows.forest import Columns, Forest
from quantum_core.flows.lessons import Lesson, Rows
from quantum_core.flows.links import Links, Scene, named
from quantum_core.flows.pieces import (
    Pieces,
    Ties,
    Weighed,
    pieces_of,
    rings_with,
    without_strangers,
)
from quantum_core.flows.yardstick import Yardstick
from quantum_core.runtime.arrays import Array
from quantum_core.runtime.runner import Runner

FORESTS = ("links", "bridges", "rings")
_STEPS = 256
"""Weights are added up in whole steps, so many to a nat."""
_PIECES_A_PART = 50_000
ROUNDS = 2
"""Of weighing bridges. In the second, pieces that were joined are judged as one."""


class Effort(NamedTuple):
    """How many trees each forest gains in one teaching, and what a leaf must hold."""

    links: int = 200
    bridges: int = 140
    rings: int = 300
    least: int = 200
    """Links."""
    doubt: float = 3
    """The sum of p (1 - p) over its rows. Where the model is surely wrong, that is small."""


@dataclass(frozen=True)
class Model:
    """A new one knows nothing until `fit`. Each method leaves it as it is."""

    constants: Constants = CONSTANTS
    links: Forest = field(default_factory=lambda: Forest(tuple(OF_LINKS)))
    """The log-odds that two linked payments are one scheme, if either is in a scheme."""
    bridges: Forest = field(default_factory=lambda: Forest(tuple(OF_BRIDGES)))
    """The same for two pieces."""
    rings: Forest = field(default_factory=lambda: Forest(tuple(OF_RINGS)))
    """The log-odds that a cluster is a scheme."""

    def weigh(self, scene: Scene, runner: Runner) -> Weighed:
        """The motif graph. Links are weighed as they are made, and their features let go."""
        parts = list(scene.for_links(self._weighed, runner))
        return Weighed(*map(np.concatenate, zip(*parts, strict=True)))

    def cluster(self, scene: Scene, links: Weighed, runner: Runner) -> Iterator[Array]:
        """Each payment's piece after each step of correlation clustering. The last are the rings."""
        lean = self.lean(scene.background.yardstick)
        weights = in_steps(links.weights, lean)
        graph = signed_graph(links.one >> 1, links.other >> 1, weights, scene.background.payments)
        del weights
        labels = correlation_clusters(graph, runner, self.resolution)
        del graph
        for _ in range(ROUNDS):
            yield labels
            larger, smaller, columns, *_ = bridges_of(scene, links, pieces_of(scene, labels))
            graph = signed_graph(*self.chosen_bridges(larger, smaller, columns), labels.max() + 1)
            labels = correlation_clusters(graph, runner)[labels]
            del columns, graph
        yield without_strangers(labels, Ties.of(labels, links), lean)

    def lean(self, yardstick: Yardstick) -> float:
        """Without times or amounts no link is sure, and to lean on all would join the network."""
        return self.constants.lean if yardstick.is_whole else self.constants.resolution

    @property
    def resolution(self) -> float:
        """In the steps that links are added up in."""
        return self.constants.resolution * _STEPS

    def chosen_bridges(
        self, larger: Array, smaller: Array, columns: Columns
    ) -> tuple[Array, Array, Array]:
        """Those that count, with their weights in steps."""
        weights = self.bridges.weigh(columns)
        # A piece follows its best bridge only, or a small one would join two large ones.
        best = np.zeros(smaller.max(initial=0) + 1, np.float32)
        np.maximum.at(best, smaller, weights)
        counts = (weights <= 0) | (weights == best[smaller])
        return larger[counts], smaller[counts], in_steps(weights[counts])

    def labels_of(self, scene: Scene, links: Weighed, runner: Runner) -> Array:
        return _nth(self.cluster(scene, links, runner), ROUNDS)

    def rings_of(self, scene: Scene, links: Weighed, runner: Runner) -> Pieces:
        return rings_with(scene, self.labels_of(scene, links, runner), links)

    def score(self, pieces: Pieces, runner: Runner) -> Array:
        """Each piece's evidence beyond the bar, in nats."""
        parts = np.array_split(pieces.table, 1 + len(pieces.table) // _PIECES_A_PART)
        sums = runner.map("Scoring", partial(_scored, self.rings, pieces.names), parts)
        once = np.concatenate(list(sums)).astype(float) - self.constants.bar
        return np.asarray(once + _again(once, pieces, slice(None)))

    def explain(self, pieces: Pieces, piece: int) -> dict[str, float]:
        """Parts that sum to its score."""
        (added,) = self.rings.explain(named("", pieces.names, pieces.table, np.array([piece])))
        of_feature = dict(zip(self.rings.features, added.tolist(), strict=True))
        parts = {part: math.fsum(of_feature.get(n, 0) for n in own) for part, own in PARTS.items()}
        parts["chance"] += self.rings.base - self.constants.bar
        parts["learned"] = of_feature.get("learned", 0)
        parts["repeats"] += float(_again(np.array(math.fsum(parts.values())), pieces, piece))
        return parts

    def fit(
        self,
        first: Iterable[Lesson],
        second: Iterable[Lesson],
        effort: Effort,
        seed: int,
        runner: Runner,
    ) -> Self:
        """Taught further: its links on the `first` lessons, and then the rest on the `second`.

        Those should be others, since a model does too well on what it was taught.
        """
        random = np.random.default_rng(seed)
        grow = partial(_grown, seed=seed, min_sum_hessian_in_leaf=effort.doubt)
        rows = [lesson.of_links(self.links.features, random) for lesson in first]
        settings = {
            "learning_rate": 0.15,
            "min_data_in_leaf": effort.least,
            "feature_fraction_bynode": 0.3,
        }
        settings |= {"bagging_fraction": 0.5, "bagging_freq": 10}
        model = replace(self, links=grow(self.links, rows, effort.links, OF_LINKS, **settings))

        weighed = [(one, one.doubted(model.weigh(one.scene, runner), random)) for one in second]
        rows, settings = (
            [],
            {"learning_rate": 0.12, "num_leaves": 20, "min_data_in_leaf": effort.least // 2},
        )
        for step in range(ROUNDS):
            for lesson, links in weighed:
                labels = _nth(model.cluster(lesson.scene, links, runner), step)
                pieces = pieces_of(lesson.scene, labels)
                rows.append(
                    lesson.of_bridges(pieces, bridges_of(lesson.scene, links, pieces), random)
                )
            model = replace(
                model, bridges=grow(self.bridges, rows, effort.bridges, OF_BRIDGES, **settings)
            )

        rows = []
        for lesson, links in weighed:
            pieces = model.rings_of(lesson.scene, links, runner)
            diluted = rings_with(lesson.scene, lesson.diluted(links, random), links)
            rows += [lesson.of_rings(pieces, random), lesson.of_rings(diluted, random)]
        settings = {"learning_rate": 0.08, "num_leaves": 16, "max_bin": 127, "max_delta_step": 3}
        return replace(model, rings=grow(self.rings, rows, effort.rings, OF_RINGS, **settings))

    def with_learned(self) -> "Model":
        """The same, but ready to be taught what each payment's learned score is worth."""
        widened = {
            name: Forest((*forest.features, *LEARNED[name]), forest.trees)
            for name, forest in self._forests.items()
        }
        return Model(self.constants, **widened)

    def sizes(self) -> dict[str, list[int]]:
        """Each forest's number of features and of trees."""
        return {name: [len(own.features), len(own.trees)] for name, own in self._forests.items()}

    def as_it_was(self, sizes: Mapping[str, list[int]]) -> "Model":
        """Before it was taught further, when it had these `sizes`."""
        cut = {}
        for name, forest in self._forests.items():
            features, trees = sizes[name]
            cut[name] = Forest(forest.features[:features], forest.trees[:trees])
        return Model(self.constants, **cut)

    def save(self) -> dict[str, Any]:
        """As plain data, for JSON."""
        forests = {name: forest.save() for name, forest in self._forests.items()}
        return {"constants": self.constants._asdict(), **forests}

    @classmethod
    def load(cls, saved: Mapping[str, Any]) -> Self:
        forests = {name: Forest.load(saved[name]) for name in FORESTS}
        return cls(Constants(**saved["constants"]), **forests)

    @property
    def _forests(self) -> dict[str, Forest]:
        return {name: getattr(self, name) for name in FORESTS}

    def _weighed(self, links: Links, columns: Columns) -> Weighed:
        return Weighed(links.one, links.other, rounded(self.links.weigh(columns)))


def in_steps(weights: Array, lean: float = 0) -> Array:
    return np.asarray(np.rint(weights * np.float32(_STEPS) + np.float32(lean * _STEPS)), np.int32)


def _scored(forest: Forest, names: tuple[str, ...], table: Array) -> Array:
    return forest.weigh(named("", names, table, np.arange(len(table))))


def _again(once: Array, pieces: Pieces, chosen: int | slice) -> Array:
    """A scheme's evidence counts again each time that its rounds double, unless they keep a beat.

    Two rounds cannot show whether they do.
    """
    rounds, uneven = (
        pieces.column(name)[chosen].astype(float) for name in ("rounds", "pair_uneven")
    )
    return np.asarray(np.maximum(once, 0) * np.log2(rounds) * (rounds > 2) * np.minimum(uneven, 1))


def _nth(steps: Iterator[Array], step: int) -> Array:
    return next(islice(steps, step, None))


def _grown(
    forest: Forest, rows: list[Rows], trees: int, signs: Mapping[str, int], **settings: Any
) -> Forest:
    columns, truth, weights = Rows.together(rows)
    if len(np.unique(truth)) < 2:  # A few cases may show no bridge, or no mistake.
        return forest
    signs = {**signs, **LEARNED["links"], **LEARNED["bridges"], **LEARNED["rings"]}
    return forest.fit(columns, truth, weights, trees, signs, **settings)
