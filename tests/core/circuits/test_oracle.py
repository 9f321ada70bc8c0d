from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit_aer import AerSimulator

import qmotif
from quantum_core.algorithms.motif_count import pair_spaces
from quantum_core.algorithms.motif_grover import root_spaces
from quantum_core.circuits.grover import grover_step, oracle_circuit
from quantum_core.circuits.match import match_oracle
from quantum_core.circuits.reversible import excluding
from quantum_core.motifs.catalogue import get_motif
from quantum_core.motifs.conditions import Conditions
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
def test_both_forms_mark_the_same_and_count_their_toffolis(seed):
    for spaces in some_spaces(seed):
        narrow, unary = match_oracle(spaces, 0), match_oracle(spaces, 0, unary=True)
        assert narrow.fold().tolist() == unary.fold().tolist()
        for oracle in (narrow, unary):
            assert oracle.toffolis == sum(
                max(0, len(g.qubits) - 2) for g in grover_step(oracle).data
            )


@pytest.mark.parametrize(("motif", "most"), [("triangle", 450), ("clique4", 12_500)])
def test_the_qrom_of_the_widest_pairs(data, motif, most):
    graph = qmotif.weights(data / "florida-bay.txt").network.graph
    (part,) = pair_spaces(graph, get_motif(motif), np.arange(graph.size))
    widest = np.flatnonzero(part.spaces.bits == part.spaces.bits.max())
    assert max(match_oracle(part.spaces, space, unary=True).toffolis for space in widest) <= most


@pytest.mark.parametrize("seed", range(80))
def test_times_and_amounts_in_the_gates_agree_with_the_check(seed):
    rules = definition.random_rules(seed)
    for spaces in some_spaces(seed)[2:]:
        motif = replace(spaces.motif, anchors=random_motif(seed, 4, typed=seed % 3 == 0).anchors)
        conditions = Conditions(spaces.graph, motif, rules, 0.1)
        walks = np.arange(1 << spaces.bits[0])
        for digit, unary in product(
            [None] if rules.weighting == "count" else range(4), (False, True)
        ):
            ruled = replace(spaces, conditions=conditions, digit=digit)
            assert (
                match_oracle(ruled, 0, unary).fold().tolist()
                == ruled.check(0 * walks, walks).tolist()
            )
