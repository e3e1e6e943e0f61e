"""Dynamic programming over a tree decomposition, in exact integers."""

from collections.abc import Mapping
from typing import Any

from maxcut_backends.elimination.orders import find_plan
from maxcut_backends.elimination.passes import MAX_BYTES, follow_plan
from maxcut_backends.support.options import require_count
from maxcut_bridge import Answer, Backend, LimitError, Task

# The estimate is rough, so a plan that misses the limit by less is tried.
_LEEWAY_SECONDS = 0.5


class TreeBackend(Backend):
    """Exact, by tree decomposition; for narrow graphs."""

    exact = True
    spreads_work = True
    option_names = ("max_bytes",)

    def check_options(self, options: Mapping[str, Any]) -> None:
        super().check_options(options)
        require_count(options, "max_bytes")

    def solve(self, task: Task) -> Answer:
        max_bytes = int(task.options.get("max_bytes", MAX_BYTES))
        with task.building():
            plan = find_plan(task.graph, task.seed, max_bytes, task.should_stop)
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
        follow_plan(task, plan, max_bytes)
        return Answer()
