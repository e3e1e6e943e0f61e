"""Time read_graph against numpy.loadtxt on clean numeric files: reading.py [--edges N] [--repeats N].

Exits with status 1 if a file takes over three times as long as numpy.loadtxt.
"""

import argparse
import sys
import tempfile
import timeit
import tracemalloc
from collections.abc import Iterator
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np

from maxcut_bridge.io import read_graph

TARGET_RATIO = 3


def write_files(n_edges: int, folder: Path) -> Iterator[tuple[str, Path, int]]:
    """Yield (description, path, header lines) for a graph of mean degree 5, its edges in random order."""
    rng = np.random.default_rng(0)
    n = max(n_edges * 2 // 5, 10)
    low, high = np.divmod(rng.choice(n * (n // 2 - 1), n_edges, replace=False), n // 2 - 1)
    # Steps of under half the circle reach no pair of vertices twice.
    ends = np.c_[low, (low + high + 1) % n] + 1
    tables = {
        "no": (ends, "%d %d"),
        "integer": (np.c_[ends, rng.integers(-100, 101, n_edges)], "%d %d %d"),
        "decimal": (np.c_[ends, rng.normal(0, 10, n_edges)], "%d %d %.6f"),
    }
    path = folder / "graph.txt"
    for (weights, (table, row)), has_header in product(tables.items(), (True, False)):
        np.savetxt(path, table, fmt=row, header=f"{n} {n_edges}" if has_header else "", comments="")
        yield f"{weights} weights, {'with' if has_header else 'no'} header", path, int(has_header)


def peak_bytes(path: Path) -> tuple[int, int]:
    """The most memory that reading holds at once, and the edges that it finds."""
    tracemalloc.start()
    n_edges = read_graph(path).n_edges
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak, n_edges


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--edges", type=int, default=2_500_000, help="also measured at a quarter of this")
    parser.add_argument("--repeats", type=int, default=3, help="the best time counts")
    arguments = parser.parse_args()
    print("| file | edges | loadtxt (s) | read_graph (s) | ratio | ns per edge | peak bytes per edge |")
    print("|---|---:|---:|---:|---:|---:|---:|")
    worst = 0.0
    with tempfile.TemporaryDirectory() as folder:
        for size in (arguments.edges // 4, arguments.edges):
            for description, path, header_lines in write_files(size, Path(folder)):
                baseline, ours = (
                    min(timeit.repeat(reader, number=1, repeat=arguments.repeats))
                    for reader in (
                        partial(np.loadtxt, path, skiprows=header_lines),
                        partial(read_graph, path),
                    )
                )
                peak, n_edges = peak_bytes(path)
                if n_edges != size:
                    sys.exit(f"{description}: read {n_edges} edges of {size}")
                if size == arguments.edges:
                    worst = max(worst, ours / baseline)
                print(
                    f"| {description} | {size:,} | {baseline:.3f} | {ours:.3f} | {ours / baseline:.2f} "
                    f"| {ours / size * 1e9:.0f} | {peak / size:.0f} |",
                    flush=True,
                )
    print(f"\nWorst ratio at {arguments.edges:,} edges: {worst:.2f} (target: at most {TARGET_RATIO})")
    return int(worst > TARGET_RATIO)


if __name__ == "__main__":
    sys.exit(main())
