"""Making a floating-point solver's bound safe."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from maxcut_backends.cutting.relaxation import cost_unit
from maxcut_bridge import Graph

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

    def margin(self, graph: Graph) -> float:
        """How far the solver's bound may fall short of the maximum cut."""
        sizes = np.abs(graph.weights)
        per_variable = _RANGE * self.dual * max(1, int(sizes.max(initial=0)) / self.largest_cost)
        pruned = self.cutoff * cost_unit(graph) + self.relative * int(sizes.sum())
        return per_variable * (graph.n_vertices + graph.n_edges) + pruned


def safe_bound(least_cost: float, unit: float, margin: float) -> int:
    """The bound on the cut, from a solver's bound on the model's objective."""
    return math.floor(Fraction(margin) - Fraction(least_cost) * Fraction(unit))
