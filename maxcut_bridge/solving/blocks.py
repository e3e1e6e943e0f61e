"""Making a job of each block, and entering what comes of it."""

import time
from dataclasses import dataclass

from maxcut_bridge.backend import Backend, Settings
from maxcut_bridge.result import StopReason
from maxcut_bridge.runtime.clock import Clock
from maxcut_bridge.solving.history import History
from maxcut_bridge.solving.job import Job, Outcome
from maxcut_bridge.solving.ledger import Ledger
from maxcut_bridge.solving.sharing import Tolerances


@dataclass(frozen=True)
class Blocks:
    backend: Backend
    settings: Settings
    ledger: Ledger
    tolerances: Tolerances
    history: History
    clock: Clock

    def job(self, b: int, share: float) -> tuple[Job, int]:
        """The job, and the divisor of its weights."""
        graph, divisor = self.ledger.parts.block(b)
        job = Job(
            self.backend,
            self.settings,
            graph,
            self.ledger.parts.get_sides(b),
            self.tolerances.to_stop(b, divisor),
            float(divisor / self.history.scale.factor),
            time.time() + self.clock.left(),
            share,
            self.clock,
        )
        return job, divisor

    def announce(self) -> None:
        self.history.announce(self.ledger.value, self.ledger.bound)

    def watch(self, b: int, divisor: int, value: int, bound: int) -> None:
        self.history.announce(*self.ledger.totals_with(b, value * divisor, bound * divisor))

    def record(self, b: int, divisor: int, outcome: Outcome) -> None:
        self.ledger.book(b, divisor, outcome)
        unmet = self.cut_short() if outcome.out_of_time else StopReason.HEURISTIC_FINISHED
        self.ledger.report(b, outcome, self.tolerances.met(b, divisor, outcome.has_proved_bound) or unmet)
        self.announce()

    def cut_short(self) -> StopReason:
        return StopReason.INTERRUPTED if self.clock.interrupted else StopReason.TIME_LIMIT
