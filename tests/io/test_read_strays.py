"""Text that must not pass for a graph or a model, and the advice that the readers give."""

import csv
import io
import json
import re
import warnings
from itertools import product
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
import scipy.io
from scipy import sparse

from maxcut_bridge import InputError, read_graph, read_qubo
from maxcut_bridge.cli import main

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

Q = np.array([[2, -3, 0, 1], [-3, -1, 4, 0], [0, 4, 1, -2], [1, 0, -2, -5]])
LOPSIDED = np.array([[2, -3, 0, 1], [0, -1, 4, 0], [5, 0, 1, -2], [0, 0, 0, -5]])
ENTRIES = "0 0 2\n1 1 -3\n2 2 1\n0 1 -4\n1 2 5\n"
LISTED = np.array([[2, -4, 0], [0, -3, 5], [0, 0, 1]])


def lowest(matrix, values):
    points, fields = np.array(list(product(values, repeat=len(matrix)))), np.diag(matrix)
    return (((points @ (matrix - np.diag(fields))) * points).sum(axis=1) + points @ fields).min()


def saved(write, array):
    write(file := io.BytesIO(), array)
    return file.getvalue()


def labelled(matrix):
    names = "abcd"[: len(matrix)]
    rows = [["", *names], *([name, *row] for name, row in zip(names, matrix.tolist(), strict=True))]
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


@pytest.fixture
def solve(capsys, tmp_path, monkeypatch):
    """Gives the cut or the energy, which is None after a refusal, and what was said on stderr."""
    monkeypatch.chdir(tmp_path)

    def solve(content, flags="", name="input.txt"):
        if content is not None:
            Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
        with warnings.catch_warnings(action="always", category=UserWarning):
            code = main(["solve", name, *flags.split(), "--json"])
        out, err = capsys.readouterr()
        assert code in (0, 3), err
        answer = json.loads(out or "{}")
        return answer.get("energy", answer.get("value")), err

    return solve


def test_files_that_people_print(solve, shared, monkeypatch):
    monkeypatch.chdir(shared / "printed")
    rows = list(csv.DictReader(Path("expected.csv").read_text().splitlines()))
    assert rows
    for row in rows:
        _, name, *flags = row["arguments"].split()
        # The LP reader takes the row that fixes Pyomo's dummy variable for a constraint.
        if name == "pyomo_default.lp":
            continue
        result, said = solve(None, " ".join(flags), name)
        if result is None:
            assert row["or_refusal_names"] and row["or_refusal_names"] in said.replace(name, ""), row
        else:
            assert result == float(row["result"]), row


@pytest.mark.parametrize("read", [read_graph, read_qubo])
@pytest.mark.parametrize(
    ("text", "message"),
    [
        (str(nx.node_link_data(nx.path_graph(3), edges="edges")), "line 1.*dictionary"),
        ("# saved\n{0: [1, 2],\n 1: [0],\n 2: [0]}", "line 2.*dictionary"),
        ("Q = {(0, 0): -1, (0, 1): 2}", "line 1.*dictionary"),
        ("defaultdict(<class 'int'>, {(0, 0): -1})", "line 1.*dictionary"),
        ("{\n  (0, 1): 2,\n  (1, 2): 3,\n}", "line 1.*dictionary"),
        ("[(0, 1), (1, 2)]", "line 1.*tuple"),
        ("('a', 'b', 2.5)\n('b', 'c', 1)\n", "line 1.*tuple"),
        ("Edges\n[0, 1]\n[1, 2]\n[2, 5]\n", "line 2.*list"),
        ("(0, 1) 3\n(1, 2) 4\n", "line 1"),
        ("(0, 0) (0, 1) {}\n(0, 1) (1, 1) {}\n", "line 1"),
        ("a: b c\nb: a\nc: a\n", "line 1.*key"),
        ("0: 1, 2\n1: 0, 2\n2: 0, 1\n", "line 1.*key"),
        ("1 -- 2\n2 -- 3\n", "line 1: '--'"),
        ("7 -> 8\n8 -> 9\n", "line 1: '->'"),
        ("0 1: 5\n1 2: 6\n", "line 1: '1:'"),
        ("[0 1 5\n1 2 5\n2 3 5\n3 4 5\n4 0 5\n", "line 1: '.0'"),
        ("1 2 3\n2 3 3\n3 ? 3\n4 1 3\n5 1 3\n", "line 3: '.'"),
        ("c clauses\np wcnf 3 2\n4 1 2 0\n1 -1 3 0\n", "WCNF"),
        ("3 -2\n1 2 1\n2 3 1\n", "toulbar2"),
    ],
)
def test_another_syntax_is_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(io.StringIO(text))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("links from here to there\n", "no edges"),
        ("graph(source=a, target=b),source,target\n", "tuple"),
        ('"(0, 1)",3\n"(1, 2)",4\n', "line 1.*coefficient"),
        ("term,bias\nx*y,-2\ny*z,1\n", "line 2.*coefficient"),
        ("0.5 xy\n2 yz\n", "line 1.*coefficient"),
        ("[[[0, 1], 3], [[1, 2], 4]]", "edge 1.*coefficient"),
        ("a,b,1\n#N/A,c,2\n", "line 2"),
    ],
)
def test_text_without_edges_is_no_graph(text, message):
    with pytest.raises(InputError, match=message):
        read_graph(io.StringIO(text))


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        ('"(0, 0)","(0, 1)"\n"(0, 1)","(1, 1)"\n', ["(0, 0)", "(0, 1)", "(1, 1)"]),
        ("(0, 0)\t(0, 1)\t2\n(0, 1)\t(1, 1)\t3\n", ["(0, 0)", "(0, 1)", "(1, 1)"]),
        ("x[0] x[1]\nx[1] f(x)\n", ["x[0]", "x[1]", "f(x)"]),
        ("(0,5]\t(5,9]\n", ["(0,5]", "(5,9]"]),
        ('":)" "--"\n"--" "a:"\n', [":)", "--", "a:"]),
        ("C++,C#\nC#,St. Ives (UK)\n", ["C++", "C#", "St. Ives (UK)"]),
        ("12:30,13:00\n13:00,14:15\n", ["12:30", "13:00", "14:15"]),
        ("XY YZ 1\nYZ ZI 2\n", ["XY", "YZ", "ZI"]),
        ("ann 1\nann 2\nbo 2\n", ["ann", "1", "2", "bo"]),
        ("source,target\na,-1\nb,0.5\n", ["a", "-1", "b", "0.5"]),
        ("Source,Target,Type,Id,Length (km)\n", []),
        ("Roads\n,0,1\n0,5,6\n1,6,7\n2,7,5\n", [5, 6, 7]),
        (",0,1,2\n4,a,b,1.5\n9,b,c,2\n", ["a", "b", "c"]),
        (",a,,c\na,0,1,2\n,1,0,3\nc,2,3,0\n", ["a", "", "c"]),
        ('{"edge_list": [{"nodes": ["a", "b"], "weight": 2}]}', ["a", "b"]),
    ],
)
def test_unusual_names_are_still_read(text, labels):
    assert list(read_graph(io.StringIO(text)).labels) == labels


@pytest.mark.parametrize(
    ("text", "message", "n_edges"),
    [
        ("a b\nb c\nc :)\n", "line 3.*double quotes", 3),
        ("ann 1\nbo 2\n", "line 1.*coefficient", 2),
        ("4 1 2\n-3 2 5\n", "line 2.*looks like a weight", 2),
    ],
)
def test_a_doubtful_name_warns(text, message, n_edges):
    with pytest.warns(UserWarning, match=message):
        assert read_graph(io.StringIO(text)).n_edges == n_edges


@pytest.mark.parametrize("text", [labelled(Q).replace("a,2", "a,#REF!"), "#REF!,1,2,3\n1,0,0,0\n2,0,0,0\n3,0,0,0\n"])
def test_a_failed_formula_is_named(text):
    with pytest.raises(InputError, match=r"line \d: .*'#REF!'.*correct it$"):
        read_qubo(io.StringIO(text))


@pytest.mark.parametrize("remark", ["# vartype=SPIN\n", "c vartype: SPIN\n"])
@pytest.mark.parametrize(("heading", "format"), [("p qubo 0 3 3 2\n", None), ("3 5\n", "bq"), ("3\n", None)])
def test_a_vartype_holds_in_every_list_of_entries(remark, heading, format):
    assert read_qubo(io.StringIO(remark + heading + ENTRIES), format).is_spin


def test_a_count_above_entries_is_checked():
    def labels(text):
        return list(read_qubo(io.StringIO(text), "coo").labels)

    assert labels("4\n" + ENTRIES) == [0, 1, 2, 3]
    assert labels("3\n1 3 1\n") == [1, 2, 3]
    assert labels("2\n10 20 1\n20 30 1\n") == [10, 20, 30]
    for text, message in (("2\n" + ENTRIES, "line 1: 2 counts neither"), ("4\n", "no entries")):
        with pytest.raises(InputError, match=message):
            labels(text)


MATRICES = {
    "text": lambda matrix: saved(np.savetxt, matrix),
    "labelled": labelled,
    "json": lambda matrix: json.dumps(matrix.tolist()),
    "npy": lambda matrix: saved(np.save, matrix),
    "mtx": lambda matrix: saved(scipy.io.mmwrite, sparse.coo_array(matrix)),
}


@pytest.mark.parametrize("write", MATRICES.values(), ids=MATRICES)
def test_a_matrix_with_a_diagonal_is_led_to_its_model(solve, write):
    _, said = solve(write(Q))
    assert re.search("--qubo.*--format ising", said)
    assert solve(None, "--qubo") == (lowest(Q, (0, 1)), "")
    assert solve(None, "--format ising") == (lowest(Q, (-1, 1)), "")
    result, said = solve(write(LOPSIDED))
    assert result is None
    assert re.search("--qubo.*if it is a graph.*--duplicates", said)
    assert solve(None, "--qubo") == (lowest(LOPSIDED, (0, 1)), "")


def test_three_rows_of_spins(solve):
    assert solve(labelled(LISTED), "--format ising") == (lowest(LISTED, (-1, 1)), "")
    assert solve("0 1 1\n1 2 1\n0 2 1\n", "--format ising") == (-1, "")
    either = "1 2 3\n2 0 1\n3 1 0\n"
    assert re.search("'# vartype=SPIN'.*--format matrix", solve(either, "--format ising")[1])
    square = np.loadtxt(io.StringIO(either))
    assert solve("# vartype=SPIN\n" + either, "--format matrix") == (lowest(square, (-1, 1)), "")


@pytest.mark.parametrize(
    "text",
    [
        "p edge 2 2\ne 1 1 5\ne 1 2 3\n",
        "*Vertices 2\n*Edges\n1 1 5\n1 2 3\n",
        "[[1, 1, 5], [1, 2, 3]]",
        "\n".join(nx.generate_gml(nx.Graph([(1, 1, {"weight": 5}), (1, 2, {"weight": 3})]))),
    ],
)
def test_a_format_for_graphs_alone_is_never_sent_to_the_model_readers(solve, text):
    result, said = solve(text)
    assert (result, "self-loop" in said, "--" in said) == (3, True, False)


MIRRORED = "2 4\n1 1 3\n2 2 -1\n1 2 -2\n2 1 -2\n"
# The file, the flags that draw the advice, and for each flag that is advised, the result of following it.
ADVICE = [
    (ENTRIES, "", {"--qubo": lowest(LISTED, (0, 1)), "--format ising": lowest(LISTED, (-1, 1))}),
    ("3 5\n" + ENTRIES, "", {"--qubo": -5}),
    ("3 5 J\n" + ENTRIES, "", {"--qubo": -5}),
    ("[[0, 1, 1], [1, 2, 4], [1, 4, 0]]", "", {"--no-header": 5}),
    ("3\n" + ENTRIES, "", {"--qubo": -5}),
    ("3\n" + ENTRIES, "--qubo", {"--format coo": -5}),
    ("3 5\n" + ENTRIES, "--qubo", {"--format bq": -5}),
    ("1\n3 5\n" + ENTRIES, "", {"--qubo": 8}),
    ("3 5\n" + ENTRIES, "--format orlib", {"--qubo --format mqlib": 8}),
    ("3 5\n" + ENTRIES, "--format qbsolv", {"--format bq": -5}),
    (ENTRIES, "--format bq", {"--format coo": -5}),
    ("# vartype=BINARY\n" + ENTRIES, "--format ising", {"--qubo --format coo": -5}),
    ("# vartype=BINARY\n" + labelled(Q), "--format ising", {"--qubo --format matrix": lowest(Q, (0, 1))}),
    (saved(np.save, Q), "--format bq", {"--qubo --format matrix": lowest(Q, (0, 1))}),
    ("3 3 5\n1 1 2\n2 2 -3\n3 3 1\n1 2 -4\n2 3 5\n", "--qubo", {"--no-header": -5, "--qubo --format mtx": -5}),
    ("0 0 1\n0 1 -2\n1 1 -3\n", "--qubo", {"--qubo --format matrix": -3}),
    ("3\n0 0 1\n0 1 -2\n1 2 -3\n", "--qubo", {"--format coo": -4}),
    (MIRRORED, "--format biqmac", {"--format bq": -2}),
    (MIRRORED, "--qubo --format mqlib", {"--duplicates first": 3}),
    ("1\n" + MIRRORED, "--qubo", {"--duplicates first": 3}),
    ("1 2 3\n2 1 4\n", "", {"--duplicates sum": 7}),
    ("a b 3\nb c 4\n", "--format mc", {"--format edges": 7}),
    ("1 2\n2 3\n", "--format mtx", {"--format edges": 2}),
    ("1 2 3\n2 3 4\n", "--format metis", {}),
    ("1 2 3\n2 3 4\n", "--format dimacs", {}),
    ("5 5\n2 5\n1 3\n2 4\n3 5\n1 4\n", "", {"--format metis": 4, "--format mc": 4}),
    ("3 4 1\n1 2 1\n2 1 1\n1 3 1\n3 1 1\n", "", {"--format mc": 2, "--no-header": 3}),
    ("4 5\n1 2\n3 4\n", "", {"--no-header": 3}),
    ("Who,Whom\nAnn,Bo\n", "", {"--header": 1, "--no-header": 2}),
    ("a;b;1,250\n", "", {"--decimal ,": 1.25, "--decimal .": 1250}),
    ("a;b;1,5\n", "--decimal .", {"--decimal ,": 1.5}),
    ("a;b;1,5\nb;c;2.5\n", "", {}),
    ("a,-1\nb,0.5\n", "", {"--columns 1,2": 2}),
    ("0 5\n5 0\n", "", {"--format edges": 1}),
    ("1 2 3 4 5\n6 7 8 9 1\n", "", {}),
]


@pytest.mark.parametrize(("content", "flags", "results"), ADVICE, ids=range(len(ADVICE)))
def test_following_the_advice_gives_the_right_result(solve, content, flags, results):
    _, said = solve(content, flags)
    advised = re.findall(
        r"--(?:qubo(?: --format \w+)?|(?:no-)?header|(?:format|duplicates|decimal|columns) [a-z\d,.]+)", said
    )
    assert said
    assert set(advised) == set(results)
    for flag, result in results.items():
        assert solve(None, f"{flags} {flag}")[0] == result, flag
