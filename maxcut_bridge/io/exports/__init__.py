"""Writing a kernel for other tools. Every format carries the offset, and numbers keep all their digits."""

import json
import os
import shutil
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from maxcut_bridge.errors import InputError, unknown_name
from maxcut_bridge.graph import Graph
from maxcut_bridge.io.exports.mip_text import lp_lines, mps_lines
from maxcut_bridge.runtime.files import replacing

EXPORT_FORMATS = ("bqm", "json", "qubo", "mc", "lp", "mps")


def export_format(path: str | os.PathLike[str], format: str | None) -> str:
    kind = str(format or Path(path).suffix.removeprefix(".")).lower()
    if kind not in EXPORT_FORMATS:
        if format:
            raise unknown_name("export format", format, EXPORT_FORMATS)
        raise InputError(f"the suffix of {path} names no format; choose one of {', '.join(EXPORT_FORMATS)}")
    return kind


def export_kernel(graph: Graph, offset: float, path: str | os.PathLike[str], kind: str, vartype: str) -> None:
    with replacing(path) as scratch:
        if kind == "bqm":
            with graph.to_bqm(vartype, offset).to_file() as model, scratch.open("wb") as file:
                shutil.copyfileobj(model, file)
        elif kind == "json":
            scratch.write_text(json.dumps(graph.to_bqm(vartype, offset).to_serializable()))
        else:
            with scratch.open("w", newline="\n") as text:
                text.writelines(f"{line}\n" for line in _TEXT_WRITERS[kind](graph, offset))


def _mc_lines(graph: Graph, offset: float) -> Iterator[str]:
    yield f"# offset {offset}"
    yield f"{graph.n_vertices} {graph.n_edges}"
    yield from (f"{u} {v} {weight}" for u, v, weight in _edges(graph, first=1))


def _qubo_lines(graph: Graph, offset: float) -> Iterator[str]:
    """The qbsolv format. An edge adds -w * (x + y - 2xy) to the energy."""
    diagonal = np.zeros(graph.n_vertices, graph.weights.dtype)
    np.subtract.at(diagonal, np.r_[graph.u, graph.v], np.tile(graph.weights, 2))
    yield f"c offset {-offset}"
    yield f"p qubo 0 {graph.n_vertices} {graph.n_vertices} {graph.n_edges}"
    yield from (f"{v} {v} {bias}" for v, bias in enumerate(diagonal.tolist()))
    yield from (f"{u} {v} {2 * weight}" for u, v, weight in _edges(graph, first=0))


def _edges(graph: Graph, first: int) -> Iterator[tuple[int, int, int | float]]:
    return zip((graph.u + first).tolist(), (graph.v + first).tolist(), graph.weights.tolist(), strict=True)


_TEXT_WRITERS: dict[str, Callable[[Graph, float], Iterator[str]]] = {
    "mc": _mc_lines,
    "qubo": _qubo_lines,
    "lp": lp_lines,
    "mps": mps_lines,
}
