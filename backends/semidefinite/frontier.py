"""The subproblems that are still open."""

import heapq
import itertools

from maxcut_backends.semidefinite.subproblems import Subproblem

MAX_BYTES = 2**28


class Frontier:
    """Highest bound first, which narrows the gap fastest. Past `max_bytes` it goes depth first, and stops growing."""

    def __init__(self, max_bytes: int = MAX_BYTES) -> None:
        self.max_bytes, self.n_bytes = max_bytes, 0
        self._heap: list[tuple[int, int, Subproblem]] = []
        self._stack: list[Subproblem] = []
        self._serial = itertools.count()

    def __len__(self) -> int:
        return len(self._heap) + len(self._stack)

    def push(self, problem: Subproblem) -> None:
        if self._stack or self.n_bytes + problem.state.n_bytes > self.max_bytes:
            self._stack.append(problem)
        else:
            heapq.heappush(self._heap, (-problem.bound, -next(self._serial), problem))
            self.n_bytes += problem.state.n_bytes

    def pop(self) -> Subproblem:
        if self._stack:
            return self._stack.pop()
        problem = heapq.heappop(self._heap)[2]
        self.n_bytes -= problem.state.n_bytes
        return problem

    def highest_bound(self) -> int:
        return max([-self._heap[0][0] if self._heap else 0, *(problem.bound for problem in self._stack)])
