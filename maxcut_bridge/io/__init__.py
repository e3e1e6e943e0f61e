"""Files: graphs, models and samples in; saved kernels and exports out."""

from maxcut_bridge.io.graph_file import FORMATS, read_graph
from maxcut_bridge.io.text.options import DUPLICATES, MAX_BYTES, MAX_EDGES, MAX_VERTICES
from maxcut_bridge.io.text.source import read_text

__all__ = ["DUPLICATES", "FORMATS", "MAX_BYTES", "MAX_EDGES", "MAX_VERTICES", "read_graph", "read_text"]
