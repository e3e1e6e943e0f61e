"""The cost of looking for hidden penalties: in the largest block of each kernel, beside the time of the whole solve.

"Bytes" is the peak of the looking for each edge of that block.
"""

import tracemalloc
from functools import partial

import numpy as np
from cases import Case, chosen, parser
from measuring import print_header, print_row, timed
from runs import prepare

from maxcut_bridge import Answer, Backend, Graph, Task, solve, solve_qubo
from maxcut_bridge.penalties.finding import find_penalties

USUAL = ["tour-50", "g05_60.0", "g05_100.0", "be100.1", "bqp250-3", "QPLIB_5922", "G1", "t3g7_6666", "social-100000"]
SHORT = ["tour-10", "beasley-100"]
TIME_LIMIT, SHORT_TIME_LIMIT = 3, 0.5


class Collector(Backend):
    def __init__(self) -> None:
        self.blocks: list[Graph] = []

    def solve(self, task: Task) -> Answer:
        self.blocks.append(task.graph)
        return Answer(np.zeros(task.graph.n_vertices, np.int8))


def print_case(case: Case, time_limit: float) -> None:
    run, collector = partial(solve_qubo if case.is_qubo else solve, case.load()), Collector()
    run(collector)
    if not collector.blocks:
        return
    block = max(collector.blocks, key=lambda each: each.n_edges)
    seconds, found = timed(partial(find_penalties, block), 3)
    tracemalloc.start()
    find_penalties(block)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    whole = run(time_limit=time_limit).timings.total
    costs = f"{seconds:.4f}", peak // block.n_edges, f"{whole:.2f}", f"{seconds / whole:.1%}"
    print_row(case.name, block.n_edges, len(found.squares), *costs)


def main() -> None:
    arguments = parser(__doc__, f"{len(SHORT)} cases").parse_intermixed_args()
    prepare("auto")
    print_header("case", "edges", "squares", "seconds", "bytes", "solve", "share")
    for case in chosen(arguments, USUAL, SHORT):
        print_case(case, SHORT_TIME_LIMIT if arguments.short else TIME_LIMIT)


if __name__ == "__main__":
    main()
