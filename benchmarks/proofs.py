"""Seconds to a proof for the whole `solve` call, or the gap that is left. Each run has a fresh process.

"Left" counts the kernel's vertices, a model's anchor among them. "MB" is the peak of the run's process, libraries
included and workers not. Exits with status 1 if a run fails, or contradicts a known value or another run.
"""

import argparse
import statistics
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from itertools import product
from pathlib import Path

from cases import GROUPS, Case, chosen, parser
from disguise import renumbered, switched
from measuring import SPAWN, in_fresh_process, peak_bytes, print_header, print_row
from runs import Run, add_solving_flags, exit_if_wrong, measure, prepare, save

USUAL = [group for group in GROUPS if group != "large"]
SHORT = ["road-100000", "grid-100x100", "denoise-8", "beasley-100", "chimera-8", "portfolio-60"]
SHORT += ["power-US-Grid", "QPLIB_3506", "g05_60.0", "G57"]
TIME_LIMIT, SHORT_TIME_LIMIT = 20, 5


def run_here(case: Case, method: str, seed: int, arguments: argparse.Namespace) -> Run:
    problem, offset = case.load(), 0
    if arguments.renumber is not None:
        problem = renumbered(problem, arguments.renumber)
    if arguments.switch is not None:
        problem, offset = switched(problem, arguments.switch)
    keywords = {"time_limit": arguments.time_limit, "threads": arguments.threads}
    with ExitStack() as stack:
        if arguments.jobs > 1:
            pool = keywords["executor"] = stack.enter_context(ProcessPoolExecutor(arguments.jobs, SPAWN))
            for started in [pool.submit(prepare, method) for _ in range(arguments.jobs)]:
                started.exception()
        run = measure(case, problem, method, seed, offset, **keywords)
    run.peak_bytes = peak_bytes()
    return run


def print_run(run: Run) -> None:
    if run.value is None:
        outcome = [None, None, "failed" if run.fault else "refused", None, None, run.fault or run.refusal]
    else:
        gap = "WRONG" if run.fault else run.gap
        outcome = [run.value, run.bound, gap, f"{run.seconds:.3f}", run.peak_bytes // 10**6, run.solvers]
    print_row(run.case, run.method, run.size, run.left, run.known, *outcome)


def print_side_by_side(runs: list[Run], methods: list[str]) -> None:
    """A cell has the seconds to a proof, or else the gap."""

    def cell(run: Run) -> str:
        return "-" if run.value is None else f"{run.seconds:.3f}" if run.is_proved else f"gap {run.gap}"

    print_header("case", *methods)
    for first in range(0, len(runs), len(methods)):
        print_row(runs[first].case, *map(cell, runs[first : first + len(methods)]))
    print_row("proved", *(sum(run.is_proved for run in runs if run.method == method) for method in methods))


def print_mean_gaps(runs: list[Run], methods: list[str]) -> None:
    for method in methods:
        gaps = [run.relative_gap for run in runs if run.method == method and run.status == "feasible"]
        if len(gaps) > 1 and all(gaps):
            print(f"\n{method}: the {len(gaps)} gaps have a geometric mean of {statistics.geometric_mean(gaps):.2%}")


def plot(runs: list[Run], arguments: argparse.Namespace) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6, 3.2), layout="constrained")
    axes = figure.subplots()
    # Each line is thinner than those under it, so that none is hidden.
    for above, method in enumerate(arguments.backends):
        seconds = sorted(run.seconds for run in runs if run.method == method and run.is_proved)
        ends = [*seconds, max([arguments.time_limit, *seconds])]
        axes.step(ends, [*range(1, len(ends)), len(seconds)], where="post", label=method, linewidth=3 * 0.65**above)
    total = len(runs) // len(arguments.backends)
    axes.set(xscale="log", xlabel="seconds for each", ylabel=f"proved, of {total}", ylim=(0, total + 0.5))
    axes.yaxis.get_major_locator().set_params(integer=True)
    axes.legend()
    figure.savefig(arguments.plot, dpi=110)


def main() -> None:
    command = parser(__doc__, f"{len(SHORT)} cases, {SHORT_TIME_LIMIT} s each")
    add_solving_flags(command, "auto", TIME_LIMIT)
    command.add_argument("--jobs", type=int, default=1, help="worker processes for each run")
    command.add_argument("--seeds", type=int, default=1, help="repeat with the solver's seeds 0, 1, ...")
    command.add_argument("--renumber", type=int, metavar="SEED", help="shuffle the vertices or variables first")
    command.add_argument("--switch", type=int, metavar="SEED", help="flip a random half of them first")
    command.add_argument("--plot", type=Path, metavar="FILE", help="draw how many are proved in a given time")
    arguments = command.parse_intermixed_args()
    if arguments.time_limit is None:
        arguments.time_limit = SHORT_TIME_LIMIT if arguments.short else TIME_LIMIT
    cases, runs = chosen(arguments, USUAL, SHORT), []
    print_header("case", "backend", "size", "left", "known", "value", "bound", "gap", "seconds", "MB", "solved by")
    for case, seed, method in product(cases, range(arguments.seeds), arguments.backends):
        runs.append(in_fresh_process(run_here, case, method, seed, arguments))
        print_run(runs[-1])
        save(runs, arguments)
    if len(arguments.backends) > 1:
        print_side_by_side(runs, arguments.backends)
    print_mean_gaps(runs, arguments.backends)
    if arguments.plot:
        plot(runs, arguments)
    exit_if_wrong(runs)


if __name__ == "__main__":
    main()
