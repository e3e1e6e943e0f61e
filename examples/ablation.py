"""The ablation of Ferizovic et al.: efficiency against density, with each of their rules left out.

Writes ablation.png here: ablation.py [VERTICES] [REPEATS].
"""

import sys
from collections.abc import Callable

import networkx as nx
import numpy as np
from matplotlib import pyplot

from maxcut_bridge import PAPER_RULES, Graph, kernelize

DENSITIES = np.arange(0.5, 6.1, 0.5)


def nearest_pairs(distance: np.ndarray, n_edges: int) -> Graph:
    u, v = np.triu_indices(len(distance), 1)
    chosen = np.argpartition(distance[u, v], n_edges)[:n_edges]
    return Graph(len(distance), u[chosen], v[chosen])


def uniform(n: int, m: int, rng: np.random.Generator) -> nx.Graph:
    return nx.gnm_random_graph(n, m, seed=rng)


def geometric(n: int, m: int, rng: np.random.Generator) -> Graph:
    points = rng.random(n) + 1j * rng.random(n)
    return nearest_pairs(np.abs(points[:, None] - points), m)


def hyperbolic(n: int, m: int, rng: np.random.Generator) -> Graph:
    """Points spread evenly over a hyperbolic disc, which gives degrees a power law with exponent 3."""
    disc = 2 * np.log(4 * n * n / (np.pi * m))
    radius, angle = np.arccosh(1 + rng.random(n) * (np.cosh(disc) - 1)), 2 * np.pi * rng.random(n)
    cosh, sinh = np.cosh(radius), np.sinh(radius)
    return nearest_pairs(np.outer(cosh, cosh) - np.outer(sinh, sinh) * np.cos(angle[:, None] - angle), m)


def barabasi_albert(n: int, m: int, rng: np.random.Generator) -> nx.Graph:
    """Mixing two numbers of edges per new vertex reaches the densities between them."""
    fewer = max(m // n, 1)
    return nx.dual_barabasi_albert_graph(n, fewer + 1, fewer, max(m / n - fewer, 0), seed=rng)


MODELS: dict[str, Callable[[int, int, np.random.Generator], Graph | nx.Graph]] = {
    "uniform random": uniform,
    "geometric": geometric,
    "hyperbolic": hyperbolic,
    "Barabási-Albert": barabasi_albert,
}


def main(n_vertices: int = 2048, repeats: int = 3) -> None:
    rng = np.random.default_rng(0)
    curves = [("all rules", "all", "k--"), ("the paper's rules", "paper", "k-")]
    curves += [(f"paper less {left}", [rule for rule in PAPER_RULES if rule != left], "-") for left in PAPER_RULES]
    figure, axes = pyplot.subplots(2, 2, figsize=(11, 7), sharex=True, sharey=True, layout="constrained")
    for ax, (title, model) in zip(axes.flat, MODELS.items(), strict=True):
        densities = DENSITIES[DENSITIES >= 1] if model is barabasi_albert else DENSITIES
        graphs = [[model(n_vertices, int(density * n_vertices), rng) for _ in range(repeats)] for density in densities]
        for label, rules, style in curves:
            means = [np.mean([kernelize(graph, rules).efficiency for graph in group]) for group in graphs]
            ax.plot(densities, means, style, label=label, linewidth=1.2, zorder=2 + style.startswith("k"))
        ax.set_title(title)
    figure.supxlabel("edges per vertex")
    figure.supylabel("efficiency")
    figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside right upper", frameon=False)
    figure.savefig("ablation.png")
    print("wrote ablation.png")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
