"""Any dimod sampler as a backend."""

import math
from collections.abc import Mapping
from typing import Any

import dimod

from maxcut_bridge import Answer, Backend, BackendError, InputError, Task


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


def offer_best(task: Task, bqm: dimod.BinaryQuadraticModel, samples: dimod.SampleSet) -> int:
    """Offer the best read, by energies worked out afresh, and return its value."""
    if not len(samples):
        raise BackendError("the sampler returned no reads")
    spins = samples.change_vartype(dimod.SPIN, inplace=False)
    best = spins.record.sample[bqm.energies(spins).argmin()]
    return task.offer(dict(zip(spins.variables, best.tolist(), strict=True)))
