"""Teaching a model further on the user's labels, and checking it on labels that it has not seen."""

from typing import NamedTuple

import numpy as np
from scipy.stats import rankdata

from qmotif.learning.describing import Description
from qmotif.learning.labels import Labels
from qmotif.learning.report import Validation
from qmotif.ring_finding.finder import Finder
from qmotif.sources.network import Network
from qmotif.stages.run import Run
from quantum_core.errors import InputError
from quantum_core.flows.lessons import Lesson
from quantum_core.flows.links import Scene
from quantum_core.flows.model import Effort, Model
from quantum_core.flows.rings import Finding, Search
from quantum_core.learning.scorer import FOLDS, Examples, Scorer, fit_scorer
from quantum_core.runtime.arrays import Array

_MOST_UNLABELLED = 60_000
"""So many show what is ordinary. More take longer and add little."""
_UNLABELLED = 0.5
"""How far an unlabelled row counts as clean. Most are, but nobody looked."""
_SUSPECTED = 0.1
"""The same for one in a ring that the model lists already."""
_EFFORT = Effort(links=60, bridges=30, rings=80, least=10, doubt=0.01)


class Taught(NamedTuple):
    rings: Model
    scorer: Scorer
    validation: Validation


def teach_on_payments(
    run: Run,
    network: Network,
    finder: Finder,
    description: Description,
    labels: Labels,
    base: Model,
) -> Taught:
    seed, rows = run.config.random_seed, description.rows
    cases, is_clean = labels.cases[rows], labels.clean[rows]
    _require_enough(len(np.unique(cases[cases >= 0])), int(np.sum(cases < 0)), "cases")
    finding = description.finding or Finding(finder.ledger, finder.given, Search(base), run.runner)
    surprises = np.zeros(len(labels.cases))
    surprises[finding.background.ledger.rows] = finding.surprises[finding.pieces.labels]
    folds = _folds(cases, description.payments)
    chosen, stands_for = _sample((cases >= 0) | is_clean, seed)
    trust = _trust((cases >= 0) | is_clean, surprises[rows])
    columns = description.describer.table(chosen, run.runner)
    examples = Examples(columns, cases[chosen] >= 0, stands_for, trust[chosen], folds[chosen])
    fitted = fit_scorer(examples, seed, run.runner)
    del columns

    # The links must be taught with scores as they will be for new payments, which nobody labelled.
    odds = np.zeros(len(rows))
    for fold, unseen in enumerate(fitted.unseen):
        odds[folds == fold] = description.odds(unseen, np.flatnonzero(folds == fold))
    given = finder.given._replace(learned=description.by_row(odds, 0), window=None)
    scene = Scene.of(finder.ledger, given, base.constants, run.runner)
    lessons = [Lesson(scene, labels.cases[finder.ledger.rows], given.stops)]
    rings = base.with_learned().fit(lessons, lessons, _EFFORT, seed, run.runner)
    validation = _validation(
        cases >= 0, is_clean, odds, surprises[rows], "by whole cases and by time"
    )
    return Taught(rings, fitted.scorer, validation)


def teach_on_accounts(run: Run, description: Description, labels: Labels, base: Model) -> Taught:
    ledger, seed = description.describer.ledger, run.config.random_seed
    firsts = np.full(ledger.accounts, len(ledger.rows))
    for accounts in (ledger.payers, ledger.payees):
        np.minimum.at(firsts, accounts, description.payments)
    active = np.flatnonzero(firsts < len(ledger.rows))
    is_bad, is_clean = labels.cases[active] >= 0, labels.clean[active]
    _require_enough(int(is_bad.sum()), int(np.sum(~is_bad)), "accounts with the label 1")
    table = description.describer.of_accounts(run.runner)
    table = {name: column[active] for name, column in table.items()}
    surprises = np.maximum(table["made_most_ring_surprise"], table["got_most_ring_surprise"])
    folds = _folds(np.where(is_bad, np.cumsum(is_bad), -1), firsts[active])
    chosen, stands_for = _sample(is_bad | is_clean, seed)
    trust = _trust(is_bad | is_clean, surprises)
    columns = {name: column[chosen] for name, column in table.items()}
    fitted = fit_scorer(
        Examples(columns, is_bad[chosen], stands_for, trust[chosen], folds[chosen]),
        seed,
        run.runner,
    )
    odds = np.choose(folds, [unseen.odds(table) for unseen in fitted.unseen])
    method = "by the time of each account's first payment"
    return Taught(base, fitted.scorer, _validation(is_bad, is_clean, odds, surprises, method))


def _require_enough(count: int, others: int, what: str) -> None:
    if count < FOLDS:
        raise InputError(
            f"Too few labels: the payments read hold {count} {what}, and a model needs {FOLDS} to be "
            "checked on one that it has not seen. Label more, or use the built-in model."
        )
    if others < FOLDS:
        raise InputError("Nearly all is labelled as a case. Give the ordinary payments too.")


def _folds(cases: Array, places: Array) -> Array:
    """Cases go whole into equal parts, by their middle in time. Other rows go by their own time."""
    folds = np.zeros(len(cases), int)
    numbers = np.unique(cases[cases >= 0], return_inverse=True)[1]
    middles = np.bincount(numbers, places[cases >= 0]) / np.bincount(numbers)
    folds[cases >= 0] = _in_parts(middles)[numbers]
    folds[cases < 0] = _in_parts(places[cases < 0])
    return folds


def _in_parts(values: Array) -> Array:
    return np.asarray((rankdata(values, "ordinal").astype(int) - 1) * FOLDS // len(values))


def _sample(is_labelled: Array, seed: int) -> tuple[Array, Array]:
    """The labelled rows and some others, and how many each stands for."""
    random, chances = np.random.default_rng(seed), np.ones(len(is_labelled))
    chances[~is_labelled] = min(1, _MOST_UNLABELLED / max(1, np.sum(~is_labelled)))
    chosen = np.flatnonzero(random.random(len(chances)) < chances)
    return chosen, 1 / chances[chosen]


def _trust(is_labelled: Array, surprises: Array) -> Array:
    return np.select([is_labelled, surprises >= 0], [1, _SUSPECTED], _UNLABELLED)


def _validation(
    is_bad: Array, is_clean: Array, odds: Array, built_in: Array, method: str
) -> Validation:
    from sklearn.metrics import average_precision_score, roc_auc_score

    labelled = is_bad | is_clean
    aucs = [
        roc_auc_score(is_bad[labelled], s[labelled]) if is_clean.any() else None
        for s in (odds, built_in)
    ]
    return Validation(
        method=method,
        average_precision=average_precision_score(is_bad, odds),
        built_in_average_precision=average_precision_score(is_bad, built_in),
        chance=is_bad.mean(),
        auc=aucs[0],
        built_in_auc=aucs[1],
    )
