"""Making a floating-point solver's bound safe."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from maxcut_backends.mip.program import Program

# A dual infeasibility costs its size times the range of its variable or row. This stands for that range.
_RANGE = 4


@dataclass(frozen=True)
class Accuracy:
    """A solver's tolerances, in the units of the costs that it is given.

    It prunes a node within `cutoff` of its best value, or within `relative` times that value. It overlooks a reduced
    cost below `dual`, after scaling the costs down to at most `largest_cost`.
    """

    dual: float
    cutoff: float
    relative: float
    largest_cost: float = 2.0**19

    def margin(self, program: Program) -> float:
        """How far the solver's bound may fall short of the optimum."""
        sizes = np.abs(program.gains)
        per_variable = _RANGE * self.dual * max(1, int(sizes.max(initial=0)) / self.largest_cost)
        pruned = self.cutoff * program.unit + self.relative * int(sizes @ program.upper)
        return per_variable * program.extent + pruned


def safe_bound(least_cost: float, unit: float, margin: float) -> int:
    """The bound on the program's objective, from a solver's bound on the model's objective."""
    return math.floor(Fraction(margin) - Fraction(least_cost) * Fraction(unit))
