"""From a network to the features of its payments, and to the rings that a learned model finds."""

import numpy as np

from qmotif.learning.catalogue_columns import CatalogueColumns
from qmotif.models.recipe import Recipe
from qmotif.models.saved import SavedModel
from qmotif.ring_finding.finder import Finder
from qmotif.sources.network import Network
from qmotif.stages.run import Run
from quantum_core.errors import InputError
from quantum_core.flows.model import Model
from quantum_core.flows.rings import Finding, Search
from quantum_core.learning.columns import Describer
from quantum_core.learning.scorer import Scorer
from quantum_core.runtime.arrays import Array


class Description:
    """`model` is the one whose links and rings are among the features."""

    def __init__(
        self, run: Run, network: Network, finder: Finder, recipe: Recipe, model: Model
    ) -> None:
        self._runner, self._size = run.runner, len(network.graph.sources)
        if not len(finder.ledger.rows):
            raise InputError(
                "No payment that was read goes from one account to another. Check the options."
            )
        self.finding: Finding | None = None
        if recipe.past_only:
            ledger, stops = finder.as_it_went()
        else:
            ledger, stops = finder.ledger, finder.given.stops
            # A row must mean the same whatever the options ask of the list.
            given = finder.given._replace(window=None, watched=None, suspects=None, threshold=None)
            self.finding = Finding(ledger, given, Search(model), run.runner)
        catalogue = CatalogueColumns(run, network, recipe)
        columns = {name: column[ledger.rows] for name, column in catalogue.columns.items()}
        in_seconds = ledger._replace(times=ledger.times / (network.scale.per_second or 1))
        self.describer = Describer(
            in_seconds, stops, recipe.windows, model.constants, self.finding, columns
        )
        self.rows, self.warnings = ledger.rows, catalogue.warnings
        """For each payment that has features, its row in the network."""

    @property
    def payments(self) -> Array:
        return np.arange(len(self.rows))

    def odds(self, scorer: Scorer, payments: Array) -> Array:
        """As logarithms."""
        return np.concatenate(list(self.describer.in_parts(payments, scorer.odds, self._runner)))

    def by_row(self, values: Array, otherwise: object) -> Array:
        """A payment to its own payer, or between one owner's accounts, gets `otherwise`."""
        result = np.full(self._size, otherwise, values.dtype)
        result[self.rows] = values
        return result


def find_rings(run: Run, network: Network, finder: Finder, model: SavedModel) -> Finding | None:
    """A learned model first scores each payment, and weighs links with that in view."""
    if model.scorer is None or model.recipe is None or not len(finder.ledger.rows):
        return finder.find(model.rings)
    if model.recipe.per == "account":
        raise InputError(
            "This model was taught on accounts, which do not show where a ring ends. Use it with "
            "score, or teach one on labelled payments or verdicts."
        )
    model.recipe.require(network)
    description = Description(run, network, finder, model.recipe, model.base)
    learned = description.by_row(description.odds(model.scorer, description.payments), 0)
    del description
    return finder.find(model.rings, learned)
