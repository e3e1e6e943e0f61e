"""Dynamic programming over a tree decomposition, in exact integers."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from maxcut_backends.elimination.orders import Plan, find_plan
from maxcut_backends.elimination.tables import fill
from maxcut_backends.support.options import require_count
from maxcut_bridge import Answer, Backend, LimitError, Task

MAX_BYTES = 2**31
_CHUNK = 1 << 20
# The estimate is rough, so a plan that misses the limit by less is tried.
_LEEWAY_SECONDS = 0.5


class TreeBackend(Backend):
    """Exact, by tree decomposition; for narrow graphs."""

    exact = True
    option_names = ("max_bytes",)

    def check_options(self, options: Mapping[str, Any]) -> None:
        super().check_options(options)
        require_count(options, "max_bytes")

    def solve(self, task: Task) -> Answer:
        max_bytes = task.options.get("max_bytes", MAX_BYTES)
        with task.building():
            plan = find_plan(task, int(max_bytes))
        if task.should_stop():
            return Answer()
        block = f"a block of {task.graph.n_vertices:,} vertices"
        if not plan:
            raise LimitError(
                f"{block} is too wide for 'tree': its tables would need over {max_bytes:,} bytes of memory; "
                "use the backend 'auto', or raise the option max_bytes"
            )
        if plan.seconds > task.time_left() + _LEEWAY_SECONDS:
            raise LimitError(
                f"'tree' would need about {plan.seconds:.1f} s for {block}, and has {task.time_left():.1f} s; "
                "use the backend 'auto', or raise the time limit"
            )
        return follow_plan(task, plan)


def follow_plan(task: Task, plan: Plan) -> Answer:
    """A vertex's table holds, for each placement of its scope, the most that it and those before it can cut.

    Swapping the sides changes no cut, so a table has only the half with its last scope vertex on side 0.
    """
    task.solver = "tree"
    graph = task.graph
    weight_of = {(u, v): weight for u, v, weight in graph.edges()}
    waiting: dict[int, list[tuple[list[int], NDArray[np.int64]]]] = defaultdict(list)
    choices: dict[int, NDArray[np.uint8]] = {}
    optimum = 0
    for v in plan.order:
        scope, operands = plan.scopes[v], waiting.pop(v, [])
        if not scope:
            optimum += sum(int(table[0]) for _, table in operands)
            continue
        weights = np.array([weight_of.get((min(v, x), max(v, x)), 0) for x in scope], np.int64)
        masks = np.zeros((len(operands), len(scope) + 1), np.int64)
        column = {x: j for j, x in enumerate([v, *scope])}
        for row, (theirs, table) in zip(masks, operands, strict=True):
            row[[column[x] for x in theirs]] = [*(1 << j for j in range(len(theirs) - 1)), len(table) - 1]
        best = np.empty(1 << len(scope) - 1, np.int64)
        choices[v] = np.zeros(len(best) // 8 + 1, np.uint8)
        tables = [table.data for _, table in operands]
        for first in range(0, len(best), _CHUNK):
            if task.should_stop():
                return Answer()
            fill(
                weights.data,
                masks.data,
                tables,
                best.data,
                choices[v].data,
                first,
                min(first + _CHUNK, len(best)),
            )
        waiting[scope[0]].append((scope, best))
        del tables, operands
    sides = [0] * graph.n_vertices
    for v in reversed(choices):
        swapped = sides[plan.scopes[v][-1]]
        entry = sum((sides[x] ^ swapped) << j for j, x in enumerate(plan.scopes[v]))
        sides[v] = (int(choices[v][entry >> 3]) >> (entry & 7) & 1) ^ swapped
    return Answer(sides, optimum)
