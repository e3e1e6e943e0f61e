"""The portfolio's primal heuristic: `search`, which has what time the proofs can spare."""

import math

from maxcut_backends.portfolio.scheduler import RUN_NEXT, Method
from maxcut_backends.portfolio.tuning import SearchSchedule
from maxcut_backends.support.block_model import block_model_of


class SearchMethod(Method):
    name = "search"
    schedule = SearchSchedule()
    min_slice = schedule.min_slice_seconds
    _has_started = False

    @property
    def time_share(self) -> float:
        if not self._has_started:
            return RUN_NEXT
        if not self.portfolio.is_last_phase:
            return 0
        if others := self._other_shares:
            return others * self._fraction / (1 - self._fraction)
        # Alone and without a time limit, it has one slice.
        is_done = math.isinf(self.task.time_left()) and self.spent > 0
        return 0 if is_done else 1

    @property
    def _other_shares(self) -> float:
        shares = (each.time_share for each in self.portfolio.others(self))
        return sum(share for share in shares if share < RUN_NEXT)

    @property
    def _fraction(self) -> float:
        """Its part of all the time."""
        portfolio, schedule = self.portfolio, self.schedule
        fractions = schedule.constrained_fractions if block_model_of(self.task) else schedule.fractions
        has_converged = portfolio.search.n_repeats >= schedule.n_repeats_to_converge
        is_in_reach = portfolio.is_in_reach(portfolio.soonest_proof(without=self))
        if has_converged:
            return fractions.proof_in_reach_converged if is_in_reach else fractions.converged
        time_used = portfolio.elapsed / (portfolio.elapsed + portfolio.time_left)
        usual = fractions.proof_in_reach if is_in_reach else fractions.otherwise
        return max(usual, schedule.fraction_at_limit * time_used**2)

    @property
    def slice_seconds(self) -> float:
        portfolio, schedule = self.portfolio, self.schedule
        if self._other_shares:
            return self._fraction * max(portfolio.elapsed, schedule.min_elapsed_seconds)
        if math.isinf(self.task.time_left()):
            return schedule.final_seconds + schedule.final_seconds_per_edge * self.task.graph.n_edges
        # One long run beats several short ones, but must leave the time that a sure proof needs.
        proof = portfolio.soonest_proof(without=self)
        return portfolio.time_left if proof > portfolio.time_left else schedule.slice_per_waiting_proof * proof

    def run(self) -> None:
        if self._has_started:
            self.portfolio.search.search(self.slice_seconds)
        else:
            self._has_started = True
            self.portfolio.search.quick_start()
