"""Reading QUBO and Ising files: a module per format."""

from maxcut_bridge.io.models import qubo_text
from maxcut_bridge.io.text.source import Source
from maxcut_bridge.quadratic import Qubo


def read_qubo(path: Source) -> Qubo:
    return Qubo.of(*qubo_text.read_qubo(path))
