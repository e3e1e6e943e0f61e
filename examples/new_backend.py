"""A backend of your own: it tries every cut, which proves the best one."""

from itertools import product

import networkx as nx

from maxcut_bridge import Answer, Backend, Task, solve
from maxcut_bridge.testing import check_backend


class ExhaustiveBackend(Backend):
    """Exact, for blocks of up to about 20 vertices."""

    exact = True

    def solve(self, task: Task) -> Answer:
        for others in product((0, 1), repeat=task.graph.n_vertices - 1):
            if task.should_stop():
                return Answer()
            task.offer((0, *others))
        return Answer(bound=task.value)


if __name__ == "__main__":
    check_backend(ExhaustiveBackend())
    result = solve(nx.petersen_graph(), backend=ExhaustiveBackend(), kernelize=False)
    print(result)
