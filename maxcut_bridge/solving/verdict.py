"""Checking a solve's answer on the input, and deciding what has been proved."""

from dataclasses import dataclass, replace
from fractions import Fraction

from maxcut_bridge.errors import BackendError
from maxcut_bridge.graph.sides import Sides
from maxcut_bridge.result import BlockResult, StopReason
from maxcut_bridge.solving.blocks import Blocks
from maxcut_bridge.solving.objective import Objective
from maxcut_bridge.solving.request import Request
from maxcut_bridge.solving.sharing import PROOF_TOLERANCE, size_for_search

_SETTLED = {StopReason.PROVED, StopReason.GAP_REACHED}
# These can close a gap that is below a floating-point solver's margin.
_EXACT_BACKENDS = ("auto", "cpsat", "tree")
# Their bounds carry no such margin, so a gap that they leave at a time-out is one of time alone.
_WITHOUT_MARGIN = (*_EXACT_BACKENDS, "conflicts", "sdp")
# A gap of more than so many times the rounding error is not its fault.
_ROUNDINGS = 100


@dataclass(frozen=True)
class Verdict:
    """`value` and `bound` are the objective's, and exact."""

    value: Fraction
    bound: Fraction
    reason: StopReason
    warning: str | None = None


def best_of(objective: Objective, lifted: Sides, value: Fraction, start: Sides | None) -> tuple[Sides, Fraction]:
    """The lifted cut, which is worth `value`, unless the empty cut or the caller's is better."""
    best = lifted, value
    for other in [0 * lifted] * (objective.pins is None) + ([] if start is None else [start]):
        if (worth := objective.worth(other)) > best[1]:
            best = other, worth
    return best


def judge(value: Fraction, work: Blocks, blocks: tuple[BlockResult, ...], request: Request) -> Verdict:
    gauge, ledger = work.history.gauge, work.ledger
    bound = gauge.most(ledger.bound)
    if value > bound:
        raise BackendError(f"the backend's bound {float(bound)} is wrong: the lifted cut is worth {float(value)}")
    least_size, most_size = max(value, -bound, Fraction(0)), max(-value, bound)
    if bound - value <= _tolerance(gauge.objective, least_size, ledger.bound == ledger.value):
        return Verdict(value, bound, StopReason.PROVED)
    if work.clock.interrupted:
        return Verdict(value, bound, StopReason.INTERRUPTED)
    goal = None if request.target is None else gauge.objective.vouching_for(gauge.objective.goal(request.target))
    if work.clock.is_done or (goal is not None and value >= goal):
        return Verdict(value, bound, StopReason.TARGET_REACHED)
    if (bound - value) / most_size <= request.gap:
        return Verdict(value, bound, StopReason.GAP_REACHED)
    reasons = {block.stop_reason for block in blocks} - _SETTLED
    causes = StopReason.TIME_LIMIT, StopReason.HEURISTIC_FINISHED
    reason = next((cause for cause in causes if cause in reasons), StopReason.PRECISION_LIMIT)
    has_margin = work.backend.exact and work.backend.name not in _WITHOUT_MARGIN
    # Where squares are posed as rows, their weight is no part of the margin.
    unsettled = (b for b, each in ledger.reports.items() if each.stop_reason not in _SETTLED and not each.n_penalties)
    warning = None
    is_only_late = reason is StopReason.TIME_LIMIT and bound - value > _ROUNDINGS * gauge.error
    if (gauge.error > _tolerance(gauge.objective, most_size, True) and not is_only_late) or not reasons:
        warning = _too_wide(gauge.objective, "64-bit arithmetic", "")
    elif StopReason.PRECISION_LIMIT in reasons or (
        has_margin and any(map(work.tolerances.is_held_up_by_margin, unsettled))
    ):
        others = [name for name in _EXACT_BACKENDS if name != work.backend.name]
        advice = f", or use the backend {', '.join(others[:-1])} or {others[-1]}"
        warning = _too_wide(gauge.objective, "a floating-point solver", advice)
    return Verdict(value, bound, reason, warning)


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
