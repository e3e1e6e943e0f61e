import csv
import io
import json
import os
import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import networkx as nx
import pytest
from graphs import random_graph
from rich.console import Console
from solvers import Crashing, Lying, Raising, Scripted, Sleeping, Spinning

from maxcut_bridge import Answer, InputError, compare, kernelize, solve
from maxcut_bridge.cli import main

GRAPHS = {"a": random_graph(24, 0.4, 1), "b": nx.petersen_graph()}
A = GRAPHS["a"]


@pytest.fixture(scope="module")
def table():
    return compare(GRAPHS, ["highs", "tree"], repeats=2, seed=5)


def test_rows(table):
    assert len({row.key for row in table.rows}) == 16
    assert {row.seed for row in table.rows} == {5, 6}
    by_key = {row.key: row for row in table.rows}
    for row in table.rows:
        assert (row.value, row.status, row.error) == (solve(GRAPHS[row.instance]).value, "optimal", None)
        if row.kernelized:
            plain = by_key[row.instance, row.backend, False, row.seed]
            assert row.speedup == plain.timings.total / row.timings.total
            assert row.efficiency == kernelize(GRAPHS[row.instance]).efficiency
            assert row.timings.total > row.timings.kernelize > 0 == plain.timings.kernelize
    assert len({row.timings.kernelize for row in table.rows if row.kernelized}) == len(GRAPHS)
    assert [(each.runs, each.solved) for each in table.summary] == [(4, 4)] * 4


def test_every_form(table, tmp_path):
    for suffix in ("csv", "json", "md", "html"):
        table.save(tmp_path / f"t.{suffix}")
        assert all(word in (tmp_path / f"t.{suffix}").read_text() for word in ("highspy", "cores", "optimal"))
    values = [row.value for row in table.rows]
    assert [row["value"] for row in json.loads(table.to_json())["rows"]] == values
    assert [int(row["value"]) for row in csv.DictReader(io.StringIO(table.to_csv()))] == values
    assert table.to_pandas()["value"].tolist() == values
    assert "4 of 4" in str(table)


def test_names_stay_text(table):
    names = ["=1+1", "@x", "-2", "007", "1e5", "MAR1", "<b>|[red]$x$", "3elt", "G1"]
    renamed = replace(table, rows=tuple(replace(table.rows[0], instance=name) for name in names))
    cells = [row["instance"] for row in csv.DictReader(io.StringIO(renamed.to_csv()))]
    assert cells == [f"'{name}" for name in names[:6]] + names[6:]
    assert "<b>" not in renamed._repr_html_() + renamed.to_markdown()
    assert names[6] in str(renamed)


def test_speedup_over_a_timeout_is_a_lower_bound():
    graph = nx.random_geometric_graph(400, 0.05, seed=1)
    table = compare(graph, "cpsat", time_limit=0.5, options={"formulation": "textbook"})
    assert [row.stop_reason for row in table.rows] == ["proved", "time limit"]
    assert table.rows[0].speedup_kind == "at least"
    assert "at least" in table.to_markdown()
    assert table.summary[1].mean_seconds == pytest.approx(0.5)


def test_a_false_proof_is_flagged():
    with pytest.warns(RuntimeWarning, match="CONFLICT.*lying claims the optimum"):
        table = compare(A, [Lying(), "tree"], kernelize=False)
    assert all(row.conflict for row in table.rows)
    assert all("CONFLICT" in text for text in (str(table), table.to_markdown(), table.to_html()))


def test_failures_become_rows():
    backends = [Raising(), Crashing(), Sleeping(), Spinning(), "pyomo:nonesuch", "tree"]
    with ThreadPoolExecutor(2) as pool:
        *failed, good = compare(A, backends, time_limit=1, kernelize=False, executor=pool).rows
    for row, cause in zip(failed, ["out of luck", "exit code 9", "hangs", "hangs", "nonesuch"], strict=True):
        assert cause in row.error
        assert not row.solved
    assert good.solved


def test_a_backend_that_cannot_be_pickled_runs_here():
    lock = threading.Lock()
    (row,) = compare(A, Scripted(lambda task: lock and Answer()), kernelize=True).rows
    assert (row.error, row.stop_reason) == (None, "heuristic finished")


def test_interrupt_and_resume(tmp_path):
    path, ran = tmp_path / "runs.jsonl", []
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        first = compare(GRAPHS, "tree", checkpoint=path, progress=lambda row: signal.raise_signal(signal.SIGINT))
    finally:
        signal.signal(signal.SIGINT, before)
    assert (len(first.rows), first.interrupted) == (1, True)
    path.write_text(path.read_text() + '{"conditions": "cut sh')
    second = compare(GRAPHS, "tree", checkpoint=path, progress=ran.append)
    assert (len(ran), len(second.rows), second.interrupted) == (3, 4, False)
    assert replace(second.rows[0], speedup=None) == first.rows[0]
    compare(GRAPHS | {"b": nx.cycle_graph(5)}, "tree", checkpoint=path, progress=ran.append)
    assert [row.value for row in ran[3:]] == [4, 4]
    with pytest.raises(InputError, match=r"time_limit=60\.0, not 5"):
        compare(GRAPHS, "tree", checkpoint=path, time_limit=5)


def test_another_file_is_not_taken_for_a_checkpoint(tmp_path):
    (path := tmp_path / "notes").write_text("my notes")
    with pytest.raises(InputError, match="not a checkpoint"):
        compare(A, "tree", checkpoint=path)
    assert path.read_text() == "my notes"


def test_ways_to_name_instances_and_backends():
    def names(*arguments, **keywords):
        return [row.key[:2] for row in compare(*arguments, kernelize=True, **keywords).rows]

    assert (
        names([(0, 1), (1, 2)], "tree") == names([[0, 1]], "tree") == names(kernelize(A), "tree") == [("graph", "tree")]
    )
    assert names([A, [(0, 1)]], "tree") == [("graph 1", "tree"), ("graph 2", "tree")]
    assert names(A, {"x": "tree", "y": "anneal"}, options={"y": {"num_reads": 1}}) == [("graph", "x"), ("graph", "y")]
    for keywords in ({"backends": "tre"}, {"options": {"hihgs": {}}}, {"seeds": [1, 1]}, {"kernelize": "both"}):
        with pytest.raises(InputError):
            compare(A, **keywords)


def kill_worker_once(marker, pids):
    """A backend whose first run kills the Dask worker that hosts it."""

    def action(task):
        if not marker.exists() and (hosts := {os.getpid(), os.getppid()} & pids):
            marker.touch()
            os.kill(hosts.pop(), signal.SIGKILL)
        return Answer()

    return Scripted(action)


def test_dask_cluster_that_loses_workers(tmp_path, capsys):
    distributed = pytest.importorskip("distributed")
    cluster = distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    )
    with cluster, distributed.Client(cluster) as client:
        executor, blocks = client.get_executor(), nx.disjoint_union(A.to_networkx(), A.to_networkx())
        assert solve(blocks, rules="paper", executor=executor).value == 2 * solve(A).value

        nx.write_edgelist(blocks, path := tmp_path / "g.edges")
        for command in ("solve", "compare"):
            assert main([command, str(path), "-b", "tree", "--scheduler", cluster.scheduler_address]) == 0
            assert str(2 * solve(A).value) in capsys.readouterr().out

        killer = kill_worker_once(tmp_path / "first", set(client.run(os.getpid).values()))
        rows = compare(A, [killer, "tree"], executor=executor).rows
        assert (tmp_path / "first").exists()
        assert [(row.error, row.solved) for row in rows] == [(None, False)] * 2 + [(None, True)] * 2

        client.wait_for_workers(2)
        killer = kill_worker_once(tmp_path / "second", set(client.run(os.getpid).values()))
        assert len(solve(blocks, killer, rules="paper", executor=executor).blocks) == 2
        assert (tmp_path / "second").exists()


def test_a_narrow_terminal_breaks_no_name_or_number():
    name = "a-graph-whose-name-is-rather-long"
    table = compare({name: [(0, 1, 1234567.125)]}, ["tree"])
    console = Console(width=80, record=True)
    console.print(table)
    text = console.export_text()
    assert name in text
    assert text.count("1234567.125") == 4
