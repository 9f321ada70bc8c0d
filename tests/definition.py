"""The brute-force definition of motif weights, and random inputs to compare on."""

from collections import defaultdict
from dataclasses import replace
from itertools import combinations, pairwise, permutations, product
from math import prod

import numpy as np

from quantum_core.errors import InputError
from quantum_core.graphs.graph import Graph
from quantum_core.motifs.pattern import parse_pattern
from quantum_core.motifs.rules import PLAIN, Rules

WEIGHTINGS = {
    "count": lambda amounts: 1,
    "mean": lambda amounts: sum(amounts) / len(amounts),
    "product": prod,
    "min": min,
}


def assignments(graph, motif, rules=PLAIN):
    """Every valid map from motif nodes to graph nodes, with its instance and its value."""
    ends = tuple if motif.directed else frozenset
    between = defaultdict(list)
    for row, pair in enumerate(zip(graph.sources.tolist(), graph.targets.tolist(), strict=True)):
        between[ends(pair)].append(row)
    for nodes in permutations(range(graph.size), motif.size):
        edges = [(ends((nodes[s], nodes[t])), types) for s, t, types in motif.edges]
        rows = [
            [r for r in between[pair] if not types or graph.type_names[graph.types[r]] in types]
            for pair, types in edges
        ]
        if not all(rows):
            continue
        if not all(graph.labels[x][nodes[i]] for i, has in enumerate(motif.labels) for x in has):
            continue
        others = {ends(pair) for pair in permutations(nodes, 2)} - {pair for pair, _ in edges}
        if motif.structural and any(between[pair] for pair in others):
            continue
        if rules.timed and not any(timely(graph.times[list(c)], rules) for c in product(*rows)):
            continue
        amounts = [] if graph.amounts is None else [graph.amounts[r].sum() for r in rows]
        value = WEIGHTINGS[rules.weighting]
        if rules.inside:
            held = (
                [[r for r in some if 0 <= graph.times[r] - t <= rules.window] for some in rows]
                for t in graph.times
            )
            amounts = max(
                ([graph.amounts[r].sum() for r in one] for one in held if all(one)), key=value
            )
        instance = frozenset(edges), frozenset(nodes[a] for a in motif.anchors)
        yield nodes, instance, value(amounts)


def timely(times, rules):
    in_order = not rules.ordered or all(a <= b for a, b in pairwise(times))
    return in_order and (rules.window is None or max(times) - min(times) <= rules.window)


def instances(graph, motif, rules=PLAIN):
    """The anchors and the value of each instance."""
    found = {instance: value for _, instance, value in assignments(graph, motif, rules)}
    return [(anchors, value) for (_, anchors), value in found.items()]


def weights(graph, motif, rules=PLAIN):
    total = defaultdict(float)
    for anchors, value in instances(graph, motif, rules):
        for pair in combinations(sorted(anchors), 2):
            total[pair] += value
    return {pair: weight for pair, weight in total.items() if weight}


def as_dict(motif_graph):
    pairs = zip(motif_graph.sources.tolist(), motif_graph.targets.tolist(), strict=True)
    return dict(zip(pairs, motif_graph.weights.tolist(), strict=True))


def random_graph(seed, size=7, relationships=24):
    """A multigraph with self-loops, amounts, times, two types and two overlapping labels."""
    random = np.random.default_rng(seed)
    return Graph(
        size,
        *random.integers(size, size=(2, relationships)),
        amounts=random.integers(0, 9, relationships).astype(float),
        times=random.integers(0, 12, relationships).astype(float),
        types=random.integers(2, size=relationships),
        type_names=("P", "Q"),
        labels={"X": random.random(size) < 0.7, "Y": random.random(size) < 0.6},
    )


def random_motif(seed, largest=5, typed=False):
    random = np.random.default_rng(seed)
    size = int(random.integers(2, largest + 1))
    directed = random.random() < 0.7
    while True:
        pairs = list((permutations if directed else combinations)(range(size), 2))
        chosen = random.permutation(len(pairs))[: random.integers(size - 1, size + 2)]
        parts = [
            f"(n{i}{random.choice(['', '', ':X', ':Y']) if typed else ''})" for i in range(size)
        ]
        for a, b in (pairs[i] for i in chosen):
            kind = random.choice(["", "", "[:P]", "[:Q]", "[:P|Q]"]) if typed else ""
            parts.append(f"(n{a})-{kind}-{'>' * directed}(n{b})")
        try:
            motif = parse_pattern(", ".join(parts))
        except InputError:
            continue
        anchors = sorted(random.permutation(size)[: random.integers(2, size + 1)].tolist())
        return replace(motif, anchors=tuple(anchors), structural=bool(random.random() < 0.35))


def random_rules(seed):
    random = np.random.default_rng([seed, 1])
    window, ordered = [(None, True), (3, False), (6, False), (7, True), (None, False)][seed % 5]
    return Rules(window, ordered, str(random.choice(list(WEIGHTINGS))))


def graph_of(edges):
    sources, targets = np.array(list(edges)).T
    return Graph(int(max(sources.max(), targets.max())) + 1, sources, targets)


def planted_blocks(seed, blocks=3, size=12, inside=0.6, across=0.02):
    random = np.random.default_rng(seed)
    truth = np.repeat(np.arange(blocks), size)
    chance = np.where(truth[:, None] == truth, inside, across)
    return Graph(len(truth), *np.nonzero(random.random(chance.shape) < chance)), truth
