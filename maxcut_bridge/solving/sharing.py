"""Sharing out the time and the allowed gap among the blocks."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeVar

import numpy as np

from maxcut_bridge.backend import float_margin
from maxcut_bridge.graph import Graph
from maxcut_bridge.result import DECIMAL_TOLERANCE, StopReason
from maxcut_bridge.solving.ledger import Ledger
from maxcut_bridge.solving.objective import Gauge

# A little is kept back for rounding the bounds outward.
PROOF_TOLERANCE = Fraction(0.999 * DECIMAL_TOLERANCE)
# Blocks get less, as the best value so far may overstate the optimum's size by the tolerance itself.
_BLOCKS_TOLERANCE = Fraction(0.99 * DECIMAL_TOLERANCE)
# A gap under this part of one edge is taken for a solver's safety margin, not for an unfinished search.
_NOISE = 1e-3
# Solvers with loose tolerances add up to this many times the usual margin.
_MARGINS = 100

Exact = TypeVar("Exact", int, Fraction)


def size_for_search(size: Exact, smallest: Exact, span: Exact) -> Exact:
    """What a gap left by the search is measured against, given the sizes of the optimum and the coefficients.

    This is less than is promised. A large constant excuses no gap, and the smallest coefficient only a little,
    since it is itself a penalty where every cost was added to one.
    """
    return min(max(size, min(smallest, 1000 * size)), span)


def time_shares(sizes: np.ndarray) -> list[float]:
    """The part of the remaining time that each block in turn may take: by size, with a floor for small ones."""
    return np.maximum(sizes / np.cumsum(sizes[::-1])[::-1], 0.5 / np.arange(len(sizes), 0, -1)).tolist()


@dataclass(frozen=True, slots=True)
class _Grant:
    """The terms of a block's latest job, in the ledger's amounts."""

    for_proof: int
    for_gap: int
    divisor: int
    heaviest: int


class Tolerances:
    """How near each block's bound must come to its cut. Blocks share what is allowed by their weight.

    What is allowed depends on the size of the optimum, for which the best value so far stands in. That can be too
    generous, as while a penalty is still being paid, so blocks are judged again once all have had their turn.
    """

    def __init__(self, ledger: Ledger, gauge: Gauge, gap: float) -> None:
        self.ledger, self.gap = ledger, Fraction(min(gap, 1))
        objective = gauge.objective
        self._precision = Fraction(0) if objective.is_integer else _BLOCKS_TOLERANCE
        self._total = max(int(ledger.weights.sum()), 1)
        self._constant = int(objective.constant / gauge.per_amount)
        self._span = int(objective.span / gauge.per_amount)
        self._smallest = 0 if objective.is_integer else int(Fraction(objective.extremes[0]) / gauge.per_amount)
        # Rounding may lower the value as well as raise the bound.
        self._reserve = math.ceil(2 * gauge.error / gauge.per_amount)
        self._grants: dict[int, _Grant] = {}

    def grant(self, b: int, block: Graph, divisor: int) -> int:
        """The tolerance of block b's next job, in units of its divisor."""
        for_proof = self._for_proof(b, self.ledger.value)
        if b not in self._grants:
            # A first cut may be worth about 0 by chance, which would ask more than floating point can give.
            for_proof = max(for_proof, min(self._for_proof(b, self.ledger.bound), 3 * self._margin(b, divisor)))
        heaviest = int(np.abs(block.weights).max(initial=0)) * divisor
        grant = self._grants[b] = _Grant(for_proof, self._for_gap(b), divisor, heaviest)
        return max(grant.for_proof, grant.for_gap) // divisor

    def met(self, b: int, as_granted: bool = False) -> StopReason | None:
        """Which of its goals block b has reached, if any: as they are now, or `as_granted` to its job."""
        distance, grant = self._distance(b), self._grants[b]
        if distance <= as_granted * grant.for_proof or distance <= self._for_proof(b, self.ledger.value):
            return StopReason.PROVED
        if distance <= as_granted * grant.for_gap or distance <= self._for_gap(b):
            return StopReason.GAP_REACHED
        return None

    def suffice(self) -> bool:
        """Whether the blocks together are within what is allowed, though some may have taken more than their share."""
        size = abs(self._constant + self.ledger.value)
        for_proof = self._allowed(self._precision, size_for_search(size, self._smallest, self._span))
        allowed = max(for_proof, self._allowed(self.gap, size))
        return self.ledger.bound - self.ledger.value <= allowed

    def is_down_to_noise(self, b: int) -> bool:
        return self._distance(b) <= _NOISE * self._grants[b].heaviest

    def is_held_up_by_margin(self, b: int) -> bool:
        """Whether block b's gap is down to a floating-point solver's margin, which is more than a proof allows."""
        margin = self._margin(b, self._grants[b].divisor)
        return margin > self._for_proof(b, self.ledger.value) and self._distance(b) <= _MARGINS * margin

    def _distance(self, b: int) -> int:
        return int(self.ledger.bounds[b]) - int(self.ledger.values[b])

    def _margin(self, b: int, divisor: int) -> int:
        return math.floor(float_margin(int(self.ledger.weights[b]) // divisor)) * divisor

    def _for_proof(self, b: int, amount: int) -> int:
        size = size_for_search(abs(self._constant + amount), self._smallest, self._span)
        return self._share(b, self._precision, size)

    def _for_gap(self, b: int) -> int:
        return self._share(b, self.gap, abs(self._constant + self.ledger.value))

    def _share(self, b: int, part: Fraction, size: int) -> int:
        return min(self._allowed(part, size), self._total) * int(self.ledger.weights[b]) // self._total

    def _allowed(self, part: Fraction, size: int) -> int:
        # `size` itself is known only to within the rounding.
        return max(0, (size - self._reserve) * part.numerator // part.denominator - self._reserve)
