"""Export a kernel, sample it elsewhere, and lift the samples: annealer_round_trip.py [VERTICES]."""

import json
import sys
from pathlib import Path

import dimod
import networkx as nx
from dwave.samplers import SimulatedAnnealingSampler

from maxcut_bridge import Kernel, KernelizeComposite, kernelize, kernelize_qubo


def main(n_vertices: int = 5000) -> None:
    graph = nx.gnm_random_graph(n_vertices, int(1.3 * n_vertices), seed=1)
    kernel = kernelize(graph)
    kernel.save("graph.kernel")
    kernel.export("model.bqm")
    print(kernel)

    # Elsewhere: this part needs only dimod and a sampler.
    with Path("model.bqm").open("rb") as file:
        samples = SimulatedAnnealingSampler().sample(dimod.BQM.from_file(file), num_reads=10, seed=1)
    Path("samples.json").write_text(json.dumps(samples.to_serializable()))

    # Days later.
    samples = dimod.SampleSet.from_serializable(json.loads(Path("samples.json").read_text()))
    cut = Kernel.load("graph.kernel").lift(samples)
    print(f"lowest energy {samples.first.energy}, lifted cut {cut.value}")

    # A BQM makes the same trip, and comes back in its own labels.
    bqm = dimod.BQM.from_ising({}, dict.fromkeys(graph.edges, 1))
    smaller = kernelize_qubo(bqm)
    print(smaller, smaller.lift(SimulatedAnnealingSampler().sample(smaller.to_bqm(), num_reads=10, seed=1)))

    # Or all in one step.
    for sampler in (SimulatedAnnealingSampler(), KernelizeComposite(SimulatedAnnealingSampler())):
        print(f"{type(sampler).__name__}: energy {sampler.sample(bqm, num_reads=10, seed=1).first.energy}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
