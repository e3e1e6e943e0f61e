"""The portfolio for a model as it was stated. A method has a short first slice, and then time by its results."""

import math
import sys
import time
from abc import abstractmethod
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from fractions import Fraction
from functools import cached_property
from typing import Any, cast

from maxcut_backends.doubly_nonnegative.branch_and_bound import DnnSearch, expected_iteration_seconds, objection
from maxcut_backends.local_search.model_search import ModelSearch
from maxcut_backends.mip.refinement import Refinement
from maxcut_backends.portfolio.branching import BranchingMethod
from maxcut_backends.portfolio.coroutine import Coroutine
from maxcut_backends.portfolio.forecast import BoundForecast
from maxcut_backends.portfolio.scheduler import RUN_NEXT, Method, Portfolio
from maxcut_backends.portfolio.tuning import TUNING as SCHEDULER
from maxcut_backends.portfolio.tuning import ModelSchedule, RelaxationSchedule
from maxcut_bridge import Answer, Backend, LimitError, ModelTask, Task

Phases = Sequence[Sequence[type[Method]]]
SCHEDULE = ModelSchedule()


class ModelPortfolio(Portfolio):
    """`graph_phases` are the methods for a block of a graph."""

    def __init__(self, task: ModelTask, graph_phases: Phases) -> None:
        super().__init__(cast(Task, task))
        self.model_task, self.graph_phases, self.cleanup = task, graph_phases, ExitStack()
        model = task.model
        self.n_products = sum(len(factors) > 1 for factors in model.factors)
        self.n_products += sum(len(row.products) + bool(row.quadratic_weight) for row in model.constraints)
        self.n_terms = len(model.factors) + sum(len(row.variables) + len(row.products) for row in model.constraints)
        self.n_pairs = max((len(row.variables) ** 2 for row in model.constraints), default=0)

    @property
    def leader(self) -> "Prover | None":
        """The most promising of the methods that have lowered the bound and can go on."""
        ceiling = self.model_task.model.objective_range[1]
        provers = (each for each in self.methods if isinstance(each, Prover) and not each.is_exhausted)
        return max((each for each in provers if each.bound < ceiling), key=lambda each: each.promise, default=None)

    @property
    def is_proof_in_reach(self) -> bool:
        return self.leader is not None and self.is_in_reach(self.leader.seconds_to_proof)

    def solve(self) -> None:
        provers: list[type[Method]] = [Highs, CpSat, LightPenalties]
        if self.n_products:
            provers = [LightPenalties, SafePenalties, Dnn, CpSat, Highs]
        with self.cleanup:
            try:
                self.run([Search, *provers])
            finally:
                self.model_task.stop()
        self.model_task.solver = self.model_task.credit.proved_by if self.model_task.has_proved_bound else None


class ModelMethod(Method):
    portfolio: ModelPortfolio

    @property
    def model_task(self) -> ModelTask:
        return self.portfolio.model_task


class Search(ModelMethod):
    name = "search"

    @cached_property
    def _search(self) -> ModelSearch:
        return ModelSearch(self.model_task)

    @property
    def time_share(self) -> float:
        if not self.spent:
            return RUN_NEXT
        portfolio, task = self.portfolio, self.model_task
        if not any(each.time_share for each in portfolio.others(self)):
            # If only a solver's precision bars the proof, there is nothing better to find.
            return float(task.time_left() < math.inf and not task.is_at_precision_limit)
        # While no method has lowered the bound, only a better point can close the gap, whoever found the last one.
        is_leading = not task.is_feasible or task.credit.found_by == self.name or portfolio.leader is None
        has_tried_others = portfolio.elapsed > min(SCHEDULE.trial_seconds, SCHEDULE.trial_share * portfolio.time_left)
        if not (is_leading and has_tried_others) or portfolio.is_proof_in_reach:
            return SCHEDULE.search_share
        unsure, sure = SCHEDULE.leading_search_shares
        is_sure = self._search.n_repeats >= SCHEDULE.search_repeats or not portfolio.n_products
        return sure if is_sure else unsure

    def run(self) -> None:
        first = SCHEDULE.first_search_seconds + SCHEDULE.first_search_seconds_per_term * self.portfolio.n_terms
        if self.spent:
            self._search.search(self.slice_seconds)
        else:
            self._search.search(first, SCHEDULE.search_repeats)


class Prover(ModelMethod):
    """Lowers a bound of its own. Unless it knows better, it forecasts that to fall with the logarithm of the time."""

    is_exhausted = False

    def __init__(self, portfolio: Portfolio) -> None:
        super().__init__(portfolio)
        self._forecast = BoundForecast()

    @property
    @abstractmethod
    def bound(self) -> Fraction | float: ...

    @property
    @abstractmethod
    def setup_seconds(self) -> float: ...

    @abstractmethod
    def _advance(self, seconds: float) -> None: ...

    @property
    def min_slice(self) -> float:  # type: ignore[override]
        return SCHEDULER.min_slice_seconds + (0 if self.spent else self.setup_seconds)

    @property
    def min_share(self) -> float:
        return SCHEDULE.min_share

    def run(self) -> None:
        began = time.perf_counter()
        try:
            self._advance(self.slice_seconds)
        except LimitError:
            self.is_exhausted = True
        self._forecast.record(self.spent + time.perf_counter() - began, float(self.bound))

    @property
    def gap(self) -> float:
        task = self.model_task
        return max(float(self.bound - max(task.value, task.model.objective_range[0])), 0.0)

    @property
    def seconds_to_proof(self) -> float:
        # The least step keeps a stalled bound's rate above 0, and its forecast out of reach.
        least_step = self.gap * 1e-9 + sys.float_info.min
        if self.is_exhausted or not self.spent:
            return math.inf
        if self._forecast.rate(least_step) is None:
            return SCHEDULE.unknown_forecast * self.portfolio.elapsed
        return max(self._forecast.seconds_to_close(self.gap, least_step), self.spent / 2)

    @property
    def promise(self) -> float:
        """Larger for a smaller gap, and for a sooner proof."""
        schedule = RelaxationSchedule()
        forecast = self.seconds_to_proof + schedule.forecast_offset_seconds
        return 1 / (self.gap + math.ulp(1) ** 2) / min(forecast, schedule.max_forecast_ratio * self.portfolio.elapsed)

    @property
    def time_share(self) -> float:
        is_too_late = not self.spent and self.setup_seconds > SCHEDULE.max_setup_share * self.model_task.time_left()
        if self.is_exhausted or is_too_late:
            return 0
        leader, portfolio = self.portfolio.leader, self.portfolio
        if not self.spent:
            if not portfolio.is_proof_in_reach:
                return SCHEDULE.untried_share
            is_needed = portfolio.soonest_proof(without=self) > portfolio.elapsed
            return max(SCHEDULE.runner_up_share if is_needed else 0, self.min_share)
        if leader is self:
            return 1
        relative_promise = min(self.promise / leader.promise, 1) if leader else 1
        return max(SCHEDULE.runner_up_share * relative_promise, self.min_share)


class Solver(Prover):
    refinement: Refinement | None = None
    nearly_linear: float

    @property
    def bound(self) -> Fraction | float:
        return self.refinement.bound if self.refinement else self.model_task.model.objective_range[1]

    @property
    def setup_seconds(self) -> float:
        portfolio = self.portfolio
        posing = SCHEDULE.seconds_per_term * portfolio.n_terms + SCHEDULE.seconds_per_product * portfolio.n_products
        return posing + SCHEDULE.seconds_per_pair * portfolio.n_pairs

    @property
    def min_share(self) -> float:
        """A solver's gap says little about when it will end. The nearer to linear the model, the likelier that is."""
        products_per_variable = self.portfolio.n_products / self.model_task.model.n_variables
        return max(SCHEDULE.linear_share / max(products_per_variable / self.nearly_linear, 1), SCHEDULE.min_share)


class CpSat(Solver):
    name, nearly_linear = "cpsat", SCHEDULE.cpsat_products_per_variable

    def __init__(self, portfolio: Portfolio) -> None:
        super().__init__(portfolio)
        # With one worker, CP-SAT runs only one of its own strategies. So a restart tries the other kind of LP if the
        # last slice brought little: with all clauses in it, or with none.
        self._options: list[dict[str, Any]] = [{}, {"linearization_level": 1 if self.portfolio.n_products else 2}]

    @property
    def slice_seconds(self) -> float:
        """The last slice takes all that is still its due, since a shorter one after it could only repeat its work."""
        wanted, portfolio = self._wanted_seconds, self.portfolio
        part = self.time_share / sum(each.time_share for each in portfolio.methods)
        due = part * (portfolio.elapsed + self.model_task.time_left()) - self.spent
        return max(due, SCHEDULE.first_cpsat_seconds) if self.spent and 2 * wanted > due else wanted

    @property
    def _wanted_seconds(self) -> float:
        return max(SCHEDULE.first_cpsat_seconds + 2 * self.setup_seconds, SCHEDULE.cpsat_growth * self.spent)

    @property
    def min_slice(self) -> float:  # type: ignore[override]
        """The others get ahead by half of the next slice, and fall behind by the other half."""
        return self._wanted_seconds / 2

    def _advance(self, seconds: float) -> None:
        from maxcut_backends.cpsat import CpSatBackend

        backend = CpSatBackend()
        self.refinement = self.refinement or Refinement(self.model_task, backend.run_solver, backend.arithmetic)
        before = self.gap
        self.refinement.run(seconds, self._options[0])
        self.is_exhausted = self.refinement.is_exhausted
        if self.spent and self.gap > (1 - SCHEDULE.min_cpsat_progress) * before:
            self._options.reverse()


class Highs(Solver):
    name, nearly_linear = "highs", SCHEDULE.highs_products_per_variable

    @property
    def setup_seconds(self) -> float:
        n_products = self.portfolio.n_products
        delay = SCHEDULE.highs_delay_seconds + SCHEDULE.highs_delay_per_product * n_products if n_products else 0
        return super().setup_seconds + delay

    def __init__(self, portfolio: Portfolio) -> None:
        super().__init__(portfolio)
        self._coroutine = Coroutine(self._work)
        self.portfolio.cleanup.callback(self._coroutine.finish)

    def _work(self) -> None:
        from maxcut_backends.highs import HighsBackend

        backend = HighsBackend()
        self.refinement = Refinement(self.model_task, backend.run_solver, backend.arithmetic, self._coroutine.pause)
        self.refinement.run(math.inf)

    def _advance(self, seconds: float) -> None:
        self._coroutine.advance(seconds)
        self.is_exhausted = self._coroutine.has_ended


class Dnn(Prover):
    name = "dnn"
    _search: DnnSearch | None = None

    @property
    def is_applicable(self) -> bool:
        """Without constraints, it has nothing over the methods for graphs."""
        model = self.model_task.model
        return bool(model.constraints) and not objection(model)

    @property
    def bound(self) -> Fraction | float:
        return self._search.bound if self._search else self.model_task.model.objective_range[1]

    @cached_property
    def setup_seconds(self) -> float:
        return SCHEDULE.first_dnn_iterations * expected_iteration_seconds(self.model_task.model)

    def _advance(self, seconds: float) -> None:
        if not self._search:
            self._search, seconds = DnnSearch(self.model_task), max(seconds, self.setup_seconds)
        self._search.run(seconds)
        self.is_exhausted = self._search.is_exhausted


class WithPenalties(Prover):
    """The reduction rules and the methods for graphs, on a relaxation with penalties."""

    is_light: bool
    trial_seconds: float

    def __init__(self, portfolio: Portfolio) -> None:
        super().__init__(portfolio)
        self._relaxation = self.model_task.penalty_relaxation(self.is_light)
        self._coroutine = Coroutine(self._work)
        self._backend = _GraphMethods(self.portfolio.graph_phases, self._coroutine)
        self.portfolio.cleanup.callback(self._finish)

    @cached_property
    def _n_couplings(self) -> int:
        return self._relaxation.expected_couplings()

    @property
    def is_applicable(self) -> bool:
        return self._n_couplings <= SCHEDULE.max_couplings

    @property
    def bound(self) -> Fraction | float:
        return self._relaxation.bound

    @property
    def setup_seconds(self) -> float:
        return SCHEDULE.seconds_per_coupling * self._n_couplings

    @property
    def min_share(self) -> float:
        """Its first slices may end before its weights have settled or `sdp` has begun, and then say nothing."""
        return SCHEDULE.runner_up_share if self.spent < self.trial_seconds else SCHEDULE.min_share

    @property
    def seconds_to_proof(self) -> float:
        """A method that searches depth first lowers no bound until it ends, so only its own forecast can tell."""
        return math.inf if self.is_exhausted else min(super().seconds_to_proof, self._backend.seconds_to_proof)

    def _work(self) -> None:
        self._relaxation.solve(self._backend, self._coroutine.pause)

    def _advance(self, seconds: float) -> None:
        self._coroutine.advance(seconds)
        self.is_exhausted = self._coroutine.has_ended

    def _finish(self) -> None:
        with suppress(LimitError):
            self._coroutine.finish()


class LightPenalties(WithPenalties):
    name, is_light, trial_seconds = "light penalties", True, SCHEDULE.light_trial_seconds


class SafePenalties(WithPenalties):
    name, is_light, trial_seconds = "safe penalties", False, SCHEDULE.safe_trial_seconds

    @property
    def is_applicable(self) -> bool:
        """Without hard constraints, the light relaxation is the same."""
        return bool(self.model_task.model.hard_constraints) and super().is_applicable


class _GraphMethods(Backend):
    """The portfolio for a block, less the methods that do better on the model itself. It yields between slices."""

    name = "auto"
    exact = has_exact_bounds = spreads_work = True

    def __init__(self, phases: Phases, coroutine: Coroutine) -> None:
        self._phases = [
            [kind for kind in phase if kind.name not in ("cpsat", "dnn", "light penalties")] for phase in phases
        ]
        self._coroutine, self.seconds_to_proof = coroutine, math.inf

    def solve(self, task: Task) -> Answer:
        Portfolio(task, self._pause).run(*self._phases)
        return Answer()

    def _pause(self, portfolio: Portfolio) -> None:
        silent = (each for each in portfolio.methods if not isinstance(each, BranchingMethod))
        self.seconds_to_proof = min((each.seconds_to_proof for each in silent), default=math.inf)
        self._coroutine.pause()
