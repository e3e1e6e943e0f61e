"""Writing a kernel for other tools. Every format carries the offset, and numbers keep all their digits."""

import json
import os
import shutil
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from maxcut_bridge.errors import InputError, unknown_name
from maxcut_bridge.files import replacing
from maxcut_bridge.io.mip_text import lp_lines, mps_lines
from maxcut_bridge.kernel import Kernel

EXPORT_FORMATS = ("bqm", "json", "qubo", "mc", "lp", "mps")


def export_kernel(kernel: Kernel, path: str | os.PathLike[str], format: str | None, vartype: str) -> None:
    kind = str(format or Path(path).suffix.removeprefix(".")).lower()
    if kind not in EXPORT_FORMATS:
        if format:
            raise unknown_name("export format", format, EXPORT_FORMATS)
        raise InputError(f"the suffix of {path} names no format; choose one of {', '.join(EXPORT_FORMATS)}")
    with replacing(path) as scratch:
        if kind == "bqm":
            with kernel.to_bqm(vartype).to_file() as model, scratch.open("wb") as file:
                shutil.copyfileobj(model, file)
        elif kind == "json":
            scratch.write_text(json.dumps(kernel.to_bqm(vartype).to_serializable()))
        else:
            if kind in ("lp", "mps"):
                kernel._warn_if_doubles_round()
            with scratch.open("w", newline="\n") as text:
                text.writelines(f"{line}\n" for line in _TEXT_WRITERS[kind](kernel))


def _mc_lines(kernel: Kernel) -> Iterator[str]:
    yield f"# offset {kernel.offset}"
    yield f"{kernel.graph.n_vertices} {kernel.graph.n_edges}"
    yield from (f"{u} {v} {weight}" for u, v, weight in _edges(kernel, first=1))


def _qubo_lines(kernel: Kernel) -> Iterator[str]:
    """The qbsolv format. An edge adds -w * (x + y - 2xy) to the energy."""
    graph = kernel.graph
    diagonal = np.zeros(graph.n_vertices, graph.weights.dtype)
    np.subtract.at(diagonal, np.r_[graph.u, graph.v], np.tile(graph.weights, 2))
    yield f"c offset {-kernel.offset}"
    yield f"p qubo 0 {graph.n_vertices} {graph.n_vertices} {graph.n_edges}"
    yield from (f"{v} {v} {bias}" for v, bias in enumerate(diagonal.tolist()))
    yield from (f"{u} {v} {2 * weight}" for u, v, weight in _edges(kernel, first=0))


def _edges(kernel: Kernel, first: int) -> Iterator[tuple[int, int, int | float]]:
    graph = kernel.graph
    return zip((graph.u + first).tolist(), (graph.v + first).tolist(), graph.weights.tolist(), strict=True)


_TEXT_WRITERS: dict[str, Callable[[Kernel], Iterator[str]]] = {
    "mc": _mc_lines,
    "qubo": _qubo_lines,
    "lp": lambda kernel: lp_lines(kernel.graph, kernel.offset),
    "mps": lambda kernel: mps_lines(kernel.graph, kernel.offset),
}
