"""The textbook MIP as LP or MPS text: a binary x per vertex, and y per edge.

Solvers disagree on how a file states a constant, so the offset is the cost of `one`, a variable fixed at 1.
The anchor of a QUBO's kernel, its last vertex, is that variable too.
"""

from collections import defaultdict
from collections.abc import Iterator

from maxcut_bridge.graph import Graph

_ENERGY = "The objective is the energy of the model, negated if that is maximised"


def _rows(graph: Graph, n_free: int) -> Iterator[tuple[str, dict[str, int], int]]:
    """(name, coefficients, upper limit). Some readers refuse a model without rows, hence the first."""
    yield "unit", {"one": 1}, 1
    for e, (u, v, weight) in enumerate(zip(graph.u.tolist(), graph.v.tolist(), graph.weights.tolist(), strict=True)):
        names = f"y{e}", f"x{u}", f"x{v}" if v < n_free else "one"
        links = [((1, -1, -1), 0), ((1, 1, 1), 2)] if weight > 0 else [((-1, 1, -1), 0), ((-1, -1, 1), 0)]
        for letter, (signs, limit) in zip("ab", links, strict=True):
            yield f"{letter}{e}", dict(zip(names, signs, strict=True)), limit


def _gains(graph: Graph, offset: float, n_free: int) -> dict[str, float]:
    edges = {f"y{e}": weight for e, weight in enumerate(graph.weights.tolist())}
    return {f"x{v}": 0 for v in range(n_free)} | edges | {"one": offset}


def lp_lines(graph: Graph, offset: float, anchored: bool) -> Iterator[str]:
    n_free = graph.n_vertices - anchored
    if anchored:
        yield from (f"\\ {_ENERGY}", "Minimize", " energy:")
    else:
        yield f"\\ The objective is the cut of the input: the kernel's cut plus the offset {offset}"
        yield from ("Maximize", " cut:")
    yield from (f" {-gain if anchored else gain:+} {name}" for name, gain in _gains(graph, offset, n_free).items())
    yield "Subject To"
    for name, terms, limit in _rows(graph, n_free):
        yield f" {name}: {' '.join(f'{sign:+} {column}' for column, sign in terms.items())} <= {limit}"
    yield from ("Bounds", " one = 1")
    yield from (f" 0 <= y{e} <= 1" for e in range(graph.n_edges))
    if n_free:
        yield "Binary"
        yield from (f" x{v}" for v in range(n_free))
    yield "End"


def mps_lines(graph: Graph, offset: float, anchored: bool) -> Iterator[str]:
    """Free format. It minimises, because several solvers ignore an MPS file's request to maximise."""
    n_free = graph.n_vertices - anchored
    if anchored:
        yield f"* {_ENERGY}"
    else:
        yield f"* The objective is minus the cut of the input: the kernel's cut plus the offset {offset}"
    yield from ("NAME kernel FREE", "ROWS", " N energy")
    entries, limits = defaultdict(list), {}
    for name, terms, limit in _rows(graph, n_free):
        limits[name] = limit
        yield f" L {name}"
        for column, sign in terms.items():
            entries[column].append(f" {column} {name} {sign}")
    yield "COLUMNS"
    gains = _gains(graph, offset, n_free)
    for column, gain in gains.items():
        yield from (f" {column} energy {-gain}", *entries[column])
    yield "RHS"
    yield from (f" rhs {name} {limit}" for name, limit in limits.items() if limit)
    yield "BOUNDS"
    kinds = {"x": " BV bound {}", "y": " UP bound {} 1", "o": " FX bound {} 1"}
    yield from (kinds[column[0]].format(column) for column in gains)
    yield "ENDATA"
