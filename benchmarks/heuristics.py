"""Heuristics at equal time: the median value over the seeds, the best, and the time to reach the target.

The target is the best known value, or where there is none, the best of these runs. "Seconds to it" is the median
over the seeds, so it needs more than half of them to get there.
"""

import math
import statistics

from cases import chosen, parser
from measuring import print_header, print_row
from runs import Run, add_solving_flags, exit_if_wrong, measure, save

USUAL = ["search", "chimera-8", "pegasus-4", "beasley-250", "portfolio-60"]
SHORT = ["pegasus-4", "portfolio-60", "G22"]
TIME_LIMIT, SHORT_TIME_LIMIT = 10, 1


def print_method(runs: list[Run], target: float | None) -> None:
    first = runs[0]
    if unanswered := next((run for run in runs if run.value is None), None):
        print_row(first.case, first.method, target, "failed" if unanswered.fault else "refused", None, None, None)
        return
    best_first = sorted((run.value for run in runs), reverse=first.sign > 0)
    times = [math.inf if (seconds := run.seconds_to(target)) is None else seconds for run in runs]
    middle = statistics.median(times)
    reached = f"{sum(map(math.isfinite, times))} of {len(runs)}"
    shown = f"{middle:.2f}" if math.isfinite(middle) else "-"
    print_row(first.case, first.method, target, best_first[len(runs) // 2], best_first[0], reached, shown)


def main() -> None:
    command = parser(__doc__, f"{len(SHORT)} cases, {SHORT_TIME_LIMIT} s each")
    add_solving_flags(command, "search,anneal,tabu", TIME_LIMIT)
    command.add_argument("--seeds", type=int, default=3)
    arguments = command.parse_intermixed_args()
    if arguments.time_limit is None:
        arguments.time_limit = SHORT_TIME_LIMIT if arguments.short else TIME_LIMIT
    keywords = {"time_limit": arguments.time_limit, "threads": arguments.threads}
    cases, all_runs = chosen(arguments, USUAL, SHORT), []
    print_header(
        f"case, {arguments.time_limit:g} s", "backend", "target", "median", "best", "reached it", "seconds to it"
    )
    for case in cases:
        problem = case.load()
        by_method = [
            [measure(case, problem, method, seed, **keywords) for seed in range(arguments.seeds)]
            for method in arguments.backends
        ]
        runs = [run for repeats in by_method for run in repeats]
        best = (max if runs[0].sign > 0 else min)((run.value for run in runs if run.value is not None), default=None)
        for repeats in by_method:
            print_method(repeats, best if case.known is None else case.known)
        all_runs += runs
        save(all_runs, arguments)
    exit_if_wrong(all_runs)


if __name__ == "__main__":
    main()
