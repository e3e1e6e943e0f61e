"""The portfolio's methods that branch. Each can be run for a while, and forecasts its proof from its progress."""

import math
import time
from abc import abstractmethod
from functools import cached_property

from maxcut_backends.branch_and_cut.branch_and_cut import BranchAndCut
from maxcut_backends.branch_and_cut.relaxation import Relaxation
from maxcut_backends.doubly_nonnegative.blocks import DnnBlockSearch, exact_block_model, with_hard_rows
from maxcut_backends.doubly_nonnegative.branch_and_bound import expected_iteration_seconds, objection
from maxcut_backends.mip.cases import Cases
from maxcut_backends.portfolio.forecast import BoundForecast
from maxcut_backends.portfolio.scheduler import RUN_NEXT, Method, Portfolio
from maxcut_backends.portfolio.tuning import TUNING, ConflictsSchedule, CpSatSchedule, DnnSchedule, RelaxationSchedule
from maxcut_backends.semidefinite.branch_and_bound import BranchAndBound
from maxcut_backends.semidefinite.relaxation import MAX_VERTICES
from maxcut_backends.stable_set import prover
from maxcut_backends.stable_set.orientation import Choice
from maxcut_backends.support.block_model import block_model_of
from maxcut_backends.support.shared import degrees, strengths


class BranchingMethod(Method):
    """Lowers a bound of its own step by step."""

    def __init__(self, portfolio: Portfolio) -> None:
        super().__init__(portfolio)
        self.bound = self.task.ceiling
        self._forecast = BoundForecast()

    @abstractmethod
    def _advance(self, seconds: float) -> int:
        """Work for about this long, and return the bound."""

    def run(self) -> None:
        began = time.perf_counter()
        self.bound = min(self.bound, self._advance(self.slice_seconds))
        self._forecast.record(self.spent + time.perf_counter() - began, self.bound)

    @property
    def gap(self) -> int:
        return max(self.bound - self.task.value - self.task.tolerance, 0)

    @property
    def rate(self) -> float | None:
        return self._forecast.rate(self.task.step)

    @property
    def seconds_to_proof(self) -> float:
        return self._forecast.seconds_to_close(self.gap, self.task.step)


class RelaxationMethod(BranchingMethod):
    """Of these, the most promising has most of the time, and the others enough to show if they are better."""

    schedule = RelaxationSchedule()
    #: The odds that it is the best of them for the block, before any has run.
    prior: float

    @property
    def is_applicable(self) -> bool:
        return self.prior > 0

    @property
    def time_share(self) -> float:
        if self._has_stalled:
            return 0
        peers = [each for each in self.portfolio.methods if isinstance(each, RelaxationMethod)]
        have_all_run = all(each.spent for each in peers)
        scores = {each: each.prior * each.promise if have_all_run else each.prior for each in peers}
        relative_score = scores[self] / max(scores.values())
        if relative_score == 1:
            return 1
        return max(self.schedule.runner_up_share * relative_score, self.schedule.min_share)

    @property
    def seconds_to_proof(self) -> float:
        return math.inf if self._has_stalled else super().seconds_to_proof

    @property
    def promise(self) -> float:
        """Larger for a smaller gap, and for a sooner proof."""
        forecast = self.seconds_to_proof + self.schedule.forecast_offset_seconds
        return 1 / (self.gap + 1) / min(forecast, self.schedule.max_forecast_ratio * self.portfolio.elapsed)

    @property
    def _has_stalled(self) -> bool:
        portfolio, task, rate = self.portfolio, self.task, self.rate
        if rate is None or math.isinf(task.time_left()):
            return False
        forecast = super().seconds_to_proof
        is_far_behind = self.bound - self.schedule.catching_up_rates * rate > task.bound
        if is_far_behind and forecast > self.schedule.catching_up_fraction * portfolio.time_left:
            return True
        if portfolio.elapsed < self.schedule.stall_trial_fraction * portfolio.time_left:
            return False
        if portfolio.is_in_reach(forecast):
            return False
        final_bound = self.bound - rate * math.log1p(portfolio.time_left / self.spent)
        return task.bound - final_bound < self.schedule.min_progress * (task.bound - task.value)


class BranchAndCutMethod(RelaxationMethod):
    """For sparse blocks."""

    name = "branch and cut"

    def __init__(self, portfolio: Portfolio) -> None:
        super().__init__(portfolio)
        self.prior = 1 if self.task.graph.n_edges <= self.schedule.max_lp_edges else 0
        self._tree: BranchAndCut | None = None

    @cached_property
    def _relaxation(self) -> Relaxation:
        return Relaxation(self.task, self.portfolio.search)

    def _advance(self, seconds: float) -> int:
        if self._tree:
            self._tree.run(seconds)
            return math.floor(self._tree.bound)
        if self._relaxation.tighten_root(seconds, self.schedule.min_root_progress):
            self._tree = BranchAndCut(self._relaxation)
        return math.floor(self._relaxation.bound)


class SdpMethod(RelaxationMethod):
    """For dense blocks, and small ones. A step costs the square of the vertices, however few the edges."""

    name = "sdp"

    def __init__(self, portfolio: Portfolio) -> None:
        super().__init__(portfolio)
        graph, schedule = self.task.graph, self.schedule
        # The edges of a hub that carries fields do not make a block dense.
        n, m = graph.n_vertices, graph.n_edges - int(degrees(graph).max())
        for_density = ((m + 1) / n / schedule.even_edges_per_vertex) ** schedule.density_exponent
        for_size = (schedule.even_vertices / n) ** schedule.size_exponent
        self.prior = for_density * for_size if n <= MAX_VERTICES else 0

    @cached_property
    def _tree(self) -> BranchAndBound:
        return BranchAndBound(self.task)

    def _advance(self, seconds: float) -> int:
        self._tree.run(seconds)
        return self._tree.bound


class DnnMethod(Method):
    """The doubly nonnegative bound, with a block's squares as rows. After a trial, its share follows its results."""

    name = "dnn"
    schedule = DnnSchedule()

    def __init__(self, portfolio: Portfolio) -> None:
        super().__init__(portfolio)
        self._block = exact_block_model(self.task) if self.task.graph.n_vertices <= self.schedule.max_vertices else None
        self._search: DnnBlockSearch | None = None
        self._trial_seconds = math.inf
        if self._block and not objection(model := with_hard_rows(self._block)):
            self._trial_seconds = self.schedule.trial_iterations * expected_iteration_seconds(model)
            self.min_slice = max(self.min_slice, self._trial_seconds / self.schedule.trial_slices)

    @property
    def is_applicable(self) -> bool:
        return self._trial_seconds < self.schedule.max_trial_fraction * self.portfolio.time_left

    @property
    def seconds_to_proof(self) -> float:
        search = self._search
        if search is None or search.has_failed:
            return math.inf
        return search.holding.seconds_to_proof + search.violating.seconds_to_proof

    @property
    def time_share(self) -> float:
        search, schedule, task = self._search, self.schedule, self.task
        if search and search.has_failed:
            return 0
        if search is None or self.spent < self._trial_seconds:
            return schedule.trial_share
        rivals = [each.bound for each in self.portfolio.methods if isinstance(each, BranchingMethod)]
        if search.bound > min(rivals, default=task.bound):
            is_catching_up = self.seconds_to_proof < schedule.catching_up_ratio * self.spent
            return schedule.trial_share if is_catching_up else schedule.trailing_share
        is_in_reach = self.portfolio.is_in_reach(self.seconds_to_proof)
        return schedule.proving_share if is_in_reach else schedule.leading_share

    def run(self) -> None:
        assert self._block
        self._search = self._search or DnnBlockSearch(self.task, self._block)
        self._search.run(self.slice_seconds)


class CpSatMethod(BranchingMethod):
    """CP-SAT, on a block's squares as rows. It restarts with each slice, so the slices are few and long."""

    name = "cpsat"
    schedule = CpSatSchedule()

    def __init__(self, portfolio: Portfolio) -> None:
        super().__init__(portfolio)
        self.cases: Cases | None = None
        constraints = block_model_of(self.task)
        if constraints and constraints.rows and len(constraints.products) <= self.schedule.max_products:
            from maxcut_backends.cpsat import CpSatBackend

            self.cases = CpSatBackend().cases(self.task)
            self._setup_seconds = self.schedule.seconds_per_product * len(constraints.products)

    @property
    def is_applicable(self) -> bool:
        return self.cases is not None

    @property
    def time_share(self) -> float:
        """After a first slice, it follows how near its own gap has come to the least that any method has."""
        schedule, task = self.schedule, self.task
        if not (self.cases and self.cases.open_cases):
            return 0
        if not self.spent:
            return schedule.waiting_share if self._is_proof_near else schedule.trial_share
        relative_gap = (task.bound - task.value) / max(self.bound - task.value, 1)
        return max(schedule.leading_share * relative_gap**schedule.gap_exponent, schedule.min_share)

    @property
    def _is_proof_near(self) -> bool:
        """Whether the method that holds the best bound forecasts a proof in less time than has passed."""
        rivals = (each for each in self.portfolio.others(self) if isinstance(each, BranchingMethod) and each.spent)
        return any(each.bound <= self.task.bound and each.seconds_to_proof < self.portfolio.elapsed for each in rivals)

    @property
    def seconds_to_proof(self) -> float:
        return super().seconds_to_proof if self.time_share else math.inf

    @property
    def min_slice(self) -> float:  # type: ignore[override]
        """A long slice cannot be cut short, so the others first get their shares of it."""
        return self.slice_seconds if self.spent else TUNING.min_slice_seconds + self._setup_seconds

    @property
    def slice_seconds(self) -> float:
        schedule = self.schedule
        growth = schedule.slice_growth_per_share * self.time_share
        wanted = max(schedule.first_slice_seconds + self._setup_seconds, growth * self.spent)
        allowed = max(schedule.max_time_fraction * self.portfolio.time_left, TUNING.min_slice_seconds)
        return min(wanted, allowed)

    def _advance(self, seconds: float) -> int:
        assert self.cases
        self.cases.run(seconds)
        return self.cases.bound


class ConflictsMethod(Method):
    """For stable sets and their like. Its bound says little until the end, but it can sample its own search tree.

    Its slices are shared between that proof and a local search by swaps.
    """

    name = "conflicts"
    schedule = ConflictsSchedule()

    def __init__(self, portfolio: Portfolio) -> None:
        super().__init__(portfolio)
        task, strength = self.task, strengths(self.task.graph)
        self.search: prover.ConflictSearch | None = None
        # The strengths count each edge twice.
        may_have_anchor = 2 * strength.max() >= self.schedule.min_anchor_weight * strength.sum()
        if len(strength) <= prover.MAX_VERTICES and may_have_anchor:
            with task.building():
                choice = Choice.of(task.graph)
                if choice.helping_share <= self.schedule.max_rewarding_fraction and not prover.objection(choice):
                    self.search = prover.ConflictSearch(task, choice)
                    self.forecast = self.search.expected_seconds()

    @property
    def is_applicable(self) -> bool:
        return self.search is not None

    @property
    def seconds_to_proof(self) -> float:
        return max(self.forecast - self.spent, self.spent)

    @property
    def time_share(self) -> float:
        schedule = self.schedule
        seconds = self.seconds_to_proof + schedule.forecast_offset_seconds
        if seconds < schedule.immediate_seconds:
            return RUN_NEXT
        if not self.portfolio.is_in_reach(self.seconds_to_proof):
            return self._swap_share
        return schedule.base_share + schedule.share_growth * self.portfolio.elapsed / seconds + self._swap_share

    @property
    def _swap_share(self) -> float:
        """Swaps have most while their cut is as good as any. Under rows, the search's exchanges do better."""
        assert self.search
        if block_model_of(self.task):
            return 0
        is_leading = not self.spent or self.search.wandered >= self.task.value
        return self.schedule.leading_swap_share if is_leading else self.schedule.trailing_swap_share

    def run(self) -> None:
        assert self.search
        seconds, share = self.slice_seconds, self.time_share
        swap_seconds = 0 if share == RUN_NEXT else seconds * self._swap_share / share
        if swap_seconds:
            self.search.wander(swap_seconds)
        if self.portfolio.is_in_reach(self.seconds_to_proof):
            self.search.run(seconds - swap_seconds)
