"""Fit 300 vertices into about 15 qubits, run QAOA in Qiskit, and lift the counts: qaoa.py [STEPS PER ANGLE]."""

import sys
from itertools import product

import networkx as nx
import numpy as np
from qiskit.circuit.library import qaoa_ansatz
from qiskit.primitives import StatevectorSampler
from qiskit.quantum_info import SparsePauliOp, Statevector

from maxcut_bridge import kernelize, solve

# Local rules only: with all of them, a kernel this small is solved outright, and nothing is left to sample.
RULES = ["two_path", "star", "dominating_edge"]


def main(steps: int = 6) -> None:
    graph = nx.gnm_random_graph(300, 255, seed=2)
    kernel = kernelize(graph, RULES)
    print(kernel)

    hamiltonian = SparsePauliOp.from_sparse_list(kernel.pauli_terms(), kernel.graph.n_vertices)
    ansatz = qaoa_ansatz(hamiltonian, reps=1)
    angles = product(np.linspace(-0.3, -0.6, steps), np.linspace(0.5, 1.2, steps))
    circuits = [ansatz.assign_parameters(pair) for pair in angles]
    circuit = min(circuits, key=lambda each: Statevector(each).expectation_value(hamiltonian).real)
    circuit.measure_all()
    counts = StatevectorSampler(seed=1).run([circuit], shots=500).result()[0].data.meas.get_counts()

    cut = kernel.lift(counts)
    print(f"{circuit.num_qubits} qubits, bits {cut.bit_order}: lifted cut {cut.value}, maximum {solve(graph).value}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
