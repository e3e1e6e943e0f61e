"""Solve one graph with and without kernelization: solve.py [VERTICES] [SECONDS]."""

import sys

import networkx as nx

from maxcut_bridge import solve


def main(n_vertices: int = 1000, time_limit: float = 20) -> None:
    # Points in a square, joined when near: a mean degree of about 5.
    graph = nx.random_geometric_graph(n_vertices, (1.6 / n_vertices) ** 0.5, seed=1)
    print(graph)
    # The first call loads the solver, which would count against whichever run came first.
    solve(nx.complete_graph(3), backend="highs", kernelize=False)
    for kernelize in (True, False):
        result = solve(graph, backend="highs", kernelize=kernelize, time_limit=time_limit)
        print(
            f"kernelize={kernelize}: cut {result.value}, bound {result.upper_bound}, "
            f"{result.status} in {result.timings.total:.2f} s"
        )
        if result.kernel:
            print(f"  {result.kernel}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
