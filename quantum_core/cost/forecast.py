"""What a quantum method would cost on a graph, predicted from a sample of its search spaces."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from quantum_core.algorithms.likelihood import shots_per_round
from quantum_core.algorithms.motif_count import Scannable, count_on, counted_parts
from quantum_core.algorithms.motif_grover import root_spaces, search_on
from quantum_core.algorithms.scan import is_small
from quantum_core.algorithms.search import expected_queries
from quantum_core.algorithms.setup import MAX_BITS, Setup
from quantum_core.algorithms.sparsifier import Constants
from quantum_core.backends.emulator import Emulator
from quantum_core.backends.problems import WalkProblems
from quantum_core.circuits.match import QUBIT_BUDGET, Neighbourhood
from quantum_core.exact.general import predict_steps
from quantum_core.graphs.graph import NEIGHBOURS, Graph
from quantum_core.motifs.motif import Motif
from quantum_core.motifs.walks import WalkSpaces
from quantum_core.runtime.arrays import Array

_STARTS = 300
_SPACES = 600
_FEWEST_SPACES = 150
_EXTREMES = 5
_SAMPLE_STEPS = 2e9
_MOST_FINDS = 1e5
"""With more in the sample, its searches are priced by formula and not emulated."""


@dataclass(frozen=True, eq=False)
class Load:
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
    qubit_budget: int = QUBIT_BUDGET
    excluded: Array | None = None
    """The walks that a search has found by its end, which its oracle then unmarks."""

    @cached_property
    def neighbourhoods(self) -> list[Neighbourhood]:
        spaces = self.spaces
        return [] if spaces is None else [Neighbourhood(spaces, i) for i in range(len(spaces))]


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
    requests: float | None = None
    """If Motif Count is nested in a search: how often it is asked for a weight."""

    @property
    def widest(self) -> int:
        return max((int(load.bits.max(initial=0)) for load in self.loads), default=0)


def forecast_counting(graph: Graph, motif: Motif, setup: Setup) -> Forecast:
    """Runs the counter on the emulator for a few hundred pairs, and scales up."""
    random, bulk = np.random.default_rng(0), _bulk(graph, setup)
    starts, stands_for = _sample(1.0 + bulk[0], _STARTS, bulk)
    per_start = np.zeros(graph.size)
    per_start[starts] = stands_for
    parts = list(counted_parts(graph, motif, setup, starts))
    shares = [per_start[part.spaces.pins[:, 0]] for part in parts]
    total = sum(share.sum() for share in shares)
    delta = setup.delta / max(total, 1)
    # Each start's candidate pairs are about as many as its neighbours.
    per_check = (1 + bulk[0]).sum() / max(1, (1 + bulk[0])[starts].sum())
    result = Forecast(sum(part.checks for part in parts) * per_check, 1, 0, [], total)
    by_phase = setup.estimator == "phase-estimation"
    shots = 4 * math.log(1 / delta) if by_phase else shots_per_round(delta)
    size = max(_FEWEST_SPACES, round(_SPACES / math.sqrt(max(1, len(parts)))))
    costs, weights = [], []
    for part, share in zip(parts, shares, strict=True):
        spaces = part.spaces
        result.reads_per_query = max(1, spaces.lookups(setup.reads_per_test(graph)))
        if isinstance(part, Scannable) or not len(spaces):
            result.pairs += share.sum()
            result.queries += 0.7 * float(share @ 2.0**spaces.bits) * (motif.size > 2)
            costs.append((spaces, 0.7 * 2.0**spaces.bits * (motif.size > 2)))
            continue
        chosen, scale = _sample_spaces(spaces, share, size, bulk)
        problems = WalkProblems.of(spaces.take(chosen))
        steps = predict_steps(problems.lists, problems.plans)
        if _affordable(problems, steps / scale.mean()):
            device = Emulator().load(problems, random)
            epsilon = setup.counting_epsilon
            counts = count_on(device, spaces.motif, setup.estimator, epsilon, delta)
            spent, turns, rounds = device.spent, device.turns, device.bill.circuits / len(chosen)
        else:
            counts, rounds = np.ones(len(chosen)), 30
            spent = turns = 4 * math.log(1 / delta) * 2.0 ** (problems.bits / 2)
        result.queries += float(spent @ scale)
        result.listing_steps += steps
        costs.append((problems.spaces, spent))
        weights.append((problems.spaces, (counts > 0) * scale))
        load = Load(
            problems.spaces,
            problems.bits,
            rounds * scale,
            spent * scale / shots,
            int(spent.max() / shots).bit_length() if by_phase else 0,
            scale,
            shots,
            turns * scale,
            setup.qubit_budget,
        )
        result.loads.append(load)
    result.pairs += float(by_pair(weights, np.maximum).sum())
    result.dearest = float(by_pair(costs).max(initial=1))
    return result


def by_pair(values: list[tuple[WalkSpaces, Array]], combine: np.ufunc = np.add) -> Array:
    """From a value per space to one per pair, which has a space for each part and digit."""
    pins = np.concatenate([np.empty((0, 2), np.int64), *(spaces.pins for spaces, _ in values)])
    pairs, places = np.unique(pins.min(axis=1) << 32 | pins.max(axis=1), return_inverse=True)
    combined = np.zeros(len(pairs))
    combine.at(combined, places, np.concatenate([np.empty(0), *(some for _, some in values)]))
    return combined


def forecast_grover(graph: Graph, motif: Motif, setup: Setup) -> Forecast:
    """Counts the instances at a few hundred nodes classically, and emulates or prices their search."""
    spaces = root_spaces(graph, motif, setup.search_space)
    reads = spaces.lookups(setup.reads_per_test(graph))
    delta = setup.delta / max(1, len(spaces))
    small = is_small(spaces, delta) & setup.scan_small
    scanned = 0.5 * float(np.sum(2.0 ** spaces.bits[small]))
    spaces = replace(spaces.take(~small), conditions=setup.conditions(graph, motif))
    if not len(spaces):
        return Forecast(scanned, reads, 0, [])
    chosen, scale = _sample_spaces(spaces, np.ones(len(spaces)), _SPACES, _bulk(graph, setup))
    problems = WalkProblems.of(spaces.take(chosen))
    steps = predict_steps(problems.lists, problems.plans)
    # The sample leans to hubs, so it can hold most of the work.
    is_counted = _affordable(problems, steps / 10)
    walks = problems.true_counts() if is_counted else steps / scale.sum() / 5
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
    load = replace(load, qubit_budget=setup.qubit_budget, excluded=marked)
    if is_counted and marked.sum() <= _MOST_FINDS:
        random = np.random.default_rng(0)
        device = Emulator().load(problems, random)
        search_on(device, problems.spaces, delta, random)
        spent, load = device.spent, replace(load, turns=device.turns * scale)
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
        requests=requests,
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


def _bulk(graph: Graph, setup: Setup) -> list[Array]:
    """Per node, what makes an oracle large: its neighbours, and the most payments with one."""
    lists = graph.lists(NEIGHBOURS)
    if not setup.rules.timed:
        return [lists.lengths]
    deepest = np.zeros(graph.size, np.int64)
    np.maximum.at(deepest, lists.owners, np.diff(graph.bundles(NEIGHBOURS)[0]))
    return [lists.lengths, deepest]


def _sample_spaces(
    spaces: WalkSpaces, share: Array, size: int, bulk: list[Array]
) -> tuple[Array, Array]:
    """Half are drawn by their queries, and half by their gates."""
    at_pins = [some[spaces.pins].sum(axis=1) for some in bulk]
    queries = share * 2.0 ** (spaces.bits / 2)
    gates = queries * spaces.bits * np.prod(1.0 + np.array(at_pins), axis=0)
    weights = queries / queries.sum() + gates / gates.sum()
    chosen, scale = _sample(weights, size, [spaces.bits, gates / share, *at_pins])
    return chosen, scale * share[chosen]


def _sample(weights: Array, size: int, measures: list[Array]) -> tuple[Array, Array]:
    """Positions drawn by weight, and how many each stands for.

    The largest few by each measure are always drawn, since the widest circuit is among those.
    """
    if len(weights) <= size:
        return np.arange(len(weights)), np.ones(len(weights))
    chances = np.minimum(1, size * weights / weights.sum())
    for measure in measures:
        chances[np.argpartition(-measure, _EXTREMES)[:_EXTREMES]] = 1
    # Even steps through the order of weights leave less to chance than a coin for each.
    order = np.argsort(chances, kind="stable")
    crossings = np.diff(np.floor(np.cumsum(chances[order]) + 0.5), prepend=0)
    chosen = np.sort(order[(crossings > 0) | (chances[order] == 1)])
    return chosen, 1 / chances[chosen]
