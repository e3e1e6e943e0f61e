"""The linear relaxation over the edge variables, tightened by odd cycles and cliques and solved by HiGHS."""

import math
import time

import highspy
import numpy as np
from numpy.typing import NDArray

from maxcut_backends.cutting.duals import DualBound, python_ints
from maxcut_backends.cutting.odd_cliques import CliqueFinder
from maxcut_backends.cutting.odd_cycles import CycleFinder
from maxcut_backends.cutting.rows import Rows
from maxcut_backends.heuristics.local_search import LocalSearch
from maxcut_bridge import Task

_MIN_CYCLE_VIOLATION = 0.01
_MIN_CLIQUE_VIOLATION = 0.1
# The LP takes nearly all the time, and is fastest with few, short rows. So slack rows soon go, and searches
# start near their source.
_MAX_IDLE_SOLVES = 1
_FIRST_REACH = 8
_COST_BITS = 20
# What HiGHS's tolerances may add to the bound, for each edge and in its own units, with much to spare.
_BLUR = 1e-4


def cost_unit(costs: np.ndarray) -> float:
    """The power of two to divide costs by. Solvers' tolerances are absolute, and fail on huge ones."""
    return 2.0 ** max(0, int(np.abs(costs).max(initial=1)).bit_length() - _COST_BITS)


class Relaxation:
    """`bound` holds for every cut within the limits last given to `restrict`.

    It is an exact fraction, worked out here from the duals, so it stays valid whatever HiGHS returns, even from half
    a solve. Round it down for `Task.prove`, which gives a margin to all but integers.
    """

    def __init__(self, task: Task, search: LocalSearch) -> None:
        self.task, self.search, graph = task, search, task.graph
        self.cycles, self.cliques = CycleFinder(graph), CliqueFinder(graph)
        self.cycles.reach = _FIRST_REACH
        self.rows, self.idle = Rows.join(), np.zeros(0, np.int32)
        self.duals = np.zeros(0)
        self.weights, self.unit = graph.weights.astype(np.float64), cost_unit(graph.weights)
        self.lower, self.upper = np.zeros(graph.n_edges), np.ones(graph.n_edges)
        self.y = (self.weights > 0).astype(np.float64)
        self._accept(DualBound.of(graph.weights, self.rows, self.duals, (self.lower, self.upper)))
        self._is_refined = self._is_solved = True
        self._root_bounds = [self.bound]
        self.deadline = math.inf
        self.columns = np.arange(graph.n_edges, dtype=np.int32)
        self.lp = highspy.Highs()
        options: dict[str, int | str] = {
            "output_flag": False,
            "presolve": "off",
            "threads": task.threads,
            "simplex_scale_strategy": 0,
        }
        for name, value in options.items():
            self.lp.setOptionValue(name, value)
        self.lp.addVars(graph.n_edges, self.lower, self.upper)
        self.lp.changeColsCost(graph.n_edges, self.columns, -self.weights / self.unit)

    def allow(self, seconds: float) -> None:
        self.deadline = time.perf_counter() + seconds

    def should_stop(self) -> bool:
        return self.task.should_stop() or time.perf_counter() >= self.deadline

    def restrict(self, lower: NDArray[np.float64], upper: NDArray[np.float64]) -> None:
        self.lower, self.upper = lower, upper
        self.lp.changeColsBounds(len(lower), self.columns, lower, upper)

    def tighten_root(self, seconds: float, min_progress: float) -> bool:
        """Add rounds of inequalities and report the bound, until five close under `min_progress` of the gap.

        Returns False if time ran out first. A later call goes on from there.
        """
        self.allow(seconds)
        bounds = self._root_bounds
        while not self.should_stop():
            if self._is_solved and not self.add_violated():
                return not self.should_stop()
            self.solve()
            self.task.prove(math.floor(self.bound))
            if not self._is_solved:
                break
            self.round()
            self.task.prove(math.floor(self.bound))
            bounds.append(self.bound)
            if len(bounds) > 5 and bounds[-6] - self.bound < min_progress * (self.bound - self.task.value):
                return True
        return False

    def add_violated(self) -> bool:
        """Returns whether any inequality was found."""
        graph, rng = self.task.graph, self.search.rng
        sources = rng.permutation(graph.n_vertices)
        while True:
            cycles = self.cycles.find(self.y.data, sources.data, _MIN_CYCLE_VIOLATION, self.should_stop)
            if len(cycles) > graph.n_vertices // 4 or self.cycles.reach >= graph.n_vertices or self.should_stop():
                break
            self.cycles.reach *= 2
        new = cycles.strongest(self.y, graph.n_edges // 2 + 50)
        # Clique rows are long and slow the LP, so they wait until cycles run low.
        if len(new) < graph.n_vertices // 4 + 5:
            seeds = rng.permutation(np.flatnonzero(np.abs(self.y - 0.5) < 0.49))[: 4 * graph.n_vertices]
            cliques = self.cliques.find(self.y.data, seeds.data, _MIN_CLIQUE_VIOLATION, self.should_stop)
            new = Rows.join([new, cliques.strongest(self.y, graph.n_vertices // 8 + 10)])
        if not len(new):
            return False
        self._drop(self.idle > _MAX_IDLE_SOLVES)
        unlimited = np.full(len(new), -highspy.kHighsInf)
        limits, signs = new.limit.astype(float), new.sign.astype(float)
        self.lp.addRows(len(new), unlimited, limits, len(new.edge), new.start, new.edge, signs)
        self.rows = Rows.join([self.rows, new])
        self.idle = np.r_[self.idle, np.zeros(len(new), np.int32)]
        return True

    def _drop(self, unwanted: NDArray[np.bool_]) -> None:
        if unwanted.any():
            self.lp.deleteRows(int(unwanted.sum()), np.flatnonzero(unwanted).astype(np.int32))
            self.rows, self.idle = self.rows.where(~unwanted), self.idle[~unwanted]

    def solve(self) -> None:
        self.duals = self._run(self.unit)
        self._accept(DualBound.of(self.task.graph.weights, self.rows, self.duals, (self.lower, self.upper)))
        self._is_refined = self.unit == 1
        self._refine()
        self.idle = np.where(self.rows.violations(self.y) < -1e-6, self.idle + 1, 0)

    def round(self) -> None:
        """Look for a cut near the solution. A better cut may bring a proof within reach of finer duals."""
        self.search.round(self.y)
        self._refine()

    def _refine(self) -> None:
        """Solve again for the duals' low digits, if only those may stand between the bound and a proof.

        What a dual or a reduced cost has above a cap is set aside. The costs that remain have the same optimal basis,
        but are small enough for HiGHS to see their last digits.
        """
        task, rows, n_edges = self.task, self.rows, len(self.y)
        if self._is_refined or self.should_stop():
            return
        gap = task.round_bound(math.floor(self.bound)) - task.value - task.tolerance
        if not 0 < gap <= _BLUR * self.unit * n_edges:
            return
        self._is_refined = True
        cap = max(self.unit / 2**10, 2.0**_COST_BITS)
        aside = np.floor(np.maximum(self.duals - cap, 0))
        kept = rows.combined(self.duals - aside, n_edges)
        rest = (task.graph.weights - rows.combined(python_ints(aside), n_edges)).astype(np.float64)
        costs = np.clip(rest, kept - cap, kept + cap)
        unit = cost_unit(costs)
        self.lp.changeColsCost(n_edges, self.columns, -costs / unit)
        finer = DualBound.of(task.graph.weights, rows, self._run(unit), (self.lower, self.upper), aside)
        self.lp.changeColsCost(n_edges, self.columns, -self.weights / self.unit)
        self._accept(min(finer, self.proof, key=lambda proof: proof.value))

    def _run(self, unit: float) -> NDArray[np.float64]:
        """Update `y`, and return the duals."""
        while True:
            # Short slices let Ctrl-C through. HiGHS counts its time limit over all solves of one object.
            self.lp.setOptionValue("time_limit", self.lp.getRunTime() + 0.25)
            self.lp.run()
            self._is_solved = self.lp.getModelStatus() != highspy.HighsModelStatus.kTimeLimit
            if self._is_solved or self.should_stop():
                break
        solution = self.lp.getSolution()
        if not solution.dual_valid:
            return np.zeros(len(self.rows))
        self.y = np.clip(np.nan_to_num(solution.col_value), 0, 1)
        return np.clip(-np.nan_to_num(solution.row_dual), 0, 2.0**64) * unit

    def _accept(self, proof: DualBound) -> None:
        self.proof, self.bound = proof, proof.value

    def tight_rows(self) -> Rows:
        return self.rows.where(self.idle == 0)
