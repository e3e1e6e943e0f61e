"""What the benchmarks share: the public instances, and Markdown tables."""

import argparse
import csv
from pathlib import Path

from maxcut_bridge import Graph, read_graph


def parser(description: str | None) -> argparse.ArgumentParser:
    result = argparse.ArgumentParser(description=description)
    default = Path(__file__).resolve().parents[2] / "shared"
    result.add_argument("--shared", type=Path, default=default, help="the folder with instances/ and large_graphs.py")
    return result


def instances(shared: Path, only: list[str] | None = None) -> list[tuple[str, Graph, dict[str, str]]]:
    """(name, graph, row of reference.csv) for each instance whose name holds a word of `only`."""
    with (shared / "instances" / "reference.csv").open() as table:
        rows = [row for row in csv.DictReader(table) if not only or any(word in row["file"] for word in only)]
    return [(Path(row["file"]).stem, read_graph(shared / "instances" / row["file"]), row) for row in rows]


def print_row(*cells: object) -> None:
    print(
        "| " + " | ".join(f"{cell:,}" if isinstance(cell, int) else str(cell) for cell in cells) + " |",
        flush=True,
    )


def print_header(*cells: str) -> None:
    print()
    print_row(*cells)
    print("|---|" + "---:|" * (len(cells) - 1))
