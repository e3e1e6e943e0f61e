"""Making a job of each block, and entering what comes of it."""

import time
from dataclasses import dataclass, replace

import numpy as np

from maxcut_bridge.backend import Backend, Settings
from maxcut_bridge.penalties.carrying import Carried
from maxcut_bridge.result import StopReason
from maxcut_bridge.runtime.clock import Clock
from maxcut_bridge.solving.history import History
from maxcut_bridge.solving.job import Glimpse, Job, Outcome
from maxcut_bridge.solving.ledger import Ledger
from maxcut_bridge.solving.sharing import Tolerances


@dataclass(frozen=True)
class Blocks:
    """The work ends once the ledger's value is `enough`, or its bound is down to `floor`."""

    backend: Backend
    settings: Settings
    ledger: Ledger
    tolerances: Tolerances
    history: History
    clock: Clock
    penalties: Carried | None = None
    enough: int | None = None
    floor: int | None = None

    def job(self, b: int, share: float) -> tuple[Job, int]:
        """The job, and the divisor of its weights."""
        graph, divisor = self.ledger.parts.block(b)
        gauge = self.history.gauge
        others_value, others_bound = self.ledger.totals_with(b, 0, 0)
        job = Job(
            self.backend,
            self.settings,
            graph,
            self.ledger.parts.get_sides(b),
            self.tolerances.grant(b, graph, divisor),
            float(divisor * gauge.objective.cut_unit / gauge.factor),
            time.time() + self.clock.left(),
            share,
            self.clock,
            self.penalties.within(self.ledger.parts.vertices(b), divisor) if self.penalties else None,
            None if self.enough is None else -((others_value - self.enough) // divisor),
            None if self.floor is None else (self.floor - others_bound) // divisor,
        )
        return job, divisor

    def announce(self, method: str | None = None) -> None:
        self._check_goals(self.ledger.value, self.ledger.bound)
        self.history.announce(self.ledger.value, self.ledger.bound, self.ledger.latest, method)

    def watch(self, b: int, divisor: int, glimpse: Glimpse) -> None:
        value, bound = self.ledger.totals_with(b, glimpse.value * divisor, glimpse.bound * divisor)
        self._check_goals(value, bound)
        self.history.announce(value, bound, glimpse.credit, glimpse.method)

    def _check_goals(self, value: int, bound: int) -> None:
        if (self.enough is not None and value >= self.enough) or (self.floor is not None and bound <= self.floor):
            # Jobs on threads have a clock of their own.
            self.clock.is_done = self.history.clock.is_done = True

    def record(self, b: int, divisor: int, outcome: Outcome) -> None:
        self.ledger.book(b, divisor, outcome)
        self._check_goals(self.ledger.value, self.ledger.bound)
        unmet = StopReason.HEURISTIC_FINISHED
        if outcome.out_of_time:
            unmet = self.cut_short()
        elif self.backend.exact and outcome.has_proved_bound and self.tolerances.is_down_to_noise(b):
            unmet = StopReason.PRECISION_LIMIT
        self.ledger.report(b, outcome, self.tolerances.met(b, as_granted=True) or unmet)
        self.announce()

    def reassess(self) -> np.ndarray:
        """Judge each block by what is now known of the optimum, and return those that were let off too lightly."""
        reports, again = self.ledger.reports, []
        suffice = self.tolerances.suffice()
        for b, report in reports.items():
            reason = self.tolerances.met(b)
            if not reason and not suffice and report.stop_reason in (StopReason.PROVED, StopReason.GAP_REACHED):
                again.append(b)
                reason = self.cut_short()
            if reason and reason is not report.stop_reason:
                reports[b] = replace(report, stop_reason=reason)
        return np.array(again, np.int64)

    def cut_short(self) -> StopReason:
        if self.clock.is_done:
            return StopReason.TARGET_REACHED
        return StopReason.INTERRUPTED if self.clock.interrupted else StopReason.TIME_LIMIT
