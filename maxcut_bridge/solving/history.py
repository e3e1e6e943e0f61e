"""Reporting a solve's cut and bound in the input's units, and remembering each improvement."""

import math

from maxcut_bridge.graph.weights import Scale
from maxcut_bridge.runtime.clock import Clock
from maxcut_bridge.runtime.progress import Listener, Progress


class History:
    def __init__(self, scale: Scale, is_integer: bool, n_vertices: int, clock: Clock, listener: Listener) -> None:
        self.scale, self.is_integer, self.n_vertices = scale, is_integer, n_vertices
        self.clock, self.listener = clock, listener
        self.moments: list[Progress] = []

    def announce(self, value: int, bound: int) -> None:
        moment = Progress(
            self.clock.elapsed(), self.n_vertices, self.scale.number(value, self.is_integer), self.upper_bound(bound)
        )
        last = self.moments[-1] if self.moments else None
        if not last or (last.value, last.upper_bound) != (moment.value, moment.upper_bound):
            self.moments.append(moment)
        self.listener(moment)

    def upper_bound(self, bound: int) -> int | float:
        if self.is_integer:
            return bound // self.scale.factor
        plain = self.scale.number(bound, False)
        return math.nextafter(plain + self.scale.error, math.inf) if self.scale.error else plain
