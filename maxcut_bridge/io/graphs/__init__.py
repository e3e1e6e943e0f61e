"""Reading graphs from files, as people save them."""

from collections.abc import Sequence

from maxcut_bridge.errors import unknown_name
from maxcut_bridge.graph import Graph
from maxcut_bridge.io.graphs import detect, dimacs, edge_list, markup, matrix_market, mc, metis
from maxcut_bridge.io.text.options import MAX_BYTES, MAX_EDGES, MAX_VERTICES, Options
from maxcut_bridge.io.text.source import Source, naming, read_text, source_name

_READERS = {
    "mc": mc.read,
    "edges": edge_list.read,
    "mtx": matrix_market.read,
    "metis": metis.read,
    "dimacs": dimacs.read,
    "graphml": markup.read_graphml,
    "gml": markup.read_gml,
}
_ALIASES = {
    **dict.fromkeys(("gset", "rudy", "mqlib"), "mc"),
    **dict.fromkeys(("edgelist", "csv", "tsv"), "edges"),
    "matrixmarket": "mtx",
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
    """Read a graph from a path, "-" (standard input) or an open file, gzipped or not.

    The content decides each option left as None. Where it cannot, the error names the option to set.

    format: one of `FORMATS`.
    encoding: the name of a Python codec.
    header: whether the first row holds counts or column names, rather than an edge.
    separator: the sign between cells, "tab" or "space".
    decimal: the weights' decimal mark, "." or ",".
    columns: source, target and optionally weight, by name or by number from 1, as in "from,to,cost".
    duplicates: "sum" adds up every listing of an edge, and "first" keeps the first.
    max_vertices, max_edges, max_bytes: past these (bytes once unzipped), `LimitError` is raised.
    """
    kind = None if format is None else str(format).lower()
    if kind not in (None, *FORMATS):
        raise unknown_name("format", format, FORMATS)
    options = Options(header, separator, decimal, columns, duplicates, max_vertices, max_edges, max_bytes)
    text = read_text(path, encoding=encoding, max_bytes=options.max_bytes)
    with naming(path):
        if kind is None:
            return detect.read(text, source_name(path), options)
        return _READERS[_ALIASES.get(kind, kind)](text, options)
