"""The time and memory that reducing and lifting take on graphs of a million vertices and more.

large: three sparse families. "NetworkX" merely builds the same graph, and "ratio" is `kernelize` over that. "Growth"
    is the time over that for a tenth of the vertices. "Bytes" is the peak for each vertex and edge, input included.
extremes: shapes on which a careless rule takes quadratic time.
huge: a road graph of 14 times the vertices.
"""

import argparse
import math
import tracemalloc
from functools import partial

import networkx as nx
import numpy as np
from graph_generators import road, shuffled, sparse_edges
from measuring import print_header, print_row, timed

from maxcut_bridge import Graph, kernelize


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


def large(n: int, repeats: int) -> None:
    tenth = {
        name: timed(partial(kernelize, Graph(size, *edges.T)), 3 * repeats)
        for name, size, edges in sparse_edges(n // 10)
    }
    print_header(
        "graph",
        f"left of {n // 10:,}",
        f"left of {n:,}",
        "NetworkX s",
        "kernelize s",
        "ratio",
        "lift s",
        "growth",
        "bytes",
    )
    for name, size, edges in sparse_edges(n):
        graph = Graph(size, *edges.T)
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


def extremes(n: int, repeats: int) -> None:
    print_header("graph", "vertices", "edges", "left", "seconds")
    leaves, line, clique = np.arange(2, n), np.arange(10 * n), np.triu_indices(2 * math.isqrt(n), 1)
    report_one("star", Graph.from_edges(0 * leaves, leaves))
    report_one("K(2,n)", Graph.from_edges(np.r_[0 * leaves, 0 * leaves + 1], np.r_[leaves, leaves]))
    report_one("path", Graph.from_edges(line[:-1], line[1:]))
    report_one("clique", Graph.from_edges(*clique))
    signs = np.random.default_rng(0).choice([-1, 1], len(clique[0]))
    report_one("clique with random signs", Graph.from_edges(*clique, signs))


def huge(n: int, repeats: int) -> None:
    print_header("graph", "vertices", "edges", "left", "seconds")
    rng = np.random.default_rng(0)
    size, edges = shuffled(road(14 * n, rng), 14 * n, rng)
    report_one("road", Graph(size, *edges.T))


def main() -> None:
    parts = {part.__name__: part for part in (large, extremes, huge)}
    command = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    command.add_argument("parts", nargs="*", default=list(parts), help=f"any of {', '.join(parts)}")
    command.add_argument("--vertices", type=int, help="a million by default")
    command.add_argument("--repeats", type=int, default=3, help="for large; the best time counts")
    command.add_argument("--short", action="store_true", help="a quick run: 20,000 vertices")
    arguments = command.parse_args()
    if unknown := set(arguments.parts) - set(parts):
        command.error(f"no part is named {min(unknown)}")
    for part in arguments.parts:
        parts[part](arguments.vertices or (20_000 if arguments.short else 1_000_000), arguments.repeats)


if __name__ == "__main__":
    main()
