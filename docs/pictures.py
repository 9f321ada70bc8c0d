"""Draws the pictures of docs/model.md: what each feature adds to a link's weight, and the example."""

import numpy as np
from matplotlib.figure import Figure

from docs import worked_example
from qmotif.models.saved import built_in
from quantum_core.flows.links import Scene
from quantum_core.runtime.runner import Runner


def links_of_the_demo(model):
    _, ledger, given = worked_example.demo_ledger()
    scene = Scene.of(ledger, given, model.constants, Runner(1))
    parts = list(scene.for_links(lambda _, columns: columns, Runner(1)))
    return {
        name: np.concatenate([part[name] for part in parts])[::5] for name in model.links.features
    }


def draw(path):
    model = built_in().rings
    columns = links_of_the_demo(model)
    added = model.links.explain(columns)
    figure = Figure(figsize=(10, 6.5), layout="constrained")
    for axes, feature in zip(
        figure.subplots(3, 4, sharey=True).flat, np.argsort(-added.std(axis=0)), strict=False
    ):
        name = model.links.features[feature]
        values = columns[name].astype(float)
        bins = np.unique(
            np.digitize(values, np.linspace(values.min(), values.max(), 25)), return_inverse=True
        )[1]
        means = (
            np.bincount(bins, column) / np.bincount(bins) for column in (values, added[:, feature])
        )
        axes.plot(*means, ".-", color="#17508c")
        axes.axhline(0, color="#999", linewidth=0.7)
        axes.set_title(name, fontsize=10)
    figure.supylabel("added to the weight, in nats")
    figure.supxlabel("the feature's value, mostly a logarithm")
    figure.savefig(path, dpi=90)


if __name__ == "__main__":
    draw("docs/images/weights.png")
    worked_example.draw("docs/images/example.png")
