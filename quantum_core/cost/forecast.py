"""What a quantum method would cost on a graph, predicted from a sample of its search spaces."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from quantum_core.algorithms.likelihood import shots_per_round
from quantum_core.algorithms.motif_count import Scannable, count_batch, counted_parts
from quantum_core.algorithms.motif_grover import root_spaces
from quantum_core.algorithms.scan import is_small
from quantum_core.algorithms.search import expected_queries
from quantum_core.algorithms.setup import MAX_BITS, Setup
from quantum_core.algorithms.sparsifier import Constants
from quantum_core.backends.emulator import Emulator
from quantum_core.backends.problems import WalkProblems
from quantum_core.exact.general import predict_steps
from quantum_core.graphs.graph import NEIGHBOURS, Graph
from quantum_core.motifs.motif import Motif
from quantum_core.motifs.walks import WalkSpaces
from quantum_core.runtime.arrays import Array

_STARTS = 300
_SPACES = 600
_SAMPLE_STEPS = 2e9


class Load(NamedTuple):
    """Search spaces that stand for many, and the work of all those."""

    spaces: WalkSpaces | None
    """None for searches among a node's pairs."""
    bits: Array
    circuits: Array
    iterations: Array
    """Simulated Grover iterations, which unlike queries do not grow with the shots."""
    extra_qubits: int
    problems: Array
    shots: float
    """Of a circuit."""
    turns: Array
    """Grover iterations over all shots."""


@dataclass
class Forecast:
    queries: float
    reads_per_query: float
    listing_steps: float
    """The classical work that the emulator does to know what is marked."""
    loads: list[Load]
    stored: float = 0
    """The marked items that a simulation holds in memory."""
    pairs: float = 0
    dearest: float = 1

    @property
    def widest(self) -> int:
        return max((int(load.bits.max(initial=0)) for load in self.loads), default=0)


def forecast_counting(graph: Graph, motif: Motif, setup: Setup) -> Forecast:
    """Runs the counter on the emulator for a few hundred pairs, and scales up."""
    random = np.random.default_rng(0)
    starts, stands_for = _sample(1.0 + graph.lists(NEIGHBOURS).lengths, _STARTS, random)
    per_start = np.zeros(graph.size)
    per_start[starts] = stands_for
    parts = list(counted_parts(graph, motif, setup, starts))
    shares = [per_start[part.spaces.pins[:, 0]] for part in parts]
    total = sum(share.sum() for share in shares)
    result = Forecast(sum(part.checks for part in parts) * stands_for.mean(), 1, 0, [], total)
    result.dearest = 0
    for part, share in zip(parts, shares, strict=True):
        spaces = part.spaces
        result.reads_per_query = max(1, spaces.lookups(setup.reads_per_test(graph)))
        if isinstance(part, Scannable) or not len(spaces):
            result.pairs += share.sum()
            result.queries += 0.7 * float(share @ 2.0**spaces.bits) * (motif.size > 2)
            continue
        chosen, scale = _sample(share * 2.0 ** (spaces.bits / 2), _SPACES, random)
        problems = WalkProblems.of(spaces.take(chosen))
        scale = scale * share[chosen]
        steps = predict_steps(problems.lists, problems.plans)
        delta = setup.delta / max(total, 1)
        if _affordable(problems, steps / scale.mean()):
            (counts, spent), ledger = count_batch(
                setup.estimator, setup.counting_epsilon, delta, Emulator(), problems, random
            )
            rounds = ledger.circuits / len(chosen)
            turns = ledger.iterations / ledger.queries
        else:
            counts, rounds, turns = np.ones(len(chosen)), 30, 1
            spent = 4 * math.log(1 / delta) * 2.0 ** (problems.bits / 2)
        by_phase = setup.estimator == "phase-estimation"
        shots = 4 * math.log(1 / delta) if by_phase else shots_per_round(delta)
        phase_qubits = int(spent.max() / shots).bit_length() if by_phase else 0
        result.queries += float(spent @ scale)
        result.pairs += float((counts > 0) @ scale) / len(parts)
        result.dearest += float(spent.max()) / math.sqrt(len(parts))
        result.listing_steps += steps
        load = Load(
            problems.spaces,
            problems.bits,
            rounds * scale,
            spent * scale / shots,
            phase_qubits,
            scale,
            shots,
            turns * spent * scale,
        )
        result.loads.append(load)
    result.dearest = max(result.dearest, 1)
    return result


def forecast_grover(graph: Graph, motif: Motif, setup: Setup) -> Forecast:
    """Counts the instances at a few hundred nodes classically, and prices their search."""
    spaces = root_spaces(graph, motif, setup.search_space)
    reads = spaces.lookups(setup.reads_per_test(graph))
    delta = setup.delta / max(1, len(spaces))
    small = is_small(spaces, delta) & setup.scan_small
    scanned = 0.5 * float(np.sum(2.0 ** spaces.bits[small]))
    spaces = replace(spaces.take(~small), conditions=setup.conditions(graph, motif))
    if not len(spaces):
        return Forecast(scanned, reads, 0, [])
    chosen, scale = _sample(2.0 ** (spaces.bits / 2), _SPACES, np.random.default_rng(0))
    problems = WalkProblems.of(spaces.take(chosen))
    steps = predict_steps(problems.lists, problems.plans)
    # The sample leans to hubs, so it can hold most of the work.
    walks = problems.true_counts() if _affordable(problems, steps / 10) else steps / scale.sum() / 5
    marked = np.broadcast_to(walks, len(chosen)).astype(np.float64)
    finds = marked / len(motif.fixing(spaces.pinned))
    # A find takes its symmetric walks with it, which shrinks the space by as much.
    bits = problems.bits - math.log2(len(motif.fixing(spaces.pinned)))
    nothing = expected_queries(problems.bits, 0 * finds, delta)
    spent = (
        nothing
        + expected_queries(bits.clip(1), finds, delta)
        - expected_queries(bits.clip(1), 0 * finds, delta)
    )
    load = _search_load(problems.spaces, problems.bits, finds, scale, spent)
    return Forecast(scanned + float(spent @ scale), reads, steps, [load], float(marked @ scale))


def forecast_spectral(counting: Forecast, size: int, sizes: Constants, delta: float) -> Forecast:
    """The searches among each node's pairs, each request priced at the dearest Motif Count."""
    bits = np.array([max(1, (size - 1).bit_length())])
    degree = counting.pairs / size

    def searches() -> Iterator[tuple[float, float]]:
        if sizes.bundle >= size - 1:
            yield size, degree
            return
        # In a spanner a node moves at half of the levels that it lives through.
        yield sizes.rounds * sizes.bundle * size * min(1 + degree, bits[0] / 2), min(degree, 4)
        yield size, degree / 4
        yield size, min(degree, sizes.oversampling)

    requests, loads = 0.0, list(counting.loads)
    for count, marked in searches():
        spent = expected_queries(bits, np.array([marked]), delta / (6 * size))
        loads.append(_search_load(None, bits, np.array([marked]), np.array([count]), spent))
        requests += count * spent[0] + loads[-1].turns[0]
    return Forecast(
        requests * counting.dearest,
        counting.reads_per_query,
        counting.listing_steps,
        loads,
        counting.stored,
    )


def _search_load(
    spaces: WalkSpaces | None, bits: Array, finds: Array, scale: Array, spent: Array
) -> Load:
    rounds = 2.5 * bits + 2 + np.minimum(2 * finds, 40 * np.log1p(finds))
    iterations, roots = 5 + 2 * np.sqrt(finds), 2.0 ** (bits / 2)
    turns = spent * roots / (roots + 4) * scale  # The rest of the queries are checks.
    return Load(spaces, bits, rounds * scale, iterations * roots * scale, 0, scale, 4, turns)


def _affordable(problems: WalkProblems, steps: float) -> bool:
    return steps <= _SAMPLE_STEPS and problems.bits.max() <= MAX_BITS


def _sample(weights: Array, size: int, random: np.random.Generator) -> tuple[Array, Array]:
    """Positions drawn by weight, and how many each stands for. The heaviest is always drawn."""
    if len(weights) <= size:
        return np.arange(len(weights)), np.ones(len(weights))
    chances = np.minimum(1, size * weights / weights.sum())
    chances[np.argmax(weights)] = 1
    chosen = np.flatnonzero(random.random(len(weights)) < chances)
    return chosen, 1 / chances[chosen]
