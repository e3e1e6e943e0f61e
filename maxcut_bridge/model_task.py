"""What a backend is given if it takes a model as it was stated."""

import math
import time
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from maxcut_bridge.base_task import BaseTask, Settings
from maxcut_bridge.errors import BackendError
from maxcut_bridge.model import Model
from maxcut_bridge.runtime.clock import Clock, StopCause
from maxcut_bridge.runtime.credit import TRIVIAL, Credit

#: An objective value or a bound on one. The only float is minus infinity.
Value = Fraction | float


class Goals(NamedTuple):
    """When a task's work is done. `tolerance` says how far the bound may lie above a value."""

    tolerance: Callable[[Fraction], Fraction]
    target: Fraction | None = None
    cutoff: Value = -math.inf


class Improvement(NamedTuple):
    """`moment` is a reading of `time.perf_counter`, and `value` is that of a feasible point, if there is one."""

    moment: float
    value: Value
    bound: Value
    credit: Credit


class PenaltyRelaxation(Protocol):
    """A model as a graph with penalties. `bound` is what it has proved so far."""

    bound: Value

    def expected_couplings(self) -> int:
        """About how many couplings it builds at first, which is what that costs."""

    def solve(self, backend: Any, pause: Callable[[], None]) -> None:
        """Work until the relaxation is solved or the task stops. `pause` is called before each graph is built."""


class ModelTask(BaseTask):
    """A model to optimise, the limits, and the best point and bound so far. Safe to use from several threads.

    A solve makes one for `Backend.solve_model`. Values and bounds are exact fractions, of the energy times
    `model.sign`, so more is always better. The settings, the clock and the credit are as on `Task`.

    Parameters
    ----------
    model
        The model after presolve. Its variables are the caller's, with finite bounds that may be tighter, or equal.
    stated
        The caller's own model, on which each point is checked.
    settings
        The caller's seed, threads, options and executor.
    clock
        The time limit.
    goals
        The tolerance, the target and the cutoff.
    relaxations
        What `penalty_relaxation` calls.

    Attributes
    ----------
    values : numpy.ndarray
        The best feasible point, in the order of `model.labels`. Until there is one, the least infeasible.
    is_feasible : bool
        Whether `values` is feasible.
    value : Fraction or float
        What a point must beat to be of interest: the value of `values`, or minus infinity. A listing may raise it.
    bound : Fraction or float
        No feasible point is worth more. Minus infinity says that there is none.
    tolerance : Fraction
        How far `bound` may lie above `value` when the work is done: for the caller's `gap`, or for decimals.
    step : int
        Two values differ by a multiple of this. It is 0 unless the objective is in whole numbers.
    is_at_precision_limit : bool
        A backend sets this if only its arithmetic keeps it from a proof.

    Examples
    --------
    >>> import dimod
    >>> from maxcut_bridge import Answer, Backend, solve_qubo
    >>> class Corners(Backend):
    ...     def solve(self, task):
    ...         return Answer()
    ...     def takes_model(self, model, options):
    ...         return True
    ...     def solve_model(self, task):
    ...         print(task.offer([1, 1]), task.offer([0, 1]), task.bound)
    ...         return Answer()
    >>> a, b = dimod.Binaries("ab")
    >>> model = dimod.CQM()
    >>> model.set_objective(-a - 2 * b)
    >>> _ = model.add_constraint(a + b <= 1)
    >>> answer = solve_qubo(model, Corners())
    None 2 3
    """

    def __init__(
        self,
        model: Model,
        stated: Model,
        settings: Settings,
        clock: Clock,
        goals: Goals,
        relaxations: Callable[["ModelTask", Clock, bool], PenaltyRelaxation],
    ) -> None:
        super().__init__(settings, clock)
        self.model, self._stated, self._goals, self._relaxations = model, stated, goals, relaxations
        self._least, most = model.objective_range
        self._constant = model.sign * Fraction(model.offset)
        numbers = model.objective_numbers
        self.step = (int(np.gcd.reduce(numbers)) or 1) if numbers.dtype.kind == "i" else 0
        self._lower, self._upper = model.domain_bounds.T
        self._is_spin = np.array([domain.kind == "spin" for domain in model.domains], bool)
        self.values, self.is_feasible, self._n_violated = self._lower.copy(), False, math.inf
        self._own_value: Value = -math.inf
        self.value: Value = self.round_bound(goals.cutoff)
        self.bound: Value = max(most, self.value)
        self.is_at_precision_limit = False
        self.improvements: list[Improvement] = []
        self._record(Credit(None, TRIVIAL))

    @property
    def settled(self) -> bool:
        """Whether the work is done: `bound - value <= tolerance`, or no point is feasible."""
        return self._is_settled

    def best(self) -> tuple[NDArray[np.int64], Value, Value]:
        """`values`, their own value and `bound` as they stood at one moment."""
        with self._lock:
            return self.values, self._own_value, self.bound

    def offer(self, values: Any, found_by: str | None = None) -> Fraction | None:
        """Keep this point if it is the best so far. Returns its value, or None if it is infeasible.

        The credit goes to `found_by`, or else to `method`.
        Raises `BackendError` if it is not in the variables' domains, or is worth more than a bound that was proved.
        """
        point = np.array(values)
        is_valid = point.shape == self._lower.shape and np.array_equal(point, point.clip(self._lower, self._upper) // 1)
        if not is_valid or not point[self._is_spin].all():
            raise BackendError("the backend returned a point that is not in the variables' domains")
        point = point.astype(np.int64)
        if n_violated := int(np.count_nonzero(self._stated.violations(point[None]))):
            with self._lock:
                if n_violated < self._n_violated:
                    self.values, self._n_violated = point, n_violated
            return None
        value = self._stated.sign * self._stated.exact_energy(point)
        with self._lock:
            if value > self.bound:
                raise BackendError(f"the backend's bound {float(self.bound)} is wrong: a point is worth {float(value)}")
            if value > self._own_value:
                self.values, self.is_feasible, self._n_violated = point, True, 0
                self._own_value, self.value = value, max(value, self.value)
                self._record(Credit(found_by or self.method, self.credit.proved_by))
        if self._goals.target is not None and value >= self._goals.target:
            self._clock.stop(StopCause.TARGET)
        return value

    def prove(self, bound: int | float | Fraction, proved_by: str | None = None) -> None:
        """Record that no feasible point is worth more. The bound must include the backend's own margin for rounding.

        The credit goes to `proved_by`, or else to `method`. Raises `BackendError` if a known point is worth more.
        """
        if bound == math.inf:
            return
        rounded = self.round_bound(bound)
        with self._lock:
            if rounded < self._own_value:
                best = float(self._own_value)
                raise BackendError(f"the backend's bound {float(bound)} is wrong: a point is worth {best}")
            self.has_proved_bound = True
            if (rounded := max(rounded, self.value)) < self.bound:
                self.bound = rounded
                self._record(Credit(self.credit.found_by, proved_by or self.method))

    def round_bound(self, bound: int | float | Fraction) -> Value:
        """The largest value that a point can have under this bound, or minus infinity if it can have none."""
        if isinstance(bound, float) and (math.isnan(bound) or bound == math.inf):
            raise BackendError(f"the backend returned the bound {bound}")
        if bound < self._least:
            return -math.inf
        return Fraction(bound) - (Fraction(bound) - self._constant) % self.step if self.step else Fraction(bound)

    def penalty_relaxation(self, is_light: bool) -> PenaltyRelaxation:
        """The model as a graph with penalties, for the reduction rules and a backend that cuts graphs.

        Any penalties give a relaxation, so its bounds go to this task, as do its points.

        Parameters
        ----------
        is_light
            Whether to leave out the constraints that do not bind, and give the others the lightest weights that work.
            Otherwise the weights are safe, and the backend is told the squares.

        Returns
        -------
        PenaltyRelaxation
            Its `solve(backend, pause)` raises `LimitError` if the model is too large for penalties.
        """
        return self._relaxations(self, self._clock, is_light)

    def _record(self, credit: Credit) -> None:
        self.credit = credit
        # These are polled often, and fractions are slow.
        self.tolerance = self._goals.tolerance(self.value) if isinstance(self.value, Fraction) else Fraction(0)
        self._is_settled = self.bound <= self.value + self.tolerance
        self.improvements.append(Improvement(time.perf_counter(), self._own_value, self.bound, credit))
