"""Checking a solve's answer on the input, and deciding what has been proved."""

from dataclasses import dataclass, replace
from fractions import Fraction

from maxcut_bridge.backend import Backend
from maxcut_bridge.errors import BackendError
from maxcut_bridge.result import BlockResult, StopReason
from maxcut_bridge.runtime.credit import RANDOMISED
from maxcut_bridge.solving.coordinator import Coordinator
from maxcut_bridge.solving.objective import Objective
from maxcut_bridge.solving.sharing import PROOF_TOLERANCE, size_for_search
from maxcut_bridge.solving.tuning import TUNING

_SETTLED = {StopReason.PROVED, StopReason.GAP_REACHED}


@dataclass(frozen=True)
class Verdict:
    """`value` and `bound` are the objective's, and exact."""

    value: Fraction
    bound: Fraction
    reason: StopReason
    warning: str | None = None


def judge(
    value: Fraction, coordinator: Coordinator, blocks: tuple[BlockResult, ...], other_bound: Fraction | None = None
) -> Verdict:
    """`value` is the objective value of the answer, as weighed on the input. `other_bound` is from a second solve."""
    units = coordinator.units
    bound = units.most(coordinator.states.bound)
    if other_bound is not None:
        bound = min(bound, other_bound)
    if value > bound:
        raise BackendError(f"the backend's bound {float(bound)} is wrong: the lifted cut is worth {float(value)}")
    # The optimum's size is between these.
    least_size, most_size = max(value, -bound, Fraction(0)), max(-value, bound)
    gap = bound - value
    if gap <= _tolerance(units.objective, least_size, is_closed=coordinator.tolerances.is_closed()):
        is_randomised = any(block.proved_by.endswith(RANDOMISED) for block in blocks)
        return Verdict(value, bound, StopReason.GAP_REACHED if is_randomised else StopReason.PROVED)
    if coordinator.clock.is_stopped:
        return Verdict(value, bound, coordinator.early_stop_reason())
    if coordinator.target is not None and value >= coordinator.target:
        return Verdict(value, bound, StopReason.TARGET_REACHED)
    if gap / most_size <= coordinator.request.gap:
        return Verdict(value, bound, StopReason.GAP_REACHED)

    unsettled = {block.stop_reason for block in blocks} - _SETTLED
    if StopReason.TIME_LIMIT in unsettled:
        reason = StopReason.TIME_LIMIT
    elif StopReason.HEURISTIC_FINISHED in unsettled:
        reason = StopReason.HEURISTIC_FINISHED
    else:
        reason = StopReason.PRECISION_LIMIT
    rounding_bars_a_proof = units.error > _tolerance(units.objective, most_size, is_closed=True)
    is_only_late = reason is StopReason.TIME_LIMIT and gap > TUNING.max_rounding_errors * units.error
    warning = None
    if (rounding_bars_a_proof and not is_only_late) or not unsettled:
        warning = _too_wide(units.objective, "64-bit arithmetic", "")
    elif StopReason.PRECISION_LIMIT in unsettled or _is_held_up_by_margin(coordinator):
        warning = _too_wide(units.objective, "a floating-point solver", other_backends(coordinator.backend))
    return Verdict(value, bound, reason, warning)


def _is_held_up_by_margin(coordinator: Coordinator) -> bool:
    """Whether some block lacks its proof only for the safety margin on a floating-point solver's bound."""
    if not coordinator.backend.exact or coordinator.backend.has_exact_bounds:
        return False
    return any(
        coordinator.tolerances.is_held_up_by_margin(b)
        for b, report in coordinator.states.reports.items()
        # Where squares are posed as rows, their weight is no part of the margin.
        if report.stop_reason not in _SETTLED and not report.n_penalties
    )


def other_backends(backend: Backend) -> str:
    names = [name for name in backend.more_precise_backends if name != backend.name]
    if not names:
        return ", or use a backend whose arithmetic is exact"
    *others, last = names
    return f", or use the backend {', '.join(others)} or {last}" if others else f", or use the backend {last}"


def interrupted(verdict: Verdict, seconds: float) -> Verdict:
    """The solve has swallowed a Ctrl-C, so it warns even if it has a proof.

    Python shows the same text from the same line only once; the time makes each turn of a loop differ.
    """
    return replace(verdict, warning=f"interrupted after {seconds:.3f} s; the answer is the best found by then")


def _tolerance(objective: Objective, size: Fraction, is_closed: bool) -> Fraction:
    """How far from an optimum of this size "optimal" may be. Once the search is closed, only rounding is left."""
    if objective.is_integer:
        return Fraction(0)
    smallest = Fraction(objective.extremes[0])
    return PROOF_TOLERANCE * (max(size, smallest) if is_closed else size_for_search(size, smallest, objective.span))


def _too_wide(objective: Objective, means: str, advice: str) -> str:
    smallest, largest = objective.extremes
    return (
        f"the {objective.noun} range from {smallest:.3g} to {largest:.3g} in size, and {means} cannot resolve the "
        f"optimum finely enough for a proof; the answer and its bound are valid. Use smaller penalties or fewer "
        f"digits{advice}"
    )
