"""Reading graphs from files, as people save them."""

from collections.abc import Sequence

from maxcut_bridge.errors import InputError, unknown_name
from maxcut_bridge.graph import Graph
from maxcut_bridge.io.graphs import (
    detect,
    dimacs,
    edge_list,
    graph6,
    json_graphs,
    markup,
    matrix,
    matrix_market,
    mc,
    metis,
    pajek,
)
from maxcut_bridge.io.graphs.foreign import as_a_model
from maxcut_bridge.io.models.detect import is_model
from maxcut_bridge.io.text.arrays import is_array_file
from maxcut_bridge.io.text.options import MAX_BYTES, MAX_EDGES, MAX_VERTICES, Options
from maxcut_bridge.io.text.source import Content, Source, naming, read_content, source_name
from maxcut_bridge.runtime.caller import warn

_READERS = {
    "mc": mc.read,
    "edges": edge_list.read,
    "mtx": matrix_market.read,
    "metis": metis.read,
    "dimacs": dimacs.read,
    "graphml": markup.read_graphml,
    "gml": markup.read_gml,
    "gexf": markup.read_gexf,
    "json": json_graphs.read,
    "pajek": pajek.read,
    "graph6": graph6.read,
    "matrix": matrix.read,
}
_ALIASES = {
    **dict.fromkeys(("gset", "rudy", "mqlib"), "mc"),
    **dict.fromkeys(("edgelist", "csv", "tsv"), "edges"),
    "matrixmarket": "mtx",
    "sparse6": "graph6",
    **dict.fromkeys(("dense", "npy", "npz"), "matrix"),
}
FORMATS = (*_READERS, *_ALIASES)


def read_graph(
    path: Source,
    format: str | None = None,
    *,
    encoding: str | None = None,
    header: bool | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    columns: str | Sequence[str | int] | None = None,
    duplicates: str | None = None,
    max_vertices: int = MAX_VERTICES,
    max_edges: int = MAX_EDGES,
    max_bytes: int = MAX_BYTES,
) -> Graph:
    """Read a graph from a path, "-" (standard input) or an open file, compressed or not.

    The content decides each option left as None. Where it cannot, the error names the option to set.

    format: one of `FORMATS`.
    encoding: the name of a Python codec.
    header: whether the first row holds counts or column names, rather than an edge.
    separator: the sign between cells, "tab" or "space".
    decimal: the weights' decimal mark, "." or ",".
    columns: source, target and optionally weight, by name or by number from 1, as in "from,to,cost".
    duplicates: "sum" adds up every listing of an edge, and "first" keeps the first.
    max_vertices, max_edges, max_bytes: past these (bytes once unpacked), `LimitError` is raised.
    """
    kind = None if format is None else str(format).lower()
    if kind not in (None, *FORMATS):
        raise unknown_name("format", format, FORMATS)
    options = Options(header, separator, decimal, columns, duplicates, max_vertices, max_edges, max_bytes)
    content = read_content(path, max_bytes=options.max_bytes)
    with naming(path):
        kind = kind and _ALIASES.get(kind, kind)
        if kind in (None, "json") and _is_plainly_a_model(content, encoding):
            raise InputError(f"this is a QUBO or an Ising model, not a graph; {as_a_model()}")
        if kind in (None, "matrix") and is_array_file(content.data):
            graph = (matrix.read if kind else matrix.read_unless_model)(content.data, options)
        else:
            # The bytes are let go before the edges take their memory.
            text, suffix = content.text(encoding), content.suffix
            del content
            graph = _READERS[kind](text, options) if kind else detect.read(text, suffix, options)
    for note in dict.fromkeys(options.notes):
        warn(f"{source_name(path)}: {note}")
    return graph


def _is_plainly_a_model(content: Content, encoding: str | None) -> bool:
    # Graphs are saved as .sparse too, so there the entries decide.
    return is_model(Content(content.data, "") if content.suffix == ".sparse" else content, encoding)
