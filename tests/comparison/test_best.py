"""The gap to the best value, the time to reach it, and how a table prints."""

import csv
import io
import json
import warnings
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from made_up import made_row, made_table
from rich.console import Console
from solvers import Scripted

from maxcut_bridge import Answer, compare
from maxcut_bridge.comparison.analysis import side_by_side

CIRCULANT = nx.circulant_graph(41, [1, 7, 12, 18])


@pytest.fixture(scope="module")
def heuristics():
    return compare(CIRCULANT, {"idle": Scripted(lambda task: Answer()), "anneal": "anneal"}, kernelize=False)


def test_two_heuristics_with_different_cuts_score_differently(heuristics):
    idle, anneal = heuristics.rows
    assert idle.value < anneal.value == anneal.best_value == idle.best_value
    assert (idle.gap_to_best, idle.seconds_to_best) == ((anneal.value - idle.value) / anneal.value, None)
    assert anneal.gap_to_best == 0
    assert anneal.history[0].seconds < anneal.seconds_to_best <= anneal.timings.total
    poor, good = heuristics.summary
    assert (poor.solved, poor.reached_best, good.solved, good.reached_best) == (0, 0, 0, 1)
    assert (poor.mean_gap_to_best, good.mean_gap_to_best) == (idle.gap_to_best, 0)
    assert (poor.mean_seconds_to_best, good.mean_seconds_to_best) == pytest.approx((60, anneal.seconds_to_best))


def test_every_form_has_the_gap_and_the_time(heuristics):
    idle, anneal = heuristics.rows
    content = json.loads(heuristics.to_json())
    assert content["summary"][0]["mean_gap_to_best"] == idle.gap_to_best
    from_csv = list(csv.DictReader(io.StringIO(heuristics.to_csv())))
    for first, second in (content["rows"], from_csv, heuristics.to_pandas().to_dict("records")):
        assert float(first["gap_to_best"]) == idle.gap_to_best
        assert float(second["seconds_to_best"]) == anneal.seconds_to_best
    for text in (str(heuristics), heuristics.to_markdown(), heuristics.to_html()):
        assert text.count(f"{100 * idle.gap_to_best:.3g}%") == 2
        assert "mean s to best" in text


def test_the_time_is_that_of_the_first_moment_at_the_best():
    table = made_table(
        made_row("early", [(1, 5), (2, 10), (9, 10)]),
        made_row("late", [(1, 9), (7, 10)]),
        made_row("short", [(1, 8)]),
        made_row("broken", []),
        made_row("short", [(3, 8)], instance="other"),
    )
    assert [row.seconds_to_best for row in table.rows] == [2, 7, None, None, 3]
    assert [row.gap_to_best for row in table.rows] == [0, 0, 0.2, None, 0]
    assert [each.mean_gap_to_best for each in table.summary] == [0, 0, 0.1, None]


@pytest.mark.parametrize(
    ("values", "tie"),
    [
        ((0.1 + 0.2, 0.3), True),
        ((0.1 + 0.2 - 0.3, 0.0), True),
        ((0.3001, 0.3), False),
        ((1e12 + 0.1, 1e12), False),
        ((10**17 + 1, 10**17), False),
    ],
)
def test_only_rounding_makes_a_tie(values, tie):
    rows = [made_row(str(i), [(1, value)]) for i, value in enumerate(values)]
    _, second = side_by_side(rows, {"g": np.array([0.1, 0.2, -0.3])})
    assert (second.gap_to_best == 0, second.seconds_to_best == 1) == (tie, tie)


def test_a_run_s_warnings_reach_the_caller_and_survive_a_checkpoint(tmp_path):
    def action(task):
        warnings.warn("an answer\nwas lost", RuntimeWarning, stacklevel=1)
        warnings.warn("old call", DeprecationWarning, stacklevel=1)
        return Answer()

    for _ in range(2):
        with pytest.warns(RuntimeWarning) as caught:
            table = compare(CIRCULANT, {"noisy": Scripted(action)}, repeats=2, checkpoint=tmp_path / "runs")
        assert [str(each.message) for each in caught] == ["noisy + kernel and noisy on graph: an answer was lost"]
        assert [row.warnings for row in table.rows] == [("an answer was lost",)] * 4
        assert all("an answer was lost" in text for text in (str(table), table.to_csv(), table.to_json()))


def test_rows_and_long_tables_print_briefly():
    table = made_table(*(made_row("m", [(1 / 3, 8)], instance=f"g{i}") for i in range(100)))
    expected = "Row(instance='g0', method='m', seed=0, value=8, bound=20, status='feasible', seconds=0.333, "
    expected += "found_by=('m',), proved_by=('m',))"
    assert repr(table.rows[0]) == expected
    assert "mean_seconds_to_best=0.333," in repr(table.summary[0])
    assert "g99" in str(table)
    for glance in (repr(table), table._repr_html_()):
        assert "g99" not in glance
        assert "first 40 of 100 runs" in glance
        assert "100 of 100" in glance


def test_a_repeated_error_is_told_once():
    table = made_table(*(made_row("m", [], instance=f"g{i}") for i in range(9)))
    assert str(table).count("out of luck") == 1
    assert "m on g0, g1, g2 and 6 more: out of luck" in str(table)


@pytest.mark.parametrize("width", [50, 80, 100])
def test_a_narrow_terminal_moves_columns_and_breaks_no_cell(width):
    rows = made_table(made_row("annealer", [(1, 1234567.125)]), made_row("tabu", [(1, 1000000.5)])).rows
    table = made_table(*(replace(row, speedup=1234.5, speedup_kind="at least") for row in rows))
    console = Console(width=width, record=True, file=io.StringIO())
    console.print(table)
    text = console.export_text()
    assert [text.count(cell) for cell in ("1000000.5", "at least 1,234.5x", "19%")] == [1, 2, 2]
