"""The paper's experiments as a table beside its own figures, and as plots."""

from pathlib import Path

import numpy as np

from qmotif.sinks.files import whole_file
from qmotif.sinks.plots.canvas import COLOURS, canvas, check_picture
from quantum_core.errors import InputError
from quantum_core.experiments.perturbation import (
    CIRCLE_EPSILONS,
    FULL,
    PAPER,
    QUICK,
    Findings,
    Plan,
    run_experiments,
)
from quantum_core.runtime.arrays import Array
from quantum_core.runtime.runner import Progress


def reproduce_paper(folder: Path, quick: bool, seed: int, progress: Progress) -> str:
    """Write `results.md` and two plots, and return that text."""
    check_picture(folder / "circles.png")
    if folder.is_file():
        raise InputError(f"{str(folder)!r} is a file. Name a folder.")
    folder.mkdir(parents=True, exist_ok=True)
    plan = QUICK if quick else FULL
    findings = run_experiments(plan, seed, progress)
    _plot_differences(plan, findings, folder / "conductance.png")
    _plot_circles(findings, folder / "circles.png")
    text = _tables(plan, findings)
    with whole_file(folder / "results.md") as stream:
        stream.write(text.encode())
    return text


def _tables(plan: Plan, findings: Findings) -> str:
    lines = [
        f"Conductance difference at epsilon 0.1, mean ± deviation "
        f"over {plan.graphs_per_size} graphs:",
        "",
        "| n | cluster graphs | paper | LFR graphs | paper |",
        "| --- | --- | --- | --- | --- |",
    ]
    for row, size in enumerate(plan.sizes):
        cells = [
            f"{_spread(ours[row])} | {mean:.3f} ± {deviation:.3f}"
            for ours, (mean, deviation) in zip(findings.by_size.values(), PAPER[size], strict=True)
        ]
        lines.append(f"| {size} | {' | '.join(cells)} |")
    lines += [
        "",
        f"Against epsilon, over {plan.graphs_per_epsilon} LFR graphs with n = {plan.sizes[-1]}:",
        "",
        "| epsilon | difference |",
        "| --- | --- |",
        *(
            f"| {e:g} | {_spread(row)} |"
            for e, row in zip(plan.epsilons, findings.by_epsilon, strict=True)
        ),
        "",
    ]
    moved = zip(
        CIRCLE_EPSILONS[1:],
        map(_moved, [findings.circles[0]] * 4, findings.circles[1:]),
        strict=True,
    )
    shares = ", ".join(f"{share:.0%} at epsilon {epsilon:g}" for epsilon, share in moved)
    lines.append(f"Points of the two circles that change cluster: {shares}.")
    lines.append("In the paper's handpicked graph, some change from epsilon 0.6 on.")
    return "\n".join(lines) + "\n"


def _spread(values: Array) -> str:
    return f"{values.mean():z.4f} ± {values.std():.4f}"


def _moved(before: Array, after: Array) -> float:
    share = float(np.mean(before != after))
    return min(share, 1 - share)


def _plot_differences(plan: Plan, findings: Findings, path: Path) -> None:
    with canvas(path, 11, 4) as figure:
        left, right = figure.subplots(1, 2)
        sizes = np.array(plan.sizes)
        for i, (family, ours) in enumerate(findings.by_size.items()):
            style = {"color": COLOURS[i], "capsize": 2}
            left.errorbar(
                sizes + 50 * i - 35,
                ours.mean(axis=1),
                ours.std(axis=1),
                fmt="o",
                label=family,
                **style,
            )
            means, deviations = np.array([PAPER[size][i] for size in plan.sizes]).T
            left.errorbar(
                sizes + 50 * i - 15,
                means,
                deviations,
                fmt="x",
                alpha=0.4,
                label=f"{family}, paper",
                **style,
            )
        left.set(title="epsilon = 0.1", xlabel="nodes", ylabel="conductance difference")
        left.margins(y=0.25)
        left.legend(frameon=False, ncols=4, fontsize=8, loc="upper center")
        rows = findings.by_epsilon
        right.errorbar(
            plan.epsilons,
            rows.mean(axis=1),
            rows.std(axis=1),
            fmt="o-",
            color=COLOURS[1],
            capsize=2,
        )
        right.set(title=f"LFR graphs of {plan.sizes[-1]} nodes", xlabel="epsilon")


def _plot_circles(findings: Findings, path: Path) -> None:
    with canvas(path, 12, 2.7) as figure:
        panels = figure.subplots(1, len(CIRCLE_EPSILONS))
        for axes, epsilon, labels in zip(panels, CIRCLE_EPSILONS, findings.circles, strict=True):
            axes.scatter(
                *findings.points.T, c=[COLOURS[int(label != labels[0])] for label in labels], s=6
            )
            axes.set(title=f"epsilon = {epsilon:g}", aspect="equal")
            axes.set_axis_off()
