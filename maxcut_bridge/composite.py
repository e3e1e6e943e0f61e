"""Kernelization as a dimod composite."""

from collections.abc import Iterable
from typing import Any

import dimod
import numpy as np

from maxcut_bridge.errors import InputError
from maxcut_bridge.inputs.models import as_qubo
from maxcut_bridge.kernel import Kernel, kernelize
from maxcut_bridge.quadratic import Qubo
from maxcut_bridge.reduce import catalog


class KernelizeComposite(dimod.ComposedSampler):
    """Shrinks a model, has `child` sample the kernel, and lifts every read.

    Lifting places the removed variables as well as it can, so the reads are not Boltzmann samples of the model.
    """

    def __init__(self, child: dimod.Sampler, rules: str | Iterable[str] = "all") -> None:
        if not isinstance(child, dimod.Sampler):
            raise InputError(f"KernelizeComposite wraps a dimod sampler object, not {child!r}")
        self._child, self.rules = child, catalog.select(rules)

    @property
    def children(self) -> list[dimod.Sampler]:
        return [self._child]

    @property
    def parameters(self) -> dict[str, Any]:
        return dict(self.child.parameters)

    @property
    def properties(self) -> dict[str, Any]:
        return {"child_properties": dict(self.child.properties)}

    def sample(self, bqm: dimod.BinaryQuadraticModel, **parameters: Any) -> dimod.SampleSet:
        quadratic = as_qubo(bqm)
        kernel = kernelize(quadratic.graph(), self.rules)
        if kernel.interrupted:
            raise KeyboardInterrupt
        if kernel.graph.n_edges:
            reads, vectors, info = self._sample_kernel(quadratic, kernel, parameters)
        else:
            n_reads = self.remove_unknown_kwargs(**parameters).get("num_reads") or 1
            reads, vectors, info = np.zeros((n_reads, kernel.graph.n_vertices), np.int8), {}, {}
        samples = np.empty((len(reads), len(quadratic.labels)), np.int8)
        for row, read in zip(samples, reads, strict=True):
            row[:] = quadratic.values(kernel.lift(read).assignment)
        info = info | {"kernel_variables": max(kernel.graph.n_vertices - 1, 0)}
        return dimod.SampleSet.from_samples_bqm((samples, quadratic.labels), bqm, info=info, **vectors)

    def _sample_kernel(
        self, quadratic: Qubo, kernel: Kernel, parameters: dict[str, Any]
    ) -> tuple[np.ndarray, dict[str, Any], dict[str, Any]]:
        graph, model = kernel.graph, kernel.to_bqm("SPIN")
        # The child sees the model's own energies, so its temperatures keep their meaning.
        model.scale(float(quadratic.energy_per_cut))
        model.offset += quadratic.energy(quadratic.values(np.zeros(kernel.source.n_vertices, np.int8)))
        # Any one vertex may be fixed. Fixing the busiest turns its couplers, which are hard to embed, into fields.
        hub = int(np.bincount(np.r_[graph.u, graph.v]).argmax())
        model.fix_variable(hub, 1)
        if parameters.get("initial_states") is not None:
            states, labels = dimod.as_samples(parameters["initial_states"])
            sides = np.array([quadratic.sides(dict(zip(labels, state, strict=True))) for state in states])
            kept = sides[:, kernel.reduction.vertices]
            spins = np.where(kept == kept[:, [hub]], 1, -1).astype(np.int8)
            free = np.delete(np.arange(graph.n_vertices), hub)
            parameters = parameters | {"initial_states": (spins[:, free], free.tolist())}
        answer = self.child.sample(model, **parameters)
        reads = np.ones((len(answer), graph.n_vertices), np.int8)
        reads[:, list(answer.variables)] = answer.record.sample
        return (
            reads,
            {name: data for name, data in answer.data_vectors.items() if name != "energy"},
            answer.info,
        )
