"""What a backend is given and what it answers. docs/plugins.md shows how to write one."""

import importlib
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np

from maxcut_bridge.base_task import BaseTask, Settings
from maxcut_bridge.errors import BackendError, InputError, unknown_name
from maxcut_bridge.graph import Graph
from maxcut_bridge.graph.sides import Sides, as_sides
from maxcut_bridge.graph.weights import MAX_TOTAL
from maxcut_bridge.model import Model
from maxcut_bridge.model_task import ModelTask
from maxcut_bridge.penalties.finding import find_penalties
from maxcut_bridge.penalties.squares import Penalties
from maxcut_bridge.runtime.clock import Clock, StopCause
from maxcut_bridge.runtime.credit import HELPERS, RANDOMISED, Credit

# The part of a task's time that looking for squares may take. More finds more of them, and leaves less to use them.
_PENALTY_SEARCH_SHARE = 0.5


@dataclass(frozen=True)
class Answer:
    """What `Backend.solve` returns: a cut, a proved upper bound, both or neither.

    Neither is trusted further than it can be checked. Whatever the backend has already given to `Task.offer` and
    `Task.prove` counts too.

    Parameters
    ----------
    sides
        A cut of `task.graph`, as a side for each vertex in order: 0 or 1, or -1 or +1.
    bound
        No cut is worth more. An int counts as exact, and a float is raised by a safety margin.
    solver
        The name of what did the work, if not the backend itself.
    out_of_time
        Whether more time would help.

    Examples
    --------
    >>> from maxcut_bridge import Answer, Backend, solve
    >>> class Triangle(Backend):
    ...     def solve(self, task):
    ...         return Answer(sides=[0, 1, 1], bound=2, solver="by inspection")
    >>> result = solve([(0, 1), (1, 2), (0, 2)], Triangle(), kernelize=False)
    >>> result.value, result.blocks[0].solver
    (2, 'by inspection')
    """

    sides: Any = None
    bound: int | float | None = None
    solver: str | None = None
    out_of_time: bool = False


class Task(BaseTask):
    """One block to cut, the limits, and the best cut and bound so far. Safe to use from several threads.

    A solve makes one for each call of `Backend.solve`. All values and bounds are in the block's integer weights.

    Parameters
    ----------
    graph
        The block, with integer weights.
    sides
        The cut to start from: the caller's, or a greedy one.
    settings
        The caller's seed, threads, options and executor.
    seconds
        The time limit, from now.
    tolerance
        The work is done once `bound - value` is no more than this. It is the block's share of the caller's `gap` and
        of what "optimal" allows for decimals, so 0 for an exact solve in integers.
    unit
        What a weight of 1 is worth in the caller's units.
    penalties
        The block's squares, if they are known.
    enough
        The target: a cut of this value ends the task's time.
    floor
        The cutoff: cuts below it are of no interest and all count as worth that, so `value` may be more than `sides`
        is worth. Only a listing sets one, and it runs only built-in backends.

    Attributes
    ----------
    value : int
        The value of `sides`, which is the best cut so far and never None.
    bound : int
        The best upper bound so far.
    ceiling : int
        The bound that needs no proof: the sum of the positive weights.
    step : int
        Every cut's value is a multiple of this, so a better cut is worth at least `value + step`.
    margin : float
        What `prove` adds to a bound that is a float.
    takes_randomised_bounds : bool
        Whether `prove` keeps a bound from a randomised test. It does not in a listing, or for a `Model`.
    seed, threads : int
        As the caller gave them.
    options : Mapping[str, Any]
        The caller's options for the backend.
    executor : Executor or None
        The caller's, if the backend sets `spreads_work` and the block is large.
    n_workers : int
        How many workers `executor` has, and 1 without it.
    should_stop_afar : Callable[[], bool]
        A picklable function for jobs on the executor to poll. It is true after Ctrl-C, and once the solve is over.
    solver : str or None
        The name that is credited with the cuts and bounds that are reported.
    credit : Credit
        Who first reached `value`, and who proved `bound`.

    Examples
    --------
    >>> from maxcut_bridge import Answer, Backend, solve
    >>> class Stepwise(Backend):
    ...     def solve(self, task):
    ...         task.offer([0, 1, 1])
    ...         print(task.value, task.bound, task.step, task.settled)
    ...         task.prove(task.ceiling)  # This is rounded down to a multiple of the step.
    ...         print(task.value, task.bound, task.step, task.settled)
    ...         return Answer()
    >>> result = solve([(0, 1), (1, 2), (0, 2)], Stepwise(), kernelize=False)
    2 3 2 False
    2 2 2 True
    """

    def __init__(
        self,
        graph: Graph,
        sides: Sides,
        settings: Settings,
        seconds: float,
        tolerance: int = 0,
        unit: float = 1.0,
        penalties: Penalties | None = None,
        enough: int | None = None,
        floor: int | None = None,
    ) -> None:
        super().__init__(settings, Clock(seconds))
        self.graph, self.tolerance, self.unit = graph, tolerance, unit
        self.sides, self._sides_value, self._target = sides, int(graph.value(sides)), enough
        self.ceiling = self.bound = int(graph.weights[graph.weights > 0].sum())
        self.step = _cut_step(graph)
        self._cutoff = -MAX_TOTAL if floor is None else min(floor - floor % self.step, self.ceiling)
        self.value = max(self._sides_value, self._cutoff)
        self.margin = float_margin(int(np.abs(graph.weights).sum()))
        self.has_offered_cut = False
        self.takes_randomised_bounds = floor is None and settings.allows_randomised_bounds
        self._penalties = penalties

    @property
    def penalties(self) -> Penalties:
        """The squared constraints in the weights. Unless the model named them, the first use looks for them."""
        if self._penalties is None:
            search = Clock(_PENALTY_SEARCH_SHARE * self.time_left())
            self._penalties = find_penalties(self.graph, lambda: self.should_stop() or not search.left())
        return self._penalties

    @property
    def n_penalties(self) -> int:
        """How many squares are known, without looking for any."""
        return len(self._penalties.squares) if self._penalties else 0

    @property
    def settled(self) -> bool:
        """Whether the work is done: `bound - value <= tolerance`."""
        return self.bound - self.value <= self.tolerance

    def best(self) -> tuple[Sides, int, int]:
        """`sides`, its value and `bound` as they stood at one moment."""
        with self._lock:
            return self.sides, self._sides_value, self.bound

    def offer(self, sides: Any) -> int:
        """Keep this cut if it is no worse than the best so far, and return its value.

        Raises `BackendError` if it is no cut of `graph`, or is worth more than a bound that was proved.
        """
        try:
            checked = as_sides(self.graph, sides)
        except InputError as error:
            raise BackendError(f"the backend returned an invalid cut: {error}") from error
        value = self.graph.value(checked)
        with self._lock:
            if value > self.bound:
                raise BackendError(f"the backend's bound {self.bound} is wrong: a cut is worth {value}")
            if value > self.value:
                self.credit = Credit(self.method, self.credit.proved_by)
            if value >= self._sides_value:
                self.sides, self._sides_value, self.value = checked, value, max(value, self.value)
            self.has_offered_cut = True
        if self._target is not None and value >= self._target:
            self._clock.stop(StopCause.TARGET)
        return max(value, self._cutoff)

    def prove(self, bound: int | float, is_randomised: bool = False) -> None:
        """Record an upper bound. An int counts as exact, and a float is first raised by `margin`.

        A bound that `is_randomised` must be false with a chance under 2^-100. It is raised by `step`, so that no cut
        reaches it, and its credit says that it is randomised. It never makes an answer "optimal".

        Raises `BackendError` if a known cut is worth more.
        """
        if bound == math.inf or (is_randomised and not self.takes_randomised_bounds):
            return
        whole, prover = self.round_bound(bound), self.method
        with self._lock:
            if whole < self._sides_value:
                raise BackendError(f"the backend's bound {bound} is wrong: a cut is worth {self._sides_value}")
            whole = max(whole, self.value)
            if is_randomised:
                whole, prover = whole + self.step, f"{prover}{RANDOMISED}"
                if whole >= self.bound:
                    return
            # A solver may echo the cut that it was given, but it reaches a helper's bound only by its own work.
            if whole < self.bound or (whole == self.bound and self.credit.proved_by in {None, *HELPERS}):
                self.credit = Credit(self.credit.found_by, prover)
            self.bound = min(self.bound, whole)
            self.has_proved_bound = True

    def round_bound(self, bound: int | float) -> int:
        """The largest value that a cut can have under this bound."""
        if not math.isfinite(bound):
            raise BackendError(f"the backend returned the bound {bound}")
        whole = int(bound) if isinstance(bound, Integral) else math.floor(bound + self.margin)
        return whole - whole % self.step


def float_margin(total_weight: int) -> float:
    """How far a floating-point solver's bound may fall short, on a graph with this sum of |weight|."""
    # The cap keeps the solver's own tolerances from costing a whole unit, which would bar every proof.
    for_tolerances = min(1e-4 + 1e-9 * total_weight, 0.25)
    for_rounding = 1e-12 * total_weight
    return for_tolerances + for_rounding


def _cut_step(graph: Graph) -> int:
    """A cut is the sum of one side's weighted degrees, less twice the weight within that side."""
    degrees = np.zeros(graph.n_vertices, np.int64)
    np.add.at(degrees, graph.u, graph.weights)
    np.add.at(degrees, graph.v, graph.weights)
    return math.gcd(int(np.gcd.reduce(degrees)), 2 * int(np.gcd.reduce(graph.weights))) or 1


class Backend(ABC):
    """A solver for blocks. Implement `solve`, and inherit the rest. One object may serve several blocks at once.

    Attributes
    ----------
    exact : bool
        Whether, given time, it proves its cut maximal.
    has_exact_bounds : bool
        Whether its bounds carry no floating-point margin. If so, a gap that it leaves at a time-out is never put down
        to precision.
    more_precise_backends : tuple[str, ...]
        The backends to advise when its precision is too low for a proof. Its own name is left out.
    all_blocks_at_once : bool
        Whether it takes the whole kernel as one task, as where each call has a price.
    spreads_work : bool
        Whether it spreads a large block over `task.pool()`. Small ones then run side by side.
    option_names : tuple[str, ...]
        The keys that `options` may have.

    Examples
    --------
    >>> from maxcut_bridge import Answer, Backend, solve
    >>> class AlternatingBackend(Backend):
    ...     def solve(self, task):
    ...         return Answer([v % 2 for v in range(task.graph.n_vertices)])
    >>> result = solve([(0, 1), (1, 2), (0, 2)], AlternatingBackend(), kernelize=False)
    >>> result.value, result.backend
    (2, 'alternating')
    """

    exact: bool = False
    has_exact_bounds: bool = False
    more_precise_backends: tuple[str, ...] = ()
    all_blocks_at_once: bool = False
    spreads_work: bool = False
    option_names: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        """What results call it: by default its class's name in lower case, without "Backend"."""
        return type(self).__name__.removesuffix("Backend").lower()

    @abstractmethod
    def solve(self, task: Task) -> Answer:
        """Cut `task.graph`. Runs in a thread of its own, once per block."""

    def takes_model(self, model: Model, options: Mapping[str, Any]) -> bool:
        """Whether `solve_model` should get this model as it was stated. If not, `solve` gets a graph with penalties."""
        return False

    def solve_model(self, task: ModelTask) -> Answer:
        """Optimise `task.model`, in a thread of its own. The task takes the points and the bounds, not the answer."""
        raise NotImplementedError

    def check_options(self, options: Mapping[str, Any]) -> None:
        """Raise an `InputError` for an option that would be ignored. Called before any work starts."""
        for key in options:
            if key not in self.option_names:
                raise self.unknown_option(key, self.option_names)

    def unknown_option(self, key: object, known: Iterable[str], advice: str = "") -> InputError:
        """The error for a misspelled option. `advice` replaces a list of choices too long to print."""
        return unknown_name(f"{self.name} option", key, known, advice)

    def prepare(self) -> None:
        """Do now the imports that `solve` would do, so that a comparison does not time them."""
        for lazy_module in ("numpy.ma", "numpy.random", "numpy.rec"):
            importlib.import_module(lazy_module)

    def list_cuts(
        self, graph: Graph, count: int, cutoff: int, within: int, max_bytes: int, should_stop: Callable[[], bool]
    ) -> tuple[Sides, int] | None:
        """List the best cuts of a graph directly, if the backend can. A listing asks before it resorts to solves.

        Parameters
        ----------
        graph
            It has integer weights. A cut and its mirror image are one cut.
        count
            The most cuts to list.
        cutoff
            Only cuts that are worth more are listed.
        within
            Only cuts this near to the maximum are listed.
        max_bytes
            The memory that it may use.
        should_stop
            To be polled.

        Returns
        -------
        tuple[numpy.ndarray, int] or None
            The cuts, one in each row and best first, and an upper bound on all others. None if it cannot list them,
            which is the default, or if it was told to stop.
        """
        return None

    def for_subproblems(self, proved_by: tuple[str, ...]) -> "Backend":
        """The backend for a listing's subproblems, once these methods have proved the whole problem's optimum.

        By default that is this one. A backend that chooses among methods can so avoid choosing again each time.
        """
        return self
