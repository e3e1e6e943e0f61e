"""Replacing a part that hangs on at most three vertices by edges among them."""

import numpy as np

from maxcut_bridge.reduce.workgraph import WorkGraph


class Gadget:
    """The caller fills `boundary`, plans, removes the part, and then inserts the edges."""

    def __init__(self, graph: WorkGraph) -> None:
        self.graph = graph
        self.boundary = np.zeros(3, np.int32).data
        self.together = 0
        self.ab = 0
        self.ac = 0
        self.bc = 0

    def plan(self, together: int, a_apart: int, b_apart: int, c_apart: int, keep_form: bool) -> bool:
        """Take the part's best value with a, b and c on one side, and with each alone on the other.

        A boundary vertex that does not exist changes nothing when apart, so its edges come out as zero.
        Returns False if the edges would be fractions, or would break the form.
        """
        twice_ab = a_apart + b_apart - c_apart - together
        if twice_ab & 1:
            return False
        self.together = together
        self.ab = twice_ab >> 1
        self.ac = a_apart - together - self.ab
        self.bc = b_apart - together - self.ab
        return not keep_form or (self._fits(0, 1, self.ab) and self._fits(0, 2, self.ac) and self._fits(1, 2, self.bc))

    def _fits(self, i: int, j: int, amount: int) -> bool:
        g = self.graph
        return amount == 0 or g.fits_form(g.between(self.boundary[i], self.boundary[j]) + amount)

    def insert(self) -> None:
        g = self.graph
        g.offset += self.together
        g.add_weight(self.boundary[0], self.boundary[1], self.ab)
        g.add_weight(self.boundary[0], self.boundary[2], self.ac)
        g.add_weight(self.boundary[1], self.boundary[2], self.bc)
