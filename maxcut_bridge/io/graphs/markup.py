"""GraphML and GML, parsed by NetworkX."""

import re
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from maxcut_bridge.errors import InputError
from maxcut_bridge.graph import Graph
from maxcut_bridge.io.graphs.edges import Edges
from maxcut_bridge.io.graphs.layout import weight_names
from maxcut_bridge.io.text.numerals import parse_weights, typed_labels
from maxcut_bridge.io.text.options import Options, hint, shown

# Strings and comments are matched only to be passed over. The graph is made a directed multigraph, so that
# it keeps every edge as listed, and 1e-05 gets a point, without which NetworkX would read it as 1.
_GML_PARTS = re.compile(
    r'"[^"]*"|#.*|(?P<opening>\bgraph\s*\[)|(?P<flag>\b(?:directed|multigraph)\s+[01]\b)'
    r"|(?<=\s)(?P<whole>[-+]?\d+)(?=[eE][-+]?\d)"
)


def read_graphml(text: str, options: Options) -> Graph:
    import networkx

    if "<!ENTITY" in text:
        raise InputError("the XML declares entities, which can expand without limit; remove its DOCTYPE")
    if len(re.findall(r"<graph[\s>]", text)) > 1:
        raise InputError("the file holds several or nested graphs; save one flat graph")
    options.check_size(text.count("<node "), text.count("<edge "))
    # NetworkX would turn a missing end into a vertex "None".
    for edge in re.finditer(r"<edge\s(?![^<]*\bsource\s*=)|<edge\s(?![^<]*\btarget\s*=)", text):
        line = text.count("\n", 0, edge.start()) + 1
        raise InputError(f"line {line}: an edge lacks its source or target")
    directed = bool(re.search(r"""\s(?:edgedefault\s*=\s*["']directed|directed\s*=\s*["']true)""", text))
    # Parsed as directed, each edge keeps the direction in which it was listed.
    text = re.sub(r"""\s(?:edgedefault|directed)\s*=\s*["']\w*["']""", "", text)
    text = re.sub(r"<graph(?=[\s>])", '<graph edgedefault="directed"', text)
    parsed = _parse("GraphML", lambda: networkx.parse_graphml(text.lstrip()))
    return _convert(parsed, list(parsed), directed, options)


def read_gml(text: str, options: Options) -> Graph:
    import networkx

    options.check_size(*(len(re.findall(rf"\b{kind}\s*\[", text)) for kind in ("node", "edge")))
    directed = False

    def rewrite(found: re.Match[str]) -> str:
        nonlocal directed
        directed |= found["flag"] is not None and found["flag"].split() == ["directed", "1"]
        if found["opening"]:
            return "graph [ directed 1 multigraph 1 "
        return f"{found['whole']}.0" if found["whole"] else "" if found["flag"] else found[0]

    text = _GML_PARTS.sub(rewrite, text)
    parsed = _parse("GML", lambda: networkx.parse_gml(text, label=None))
    labels = [str(label) for _, label in parsed.nodes(data="label") if label is not None]
    names = labels if len(set(labels)) == len(parsed) else list(map(str, parsed))
    return _convert(parsed, names, directed, options)


def _parse(kind: str, parser: Callable[[], Any]) -> Any:
    try:
        with warnings.catch_warnings(action="ignore"):
            return parser()
    except MemoryError:
        raise
    except Exception as error:  # On damaged input these parsers raise nearly any built-in error.
        raise InputError(f"this is not valid {kind}: {' '.join(str(error).split())[:150]}") from None


def _convert(parsed: Any, names: list[str], directed: bool, options: Options) -> Graph:
    if len(set(names)) != len(names):
        raise InputError("two vertices have the same id")
    position = {node: index for index, node in enumerate(parsed)}
    listed = list(parsed.edges(data=True))
    tails, heads = (np.array([position[edge[end]] for edge in listed], np.int64) for end in (0, 1))

    def locate(index: int) -> str:
        return f"edge {index + 1} (from {shown(names[tails[index]])} to {shown(names[heads[index]])})"

    defaults = parsed.graph.get("edge_default")
    attributes = [(defaults if isinstance(defaults, dict) else {}) | edge[2] for edge in listed]
    key = _weight_attribute(sorted({str(key) for edge in attributes for key in edge}), options)
    weights = None
    if key is not None:
        weights = parse_weights([str(edge.get(key, 1)).strip() for edge in attributes], locate, options.decimal)
    edges = Edges(tails, heads, weights, locate, typed_labels(names))
    if directed:
        edges.require_both_directions("the graph is directed", options)
    return edges.labelled_graph(options)


def _weight_attribute(keys: list[str], options: Options) -> str | None:
    found = weight_names(keys) if options.columns is None else [str(name).strip() for name in options.columns[2:]]
    if len(found) > 1 or not set(found) <= set(keys):
        raise InputError(
            f"cannot tell which of the edge attributes {shown(', '.join(keys))} is the weight; "
            f"{hint('columns', 'source,target,NAME')}"
        )
    return found[0] if found else None
