"""Penalty relaxations of a stated model. A feasible point pays no penalty, so any weights give a bound."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

from maxcut_bridge.graph.sides import Sides
from maxcut_bridge.kernel import Kernel
from maxcut_bridge.model_task import ModelTask, PenaltyRelaxation, Value
from maxcut_bridge.qubo.kernel import QuboKernel
from maxcut_bridge.qubo.with_penalties import PenalisedEnergy
from maxcut_bridge.reformulate.light_weights import LightWeights
from maxcut_bridge.reformulate.penalised import Penalised
from maxcut_bridge.reformulate.penalising import draft_of, expected_couplings, penalise_for_solvers, with_weights
from maxcut_bridge.registry import load_backend
from maxcut_bridge.runtime.clock import Clock, StopCause
from maxcut_bridge.runtime.progress import Progress
from maxcut_bridge.solving.pipeline import run
from maxcut_bridge.solving.request import Request


@dataclass(frozen=True)
class LightTuning:
    #: A weight is raised to this many times what a point shows that it needs. Larger takes fewer rounds, and ends with
    #: heavier penalties, which weaken the relaxation and the search.
    headroom: Fraction = Fraction(3, 2)
    #: A round runs at least this long before a point may end it. Larger lets the search find a point that shows more.
    min_round_seconds: float = 0.04


TUNING = LightTuning()


def relaxation_of(
    ready: QuboKernel | None, request: Request, task: ModelTask, clock: Clock, is_light: bool
) -> PenaltyRelaxation:
    return _Light(task, request, clock) if is_light else _Safe(task, request, clock, ready)


class _Relaxation(ABC):
    def __init__(self, task: ModelTask, request: Request, clock: Clock) -> None:
        self._task, self._request, self._clock = task, request, clock
        self.bound: Value = task.model.objective_range[1]

    def _run(self, objective: PenalisedEnergy, kernel: Kernel | None, backend: Any) -> Sides:
        """One solve of the graph, whose points and bounds go to the task as they come. Returns its best cut."""
        task, penalised, clock = self._task, objective.penalised, Clock(self._clock.left(), self._clock)
        best, value, _ = task.best()
        finder: list[str] = []

        def take_bound(moment: Progress) -> None:
            finder[:] = filter(None, [moment.found_by])
            if moment.energy_bound is not None:
                self._prove(
                    -math.inf if objective.is_refuted else task.model.sign * moment.energy_bound, moment.proved_by
                )
            if task.settled or self._should_end_round(clock):
                clock.stop(StopCause.CUTOFF)

        request = replace(
            self._request,
            backend=load_backend(backend),
            settings=replace(self._request.settings, options={}),
            progress=take_bound,
            target=None,
            cutoff=Fraction(task.value) if task.value > value else None,
            on_cut=lambda sides: self._take_cut(penalised, sides, *finder),
        )
        start = penalised.cut_of(best.tolist()) if task.is_feasible else None
        result, verdict = run(objective, kernel, start, request, clock)
        self._take_cut(penalised, result.assignment, result.found_by[0])
        self._prove(verdict.bound, result.proved_by[0])
        return result.assignment

    def _prove(self, bound: Value, prover: str | None) -> None:
        self.bound = min(self.bound, self._task.round_bound(bound))
        self._task.prove(bound, prover)

    def _take_cut(self, penalised: Penalised, sides: Sides, finder: str | None = None) -> None:
        # A kernel from an earlier release may encode values that presolve has ruled out.
        self._task.offer(penalised.values(sides).clip(*self._task.model.domain_bounds.T), finder)

    @abstractmethod
    def _should_end_round(self, clock: Clock) -> bool: ...


class _Safe(_Relaxation):
    def __init__(self, task: ModelTask, request: Request, clock: Clock, ready: QuboKernel | None) -> None:
        super().__init__(task, request, clock)
        self._ready = ready

    def expected_couplings(self) -> int:
        return 0 if self._ready else expected_couplings(self._task.model)

    def solve(self, backend: Any, pause: Callable[[], None]) -> None:
        with self._task.building():
            penalised = (self._ready and self._ready.compiled) or penalise_for_solvers(self._task.model)
            objective = PenalisedEnergy(penalised)
        self._run(objective, self._ready.kernel if self._ready else None, backend)

    def _should_end_round(self, clock: Clock) -> bool:
        return False


class _Light(_Relaxation):
    """Solves in rounds. One ends once an infeasible point beats the best feasible one, as it can then prove nothing."""

    #: The bits of the round's best cut, if that is such a point.
    _latest: list[int] | None = None
    _was_cut_short = False

    def expected_couplings(self) -> int:
        return expected_couplings(self._task.model, with_rows=False)

    @cached_property
    def _draft(self) -> Penalised:
        return draft_of(self._task.model, fewest_auxiliaries=False)

    @cached_property
    def _weights(self) -> LightWeights:
        return LightWeights(self._draft)

    def solve(self, backend: Any, pause: Callable[[], None]) -> None:
        task = self._task
        while not task.should_stop():
            with task.building():
                value, reference = task.value, self._draft.bits_of(task.values.tolist())
                penalised = with_weights(self._draft, self._weights.weights, reference, flip_by_flip=True)
                objective = PenalisedEnergy(penalised)
                # Squares that are light are best left to the methods for plain graphs.
                objective.penalties = replace(objective.penalties, squares=())
            self._latest, self._was_cut_short = None, False
            self._run(objective, None, backend)
            if self._latest is not None:
                self._weights.raise_for(self._latest, self._shortfall(self._latest), TUNING.headroom)
            elif not self._was_cut_short and (task.value == value or not penalised.objective.error):
                return
            # Otherwise the objective is rounded anew, so that it is exact at the better point.
            pause()

    def _take_cut(self, penalised: Penalised, sides: Sides, finder: str | None = None) -> None:
        super()._take_cut(penalised, sides, finder)
        bits = penalised.bits(sides)
        self._latest = bits if self._weights.violations(bits).any() and self._shortfall(bits) > 0 else None

    def _shortfall(self, bits: list[int]) -> Fraction:
        """With no feasible point to go by, the violations are made to cost about twice as much."""
        task, weights = self._task, self._weights
        if isinstance(task.value, Fraction):
            return max(weights.shortfall(bits, -task.value), Fraction(0))
        least, most = task.model.objective_range
        return -weights.shortfall(bits, weights.energy(bits)) + (most - least + 1) / (len(bits) + 1) ** 2

    def _should_end_round(self, clock: Clock) -> bool:
        self._was_cut_short |= self._latest is not None and clock.elapsed() >= TUNING.min_round_seconds
        return self._was_cut_short
