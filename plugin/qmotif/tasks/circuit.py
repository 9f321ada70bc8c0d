"""One pair's circuit, to export or to draw."""

from typing import Any

import numpy as np

from qmotif.stages.run import Run
from quantum_core.circuits.grover import grover_circuit, grover_step
from quantum_core.circuits.match import Neighbourhood, match_oracle
from quantum_core.cost.gates import built_size
from quantum_core.errors import InputError, TooLargeError
from quantum_core.motifs.rules import PLAIN
from quantum_core.motifs.walks import matches, walk_spaces

_MOST_GATES = 1_000_000


def run_circuit(run: Run, first: object, second: object, iterations: int) -> Any:
    """Motif Count's gate-level circuit, with the pair on the first two anchors that it fits."""
    if len(run.terms) > 1 or run.terms[0].motif.size < 3 or run.rules != PLAIN or iterations < 0:
        raise InputError(
            "A circuit needs one motif of three nodes or more, no window, ordered or weighting, "
            "and iterations from 0 up."
        )
    ids = run.source.locate([first, second])
    network = run.source.near(ids, run.radius + 1)
    graph, pair = network.graph, network.positions(ids)
    pins = np.array([pair, pair[::-1]])
    for _, part in run.terms[0].motif.two_anchor_parts():
        spaces = walk_spaces(
            graph, part, part.anchors, pins[matches(graph, part, part.anchors, pins)]
        )
        if not len(spaces):
            continue
        gates = built_size(Neighbourhood(spaces, 0)).flips.total() * max(1, iterations)
        if gates > _MOST_GATES:
            raise TooLargeError(f"The circuit would have {gates:,} gates. Choose a smaller pair.")
        oracle = match_oracle(spaces, 0)
        return grover_circuit(grover_step(oracle), oracle.index_qubits, iterations)
    raise InputError(
        f"{first!r} and {second!r} cannot be anchors of this motif, so they get weight 0 without "
        "a circuit. Choose a pair from `qmotif weights`."
    )
