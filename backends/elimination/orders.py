"""Orders in which to eliminate vertices, and what the tables of each order would cost."""

import heapq
import math
import random
import time
from collections.abc import Callable
from dataclasses import dataclass
from itertools import cycle, pairwise

from maxcut_bridge import Task

# A cautious figure for the compiled loop in tables.py, per table entry and operand.
_SECONDS_PER_STEP = 2.5e-9
_SECONDS_PER_VERTEX = 2e-5
_MAX_TRIES = 60

Neighbours = list[set[int]]
Priority = Callable[[Neighbours, int], float]


@dataclass(frozen=True)
class Plan:
    """`scopes[v]` lists the neighbours that v has when its turn comes, in the order of their turns."""

    order: list[int]
    scopes: list[list[int]]
    steps: int
    n_bytes: int

    @property
    def seconds(self) -> float:
        return self.steps * _SECONDS_PER_STEP + len(self.order) * _SECONDS_PER_VERTEX


def find_plan(task: Task, max_bytes: int) -> Plan | None:
    """The cheapest plan found that fits the memory. Gives up at once on a graph far too wide."""
    graph, rng = task.graph, random.Random(task.seed)
    start, neighbour, _ = graph.adjacency()
    flat, bounds = neighbour.tolist(), start.tolist()
    max_width = (max_bytes // 8).bit_length()
    best: Plan | None = None
    began, fewest_left = time.perf_counter(), graph.n_vertices
    strategies = cycle([(_degree, False), (_degree, True), (_fill, False)])
    for attempt in range(_MAX_TRIES):
        neighbours = [set(flat[first:last]) for first, last in pairwise(bounds)]
        order = _eliminate(neighbours, *next(strategies), max_width, rng, task.should_stop)
        fewest_left = min(fewest_left, graph.n_vertices - len(order))
        if len(order) == graph.n_vertices:
            plan = _cost(order, neighbours)
            if plan.n_bytes <= max_bytes and (not best or plan.steps < best.steps):
                best = plan
        # Counted in vertices rather than by the clock, so that a seed fixes the plan.
        spent = (attempt + 1) * graph.n_vertices * 5 * _SECONDS_PER_VERTEX
        if best and best.steps * _SECONDS_PER_STEP < 3 * spent:
            break
        if not best and attempt >= (8 if fewest_left < 1.2 * max_width else 2):
            break
        if task.time_left() < 2 * (time.perf_counter() - began):
            break
    return best


def _degree(neighbours: Neighbours, v: int) -> float:
    return len(neighbours[v])


def _fill(neighbours: Neighbours, v: int) -> float:
    around = neighbours[v]
    return sum(len(around - neighbours[x]) for x in around) - len(around)


def _eliminate(
    neighbours: Neighbours,
    priority: Priority,
    as_one_front: bool,
    max_width: int,
    rng: random.Random,
    should_stop: Callable[[], bool],
) -> list[int]:
    """Eliminate greedily while some vertex is narrow enough. Each leaves its last neighbours in `neighbours`.

    With `as_one_front`, vertices beside an eliminated one go first, oldest first, which suits lattices.
    """
    n = len(neighbours)

    def rank(v: int) -> float:
        return priority(neighbours, v) if len(neighbours[v]) <= max_width else math.inf

    current = [rank(v) + as_one_front * 2 * max_width for v in range(n)]
    tiebreak = [n + rng.random() for _ in range(n)]
    heap = list(zip(current, tiebreak, range(n), strict=True))
    heapq.heapify(heap)
    order: list[int] = []
    while heap and not should_stop():
        key, _, v = heapq.heappop(heap)
        if key != current[v]:
            continue
        if key == math.inf:
            break
        current[v] = -1
        order.append(v)
        around = neighbours[v]
        for x in around:
            neighbours[x] |= around
            neighbours[x] -= {x, v}
        for x in around:
            if as_one_front:
                tiebreak[x] = min(tiebreak[x], len(order))
            current[x] = rank(x)
            heapq.heappush(heap, (current[x], tiebreak[x], x))
    return order


def _cost(order: list[int], neighbours: Neighbours) -> Plan:
    turn = dict(zip(order, range(len(order)), strict=True))
    scopes = [sorted(around, key=turn.__getitem__) for around in neighbours]
    n_operands, operand_bytes = [1] * len(order), [0] * len(order)
    steps = held = peak = 0
    for v in order:
        entries = 1 << max(len(scopes[v]) - 1, 0)
        steps += entries * n_operands[v]
        peak = max(peak, held + 8 * entries + entries // 8)
        held += 8 * entries + entries // 8 - operand_bytes[v]
        if scopes[v]:
            n_operands[scopes[v][0]] += 1
            operand_bytes[scopes[v][0]] += 8 * entries
    return Plan(order, scopes, steps, peak)
