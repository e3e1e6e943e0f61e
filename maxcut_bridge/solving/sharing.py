"""Sharing out the time and the allowed gap among the blocks."""

import math
from fractions import Fraction

import numpy as np

from maxcut_bridge.backend import float_margin
from maxcut_bridge.graph import Graph
from maxcut_bridge.graph.weights import Scale
from maxcut_bridge.result import StopReason, proof_tolerance
from maxcut_bridge.solving.ledger import Ledger


def time_shares(sizes: np.ndarray) -> list[float]:
    """The part of the remaining time that each block in turn may take: by size, with a floor for small ones."""
    return np.maximum(sizes / np.cumsum(sizes[::-1])[::-1], 0.5 / np.arange(len(sizes), 0, -1)).tolist()


class Tolerances:
    """How near each block's bound must come to its cut, in units of the block's divisor."""

    def __init__(self, ledger: Ledger, source: Graph, scale: Scale, gap: float) -> None:
        self.ledger, self.gap = ledger, gap
        total = max(int(ledger.weights.sum()), 1)
        self._slack_per_weight = float(Fraction(proof_tolerance(source) / 2) * scale.factor) / total
        self._gap_per_weight = min(gap, 1) * max(ledger.value, 0) / total

    def to_stop(self, b: int, divisor: int) -> int:
        return max(self._for_gap(b, divisor), self._for_proof(b, divisor))

    def _for_gap(self, b: int, divisor: int) -> int:
        return math.floor(self._gap_per_weight * int(self.ledger.weights[b]) / divisor)

    def _for_proof(self, b: int, divisor: int) -> int:
        """With decimal weights, a proof need not be finer than floating point can be."""
        weight = int(self.ledger.weights[b]) // divisor
        return math.floor(min(3 * float_margin(weight), self._slack_per_weight * weight))

    def met(self, b: int, divisor: int, has_proved_bound: bool) -> StopReason | None:
        """Which of its goals block b has reached, if any."""
        distance = int(self.ledger.bounds[b]) - int(self.ledger.values[b])
        if distance <= has_proved_bound * divisor * self._for_proof(b, divisor):
            return StopReason.PROVED
        if self.gap and distance <= divisor * self._for_gap(b, divisor):
            return StopReason.GAP_REACHED
        return None
