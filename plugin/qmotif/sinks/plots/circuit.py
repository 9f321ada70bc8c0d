"""A drawing of a circuit."""

from pathlib import Path
from typing import Any

from qmotif.sinks.plots.canvas import save
from quantum_core.errors import TooLargeError

_MOST_GATES = 600


def plot_circuit(circuit: Any, path: Path) -> None:
    from matplotlib import pyplot

    if circuit.size() > _MOST_GATES:
        raise TooLargeError(
            f"The circuit has {circuit.size():,} gates, and a drawing holds {_MOST_GATES}. "
            "Choose a pair with fewer neighbours, or fewer iterations."
        )
    pyplot.switch_backend("agg")
    figure = circuit.draw("mpl", fold=45, scale=0.6)
    save(figure, path, bbox_inches="tight")
    pyplot.close(figure)
