"""What each backend has found when its time is up, and by how much it overruns."""

from common import instances, parser, print_header, print_row

from maxcut_bridge import available_backends, solve

SHORT_LIMIT, ANNEALING_LIMIT = 3, 10

if __name__ == "__main__":
    command = parser(__doc__)
    command.add_argument("--seeds", type=int, default=3)
    arguments = command.parse_args()
    general = [name for name, status in available_backends().items() if status and name != "tree"]

    for name, graph, _ in instances(arguments.shared, ["mannino"]):
        print_header(f"{name}, {SHORT_LIMIT} s", "cut", "bound", "seconds")
        for backend in general:
            result = solve(graph, backend, time_limit=SHORT_LIMIT)
            print_row(backend, result.value, result.upper_bound, f"{result.timings.total:.2f}")

    print_header(f"anneal, {ANNEALING_LIMIT} s, a cut per seed", "reference", "with a kernel", "without")
    for name, graph, row in instances(arguments.shared, ["G70", "G14", "power"]):
        cuts = [
            " ".join(
                str(solve(graph, "anneal", kernelize, time_limit=ANNEALING_LIMIT, seed=seed).value)
                for seed in range(arguments.seeds)
            )
            for kernelize in (True, False)
        ]
        print_row(name, row["value"], *cuts)
