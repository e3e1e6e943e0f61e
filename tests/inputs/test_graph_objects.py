import io

import dimod
import networkx as nx
import numpy as np
import pytest

from maxcut_bridge import InputError, kernelize, solve
from maxcut_bridge.inputs.graphs import as_graph
from maxcut_bridge.inputs.models import as_qubo

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

WEIGHTS = {("a", "b"): 5, ("a", "c"): -2, ("b", "c"): 7, ("c", "d"): 1}
TRIPLES = [(u, v, w) for (u, v), w in WEIGHTS.items()]
KITE = nx.Graph([(u, v, {"weight": w}) for u, v, w in TRIPLES])
TRIANGLE = [[0, 1, 2], [1, 0, 3], [2, 3, 0]]
Q = {(0, 0): -1, (0, 1): 2}


def edges(source, weight="weight"):
    return {tuple(sorted((u, v))): w for u, v, w in as_graph(source, weight).edges()}


@pytest.fixture
def pd():
    return pytest.importorskip("pandas")


def test_another_number_than_the_weight_is_pointed_out():
    graph = nx.Graph([("a", "b", {"bias": -3.0, "id": 7, "colour": "red"})])
    for source in (graph, graph.edges(data=True)):
        with pytest.warns(UserWarning, match="pass weight='bias', or weight=None") as caught:
            assert solve(source).value == 1
        assert [each.filename for each in caught] == [__file__]
    assert (edges(graph, "bias"), edges(graph, None)) == ({("a", "b"): -3}, {("a", "b"): 1})
    assert edges(nx.Graph([("a", "b", {"id": 7})])) == {("a", "b"): 1}
    with pytest.warns(UserWarning, match="no edge has the attribute 'km'"):
        as_graph(nx.path_graph(2), "km")


@pytest.mark.parametrize("rows", [TRIANGLE, list(np.array(TRIANGLE)), np.triu(TRIANGLE).tolist()])
def test_nested_lists_that_are_hardly_edges_are_refused(rows):
    with pytest.raises(InputError, match=r"adjacency matrix.*numpy\.array"):
        as_graph(rows)


@pytest.mark.parametrize("rows", [[[1, 2, 3], [2, 3, 4], [3, 4, 5]], list(map(tuple, TRIANGLE)), [[0, 5], [5, 0]]])
def test_rows_that_may_be_a_matrix_are_edges_with_a_warning(rows):
    with pytest.warns(UserWarning, match="also an adjacency matrix"):
        assert set(as_graph(rows).labels) == {end for row in rows for end in row[:2]}


def test_ordinary_triples_are_edges():
    assert len(edges([[0, 1, 1], [1, 2, 1], [2, 0, 1]])) == len(edges([(1, 2, 3), (2, 3, 4), (3, 4, 5)])) == 3
    with pytest.raises(InputError, match="not an edge"):
        as_graph([{"source": 1, "target": 2}])


def test_a_matrix_that_loses_its_diagonal_warns():
    with pytest.warns(UserWarning, match="solve_qubo"):
        assert edges(np.array([[-1, 2], [2, 0]])) == {(0, 1): 2}
    assert edges(np.ones((2, 2))) == {(0, 1): 1}


@pytest.mark.parametrize("call", [solve, kernelize])
@pytest.mark.parametrize("model", [Q, (Q, 1.5), as_qubo(Q), dimod.BQM.from_qubo(Q)], ids=range(4))
def test_a_model_is_sent_to_its_own_functions(call, model):
    with pytest.raises(InputError, match=f"{call.__name__}_qubo"):
        call(model)


def test_frames(pd):
    matrix = nx.to_pandas_adjacency(KITE)
    table = pd.DataFrame(TRIPLES, columns=["source", "target", "weight"])
    for frame in (
        matrix,
        matrix[list("dbac")],
        matrix.reset_index(drop=True),
        pd.read_csv(io.StringIO(matrix.to_csv())),
        table,
        table[["weight", "target", "source"]].assign(year=1999, km=3),
        table.set_index(["source", "target"]),
        table.convert_dtypes(),
        table.set_axis(["left", "right", "km"], axis=1),
        pd.DataFrame(TRIPLES),
    ):
        assert edges(frame) == WEIGHTS, frame
        assert edges(frame, None) == dict.fromkeys(WEIGHTS, 1), frame
    assert edges(table.assign(km=3), "km") == dict.fromkeys(WEIGHTS, 3)
    assert edges(table.set_axis(["left", "right", "weight"], axis=1).assign(km=3), "km") == dict.fromkeys(WEIGHTS, 3)


def test_small_frames_of_numbers(pd):
    assert edges(pd.DataFrame(TRIANGLE)) == {(0, 1): 1, (0, 2): 2, (1, 2): 3}
    assert edges(pd.DataFrame([(0, 1, 2.5), (1, 2, 1), (0, 2, 4)])) == {(0, 1): 2.5, (1, 2): 1, (0, 2): 4}
    read_back = pd.read_csv(io.StringIO(pd.DataFrame(TRIANGLE, [5, 6, 7], [5, 6, 7]).to_csv()), index_col=0)
    assert edges(read_back) == {(5, 6): 1, (5, 7): 2, (6, 7): 3}
    assert repr(as_graph(pd.DataFrame({"u": [7], "v": [3], "w": [0.5]})).labels) == "[7, 3]"


def test_doubtful_frames(pd):
    table = pd.DataFrame(TRIPLES, columns=["source", "target", "km"])
    for frame, weight, message in [
        (table.assign(minutes=2), "weight", "cannot tell which"),
        (table, "miles", "no column 'miles'"),
        (table.replace("d", None), "weight", "row 3 of the frame lacks a vertex"),
        (table.assign(km=np.nan), "weight", "finite"),
        (nx.to_pandas_adjacency(nx.DiGraph([("a", "b")])), "weight", r"not symmetric: \['a', 'b'\]"),
        (pd.DataFrame([(1, 2, 3), (2, 3, 4), (3, 4, 5)]), "weight", "a matrix or three edges"),
        (pd.DataFrame(np.ones((4, 4)), list("abcd"), list("wxyz")), "weight", "has no row"),
        (pd.DataFrame({"a": [1, 2]}), "weight", "cannot tell which"),
    ]:
        with pytest.raises(InputError, match=message):
            as_graph(frame, weight)
    with pytest.warns(UserWarning, match="both directions"):
        assert edges(nx.to_pandas_edgelist(nx.DiGraph(KITE)))["a", "b"] == 10


def test_igraph():
    igraph = pytest.importorskip("igraph")
    assert edges(igraph.Graph.TupleList(TRIPLES, weights=True)) == edges(igraph.Graph.from_networkx(KITE)) == WEIGHTS
    plain = igraph.Graph(4, [(0, 1), (0, 1), (1, 2)])
    assert (as_graph(plain).n_vertices, edges(plain)) == (4, {(0, 1): 2, (1, 2): 1})
    plain.es["km"] = [2, None, 5]
    assert edges(plain, "km") == {(0, 1): 3, (1, 2): 5}
    with pytest.warns(UserWarning, match="weight='km'"):
        as_graph(plain)
    with pytest.raises(InputError, match="as_undirected"):
        as_graph(igraph.Graph(2, [(0, 1)], directed=True))


def test_rustworkx():
    rustworkx = pytest.importorskip("rustworkx")
    graph = rustworkx.PyGraph()
    graph.add_nodes_from("abcde")
    graph.add_edges_from([(0, 2, 2.5), (2, 3, None), (3, 4, {"weight": 4})])
    graph.remove_node(1)
    assert (list(as_graph(graph).labels), edges(graph)) == ([0, 2, 3, 4], {(0, 2): 2.5, (2, 3): 1, (3, 4): 4})
    assert edges(graph, None) == {(0, 2): 1, (2, 3): 1, (3, 4): 1}
    with pytest.raises(InputError, match="to_undirected"):
        as_graph(graph.to_directed())
