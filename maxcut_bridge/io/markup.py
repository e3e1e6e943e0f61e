"""GraphML and GML, parsed by NetworkX."""

import re
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from maxcut_bridge.errors import InputError
from maxcut_bridge.graph import Graph
from maxcut_bridge.io.edges import Edges
from maxcut_bridge.io.headings import weight_names
from maxcut_bridge.io.numerals import parse_weights, typed_labels
from maxcut_bridge.io.options import Options, hint, shown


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
    parsed = _parse("GraphML", lambda: networkx.parse_graphml(text.lstrip()))
    return _convert(parsed, list(parsed), options)


def read_gml(text: str, options: Options) -> Graph:
    import networkx

    options.check_size(*(len(re.findall(rf"\b{kind}\s*\[", text)) for kind in ("node", "edge")))
    # As a multigraph, repeated edges reach the same check as in every other format.
    text = re.sub(r"\bmultigraph\s+[01]\b", "", text, count=1)
    text = re.sub(r"(?m)^((?:[^\"#\n]|\"[^\"\n]*\")*?\bgraph\s*\[)", r"\1 multigraph 1 ", text, count=1)
    parsed = _parse("GML", lambda: networkx.parse_gml(text, label=None))
    labels = [str(label) for _, label in parsed.nodes(data="label") if label is not None]
    return _convert(parsed, labels if len(set(labels)) == len(parsed) else list(map(str, parsed)), options)


def _parse(kind: str, parser: Callable[[], Any]) -> Any:
    try:
        with warnings.catch_warnings(action="ignore"):
            return parser()
    except MemoryError:
        raise
    except Exception as error:  # On damaged input these parsers raise nearly any built-in error.
        raise InputError(f"this is not valid {kind}: {' '.join(str(error).split())[:150]}") from None


def _convert(parsed: Any, names: list[str], options: Options) -> Graph:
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
    cells = [str(edge.get(key, 1)).strip() for edge in attributes]
    edges = Edges(tails, heads, parse_weights(cells, locate, options.decimal), locate, typed_labels(names))
    if parsed.is_directed():
        edges.require_both_directions("the graph is directed", options)
    return edges.labelled_graph(options)


def _weight_attribute(keys: list[str], options: Options) -> str | None:
    if options.columns is None:
        found = weight_names(keys)
    else:
        found = [str(name).strip() for name in options.columns[2:]]
    if len(found) > 1 or not set(found) <= set(keys):
        raise InputError(
            f"cannot tell which of the edge attributes {shown(', '.join(keys))} is the weight; "
            f"{hint('columns', 'source,target,NAME')}"
        )
    return found[0] if found else None
