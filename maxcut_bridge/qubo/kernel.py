"""`kernelize_qubo`, and the kernel it returns."""

import os
import warnings
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from maxcut_bridge.errors import InputError, unknown_name
from maxcut_bridge.graph import Graph
from maxcut_bridge.graph.reads import as_reads
from maxcut_bridge.graph.sides import Sides
from maxcut_bridge.inputs.models import as_qubo
from maxcut_bridge.io import exports
from maxcut_bridge.io.kernel_file import read_kernel, save_kernel
from maxcut_bridge.io.samples import read_samples
from maxcut_bridge.io.text.source import Source, naming
from maxcut_bridge.kernel import Kernel, PauliTerm, kernelize
from maxcut_bridge.quadratic import Qubo
from maxcut_bridge.qubo.kernel_folding import Folding
from maxcut_bridge.reduce.consistency import checked_lift
from maxcut_bridge.reduce.forms import MAX_EXPANSION
from maxcut_bridge.reduce.records import RuleStats
from maxcut_bridge.runtime.clock import Clock
from maxcut_bridge.runtime.progress import Listener

if TYPE_CHECKING:
    import dimod


@dataclass(frozen=True, eq=False)
class LiftedSample:
    """The best of `n_reads` lifted reads, in the model's labels and values, with its energy in the model's sense.

    `bit_order` is how it was read, or None if it named its variables.
    """

    energy: int | float
    sample: dict[Hashable, int] = field(repr=False)
    bit_order: str | None = None
    n_reads: int = 1


@dataclass(frozen=True, eq=False, repr=False)
class QuboKernel:
    """What is left of `model`: a smaller model on the variables 0..k-1. `kernel` is that of the model's graph."""

    model: Qubo
    kernel: Kernel

    def __post_init__(self) -> None:
        if not self.kernel.source.has_edges_of(self.model.graph()):
            raise InputError("this is not the kernel of the model's graph; make a QuboKernel with kernelize_qubo")

    @cached_property
    def _folding(self) -> Folding:
        return Folding.of(self.model, self.kernel.reduction)

    @property
    def n_variables(self) -> int:
        return max(self.kernel.reduction.graph.n_vertices - 1, 0)

    @property
    def n_interactions(self) -> int:
        return int(np.count_nonzero(self._folding.graph.v < self.n_variables))

    @cached_property
    def labels(self) -> Sequence[Hashable]:
        """The model's label for each variable, or None for one that a form added to stand for a weight."""
        labels = self.model.labels
        kept = [vertex for i, vertex in enumerate(self.kernel.reduction.vertices.tolist()) if i != self._folding.anchor]
        return [labels[vertex] for vertex in kept] + [None] * (self.n_variables - len(kept))

    @property
    def efficiency(self) -> float:
        """1 - kernel variables / model variables."""
        return 1 - self.n_variables / max(len(self.model.labels), 1)

    @property
    def rounding_error(self) -> float:
        """The most by which fixed-point coefficients move any energy; 0 for integers."""
        return float(self.model.cut_form.error)

    @property
    def stats(self) -> Mapping[str, RuleStats]:
        return self.kernel.stats

    def to_bqm(self, vartype: Any = "SPIN") -> "dimod.BinaryQuadraticModel":
        """A model over 0..k-1 whose least energy is the model's, or minus its greatest if that is maximised."""
        import dimod

        name = str(getattr(vartype, "name", vartype)).upper()
        if name not in ("SPIN", "BINARY"):
            raise unknown_name("vartype", vartype, ["SPIN", "BINARY"])
        linear, u, v, quadratic, constant = self._terms_in_doubles(name == "SPIN")
        return dimod.BinaryQuadraticModel.from_numpy_vectors(linear, (u, v, quadratic), constant, dimod.Vartype[name])

    def pauli_terms(self) -> list[PauliTerm]:
        """The Hamiltonian of `to_bqm`, for `SparsePauliOp.from_sparse_list(terms, k)`.

        Qubit i is variable i, and a measured 1 is the binary 1 or the spin +1. The last term is the constant.
        """
        linear, u, v, quadratic, constant = self._terms_in_doubles(True)
        # Z is -1 on a qubit that is measured as 1.
        fields = [("Z", [i], -bias) for i, bias in enumerate(linear.tolist()) if bias]
        pairs = zip(u.tolist(), v.tolist(), quadratic.tolist(), strict=True)
        return [*fields, *(("ZZ", [i, j], bias) for i, j, bias in pairs), ("", [], constant)]

    def _terms_in_doubles(self, is_spin: bool) -> exports.Terms:
        linear, u, v, quadratic, constant = self._folding.terms(is_spin)
        terms = exports.Terms(linear.astype(np.float64), u, v, quadratic.astype(np.float64), float(constant))
        self._warn_if_doubles_round(np.r_[terms.linear, terms.quadratic, terms.constant], stacklevel=4)
        return terms

    def _warn_if_doubles_round(self, amounts: NDArray[np.float64], stacklevel: int) -> None:
        if self._folding.prefers_int and np.abs(amounts).sum() > 2**50:
            warnings.warn(
                "this kernel's coefficients sum past 2**50, so energies in floating point may be rounded; "
                "lifted energies stay exact",
                RuntimeWarning,
                stacklevel=stacklevel,
            )

    def lift(self, samples: Any, bit_order: str | None = None) -> LiftedSample:
        """The best sample of the model that the reads lead to, which is no worse than any of them.

        Takes what `Kernel.lift` takes: one read over 0..k-1, a `dimod.SampleSet`, a list or 2-D array of reads, or a
        dictionary of counts. Bit strings are tried both ways unless `bit_order` is "forward" or "reversed".
        """
        reads, model = as_reads(Graph(self.n_variables), samples, anchored=True), self.model
        best, order = reads.best(lambda read: model.sign * model.exact_energy(self.lifted_values(read)), bit_order)
        values = self.lifted_values(best)
        sample = dict(zip(model.labels, values.tolist(), strict=True))
        return LiftedSample(model.energy(values), sample, order, len(reads))

    def lift_file(self, path: Source, bit_order: str | None = None, *, encoding: str | None = None) -> LiftedSample:
        """`lift` the samples in a file, or in standard input for "-". docs/annealers.md lists the forms."""
        return self.lift(read_samples(path, Graph(self.n_variables), encoding, anchored=True), bit_order)

    def lifted_values(self, bits: Sides) -> NDArray[np.int8]:
        """The model's values, in the order of its labels, for an int8 array with a 0 or 1 for each variable."""
        return self.model.values(checked_lift(self.kernel, self._folding.sides(bits)).assignment)

    def restrict(self, sample: Any) -> Sides:
        """A sample of the model as a read of the kernel, in 0 and 1: a start for a sampler."""
        return self._folding.bits(self.model.sides(sample))

    def export(self, path: str | os.PathLike[str], format: str | None = None, vartype: str = "SPIN") -> None:
        """Write the kernel for another tool: bqm, json, qubo, mc, lp or mps. By default the suffix decides."""
        kind = exports.export_format(path, format)
        if kind in exports.DIMOD_FORMATS:
            exports.write_bqm(self.to_bqm(vartype), path, kind)
        elif kind == "qubo":
            exports.write_qbsolv(self._folding.terms(is_spin=False), path)
        else:
            graph, offset = self._folding.as_cut()
            if kind != "mc" or not graph.is_integer:
                self._warn_if_doubles_round(np.r_[graph.weights, float(offset)], stacklevel=3)
            exports.write_graph(graph, offset, path, kind, anchored=True)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the kernel with the model, and all that lifting needs."""
        save_kernel(self.kernel, path, self.model)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "QuboKernel":
        """Open a saved kernel of a QUBO, and check that its parts agree."""
        kernel = load_kernel(path)
        if isinstance(kernel, Kernel):
            raise InputError(f"{path} holds the kernel of a graph, not of a QUBO; open it with Kernel.load")
        return cls(kernel.model, kernel.kernel)

    def __repr__(self) -> str:
        notes = ", maximised" * self.model.maximize + ", partly reduced" * (not self.kernel.complete)
        return (
            f"QuboKernel({self.n_variables:,} of {len(self.model.labels):,} variables, "
            f"{self.n_interactions:,} interactions{notes})"
        )


def load_kernel(path: str | os.PathLike[str]) -> Kernel | QuboKernel:
    """Open a saved kernel of either kind. Both have `lift`, `lift_file`, `export`, `to_bqm` and `pauli_terms`."""
    record, model = read_kernel(path)
    kernel = Kernel(**vars(record))
    with naming(path):
        return kernel if model is None else QuboKernel(model, kernel)


def kernelize_qubo(
    model: Any,
    rules: str | Iterable[str] = "all",
    form: str = "weighted",
    *,
    maximize: bool | None = None,
    time_limit: float | None = None,
    progress: bool | Listener = False,
    max_expansion: int = MAX_EXPANSION,
) -> QuboKernel:
    """Shrink a model, in any form that `solve_qubo` takes. The other arguments are as for `kernelize`.

    With `maximize=None`, the model is minimised unless its file says otherwise.
    """
    clock = Clock(time_limit)
    quadratic = as_qubo(model, maximize)
    kernel = kernelize(
        quadratic.graph(), rules, form, time_limit=clock.left(), progress=progress, max_expansion=max_expansion
    )
    return QuboKernel(quadratic, kernel)
