"""Subproblems, in which some vertices are contracted, and what becomes of each: it is closed or split in two."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from numpy.typing import NDArray

from maxcut_backends.heuristics.tabu_runs import Tabu
from maxcut_backends.semidefinite.relaxation import Relaxation, State
from maxcut_bridge import Graph

_ENUMERATED_VERTICES = 10
# A subproblem is split once so many rounds have closed less than this part of its gap.
_STALL, _ROOT_STALL = (2, 0.5), (6, 0.2)
_MAX_ROUNDS = 200


@dataclass(frozen=True)
class Subproblem:
    """Each vertex of the graph has a `code`: twice the vertex that it is merged into, plus 1 if it opposes that.

    `renamed` has the codes of the vertices of `state`, which siblings share. `estimates` has the energy after each
    round so far, if work on it was paused.
    """

    bound: int
    code: NDArray[np.int16]
    state: State
    renamed: NDArray[np.int16]
    estimates: tuple[float, ...] = ()

    @property
    def n_vertices(self) -> int:
        return int(self.renamed.max()) // 2 + 1


@dataclass(frozen=True)
class Goal:
    """Cuts are multiples of `step`. A subproblem is closed once its bound is within `tolerance` of `value`."""

    value: int
    tolerance: int
    step: int


class Explorer:
    """Keeps the best cut that it has found, and the highest bound of any subproblem that it has closed."""

    def __init__(self, graph: Graph, seed: int) -> None:
        self.graph, self.rng = graph, np.random.default_rng(seed)
        self.tabu = Tabu(graph)
        sizes = np.abs(graph.weights).astype(np.float64)
        self.relaxation = Relaxation(graph.n_vertices, math.sqrt((sizes**2).sum() / graph.n_vertices) or 1.0, seed)
        self.sides: NDArray[np.int8] | None = None
        self.value, self.closed = -(2**62), 0

    def explore(self, problem: Subproblem, goal: Goal, should_stop: Callable[[], bool]) -> list[Subproblem]:
        """What is left open: nothing, two halves, or if told to stop, the subproblem itself."""
        self.goal = goal
        if problem.bound <= self._beaten:
            return self._close(problem.bound)
        weights, self.twice_mean = self._contract(problem)
        if len(weights) <= _ENUMERATED_VERTICES:
            spins = _all_spins(len(weights))
            best = spins[((spins @ weights) * spins).sum(axis=1).argmin()]
            return self._close(self._offer(self._expand(problem, best > 0)))
        sdp = self.relaxation
        sdp.load(weights, problem.state, problem.renamed)
        is_root = len(weights) == self.graph.n_vertices
        estimates, is_paused = list(problem.estimates), False
        while not is_paused:
            estimates.append(sdp.tighten())
            if (bound := self._try_to_close()) is not None:
                return self._close(bound)
            if len(estimates) % 8 == 1:
                self._round(problem)
            if self._has_stalled(estimates, is_root):
                break
            is_paused = should_stop()
        bound = min(problem.bound, self._certified_bound())
        if bound <= self._beaten:
            return self._close(bound)
        parent = Subproblem(bound, problem.code, sdp.save(), 2 * np.arange(len(weights), dtype=np.int16))
        return [replace(parent, estimates=tuple(estimates))] if is_paused else _halves(parent, *self._choose_pair())

    def _has_stalled(self, estimates: list[float], is_root: bool) -> bool:
        back, stall = _ROOT_STALL if is_root else _STALL
        gap = abs(self._energy_to_close - estimates[-1])
        return len(estimates) > _MAX_ROUNDS or (
            len(estimates) > back and estimates[-1] - estimates[-1 - back] <= stall * gap
        )

    @property
    def _beaten(self) -> int:
        """The highest bound at which a subproblem is closed."""
        limit = max(self.value, self.goal.value) + self.goal.tolerance
        return limit - limit % self.goal.step

    @property
    def _energy_to_close(self) -> int:
        """A cut is half of `twice_mean` less its energy."""
        return self.twice_mean - 2 * (self._beaten + self.goal.step)

    def _bound_at(self, energy: int) -> int:
        return (self.twice_mean - energy) // 2 // self.goal.step * self.goal.step

    def _close(self, bound: int) -> list[Subproblem]:
        self.closed = max(self.closed, bound)
        return []

    def _try_to_close(self) -> int | None:
        sdp, needed = self.relaxation, self._energy_to_close
        for n_sweeps in (0, 15, 40):
            if sdp.estimate <= needed or (n_sweeps and sdp.polish(n_sweeps) <= needed):
                break
            energy = sdp.certify(needed + 0.02 * (sdp.estimate - needed))
            if energy is not None and energy > needed:
                return self._bound_at(energy)
        return None

    def _certified_bound(self) -> int:
        sdp = self.relaxation
        sdp.polish(10 + sdp.n // 8)
        size = sdp.scale * sdp.n
        loss = min(0.03 * abs(self._energy_to_close - sdp.estimate), 5e-4 * size) + 1e-6 * size
        for _ in range(16):
            if (energy := sdp.certify(sdp.estimate - loss)) is not None:
                return self._bound_at(energy)
            loss *= 2.5
        return int(self.graph.weights.clip(0).sum())

    def _contract(self, problem: Subproblem) -> tuple[NDArray[np.int64], int]:
        """The subproblem's weights, and twice the mean of its cuts."""
        graph, n = self.graph, problem.n_vertices
        tails, heads = problem.code[graph.u], problem.code[graph.v]
        weights = np.zeros(n * n, np.int64)
        np.add.at(
            weights,
            (tails >> 1).astype(np.intp) * n + (heads >> 1),
            np.where((tails ^ heads) & 1, -graph.weights, graph.weights),
        )
        matrix = weights.reshape(n, n)
        twice_mean = int(graph.weights.sum()) - int(matrix.trace())
        np.fill_diagonal(matrix, 0)
        return matrix + matrix.T, twice_mean

    def _expand(self, problem: Subproblem, sides: NDArray[np.bool_]) -> NDArray[np.int8]:
        return (sides[problem.code >> 1] ^ (problem.code & 1)).astype(np.int8)

    def _round(self, problem: Subproblem) -> None:
        vectors = self.relaxation.vectors
        sides = self._expand(problem, vectors @ self.rng.standard_normal(vectors.shape[1], np.float32) > 0)
        self._offer(self.tabu.run(sides, 2 * len(sides), self.rng))

    def _offer(self, sides: NDArray[np.int8]) -> int:
        value = int(self.graph.value(sides))
        if value > max(self.value, self.goal.value):
            self.sides, self.value = sides, value
        return value

    def _choose_pair(self) -> tuple[int, int]:
        """The two vertices that are most in doubt about each other, and that bear most of the bound."""
        sdp = self.relaxation
        importance = np.sqrt((sdp.burdens() + 1e-9) * (np.maximum(sdp.duals, 0) + 1e-9))
        score = np.maximum(1 - np.abs(sdp.inner_products()), 0) * np.outer(importance, importance)
        np.fill_diagonal(score, -1)
        i, j = divmod(int(score.argmax()), sdp.n)
        return min(i, j), max(i, j)


def _halves(parent: Subproblem, i: int, j: int) -> list[Subproblem]:
    """Vertex j > i goes on the side of i, or on the other."""
    halves = []
    for apart in (0, 1):
        renamed = parent.renamed - 2 * (parent.renamed > 2 * j).astype(np.int16)
        renamed[j] = 2 * i + apart
        halves.append(replace(parent, code=renamed[parent.code >> 1] ^ (parent.code & 1), renamed=renamed))
    return halves


@cache
def _all_spins(n: int) -> NDArray[np.int64]:
    return 1 - 2 * (np.arange(1 << (n - 1))[:, None] >> np.arange(n) & 1)
