"""Compare backends on the same kernels, and write a table and plots here: compare.py [VERTICES] [SECONDS]."""

import sys

import networkx as nx

from maxcut_bridge import compare, solve
from maxcut_bridge.plots import plot_cut, plot_history, plot_profile, plot_times


def main(n_vertices: int = 400, time_limit: float = 10) -> None:
    graphs = {
        "geometric": nx.random_geometric_graph(n_vertices, (1.8 / n_vertices) ** 0.5, seed=1),
        "random": nx.gnm_random_graph(n_vertices, int(1.2 * n_vertices), seed=1),
        "small world": nx.watts_strogatz_graph(n_vertices, 4, 0.03, seed=1),
    }
    table = compare(graphs, backends=["highs", "cpsat"], time_limit=time_limit, progress=sys.stderr.isatty())
    print(table)
    table.save("comparison.csv")
    plot_times(table).savefig("times.png")
    plot_profile(table).savefig("profile.png")
    plot_history(table).savefig("history.png")
    plot_cut(solve(nx.karate_club_graph(), weight=None, rules="paper")).savefig("cut.png")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
