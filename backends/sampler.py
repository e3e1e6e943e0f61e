"""Any dimod sampler as a backend."""

import math
from collections.abc import Mapping
from typing import Any

import dimod

from maxcut_backends.heuristics.reads import offer_best
from maxcut_bridge import Answer, Backend, InputError, Task


class SamplerBackend(Backend):
    """Calls the sampler once per block, with `options` as its keywords."""

    def __init__(self, sampler: dimod.Sampler | None = None) -> None:
        if not isinstance(sampler, dimod.Sampler):
            raise InputError("pass the dimod sampler object itself as the backend")
        self.sampler = sampler
        self.option_names = tuple(sampler.parameters or ())

    @property
    def name(self) -> str:
        return type(self.sampler).__name__

    def solve(self, task: Task) -> Answer:
        with task.building():
            bqm = task.graph.to_bqm()
            bqm.scale(task.unit)
        offered: Mapping[str, Any] = {"seed": task.seed}
        if math.isfinite(task.time_left()):
            offered = {**offered, "time_limit": task.time_left()}
        keywords = {name: value for name, value in offered.items() if name in self.option_names}
        offer_best(task, bqm, self.sampler.sample(bqm, **(keywords | dict(task.options))))
        return Answer()
