"""Seeded QUBO and Ising models, each a dimod BQM."""

from collections.abc import Callable
from itertools import combinations, product

import networkx as nx
import numpy as np
from dimod import BQM
from numpy.random import default_rng


def independent_set(G: nx.Graph, penalty: int = 2) -> BQM:
    return BQM(dict.fromkeys(G, -1), dict.fromkeys(G.edges, penalty), 0, "BINARY")


def vertex_cover(G: nx.Graph, seed: int | None = None) -> BQM:
    """With a seed, the vertices weigh 1 to 10."""
    weights = np.ones(len(G), int) if seed is None else default_rng(seed).integers(1, 11, len(G))
    penalty = 2 * int(weights.max())
    linear = {v: int(weights[v]) - penalty * G.degree(v) for v in G}
    return BQM(linear, dict.fromkeys(G.edges, penalty), penalty * G.number_of_edges(), "BINARY")


def random_field(shape: tuple[int, ...], sigma: float, seed: int = 1) -> BQM:
    """A ferromagnet on a periodic lattice, with Gaussian fields of `sigma` times the coupling."""
    G = nx.convert_node_labels_to_integers(nx.grid_graph(shape, periodic=True))
    fields = np.rint(100 * sigma * default_rng(seed).normal(size=len(G)))
    return BQM(dict(enumerate(fields)), dict.fromkeys(G.edges, -100), 0, "SPIN")


def denoise(neighbours: int = 4, frustrated: float = 0.0, side: int = 100, seed: int = 2) -> BQM:
    """Restoring a noisy picture of a disc and a bar. A share `frustrated` of the couplings has the wrong sign."""
    rng = default_rng(seed)
    y, x = np.mgrid[:side, :side]
    image = np.where(((x - 35) ** 2 + (y - 40) ** 2 < 500) | ((abs(x - 72) < 14) & (abs(y - 65) < 25)), 1, -1)
    fields = -np.rint(10 * (image + rng.normal(size=(side, side)))).ravel()
    down, across = np.array([(0, 1), (1, 0), (1, 1), (1, -1)][: neighbours // 2]).T
    rows, columns = y.reshape(-1, 1) + down, x.reshape(-1, 1) + across
    inside = (rows < side) & (columns >= 0) & (columns < side)
    pixels, others = np.nonzero(inside)[0], (rows * side + columns)[inside]
    couplings = np.where(rng.random(len(pixels)) < frustrated, 10, -10)
    pairs = zip(pixels.tolist(), others.tolist(), strict=True)
    return BQM(dict(enumerate(fields.tolist())), dict(zip(pairs, couplings.tolist(), strict=True)), 0, "SPIN")


def beasley(n: int, seed: int = 3) -> BQM:
    """As in OR-Library: a tenth of the entries are drawn from -100 to 100."""
    rng = default_rng(seed)

    def entry() -> int:
        return int(rng.integers(-100, 101))

    linear = {i: entry() if rng.random() < 0.1 else 0 for i in range(n)}
    return BQM(linear, {pair: 2 * entry() for pair in combinations(range(n), 2) if rng.random() < 0.1}, 0, "BINARY")


def chimera(m: int) -> nx.Graph:
    G = nx.Graph()
    for i, j, k in product(range(m), range(m), range(4)):
        G.add_edges_from(((i, j, 0, k), (i, j, 1, other)) for other in range(4))
        if i + 1 < m:
            G.add_edge((i, j, 0, k), (i + 1, j, 0, k))
        if j + 1 < m:
            G.add_edge((i, j, 1, k), (i, j + 1, 1, k))
    return nx.convert_node_labels_to_integers(G)


def pegasus(m: int) -> nx.Graph:
    """Its largest component. (u, w, k, z) are D-Wave's coordinates of a qubit."""
    vertical_shift, horizontal_shift = [2] * 4 + [10] * 4 + [6] * 4, [6] * 4 + [2] * 4 + [10] * 4
    G = nx.Graph()
    for u, w, k, z in product(range(2), range(m), range(12), range(m - 1)):
        if z + 2 < m:
            G.add_edge((u, w, k, z), (u, w, k, z + 1))
        if k % 2 == 0:
            G.add_edge((u, w, k, z), (u, w, k + 1, z))
        for crossing in range(12 * (u == 0)):
            other = (1, z + (crossing < vertical_shift[k]), crossing, w - (k < horizontal_shift[crossing]))
            if 0 <= other[3] < m - 1:
                G.add_edge((0, w, k, z), other)
    return nx.convert_node_labels_to_integers(G.subgraph(max(nx.connected_components(G), key=len)))


def spin_glass(G: nx.Graph, seed: int = 4) -> BQM:
    rng = default_rng(seed)

    def bias() -> int:
        return int(rng.integers(1, 8) * rng.choice([-1, 1]))

    return BQM({v: bias() for v in G}, {edge: bias() for edge in G.edges}, 0, "SPIN")


def max2sat(n: int, clauses: int, seed: int = 5) -> BQM:
    """The energy counts the false clauses. A literal is false by a + p * x, which is 1 - x or x."""
    rng, model = default_rng(seed), BQM("BINARY")
    for _ in range(clauses):
        i, j = map(int, rng.choice(n, 2, replace=False))
        (a, p), (b, q) = (((1, -1), (0, 1))[is_negated] for is_negated in rng.integers(0, 2, 2))
        model.offset += a * b
        model.add_linear(i, p * b)
        model.add_linear(j, q * a)
        model.add_quadratic(i, j, p * q)
    return model


def _random_graph(n: int, m: int) -> nx.Graph:
    return nx.gnm_random_graph(n, m, seed=1)


MODELS: dict[str, Callable[[], BQM]] = {
    "mis-random-d3": lambda: independent_set(_random_graph(1000, 1500)),
    "mis-random-d5": lambda: independent_set(_random_graph(1000, 2500)),
    "wvc-random-d4": lambda: vertex_cover(_random_graph(1000, 2000), 1),
    "rfim-2d": lambda: random_field((50, 50), 1.0),
    "rfim-3d": lambda: random_field((12, 12, 12), 2.27),
    "denoise-4": lambda: denoise(4),
    "denoise-8": lambda: denoise(8),
    "denoise-4-frustrated": lambda: denoise(4, 0.05),
    "denoise-8-frustrated": lambda: denoise(8, 0.05),
    "beasley-100": lambda: beasley(100),
    "beasley-250": lambda: beasley(250),
    "chimera-8": lambda: spin_glass(chimera(8)),
    "pegasus-4": lambda: spin_glass(pegasus(4)),
    "max2sat-2": lambda: max2sat(500, 1000),
    "max2sat-4": lambda: max2sat(200, 800),
}
# Each is posed on the public instance that it names.
MODELS_ON_INSTANCES: dict[str, tuple[Callable[[nx.Graph], BQM], str]] = {
    "mis-power": (independent_set, "power-US-Grid"),
    "mis-grqc": (independent_set, "grqc"),
    "vc-yeast": (vertex_cover, "bio-yeast"),
}
