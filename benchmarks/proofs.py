"""Seconds to a proof for the whole `solve` call, beside the textbook model without kernelization."""

from dataclasses import replace
from pathlib import Path

from common import instances, parser, print_header, print_row

from maxcut_bridge import compare

TEXTBOOK = {"formulation": "textbook"}
# Column: (backend, kernelize, options).
COLUMNS = {
    "auto": ("auto", True, {}),
    "highs": ("highs", True, {}),
    "cpsat": ("cpsat", True, {}),
    "auto, no kernel": ("auto", False, {}),
    "highs, no kernel": ("highs", False, {}),
    "textbook HiGHS": ("highs", False, TEXTBOOK),
    "textbook CP-SAT": ("cpsat", False, TEXTBOOK),
}


def main(shared: Path, only: list[str], time_limit: float, plot: Path | None) -> None:
    print_header("graph", "vertices", "kernel", "best cut", *COLUMNS)
    plotted = []
    for name, graph, reference in instances(shared, only):
        tables = {
            column: compare({name: graph}, backend, kernelize=kernelize, options=options, time_limit=time_limit)
            for column, (backend, kernelize, options) in COLUMNS.items()
        }
        rows = {column: table.rows[0] for column, table in tables.items()}
        best = max(row.value or 0 for row in rows.values())
        for row in rows.values():
            if row.error or row.upper_bound < max(best, float(reference["value"])) * (1 - 1e-9):
                raise SystemExit(f"failed, or wrong: {row}")
        cells = [
            f"{row.timings.total:.3f}" if row.solved else f"gap {1 - row.value / row.upper_bound:.1%}"
            for row in rows.values()
        ]
        print_row(name, graph.n_vertices, rows["auto"].kernel_vertices, f"{best:,.10g}", *cells)
        if any(row.solved for row in rows.values()):
            plotted += [rows["auto"], replace(rows["textbook HiGHS"], backend="textbook HiGHS")]
    if plot:
        from maxcut_bridge.plots import plot_times

        plot_times(replace(tables["auto"], rows=tuple(plotted))).savefig(plot, dpi=90)


if __name__ == "__main__":
    command = parser(__doc__)
    command.add_argument("only", nargs="*", help="parts of the names of the graphs to run; by default all")
    command.add_argument("--time-limit", type=float, default=20)
    command.add_argument("--plot", type=Path, help="draw auto beside textbook HiGHS in this file")
    main(**vars(command.parse_args()))
