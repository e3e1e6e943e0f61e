"""Small random graphs with planted structure, and brute force to check them against."""

import random
from itertools import combinations, pairwise

import numpy as np

from maxcut_bridge import Graph

PALETTES = [[1], [1], [1, -1], [1, 1, 1, -1], [1, 2, 3], [-3, -2, -1, 0, 1, 2, 3, 7], [2], [4, 5, -5, 6]]


def all_cuts(graph):
    """The value of every cut; bit i of the index is the side of vertex i."""
    index = np.arange(1 << graph.n_vertices)
    values = np.zeros(len(index), graph.weights.dtype)
    for u, v, weight in zip(graph.u.tolist(), graph.v.tolist(), graph.weights, strict=True):
        values += weight * ((index >> u ^ index >> v) & 1)
    return values


def brute_force(graph):
    return all_cuts(graph).max().item()


def sides_of(index, n):
    return [index >> vertex & 1 for vertex in range(n)]


def random_graph(n, density, seed, palette=(1,)):
    rng = random.Random(seed)
    pairs = [pair for pair in combinations(range(n), 2) if rng.random() < density]
    return Graph(n, [u for u, _ in pairs], [v for _, v in pairs], [rng.choice(palette) for _ in pairs])


def planted(seed, most=12, palette=None):
    """A random core with cliques, near-cliques, twins, paths and pieces hung on it, sometimes switched."""
    rng = random.Random(seed)
    palette = palette or rng.choice(PALETTES)
    n, density = rng.randint(1, min(7, most)), rng.choice([0.3, 0.6, 0.9])
    edges = {pair: rng.choice(palette) for pair in combinations(range(n), 2) if rng.random() < density}
    while n < most and rng.random() < 0.8:
        new = list(range(n, n + rng.randint(1, min(5, most - n))))
        old = sorted(rng.sample(range(n), rng.randint(0, min(n, 4))))
        c = abs(rng.choice(palette)) or 1
        kind = rng.choice(["clique", "near clique", "twins", "signed twins", "open twins", "path", "piece"])
        if kind.endswith("clique"):
            edges |= dict.fromkeys(combinations(old + new, 2), c)
            if kind == "near clique":
                edges.pop(tuple(new[:2]), None)
        elif kind.endswith("twins"):
            for x in old:
                weight = {"twins": c, "signed twins": rng.choice([c, -c]), "open twins": rng.choice(palette)}[kind]
                edges |= {(x, twin): weight for twin in new}
            if kind != "open twins":
                edges |= dict.fromkeys(combinations(new, 2), c)
        elif kind == "path":
            edges |= {tuple(sorted(pair)): rng.choice(palette) for pair in pairwise(old[:1] + new + old[1:2])}
        else:
            edges |= {pair: rng.choice(palette) for pair in combinations(old + new, 2) if rng.random() < 0.7}
        n += len(new)
    sign = [rng.choice([1, -1]) for _ in range(n)] if min(palette) < 0 and rng.random() < 0.5 else [1] * n
    name = rng.sample(range(n), n)
    weights = [weight * sign[u] * sign[v] for (u, v), weight in edges.items()]
    return Graph(n, [name[u] for u, _ in edges], [name[v] for _, v in edges], weights)


def with_fields(graph, fields):
    """The graph with one more vertex, joined to each of the others by its field."""
    n = graph.n_vertices
    return Graph(n + 1, np.r_[graph.u, np.arange(n)], np.r_[graph.v, np.full(n, n)], np.r_[graph.weights, fields])


def disguised(graph, seed):
    """The graph renumbered and switched at random, and by how much that lowers its maximum cut."""
    rng = np.random.default_rng(seed)
    name, switched = rng.permutation(graph.n_vertices), rng.integers(0, 2, graph.n_vertices)
    weights = np.where(switched[graph.u] != switched[graph.v], -graph.weights, graph.weights)
    return Graph(graph.n_vertices, name[graph.u], name[graph.v], weights), graph.value(switched)
