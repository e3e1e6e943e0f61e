"""Kernel sizes, and the time and memory that reducing and lifting take."""

import gc
import runpy
import time
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
from common import instances, parser, print_header, print_row

from maxcut_bridge import Graph, kernelize


def timed(action: Callable[[], Any], repeats: int) -> tuple[float, Any]:
    """The shortest of several runs, and a result."""
    seconds = []
    for _ in range(repeats):
        gc.collect()
        began = time.perf_counter()
        result = action()
        seconds.append(time.perf_counter() - began)
    return min(seconds), result


def peak_bytes(graph: Graph) -> int:
    """The most that the reduction allocates at once, touched or not, plus the input's own arrays."""
    tracemalloc.start()
    kernelize(graph)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak + graph.u.nbytes + graph.v.nbytes + graph.weights.nbytes


def build_networkx(edges: list[list[int]]) -> nx.Graph:
    graph = nx.Graph()
    graph.add_edges_from(edges)
    return graph


def generated(shared: Path, n: int) -> Iterator[tuple[str, Graph, np.ndarray]]:
    for name, size, edges in runpy.run_path(str(shared / "large_graphs.py"))["graphs"](n):
        yield name, Graph.from_edges(*edges.T, n_vertices=size), edges


def sizes(shared: Path, repeats: int) -> None:
    print_header("graph", "vertices", "paper's efficiency", '`"paper"`', "prototype", '`"all"`', "ms")
    for name, graph, row in instances(shared):
        seconds, kernel = timed(partial(kernelize, graph), repeats)
        paper = f"{kernelize(graph, 'paper').efficiency:.2f}"
        prototype, left = int(row["prototype_kernel"]), kernel.graph.n_vertices
        print_row(name, graph.n_vertices, row["paper_efficiency"], paper, prototype, left, f"{1000 * seconds:.1f}")


def large(shared: Path, repeats: int) -> None:
    tenth = {name: timed(partial(kernelize, graph), 3 * repeats) for name, graph, _ in generated(shared, 100_000)}
    print_header(
        "graph",
        "left of 100,000",
        "left of 1,000,000",
        "NetworkX s",
        "kernelize s",
        "ratio",
        "lift s",
        "growth",
        "bytes",
    )
    for name, graph, edges in generated(shared, 1_000_000):
        building = timed(partial(build_networkx, edges.tolist()), repeats)[0]
        reducing, kernel = timed(partial(kernelize, graph), repeats)
        sides = np.random.default_rng(0).integers(0, 2, kernel.graph.n_vertices)
        print_row(
            name,
            tenth[name][1].graph.n_vertices,
            kernel.graph.n_vertices,
            f"{building:.2f}",
            f"{reducing:.2f}",
            f"{reducing / building:.2f}",
            f"{timed(partial(kernel.lift, sides), repeats)[0]:.3f}",
            f"{reducing / tenth[name][0]:.1f}",
            peak_bytes(graph) // (graph.n_vertices + graph.n_edges),
        )


def report_one(name: str, graph: Graph) -> None:
    kernel = kernelize(graph)
    print_row(name, graph.n_vertices, graph.n_edges, kernel.graph.n_vertices, f"{kernel.seconds:.2f}")


def extremes(shared: Path, repeats: int) -> None:
    print_header("graph", "vertices", "edges", "left", "seconds")
    leaves, line, clique = np.arange(2, 10**6), np.arange(10**7), np.triu_indices(2000, 1)
    report_one("star", Graph.from_edges(0 * leaves, leaves))
    report_one("K(2,n)", Graph.from_edges(np.r_[0 * leaves, 0 * leaves + 1], np.r_[leaves, leaves]))
    report_one("path", Graph.from_edges(line[:-1], line[1:]))
    report_one("clique", Graph.from_edges(*clique))
    signs = np.random.default_rng(0).choice([-1, 1], len(clique[0]))
    report_one("clique with random signs", Graph.from_edges(*clique, signs))


def huge(shared: Path, repeats: int) -> None:
    print_header("graph", "vertices", "edges", "left", "seconds")
    rng, n = np.random.default_rng(0), 14_000_000
    edges = runpy.run_path(str(shared / "large_graphs.py"))["road"](n, rng)
    report_one("road", Graph.from_edges(*rng.permutation(max(n, edges.max() + 1))[edges].T))


if __name__ == "__main__":
    parts = {part.__name__: part for part in (sizes, large, extremes, huge)}
    command = parser(__doc__)
    command.add_argument("parts", nargs="*", default=list(parts), help=f"any of {', '.join(parts)}")
    command.add_argument("--repeats", type=int, default=3)
    arguments = command.parse_args()
    for part in arguments.parts:
        parts[part](arguments.shared, arguments.repeats)
