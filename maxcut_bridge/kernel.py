"""`kernelize`, and the kernel it returns."""

import math
import os
import warnings
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from maxcut_bridge.errors import InputError, unknown_name
from maxcut_bridge.graph import Graph
from maxcut_bridge.graph.pins import Pins
from maxcut_bridge.graph.reads import as_reads
from maxcut_bridge.graph.sides import LiftedCut
from maxcut_bridge.inputs.fixed import Fixed, graph_pins
from maxcut_bridge.inputs.graphs import as_graph
from maxcut_bridge.io.exports import export_format, export_kernel
from maxcut_bridge.io.kernel_file import read_kernel, save_kernel
from maxcut_bridge.io.samples import read_samples
from maxcut_bridge.io.text.source import Source
from maxcut_bridge.reduce import catalog
from maxcut_bridge.reduce.consistency import checked_lift
from maxcut_bridge.reduce.engine import reduce_graph
from maxcut_bridge.reduce.forms import FORMS, MAX_EXPANSION
from maxcut_bridge.reduce.records import KernelRecord, StatsTable
from maxcut_bridge.runtime.clock import Clock, check_count
from maxcut_bridge.runtime.progress import Listener, Progress, reporting

if TYPE_CHECKING:
    import dimod

PauliTerm = tuple[str, list[int], float]


@dataclass(frozen=True, eq=False, repr=False)
class Kernel(KernelRecord):
    """What is left of `source`: maxcut(source) == maxcut(graph) + offset, within `rounding_error`.

    `complete` is False if the reduction stopped early, which `interrupted` tells from a time limit.
    Such a kernel is larger, and just as valid.
    """

    @cached_property
    def graph(self) -> Graph:
        """The kernel, on the vertices 0..k-1, in the input's units."""
        exact, scale = self.reduction.graph, self.reduction.scale
        return Graph(exact.n_vertices, exact.u, exact.v, scale.weights(exact.weights, self._prefers_int))

    @property
    def offset(self) -> int | float:
        return self.reduction.scale.number(self.reduction.offset, self._prefers_int)

    @property
    def _prefers_int(self) -> bool:
        return self.source.is_integer or self.form != "weighted"

    @property
    def rounding_error(self) -> float:
        """The most by which fixed-point weights move any cut's value; 0 for integers and short decimals."""
        return self.reduction.scale.error

    @cached_property
    def labels(self) -> Sequence[Hashable]:
        """The input label of each kernel vertex, or None for one that a form added to stand for a weight."""
        labels, kept = self.source.labels, self.reduction.vertices.tolist()
        return [labels[vertex] for vertex in kept] + [None] * (self.reduction.graph.n_vertices - len(kept))

    @property
    def fixed(self) -> dict[Hashable, int]:
        """The sides that every lifted cut has. The equation above is about such cuts alone."""
        pins = self.reduction.pins
        return {self.source.labels[vertex]: side for vertex, side in pins.items()} if pins else {}

    @property
    def efficiency(self) -> float:
        """1 - kernel vertices / input vertices."""
        return 1 - self.reduction.graph.n_vertices / max(self.source.n_vertices, 1)

    def lift(self, sides: Any, bit_order: str | None = None) -> LiftedCut:
        """A cut of the input worth at least the kernel cut plus the offset.

        `sides` is a sequence or mapping over 0..k-1, of 0/1 or -1/+1, or a bit string. Of many reads, each is lifted
        and the best is returned: a `dimod.SampleSet`, a list or 2-D array, or a dictionary of counts.

        `bit_order` is "forward" (vertex 0 first) or "reversed" (vertex 0 last, as in Qiskit). Without it, bit strings
        are tried both ways, and the result's `bit_order` says which won.
        """
        reads = as_reads(self.reduction.graph, sides)
        best, order = reads.best(lambda read: checked_lift(self, read).value, bit_order)
        cut = checked_lift(self, best)
        return LiftedCut(cut.value, cut.assignment, self.source, order, len(reads))

    def lift_file(self, path: Source, bit_order: str | None = None, *, encoding: str | None = None) -> LiftedCut:
        """`lift` the samples in a file, or in standard input for "-". docs/annealers.md lists the forms."""
        return self.lift(read_samples(path, self.reduction.graph, encoding), bit_order)

    def pauli_terms(self) -> list[PauliTerm]:
        """The Hamiltonian -(kernel cut + offset), for `SparsePauliOp.from_sparse_list(terms, k)`.

        Qubit i is vertex i. The last term is the constant.
        """
        self._warn_if_doubles_round()
        graph, halves = self.graph, (self.graph.weights / 2).tolist()
        edges = zip(graph.u.tolist(), graph.v.tolist(), halves, strict=True)
        return [*(("ZZ", [u, v], half) for u, v, half in edges), ("", [], -math.fsum([*halves, self.offset]))]

    def to_bqm(self, vartype: Any = "SPIN") -> "dimod.BinaryQuadraticModel":
        """A model over 0..k-1 whose energy is -(kernel cut + offset)."""
        self._warn_if_doubles_round()
        return self.graph.to_bqm(vartype, self.offset)

    def _warn_if_doubles_round(self) -> None:
        if self.source.is_integer and np.abs(self.graph.weights).sum() + abs(self.offset) > 2**52:
            warnings.warn(
                "this kernel's weights and offset sum past 2**52, so energies in floating point are rounded; "
                "lifted values stay exact",
                RuntimeWarning,
                stacklevel=3,
            )

    def export(self, path: str | os.PathLike[str], format: str | None = None, vartype: str = "SPIN") -> None:
        """Write the kernel for another tool: bqm, json, qubo, mc, lp or mps. By default the suffix decides."""
        kind = export_format(path, format)
        if kind not in ("mc", "qubo"):
            self._warn_if_doubles_round()
        export_kernel(self.graph, self.offset, path, kind, vartype)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the kernel with all that lifting needs."""
        save_kernel(self, path)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "Kernel":
        """Open a saved kernel of a graph, and check that its parts agree."""
        kernel, model = read_kernel(path)
        if model is not None:
            raise InputError(f"{path} holds the kernel of a QUBO, not of a graph; open it with QuboKernel.load")
        return cls(**vars(kernel))

    def __repr__(self) -> str:
        kernel = self.reduction.graph
        offset = self.offset if self.source.is_integer else f"{self.offset:.10g}"
        return (
            f"Kernel({kernel.n_vertices:,} of {self.source.n_vertices:,} vertices, "
            f"{kernel.n_edges:,} of {self.source.n_edges:,} edges, offset {offset}"
            f"{'' if self.complete else ', partly reduced'})"
        )


def kernelize(
    G: Any,
    rules: str | Iterable[str] = "all",
    form: str = "weighted",
    *,
    weight: str | None = "weight",
    fixed: Fixed = None,
    time_limit: float | None = None,
    progress: bool | Listener = False,
    max_expansion: int = MAX_EXPANSION,
) -> Kernel:
    """Shrink G by `rules`: "all", "paper" or a list of names.

    `form` is "weighted", "signed" (all weights +1 or -1) or "unweighted" (all 1); the last two may add up to
    `max_expansion` vertices. Ctrl-C or `time_limit` gives a valid, partly reduced kernel. `fixed` gives some
    labels their side, 0 or 1.
    """
    clock = Clock(time_limit)
    settings = checked_settings(rules, form, max_expansion)
    graph = as_graph(G, weight)
    return shrink(graph, graph_pins(graph, fixed), settings, clock, progress)


def checked_settings(rules: str | Iterable[str], form: str, max_expansion: int) -> tuple[tuple[str, ...], str, int]:
    names = catalog.select(rules)
    if form not in FORMS:
        raise unknown_name("form", form, FORMS)
    return names, form, check_count("max_expansion", max_expansion, 0)


def shrink(
    graph: Graph, pins: Pins | None, settings: tuple[tuple[str, ...], str, int], clock: Clock, progress: bool | Listener
) -> Kernel:
    with reporting(progress, clock.limit) as listener, clock.catching_interrupt():
        kernel = reduce_until(clock.limit, clock, listener, graph, *settings, pins)
    if (size := kernel.reduction.graph.n_vertices) > graph.n_vertices:
        warnings.warn(
            f"the {kernel.form} form makes the kernel larger than the input, {size:,} vertices from "
            f"{graph.n_vertices:,}, because each unit of weight becomes a path; "
            "the weighted form never adds a vertex",
            RuntimeWarning,
            stacklevel=3,
        )
    return kernel


def reduce_until(
    deadline: float,
    clock: Clock,
    listener: Listener,
    graph: Graph,
    rules: tuple[str, ...],
    form: str = "weighted",
    max_expansion: int = MAX_EXPANSION,
    pins: Pins | None = None,
) -> Kernel:
    def should_stop(n_vertices: int) -> bool:
        listener(Progress(clock.elapsed(), n_vertices))
        return clock.interrupted or clock.elapsed() >= deadline

    began = clock.elapsed()
    reduction, stats, complete = reduce_graph(graph, rules, form, max_expansion, should_stop, pins)
    listener(Progress(clock.elapsed(), reduction.graph.n_vertices))
    seconds = clock.elapsed() - began
    return Kernel(graph, reduction, form, StatsTable(stats), seconds, complete, interrupted=clock.interrupted)
