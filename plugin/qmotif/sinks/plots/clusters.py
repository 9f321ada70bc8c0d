"""The clustered motif graph, beside the spectrum or the sweep that it was cut by."""

from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from qmotif.clusters.report import Report
from qmotif.sinks.plots.canvas import COLOURS, canvas, plain_log_ticks
from qmotif.sinks.plots.layout import pack_discs, within_disc
from quantum_core.graphs.motif_graph import MotifGraph
from quantum_core.runtime.arrays import Array

_MOST_CLUSTERS = 120
_MOST_EDGES = 5000
_MOST_NAMES = 150
_MOST_CAPTIONS = 30


def plot_clusters(
    report: Report, graph: MotifGraph, names: pl.Series, labels: Array, profile: Array, path: Path
) -> None:
    with canvas(path, 13, 8) as figure:
        upper = "cut" if report.eigenvalues or len(profile) else "sizes"
        axes = figure.subplot_mosaic([["graph", upper], ["graph", "sizes"]], width_ratios=[3, 1])
        method = report.method + (f" on {report.backend}" if report.backend else "")
        figure.suptitle(
            f"{report.motif[:70]} ({method}): {report.community_count:,} clusters of "
            f"{report.motif_node_count:,} nodes, conductance {report.conductance:.3g}",
            fontweight="bold",
        )
        axes["graph"].set_axis_off()
        if not report.pair_count:
            axes["graph"].text(0.5, 0.5, "The motif never occurs.", ha="center")
            return
        _draw_graph(axes["graph"], graph, names, labels)
        if upper == "cut":
            _draw_cut(axes["cut"], report, profile)
        sizes, conductances = np.array([(c.size, c.conductance) for c in report.clusters]).T
        colours = [_colour(cluster.community_id) for cluster in report.clusters]
        axes["sizes"].scatter(
            sizes, conductances, c=colours, alpha=0.7, rasterized=len(sizes) > 500
        )
        axes["sizes"].set(title="Clusters", xlabel="nodes", ylabel="conductance")
        axes["sizes"].set_ylim(-0.01, max(0.1, 1.1 * conductances.max()))
        if sizes.max() > 100 * sizes.min():
            axes["sizes"].set_xscale("log")
            plain_log_ticks(axes["sizes"].xaxis)


def _colour(cluster: int) -> str:
    return COLOURS[cluster % len(COLOURS)]


def _draw_graph(axes: Any, graph: MotifGraph, names: pl.Series, labels: Array) -> None:
    from matplotlib.patches import Circle

    labels = np.where(graph.degrees > 0, labels, -1)
    matrix = graph.matrix()
    clusters, sizes = np.unique(labels[labels >= 0], return_counts=True)
    shown = np.argsort(-sizes, kind="stable")[:_MOST_CLUSTERS]
    radii = np.sqrt(sizes[shown])
    count = int(sizes[shown].sum())
    margins = 1.12 * radii + 0.02 * np.sqrt(count) + 0.4
    centres = pack_discs(margins)
    places = np.zeros(graph.size, complex)
    discs = np.full(graph.size, -1)
    for disc, cluster in enumerate(clusters[shown].tolist()):
        nodes = np.flatnonzero(labels == cluster)
        centre = centres[disc]
        colour = _colour(cluster)
        places[nodes] = centre + radii[disc] * within_disc(matrix[nodes][:, nodes])
        discs[nodes] = disc
        axes.add_patch(
            Circle(
                (centre.real, centre.imag), 1.04 * radii[disc] + 0.2, color=colour, alpha=0.1, lw=0
            )
        )
        dots = {"s": min(110, 30_000 / count), "lw": 0, "zorder": 3, "rasterized": count > 2000}
        axes.scatter(places[nodes].real, places[nodes].imag, color=colour, **dots)
        if disc < _MOST_CAPTIONS and (14 * radii[disc] > radii[0] or cluster < 2):
            top = centre.imag + 1.04 * radii[disc] + 0.2
            caption = {"ha": "center", "va": "bottom", "size": 9, "weight": "bold", "zorder": 5}
            axes.text(
                centre.real,
                top,
                f"#{cluster}: {len(nodes):,}",
                color=colour,
                backgroundcolor="#ffffffb0",
                **caption,
            )
    if count <= _MOST_NAMES:
        for node in np.flatnonzero(discs >= 0).tolist():
            name, spot = str(names[node])[-12:], places[node]
            axes.annotate(
                name,
                (spot.real, spot.imag),
                (0, -12),
                textcoords="offset points",
                ha="center",
                size=6.5,
                zorder=4,
            )
    drawn = (discs[graph.sources] >= 0) & (discs[graph.targets] >= 0)
    ends = np.stack([graph.sources[drawn], graph.targets[drawn]])
    weights = graph.weights[drawn]
    notes = ["#cluster: nodes.", "A thicker line is a heavier pair."]
    if len(weights) > _MOST_EDGES:
        keys = np.ravel_multi_index(tuple(np.sort(discs[ends], axis=0)), (len(shown), len(shown)))
        totals = np.triu(np.bincount(keys, weights, len(shown) ** 2).reshape(len(shown), -1), 1)
        _draw_lines(axes, centres[np.stack(np.nonzero(totals))], totals[totals > 0], 2)
        notes[1] = "A line sums the weights between two clusters."
    else:
        _draw_lines(axes, places[ends], weights, 2.5)
    if hidden := len(clusters) - len(shown):
        notes.append(f"{hidden:,} smaller clusters are not drawn.")
    axes.text(
        0.5, -0.01, " ".join(notes), transform=axes.transAxes, ha="center", va="top", color="gray"
    )
    axes.set_aspect("equal", "datalim")
    axes.margins(0.03)


def _draw_lines(axes: Any, ends: Array, weights: Array, widest: float) -> None:
    from matplotlib.collections import LineCollection

    segments = np.stack([ends.real.T, ends.imag.T], axis=-1)
    widths = 0.2 + widest * weights / weights.max(initial=1e-300)
    alpha = float(np.clip(12 / np.sqrt(len(weights) + 1), 0.1, 0.45))
    axes.add_collection(
        LineCollection(list(segments), linewidths=widths, color="#4a5568", alpha=alpha)
    )


def _draw_cut(axes: Any, report: Report, profile: Array) -> None:
    values, k = report.eigenvalues[:40], report.k or 0
    if len(profile):
        axes.plot(np.arange(1, len(profile) + 1), profile, color=COLOURS[0])
        axes.plot(profile.argmin() + 1, profile.min(), "o", color=COLOURS[3])
        title = "Sweep profile" + ", before single moves" * (report.objective == "motif-sweep")
        axes.set(title=title, xlabel="nodes on one side", ylabel="conductance")
    else:
        colours = [COLOURS[0] if i < k else "lightgray" for i in range(len(values))]
        axes.scatter(np.arange(1, len(values) + 1), values, c=colours)
        axes.set(title=f"Laplacian spectrum, k = {k}", xlabel="rank", ylabel="eigenvalue")
        axes.xaxis.get_major_locator().set_params(integer=True)
