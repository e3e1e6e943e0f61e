"""Finding the format from the content. The suffix only settles what the content leaves open."""

import re
from dataclasses import replace
from pathlib import PurePath

import numpy as np

from maxcut_bridge.errors import InputError, MaxCutError
from maxcut_bridge.graph import Graph
from maxcut_bridge.io.graphs import dimacs, edge_list, markup, matrix_market, mc, metis
from maxcut_bridge.io.graphs.edges import Edges
from maxcut_bridge.io.graphs.layout import common_width, names_ends
from maxcut_bridge.io.text.lines import Row, Table, content_lines
from maxcut_bridge.io.text.options import HEADER_OR_NOT, Options, hint

_MC_SUFFIXES = {".mc", ".rud", ".rudy", ".gset"}
_METIS_SUFFIXES = {".graph", ".metis"}
_EDGE_LIST_SUFFIXES = {".edges", ".edgelist", ".el", ".wel", ".csv", ".tsv"}
_QUBO_SUFFIXES = {".bq", ".qubo"}

_XML = re.compile(r"\s*<(?:[?!]|graphml\b)")
_GML = re.compile(r'(?m)^[ \t]*(?:\w+[ \t]+(?:"[^"\n]*"|[\d.]+)[ \t]+){0,3}graph\s*\[(?:\s|node|directed)')
_OTHER_FORMATS = {
    "JSON": re.compile(r'\s*(?:\{\s*"|\[\s*[\[{"])'),
    "Pajek": re.compile(r"(?i)\s*\*(?:vertices|network)\b"),
    "DOT": re.compile(r"\s*(?:strict )?(?:di)?graph\b[^\n{]*\{\s"),
    "a Git LFS pointer": re.compile(r"version https://git-lfs"),
}
_QUBO = f"use solve_qubo, or to read it as a graph without its diagonal, {hint('format', 'mc')}"


def read(text: str, name: str, options: Options) -> Graph:
    suffix = PurePath(name.lower().removesuffix(".gz")).suffix
    head = text[: matrix_market.HEAD_LENGTH]
    if suffix in _QUBO_SUFFIXES or re.match(r"#\s*vartype\s*[:=]", head):
        raise InputError(f"this is a QUBO file, not a graph; {_QUBO}")
    if matrix_market.BANNER.search(head):
        return matrix_market.read(text, options)
    if _XML.match(head):
        return markup.read_graphml(text, options)
    if _GML.search(head):
        return markup.read_gml(text, options)
    if dimacs.problem_line(text):
        return dimacs.read(text, options)
    for kind, opening in _OTHER_FORMATS.items():
        if opening.match(head):
            raise InputError(f"this is {kind}, which is not read; save the graph as an edge list or GraphML")
    if options.header is False or options.separator or options.columns:
        return _read_table(text, suffix, options)
    if suffix in _METIS_SUFFIXES or metis.is_plausible(text):
        return _read_metis_or_table(text, suffix, options)
    return _read_table(text, suffix, options)


def _read_metis_or_table(text: str, suffix: str, options: Options) -> Graph:
    try:
        as_metis = metis.read(text, options)
    except MaxCutError as metis_error:
        try:
            return _read_table(text, suffix, options)
        except InputError:
            widths = {len(row.cells) for row in Table(text).sample()[1:]}
            if suffix in _METIS_SUFFIXES or not widths <= {2, 3}:
                raise metis_error from None
            raise
    # Only lines of two values can also be the m edges of an .mc file.
    lines = (line.split() for _, line in content_lines(text))
    if suffix in _METIS_SUFFIXES or any(len(cells) != 2 for cells in lines):
        return as_metis
    as_mc = mc.read(text, options)
    if suffix in _MC_SUFFIXES or list(as_mc.edges()) == list(as_metis.edges()):
        return as_mc
    if as_mc.n_edges < as_metis.n_edges:
        return as_metis
    raise InputError(f"this is valid both as METIS and as .mc; {hint('format', 'metis')} or {hint('format', 'mc')}")


def _read_table(text: str, suffix: str, options: Options) -> Graph:
    """An .mc file or an edge list, as the first row holds counts or an edge."""
    table, names = edge_list.open_table(text, options)
    first, *body = table.sample() or [Row(1, [])]
    size = mc.counts(first)
    stands_out = body and (common_width(body) != len(first.cells) or names_ends(body[0].cells))
    is_below_names = table.first_line > 1 and names_ends(names) and not stands_out
    if size is None or size == (0, 1) or options.header is False or is_below_names:
        return edge_list.list_edges(table, names, options).labelled_graph(options)
    if stands_out or (options.header and not names):
        options.check_size(*size)
        edges = mc.edges_below(table, first, options)
    else:
        listed = edge_list.list_edges(table, names, replace(options, max_edges=options.max_edges + 1))
        edges = listed.selected(slice(1, None))
        if not _holds_counts(first, size, edges, suffix):
            return listed.labelled_graph(options)
        if edges.names is not None:
            edges = mc.edges_below(table, first, options)
    if suffix not in _MC_SUFFIXES and _has_qubo_shape(edges):
        raise InputError(f"this looks like a QUBO, as it is triangular with weights on its diagonal; {_QUBO}")
    return edges.counted_graph(*size, options, may_start_at_zero=True)


def _holds_counts(first: Row, size: tuple[int, int], edges: Edges, suffix: str) -> bool:
    """Whether a first row that is shaped like the edges below it holds their counts."""
    n, m = size
    if m > n * n:
        return False
    if edges.names is not None:
        return len(first.cells) == 2 and (len(edges) == m or suffix in _MC_SUFFIXES)
    inside = int(np.count_nonzero((edges.tails <= n) & (edges.heads <= n)))
    # A few vertices out of range do not clear the row: they may be the damage.
    fits, nearly_fits = inside == len(edges), 4 * inside >= 3 * len(edges)
    counted = len(edges) == m or (len(edges) == 2 * m and edges.one_way() is None)
    if len(first.cells) == 3:
        return counted and fits
    if suffix in _MC_SUFFIXES or not nearly_fits:
        return suffix in _MC_SUFFIXES and (counted or nearly_fits)
    is_list = suffix in _EDGE_LIST_SUFFIXES
    if counted:
        if fits and not (is_list and m <= n):
            return True
    elif not fits or m <= min(n, len(edges)) or (is_list and m <= n + 1):
        return False
    raise InputError(
        f"line {first.line}: '{n} {m}' may be an edge, or a header that promises {m} edges on {n} vertices "
        f"(there are {len(edges)}, up to vertex {edges.span()[1]}); {HEADER_OR_NOT}"
    )


def _has_qubo_shape(edges: Edges) -> bool:
    if edges.weights is None:
        return False
    diagonal = edges.weights[edges.tails == edges.heads]
    is_triangular = (edges.tails <= edges.heads).all() or (edges.tails >= edges.heads).all()
    return bool(is_triangular and np.count_nonzero(diagonal) > 1)
