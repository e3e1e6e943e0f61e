"""The portfolio's methods that do their work in one go, and know its cost beforehand."""

import math
import sys

import numpy as np

from maxcut_backends.branch_and_cut.packing import pack_cycles
from maxcut_backends.elimination.orders import find_plan
from maxcut_backends.elimination.passes import MAX_BYTES, follow_plan
from maxcut_backends.elimination.plan import SECONDS_PER_VERTEX, Plan
from maxcut_backends.planar import t_joins
from maxcut_backends.planar.faces import TORUS_MISSING_CYCLES, find_faces
from maxcut_backends.planar.solver import TJoinSolver
from maxcut_backends.portfolio.scheduler import RUN_NEXT, Method, Portfolio
from maxcut_backends.portfolio.tuning import TUNING, MatchingSchedule, PackingSchedule, SparseSdpSchedule, TreeSchedule
from maxcut_backends.semidefinite.sparse_bound import SparseBound
from maxcut_backends.support.block_model import block_model_of


class TreeMethod(Method):
    """Bucket elimination. Its slices go to finding an elimination order, until a plan is cheap enough to run."""

    name = "tree"
    schedule = TreeSchedule()

    def __init__(self, portfolio: Portfolio) -> None:
        super().__init__(portfolio)
        self.plan: Plan | None = None
        self.n_plannings, self.planning_seconds = 0, 0.0

    @property
    def is_applicable(self) -> bool:
        return self.task.graph.n_edges <= self.schedule.max_edges

    @property
    def seconds_to_proof(self) -> float:
        return self.plan.seconds if self.plan and self.plan.seconds < self.portfolio.time_left else math.inf

    @property
    def time_share(self) -> float:
        return RUN_NEXT if self._next_planning or self._is_due else 0

    def run(self) -> None:
        task = self.task
        if seconds := self._next_planning:
            with task.building():
                plan = find_plan(task.graph, task.seed + self.n_plannings, MAX_BYTES, task.should_stop, seconds)
            if plan and (not self.plan or plan.seconds < self.plan.seconds):
                self.plan = plan
            self.n_plannings += 1
            self.planning_seconds += seconds
        elif self.plan:
            follow_plan(task, self.plan, MAX_BYTES)

    @property
    def _next_planning(self) -> float:
        """The seconds to spend now on looking for a better plan."""
        return self._late_planning if self.portfolio.is_last_phase else self._early_planning

    @property
    def _early_planning(self) -> float:
        schedule, rival = self.schedule, self.portfolio.soonest_proof(without=self)
        if self.plan or rival <= schedule.min_rival_ratio * SECONDS_PER_VERTEX * self.task.graph.n_vertices:
            return 0
        seconds = min(schedule.first_planning_seconds, schedule.planning_per_rival * rival)
        return seconds if self.planning_seconds < seconds else 0

    @property
    def _late_planning(self) -> float:
        schedule, graph = self.schedule, self.task.graph
        budget = schedule.planning_fraction * self.portfolio.elapsed
        if graph.n_edges < schedule.band_edges_per_vertex * graph.n_vertices:
            budget = max(budget, schedule.early_planning_seconds)
        elif self.seconds_to_proof < math.inf:
            early = min(schedule.early_planning_per_plan * self.seconds_to_proof, schedule.early_planning_seconds)
            budget = max(budget, early)
        cap = schedule.max_planning_seconds
        if self.plan:
            cap += schedule.max_planning_per_plan * self.plan.seconds
        if self.planning_seconds >= min(budget, cap):
            return 0
        return schedule.planning_growth * max(self.planning_seconds, schedule.first_planning_seconds)

    @property
    def _is_due(self) -> bool:
        """It is sure, so the others get only a part of its time to beat it in, and none if that is short."""
        portfolio, schedule = self.portfolio, self.schedule
        seconds, rival = self.seconds_to_proof, portfolio.soonest_proof(without=self)
        if math.isinf(seconds):
            return False
        if not portfolio.is_last_phase:
            short = schedule.immediate_seconds + schedule.immediate_seconds_per_vertex * self.task.graph.n_vertices
            return seconds <= min(short, rival)
        is_rival_promising = rival < schedule.promising_ratio * seconds
        wait = seconds * (schedule.promising_wait_fraction if is_rival_promising else schedule.wait_fraction)
        return portfolio.elapsed >= min(wait, portfolio.time_left - schedule.time_safety * seconds)


class MatchingMethod(Method):
    """A minimum T-join, which proves a planar block, and comes near on a nearly planar one."""

    name = "matching"
    schedule = MatchingSchedule()

    def __init__(self, portfolio: Portfolio) -> None:
        super().__init__(portfolio)
        task = self.task
        with task.building():
            is_large = task.graph.n_vertices >= self.schedule.min_vertices
            self.faces = find_faces(task.graph, task.should_stop) if is_large and t_joins.is_installed() else None

    @property
    def is_applicable(self) -> bool:
        n_cycles = self.task.graph.n_edges - self.task.graph.n_vertices
        max_missing = TORUS_MISSING_CYCLES + self.schedule.max_missing_fraction * n_cycles
        return self.faces is not None and self.faces.n_missing_cycles <= max_missing

    @property
    def seconds_to_proof(self) -> float:
        if not self.faces or self.portfolio.is_last_phase:
            return math.inf
        seconds = self.schedule.seconds_per_edge * self.task.graph.n_edges + self.schedule.overhead_seconds
        if "pymatching" not in sys.modules:
            seconds += self.schedule.import_seconds
        return seconds

    @property
    def time_share(self) -> float:
        return RUN_NEXT if self.seconds_to_proof < self.portfolio.soonest_proof(without=self) else 0

    def run(self) -> None:
        assert self.faces
        task, schedule, solver = self.task, self.schedule, TJoinSolver(self.task, self.faces)
        # It runs only once.
        self.faces = None
        solver.prove(schedule.bound_time_fraction * task.time_left())
        if task.has_proved_bound:
            patience = schedule.min_patience + task.graph.n_edges // schedule.edges_per_patience
            solver.improve(patience, schedule.improving_time_fraction * task.time_left())


class PackingMethod(Method):
    """A first bound, for a block of any size."""

    name = "cycle packing"
    schedule = PackingSchedule()
    _has_run = _was_cut_off = False

    @property
    def time_share(self) -> float:
        if not self._has_run:
            return RUN_NEXT
        return float(self._was_cut_off and self.task.credit.proved_by == self.name)

    def run(self) -> None:
        task, schedule, constraints = self.task, self.schedule, block_model_of(self.task)
        is_first, self._has_run = not self._has_run, True
        seconds = min(task.time_left(), TUNING.trial_seconds)
        if constraints and constraints.rows:
            with task.crediting("trivial"):
                task.prove(constraints.bound)
            pack_cycles(task, schedule.time_fraction_with_rows * seconds)
        else:
            fraction = schedule.time_fraction if is_first else schedule.second_time_fraction
            self._was_cut_off = not pack_cycles(task, fraction * seconds) and is_first


class SparseSdpMethod(Method):
    """The semidefinite bound for large blocks. Its stages come early, so that the search can end on one long run."""

    name = "sdp"
    schedule = SparseSdpSchedule()

    def __init__(self, portfolio: Portfolio) -> None:
        super().__init__(portfolio)
        self._bound = SparseBound(self.task)
        self._usual_gap = self.schedule.usual_gap * float(np.abs(self.task.graph.weights).sum())

    @property
    def is_applicable(self) -> bool:
        return self.task.graph.n_vertices >= self.schedule.min_vertices

    @property
    def time_share(self) -> float:
        """A method that forecasts a proof goes first, unless this one has the best bound."""
        portfolio, schedule, rival = self.portfolio, self.schedule, self.portfolio.soonest_proof(without=self)
        affordable = min(schedule.max_cost_per_elapsed * portfolio.elapsed, schedule.max_cost_per_rival * rival)
        is_leading = self._bound.n_stages > 0 and self._bound.estimate <= self.task.bound
        is_due = is_leading or math.isinf(rival) or self._bound.expected_seconds < affordable
        return RUN_NEXT if is_due and self._is_worth_a_stage else 0

    @property
    def _is_worth_a_stage(self) -> bool:
        portfolio, schedule, bound, task = self.portfolio, self.schedule, self._bound, self.task
        if not bound.n_stages:
            can_finish = bound.expected_seconds < schedule.first_stage_fraction * portfolio.time_left
            return can_finish and task.bound - task.value > self._usual_gap
        time_left = task.time_left() if task.time_left() < math.inf else TUNING.trial_seconds
        budget = min(schedule.time_fraction * (portfolio.elapsed + time_left) - self.spent, time_left / 2)
        is_competitive = bound.estimate - task.value < schedule.max_gap_ratio * (task.bound - task.value)
        return bound.expected_seconds < budget and is_competitive and bound.is_improving(schedule.min_progress)

    def run(self) -> None:
        self._bound.run_stage()
