"""Features from the catalogue's motifs, counted by any method."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from qmotif.config import Config
from qmotif.config.terms import terms_of
from qmotif.models.recipe import Recipe
from qmotif.sources.network import Network
from qmotif.stages.run import Run
from qmotif.stages.weigh import motif_graph_of
from quantum_core.errors import InputError
from quantum_core.graphs.graph import Graph
from quantum_core.runtime.arrays import Array

KINDS = ("weight", "payer", "payee")


class CatalogueColumns:
    """For each motif and window: the weight of a payment's pair, and each account's instances."""

    def __init__(self, run: Run, network: Network, recipe: Recipe) -> None:
        self._run, self._network, self._recipe = run, network, recipe
        self.warnings: list[str] = []
        self.columns = dict(self._columns())
        """By row of the network."""

    def _columns(self) -> Iterator[tuple[str, Array]]:
        recipe, network = self._recipe, self._network
        if recipe.motifs.get("method") == "quantum-spectral":
            raise InputError("quantum-spectral computes no weights. Choose the method counting.")
        windows: dict[str, float | None] = dict(recipe.windows) if recipe.has_times else {}
        windows |= {} if recipe.past_only else {"all": None}
        for motif in recipe.motifs.get("motif", ()):
            for name, length in windows.items():
                window = length and length * (network.scale.per_second or 1)
                if window and recipe.past_only:
                    table = self._from_last_spell(motif, window)
                else:
                    table = self._counted(motif, window, network.graph, slice(None))
                for kind, column in zip(KINDS, table, strict=True):
                    yield f"{motif}_{kind}_{name}", column

    def _from_last_spell(self, motif: str, length: float) -> Array:
        """Time is cut into spells of that length. Each gets the counts of the spell before it."""
        graph = self._network.graph
        assert graph.times is not None
        order = np.argsort(graph.times, kind="stable")
        numbers, starts = np.unique(graph.times[order] // length, return_index=True)
        spells = zip(numbers, np.split(order, starts[1:]), strict=True)
        table = np.zeros((len(KINDS), len(order)))
        for (before, earlier), (number, rows) in pairwise(spells):
            if number == before + 1:
                table[:, rows] = self._counted(motif, None, graph.keeping(earlier), rows)
        return table

    def _counted(
        self, motif: str, window: float | None, graph: Graph, rows: Array | slice
    ) -> Array:
        """In `graph`, for these rows of the network."""
        own, options = self._run.config, self._recipe.motifs | {"motif": motif, "window": window}
        if not isinstance(own.backend, str):  # A sampler cannot be kept in a recipe.
            options["backend"] = own.backend
        config = Config.of(options | {"force": own.force})
        (term,) = terms_of(config)
        part, nodes = graph.linked_part()
        network = Network(part, self._network.nodes.take(nodes))
        weights, cost = motif_graph_of(replace(self._run, config=config, terms=[term]), network)
        self.warnings += [warning for warning in cost.warnings if warning not in self.warnings]

        # Lemma 1: an instance adds 1 to its pair with each of the other anchors.
        counts = np.zeros(graph.size)
        counts[nodes] = weights.strengths / (len(term.motif.anchors) - 1)
        whole = self._network.graph
        payers, payees = whole.sources[rows], whole.targets[rows]
        keys = np.r_[nodes[weights.sources].astype(np.int64) << 32 | nodes[weights.targets], 2**62]
        wanted = np.minimum(payers, payees).astype(np.int64) << 32 | np.maximum(payers, payees)
        places = np.searchsorted(keys, wanted)
        pair_weights = np.where(keys[places] == wanted, np.r_[weights.weights, 0][places], 0)
        return np.stack([pair_weights, counts[payers], counts[payees]])
