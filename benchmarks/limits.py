"""What each backend has found when its time is up, and by how much it overruns."""

from cases import chosen, parser
from measuring import print_header, print_row
from runs import add_solving_flags, exit_if_wrong, measure, save

from maxcut_bridge import available_backends

USUAL = ["mannino_k487b", "beasley-250", "social-100000"]
SHORT = ["beasley-250"]
TIME_LIMIT, SHORT_TIME_LIMIT = 3, 1


def main() -> None:
    command = parser(__doc__, f"one case, {SHORT_TIME_LIMIT} s for each backend")
    add_solving_flags(command, None, TIME_LIMIT)
    arguments = command.parse_intermixed_args()
    if arguments.time_limit is None:
        arguments.time_limit = SHORT_TIME_LIMIT if arguments.short else TIME_LIMIT
    methods = arguments.backends or [name for name, status in available_backends().items() if status]
    runs = []
    for case in chosen(arguments, USUAL, SHORT):
        problem = case.load()
        print_header(f"{case.name}, {arguments.time_limit:g} s", "value", "bound", "seconds", "overrun")
        for method in methods:
            run = measure(case, problem, method, 0, time_limit=arguments.time_limit, threads=arguments.threads)
            if run.value is None:
                print_row(method, "failed" if run.fault else "refused", None, None, None)
            else:
                overrun = max(0, run.seconds - arguments.time_limit)
                print_row(method, run.value, run.bound, f"{run.seconds:.2f}", f"{overrun:.2f}")
            runs.append(run)
            save(runs, arguments)
    exit_if_wrong(runs)


if __name__ == "__main__":
    main()
