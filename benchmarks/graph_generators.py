"""Seeded sparse graphs of any size. As a script, writes three of them as .mc files."""

import argparse
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy.spatial import KDTree

from maxcut_bridge import Graph

Edges = NDArray[np.int64]


def geometric(n: int, rng: Generator) -> Edges:
    """Random geometric graph of mean degree 5: rich in cliques."""
    return KDTree(rng.random((n, 2)), leafsize=16).query_pairs((5 / np.pi / n) ** 0.5, output_type="ndarray")


def road(n: int, rng: Generator) -> Edges:
    """A grid with a quarter of its streets gone and most of the rest subdivided."""
    side = int((n / 2.4) ** 0.5)
    edges = _grid(side)
    edges = edges[rng.random(len(edges)) < 0.75]
    split = rng.random(len(edges)) < 0.93
    middle = side * side + np.arange(split.sum())
    return np.r_[edges[~split], np.c_[edges[split, 0], middle], np.c_[middle, edges[split, 1]]]


def social(n: int, rng: Generator) -> Edges:
    """Power-law degrees of mean 5: has hubs."""
    pull = np.arange(1, n + 1) ** -0.67
    edges = rng.choice(n, (int(2.5 * n), 2), p=pull / pull.sum())
    return np.unique(np.sort(edges[edges[:, 0] != edges[:, 1]], axis=1), axis=0)


def _grid(side: int) -> Edges:
    grid = np.arange(side * side).reshape(side, side)
    return np.r_[np.c_[grid[:, :-1].ravel(), grid[:, 1:].ravel()], np.c_[grid[:-1].ravel(), grid[1:].ravel()]]


def shuffled(edges: Edges, n: int, rng: Generator) -> tuple[int, Edges]:
    """The number of vertices, at least n, and the edges under a random numbering."""
    size = max(n, int(edges.max(initial=0)) + 1)
    return size, rng.permutation(size)[edges]


def sparse_edges(n: int, seed: int = 0) -> Iterator[tuple[str, int, Edges]]:
    """(family, vertices, edges) for each family. They share one random stream, so none can be drawn alone."""
    rng = np.random.default_rng(seed)
    drawn = [(family.__name__, family(n, rng)) for family in (geometric, road, social)]
    for name, edges in drawn:
        yield name, *shuffled(edges, n, rng)


def sparse_graph(family: str, n: int, seed: int = 0) -> Graph:
    size, edges = next((size, edges) for name, size, edges in sparse_edges(n, seed) if name == family)
    return Graph(size, *edges.T)


def gaussian_grid(side: int, seed: int = 0) -> Graph:
    """A planar spin glass. As in the Biq Mac Library, a weight is 100,000 times a standard normal, rounded."""
    edges = _grid(side)
    weights = np.rint(100_000 * np.random.default_rng(seed).normal(size=len(edges)))
    return Graph(side * side, *edges.T, weights.astype(np.int64))


if __name__ == "__main__":
    command = argparse.ArgumentParser(description=__doc__)
    command.add_argument("vertices", type=int)
    command.add_argument("folder", type=Path)
    command.add_argument("seed", type=int, nargs="?", default=0)
    arguments = command.parse_args()
    arguments.folder.mkdir(parents=True, exist_ok=True)
    for name, size, edges in sparse_edges(arguments.vertices, arguments.seed):
        rows = np.c_[edges + 1, np.ones(len(edges), int)]
        np.savetxt(arguments.folder / f"{name}.mc", rows, fmt="%d", header=f"{size} {len(edges)}", comments="")
