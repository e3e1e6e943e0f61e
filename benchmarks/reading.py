"""Time read_graph against numpy.loadtxt on clean numeric files.

Exits with status 1 if a file takes over three times as long as numpy.loadtxt, unless the run is a short one.
"""

import argparse
import sys
import tempfile
import tracemalloc
from collections.abc import Iterator
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np
from measuring import print_header, print_row, timed

from maxcut_bridge import read_graph

TARGET_RATIO = 3


def write_files(n_edges: int, folder: Path, words: list[str]) -> Iterator[tuple[str, Path, int]]:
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
        description = f"{weights} weights, {'with' if has_header else 'no'} header"
        if not words or any(word in description for word in words):
            np.savetxt(path, table, fmt=row, header=f"{n} {n_edges}" if has_header else "", comments="")
            yield description, path, int(has_header)


def peak_bytes(path: Path) -> tuple[int, int]:
    """The most memory that reading holds at once, and the edges that it finds."""
    tracemalloc.start()
    n_edges = read_graph(path).n_edges
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak, n_edges


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="only the files described with one of these, as in: decimal")
    parser.add_argument("--edges", type=int, help="2,500,000 by default; also measured at a quarter of this")
    parser.add_argument("--repeats", type=int, default=3, help="the best time counts")
    parser.add_argument("--short", action="store_true", help="a quick run: 100,000 edges")
    arguments = parser.parse_args()
    full_size = arguments.edges or (100_000 if arguments.short else 2_500_000)
    print_header("file", "edges", "loadtxt (s)", "read_graph (s)", "ratio", "ns per edge", "peak bytes per edge")
    ratios = []
    with tempfile.TemporaryDirectory() as folder:
        for size in (full_size // 4, full_size):
            for description, path, header_lines in write_files(size, Path(folder), arguments.names):
                baseline = timed(partial(np.loadtxt, path, skiprows=header_lines), arguments.repeats)[0]
                ours = timed(partial(read_graph, path), arguments.repeats)[0]
                peak, n_edges = peak_bytes(path)
                if n_edges != size:
                    sys.exit(f"{description}: read {n_edges} edges of {size}")
                if size == full_size:
                    ratios.append(ours / baseline)
                times = f"{baseline:.3f}", f"{ours:.3f}", f"{ours / baseline:.2f}", round(ours / size * 1e9)
                print_row(description, size, *times, peak // size)
    if not ratios:
        parser.error(f"no file is described with {' or '.join(arguments.names)}")
    print(f"\nWorst ratio at {full_size:,} edges: {max(ratios):.2f} (target: at most {TARGET_RATIO})")
    return int(max(ratios) > TARGET_RATIO and not arguments.short)


if __name__ == "__main__":
    sys.exit(main())
