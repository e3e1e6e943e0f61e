"""Reporting a solve's cut and bound in the input's units, and remembering each improvement."""

from dataclasses import replace
from fractions import Fraction

from maxcut_bridge.graph.rounding import at_least, at_most, nearest
from maxcut_bridge.runtime.clock import Clock
from maxcut_bridge.runtime.credit import Credit
from maxcut_bridge.runtime.progress import Listener, Progress
from maxcut_bridge.solving.objective import Gauge


class History:
    """A value allows for all that rounding may have added, and a bound for all that it may have taken."""

    def __init__(self, gauge: Gauge, n_vertices: int, clock: Clock, listener: Listener) -> None:
        self.gauge, self.n_vertices, self.clock, self.listener = gauge, n_vertices, clock, listener
        self.moments: list[Progress] = []
        self._amounts: tuple[int, int] | None = None
        self.credit = Credit()

    def announce(self, value: int, bound: int, credit: Credit, method: str | None) -> None:
        if self._amounts != (value, bound):
            was = self._amounts or (None, None)
            news = (name if now != old else None for name, now, old in zip(credit, (value, bound), was, strict=True))
            self.credit = Credit(*news).over(self.credit)
            self._amounts, gauge, objective = (value, bound), self.gauge, self.gauge.objective
            cut = at_most(gauge.least_cut(value) * objective.cut_unit, objective.cut_is_int)
            moment = Progress(self.clock.elapsed(), self.n_vertices, cut, self.cut_bound(bound))
            moment = self.credited(moment)
            moment = objective.annotate(moment, gauge.least(value), gauge.most(bound))
            if not self.moments or replace(self.moments[-1], seconds=moment.seconds) != moment:
                self.moments.append(moment)
                self.listener(replace(moment, method=method))
                return
        self.listener(replace(self.moments[-1], seconds=self.clock.elapsed(), method=method))

    def credited(self, moment: Progress) -> Progress:
        return replace(moment, found_by=self.credit.found_by, proved_by=self.credit.proved_by)

    def cut_value(self, exact: Fraction) -> int | float:
        return nearest(exact * self.gauge.objective.cut_unit, self.gauge.objective.cut_is_int)

    def cut_bound(self, bound: int) -> int | float:
        return at_least(self.gauge.most_cut(bound) * self.gauge.objective.cut_unit, self.gauge.objective.cut_is_int)
