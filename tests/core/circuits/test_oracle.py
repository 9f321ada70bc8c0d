from collections import Counter

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit_aer import AerSimulator

from quantum_core.algorithms.motif_count import pair_spaces
from quantum_core.algorithms.motif_grover import root_spaces
from quantum_core.circuits.grover import grover_step, oracle_circuit
from quantum_core.circuits.match import Neighbourhood, match_oracle
from quantum_core.circuits.reversible import excluding
from quantum_core.cost.gates import built_size
from tests import definition
from tests.definition import random_graph, random_motif


def some_spaces(seed):
    """A pair's space, a node's and the whole graph's, for a random motif."""
    graph, motif = random_graph(seed, 6, 22), random_motif(seed, 4, typed=seed % 3 == 0)
    batches = [root_spaces(graph, motif, scope) for scope in ("per-node", "whole-graph")]
    if motif.size > 2:
        batches += [part.spaces for part in pair_spaces(graph, motif, np.arange(graph.size))]
    return [spaces.take([seed % len(spaces)]) for spaces in batches if len(spaces)]


def amplitudes(oracle):
    circuit = QuantumCircuit(oracle.qubits)
    circuit.h(range(oracle.index_qubits))
    circuit.compose(oracle_circuit(oracle), inplace=True)
    circuit.save_statevector()
    state = AerSimulator(method="statevector").run(circuit).result().get_statevector()
    return np.asarray(state) * np.sqrt(2**oracle.index_qubits)


@pytest.mark.parametrize("seed", range(60))
def test_the_folded_oracle_marks_exactly_the_matching_walks(seed):
    for spaces in some_spaces(seed):
        walks = np.flatnonzero(match_oracle(spaces, 0).fold())
        reached = sorted(map(tuple, spaces.follow(0 * walks, walks).tolist()))
        every = (nodes for nodes, *_ in definition.assignments(spaces.graph, spaces.motif))
        pins = spaces.pins[0].tolist()
        assert reached == sorted(n for n in every if [n[at] for at in spaces.pinned] == pins)


def test_the_gates_flip_those_phases_and_clear_their_work_qubits():
    oracles = [match_oracle(spaces, 0) for seed in range(40) for spaces in some_spaces(seed)]
    oracles = [oracle for oracle in oracles if oracle.qubits <= 15]
    assert sum(oracle.fold().any() for oracle in oracles) > 30
    for oracle in oracles:
        expected = np.zeros(2**oracle.qubits)
        expected[: 2**oracle.index_qubits] = np.where(oracle.fold(), -1, 1)
        np.testing.assert_allclose(amplitudes(oracle), expected, atol=1e-9)


def test_found_walks_are_excluded_inside_the_oracle():
    oracles = (match_oracle(spaces, 0) for seed in range(40) for spaces in some_spaces(seed))
    oracle = next(o for o in oracles if o.qubits <= 14 and o.fold().sum() > 1)
    first, *others = np.flatnonzero(oracle.fold()).tolist()
    assert np.flatnonzero(amplitudes(excluding(oracle, [first])).real < -0.5).tolist() == others


@pytest.mark.parametrize("seed", range(30))
def test_gate_formulas_equal_the_built_circuit(seed):
    for spaces in some_spaces(seed):
        step, predicted = grover_step(match_oracle(spaces, 0)), built_size(Neighbourhood(spaces, 0))
        built = Counter(len(gate.qubits) - 1 for gate in step.data if len(gate.qubits) > 1)
        assert (step.num_qubits, built) == (predicted.qubits, predicted.flips)
