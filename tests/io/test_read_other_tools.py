import io
import json
import pickle
from itertools import pairwise

import networkx as nx
import numpy as np
import pytest
from scipy import sparse
from test_read_graph import MC, NAMED, NUMBERED, edges, read, rows

from maxcut_bridge import InputError, read_graph
from maxcut_bridge.cli import main

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

RING = [(100 + 7 * i, 100 + 7 * ((i + 1) % 12)) for i in range(12)]
GRAPHML = (
    '<graphml xmlns="http://graphml.graphdrawing.org/xmlns"><key id="d" {} attr.name="weight" attr.type="int">'
    '<default>5</default></key><graph><!-- <edge id="old"/> --><edge source="a" target="b"/>'
    '<edge source="b" target="c"><data key="d">2</data></edge></graph></graphml>'
)


def networkx_graph(weights):
    return nx.Graph([(u, v, {"weight": w}) for (u, v), w in weights.items()])


def listed(pairs, template="{} {}\n"):
    return "".join(template.format(*pair) for pair in pairs)


@pytest.mark.parametrize("expected", [NUMBERED, NAMED])
@pytest.mark.parametrize("kind", [nx.Graph, nx.MultiGraph, nx.DiGraph])
@pytest.mark.parametrize(
    "write",
    [
        lambda graph: "\n".join(nx.generate_gexf(graph)),
        lambda graph: "\n".join(nx.generate_gexf(graph, version="1.1draft")),
        lambda graph: "\n".join(nx.generate_pajek(graph)),
        lambda graph: json.dumps(nx.node_link_data(graph, edges="links")),
        lambda graph: json.dumps(nx.node_link_data(graph, edges="edges"), indent=1),
        lambda graph: json.dumps(nx.adjacency_data(graph)),
        lambda graph: json.dumps(nx.cytoscape_data(graph)),
    ],
)
def test_formats_that_name_their_vertices(write, kind, expected):
    graph = kind(networkx_graph(expected))
    graph.add_node(type(next(iter(graph)))(99))
    found = read(write(graph))
    assert (list(found.labels), edges(found)) == (list(graph), expected)


@pytest.mark.parametrize(
    "write",
    [nx.generate_gexf, nx.generate_pajek, lambda graph: [json.dumps(nx.node_link_data(graph, edges="links"))]],
)
def test_a_directed_graph_needs_an_option(write):
    text = "\n".join(write(nx.DiGraph([(1, 2)])))
    with pytest.raises(InputError, match=r"directed.*duplicates"):
        read(text)
    assert edges(read(text, duplicates="sum")) == {(1, 2): 1}


def test_json_keeps_tuples_and_follows_indices():
    grid = nx.grid_2d_graph(2, 2)
    assert list(read(json.dumps(nx.node_link_data(grid, edges="links"))).labels) == list(grid)
    d3 = {"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": 1, "target": 0, "value": 3}]}
    assert edges(read(json.dumps(d3))) == edges(read("// note\n" + json.dumps(d3))) == {("a", "b"): 3}


@pytest.mark.parametrize("n", [2, 3, 4, 8, 16, 17, 62, 63, 130])
@pytest.mark.parametrize("write", [nx.to_graph6_bytes, nx.to_sparse6_bytes])
def test_graph6_agrees_with_networkx(write, n):
    for seed, density in enumerate([0.02, 0.2, 0.2, 0.6]):
        graph = nx.gnp_random_graph(n, density, seed)
        found = read(write(graph, header=seed == 0))
        assert (found.n_vertices, set(edges(found))) == (n, set(graph.edges))


@pytest.mark.parametrize("part", [np.array, np.triu, np.tril])
@pytest.mark.parametrize("n", [3, 4, 60])
def test_adjacency_matrices(tmp_path, part, n):
    upper = np.triu(np.random.default_rng(n).integers(1, 9, (n, n)), 1)
    matrix = part(upper + upper.T)
    np.savetxt(tmp_path / "a.txt", matrix)
    np.savetxt(tmp_path / "a.csv.bz2", matrix, "%d", ",")
    np.save(tmp_path / "a.npy", matrix)
    sparse.save_npz(tmp_path / "a.npz", sparse.csr_array(matrix))
    (tmp_path / "a.json").write_text(json.dumps(matrix.tolist()))
    (tmp_path / "printed").write_text(np.array2string(matrix, threshold=n * n))
    for path in tmp_path.iterdir():
        assert edges(read_graph(path)) == {(u, v): upper[u, v] for u, v in np.argwhere(upper).tolist()}, path.name


def test_a_square_table_with_names_holds_edges():
    assert edges(read("source,target,weight,year\n" + rows("{u},{v},{w},1999"))) == NUMBERED
    assert edges(read("a,b,c,d\n0,1,0,0\n1,0,0,0\n0,0,0,0\n0,0,0,0\n", header=True)) == {("a", "b"): 1}
    assert edges(read(",u,v,w\nu,0,5,1\nv,5,0,0\nw,1,0,0\n")) == {("u", "v"): 5, ("u", "w"): 1}


@pytest.mark.parametrize("options", [{}, {"format": "edges"}, {"header": False}])
def test_konect_keeps_its_two_sides_apart(options):
    found = read("% bip unweighted\n% 3 2 2\n2 2\n1 2\n1 1\n", **options)
    assert set(edges(found)) == {("L1", "R1"), ("L1", "R2"), ("L2", "R2")}


def test_konect_has_no_row_of_counts():
    assert read("% sym unweighted\n3 2\n1 2\n1 3\n").n_edges == 3


@pytest.mark.parametrize("name", [None, "g.mc", "g.edges"])
@pytest.mark.parametrize(
    "template", ["{} {}\n", "{} {} 1\n", "{0} {1}\n{1} {0}\n", "v{} v{}\n", "v{0},v{1}\nv{1},v{0}\n"]
)
def test_counts_that_both_match_are_counts_whatever_the_labels(template, name):
    graph = read("12 12\n" + listed(RING, template), name)
    assert (graph.n_vertices, graph.n_edges) == (12, 12)


def test_counts_above_labels_with_a_few_gaps():
    labels = [*range(1, 29), 40, 41]
    graph = read("30 29\n" + listed(pairwise(labels)))
    assert (list(graph.labels), graph.n_edges) == (labels, 29)


def test_one_count_may_be_of_vertices_or_of_edges():
    assert list(read("4\n0 1\n1 2\n").labels) == [0, 1, 2, 3]
    assert list(read("2\n1 2\n2 3\n").labels) == [1, 2, 3]
    assert list(read("3\na b\nb c\n").labels) == ["a", "b", "c"]


@pytest.mark.parametrize("scope", ["", 'for="all"', "for='edge'"])
def test_a_graphml_default_holds_for_every_scope_that_has_edges(scope):
    assert edges(read(GRAPHML.format(scope))) == {("a", "b"): 5, ("b", "c"): 2}


def test_a_gexf_default_holds():
    text = (
        '<gexf xmlns="http://gexf.net/1.3"><graph><attributes class="edge"><attribute id="0" title="cost" type="long">'
        '<default>5</default></attribute></attributes><edges><edge source="a" target="b"/></edges></graph></gexf>'
    )
    assert edges(read(text)) == {("a", "b"): 5}


@pytest.mark.parametrize(
    ("text", "message", "n_edges"),
    [
        ("1 1 5\n2 2 4\n1 2 1\n2 3 1\n", "2 weighted diagonal entries.*Ising.*solve_qubo", 2),
        ("2 4\n1 1 5\n1 2 2\n2 1 2\n2 2 3\n", "2 weighted diagonal entries", 1),
        ("%%MatrixMarket matrix coordinate real symmetric\n2 2 2\n1 1 3\n2 1 1\n", "1 weighted diagonal entry", 1),
        ("7 1 0 0\n1 0 0 0\n0 0 0 2\n0 0 2 0\n", "1 weighted diagonal entry", 2),
        ("1 2 3\n2 3 4\n3 4 5\n", "also a symmetric matrix.*format=matrix", 3),
        ("0 5\n5 0\n", "also a symmetric matrix", 1),
        ("15 12\n" + listed(RING), "may count the vertices and edges", 13),
        ("3 2\n2 4\n4 5\n", "may count the vertices and edges", 3),
        ("5 4\n1 2\n2 3\n3 4\n1 4\n1 3\n", "may count the vertices and edges", 6),
        ("3 5 4\n1 2 2\n2 4 2\n3 1 2\n1 5 2\n", "3 by 5 matrix", 5),
        ("% sym unweighted\n% 9 4 4\n1 2\n", "promises 9 edges and there are 1", 1),
        ("1 2 {'bias': -2.0, 'id': 4}\n", "'bias'", 1),
        ("\n".join(nx.generate_gml(nx.Graph([(1, 2, {"km": 4})]))), "'km'.*columns=", 1),
    ],
)
def test_a_doubtful_reading_warns_the_caller(text, message, n_edges):
    with pytest.warns(UserWarning, match=f"^g.txt: .*{message}") as caught:
        assert read(text, "g.txt").n_edges == n_edges
    assert [each.filename for each in caught] == [read.__code__.co_filename]


@pytest.mark.parametrize("text", ["1 1\n1 2\n2 2\n2 3\n", "1 1 1\n2 2 1\n1 2 1\n2 3 1\n", "3\n1 1 0\n1 2 4\n2 3 1\n"])
def test_self_loops_without_weights_are_dropped_in_silence(text):
    assert read(text).n_edges == 2


@pytest.mark.parametrize(
    ("content", "name"),
    [
        ("2 3\n1 1 4\n1 2 -3\n2 2 1\n", "a.sparse"),
        ("2\n2 1\n1 1 4\n2 1\n1 2 3\n", "a.txt"),
        ("-1,3,0,0\n0,-2,1,0\n0,0,-4,2\n0,0,0,1\n", "a.csv"),
        ("# vartype=SPIN\n0 1 2\n", None),
        ("0 0 1\n0 1 2\n", "a.coo"),
        (MC, "a.qs.xz"),
        ("Minimize\n obj: x\nBinary\n x\nEnd\n", None),
        (b"DIMODBQM\x02\x00", None),
    ],
)
def test_a_plain_qubo_is_called_one(content, name):
    with pytest.raises(InputError, match=r"QUBO.*read_qubo") as caught:
        read(content, name)
    assert "format=mc" not in str(caught.value)


def test_a_graph_may_have_a_suffix_that_models_have_too():
    assert edges(read(MC, "a.sparse")) == edges(read(rows("{u} {v} {w}"), "a.coo")) == NUMBERED


@pytest.mark.filterwarnings("always::UserWarning")
@pytest.mark.parametrize("text", ["2 3\n1 1 4\n1 2 -3\n2 2 1\n", "1 1 5\n2 2 4\n1 2 1\n2 3 1\n"])
def test_the_command_is_told_of_flags_and_not_of_functions(tmp_path, capsys, text):
    (tmp_path / "a.txt").write_text(text)
    main(["solve", str(tmp_path / "a.txt")])
    said = capsys.readouterr().err
    assert "--qubo" in said
    assert "_qubo" not in said


@pytest.mark.parametrize(
    ("content", "name", "message"),
    [
        ("NAME : a\nTYPE : TSP\nNODE_COORD_SECTION\n1 0 0\n2 3 0\n", None, "TSPLIB"),
        ("// note\ndigraph G\n{\n a -> b\n}\n", None, "DOT"),
        ("graph {a -- b}", None, "DOT"),
        ("# note\nLEDA.GRAPH\nstring\nint\n", None, "LEDA"),
        ("DL N=3\nformat=edgelist1\ndata:\n1 2\n", None, "UCINET"),
        ("33D32945 STP File\n", None, "SteinLib"),
        ("nodedef>name VARCHAR\na\n", None, "GDF"),
        ('(tlp "2.3"\n', None, "Tulip"),
        ("NAME a\nROWS\n N obj\n", None, "solve_qubo"),
        ("title\n     3   1   1   1\nRSA     2   2   1   0\n", None, "Harwell-Boeing"),
        ("&DI?AO?\n", None, "digraph6"),
        ("1 a\n2 b\n#\n1 2\n", "g.tgf", "Trivial Graph Format"),
        ("2 3\n1 2\n2 3\n", "g.hgr", "hypergraph"),
        ("0 1 2\n1 2\n2\n", "g.adjlist", "adjacency list"),
        ("<!DOCTYPE html>\n<html>", None, "HTML"),
        ('<?xml version="1.0"?><!-- <a> --><graph label="x"/>', None, "XGMML"),
        ("version https://git-lfs.github.com/spec/v1\n", None, "Git LFS"),
        (pickle.dumps([(1, 2)]), None, "pickle"),
        (b"MATLAB 5.0 MAT-file", None, "MATLAB"),
        (",7,2,9\n7,,3,1\n2,3,,1\n9,1,1,\n", None, "labels or the matrix's first row"),
        (",a,b,c\na,0,5,1\nb,5,0,x\nc,1,2,0\n", None, "line 3"),
        (",a,b,c\na,0,x,1\nb,5,0,2\nc,1,2,0\n", None, "line 2|square"),
        (",a,b,c\na,0,5,1\nb,5,0,2\n", None, "square"),
        ("Dhc\nD~{\n", None, "several graphs"),
        ("Dh\n", "g.g6", "needs 2 characters"),
        ("*Vertices 3\n1 a\n", None, "cut short"),
        ("*Vertices 3\n*Edges\n1 4\n", None, "line 3: '4' is not a vertex"),
        ("*Vertices 3\n*Edges\n1 2 5x\n", None, "line 3: the weight"),
        ('{"nodes": [{"id": 1}], "links": [{"source": 1, "target": 2}]}', None, "2, which is not among"),
        ('{"links": [{"source": 1, "target": 2, "weight": null}]}', None, "edge 1.*not a finite number"),
        ('{"links": [[1, 2, 3], [1, 2, 4]]}', None, "two weights"),
        ("[" * 5000, None, "not valid JSON"),
        ("3 2 J\n1 2 5\n", None, "promises 2 edges"),
        ("3\n1 2 5\n2 4 1\n1 3 1\n3 2 1\n", None, "line 3: vertex 4 of 3"),
        ("12 30 0\n" + listed(((i, i + 1) for i in range(1, 12)), "{} {} 2\n"), None, "cut short"),
    ],
    ids=lambda value: str(value)[:16],
)
def test_a_file_that_is_not_read_is_named(content, name, message):
    with pytest.raises(InputError, match=message):
        read(content, name)


def test_an_open_text_file_may_hold_any_text_format():
    assert read_graph(io.StringIO("Dhc")).n_edges == 5
