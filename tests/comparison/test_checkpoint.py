import json
import shutil
from pathlib import Path

import networkx as nx
import pytest

from maxcut_bridge import InputError, compare
from maxcut_bridge.reduce import catalog

# Written by version 0.1.0, with the call in `resume`.
RELEASED = Path(__file__).with_name("released.jsonl")
HEADER, *ENTRIES = map(json.loads, RELEASED.read_text().splitlines())
GRAPHS = {
    "circulant": nx.circulant_graph(41, [1, 7, 12, 18]),
    "decimal": [(0, 1, 0.5), (1, 2, 1.25), (0, 2, -0.75), (2, 3, 0.1)],
}


def resume(path, **keywords):
    ran, options = [], {"anneal": {"num_reads": 1, "num_sweeps": 1}}
    keywords |= {"time_limit": 2, "options": options, "checkpoint": path, "progress": ran.append}
    return compare(GRAPHS, ["highs", "anneal"], **keywords), ran


@pytest.fixture
def released(tmp_path):
    return Path(shutil.copy(RELEASED, tmp_path))


def add_rule(monkeypatch, name):
    monkeypatch.setattr(catalog, "RULES", (*catalog.RULES, name))
    monkeypatch.setattr(catalog, "_MEANING", catalog._MEANING | {"all": catalog.RULES, name: (name,)})


def test_version_1_resumes_whole_once_there_are_more_rules(released, monkeypatch):
    add_rule(monkeypatch, "later")
    table, ran = resume(released)
    assert (ran, table.interrupted, table.settings) == ([], False, HEADER["settings"])
    for row, stored in zip(table.rows, (entry["row"] for entry in ENTRIES), strict=True):
        plain = stored.keys() - {"timings", "history", "speedup", "speedup_kind"}
        assert {name: getattr(row, name) for name in plain} == {name: stored[name] for name in plain}
        assert vars(row.timings) == stored["timings"]
        assert [{name: getattr(m, name) for name in stored["history"][0]} for m in row.history] == stored["history"]
    assert released.read_bytes() == RELEASED.read_bytes()


def test_an_unfinished_version_1_is_migrated_and_finished(released, monkeypatch):
    kept = RELEASED.read_text().splitlines()[:-2]
    released.write_text("\n".join(kept) + '\n{"conditions": "cut sh')
    add_rule(monkeypatch, "later")
    table, ran = resume(released)
    assert [row.key for row in ran] == [("decimal", "anneal", True, 0), ("decimal", "anneal", False, 0)]
    header, *lines = released.read_text().splitlines()
    assert json.loads(header) == HEADER | {"version": 3, "all_rules": True}
    assert lines[:-2] == kept[1:]
    add_rule(monkeypatch, "later still")
    again, ran = resume(released)
    assert (again.rows, ran) == (table.rows, [])


def test_version_1_resumes_with_its_rules_spelled_out(released, monkeypatch):
    add_rule(monkeypatch, "later")
    assert resume(released, rules=HEADER["settings"]["rules"])[1] == []


def test_a_new_checkpoint_outlives_its_rules_too(tmp_path, monkeypatch):
    path, begun_with = tmp_path / "runs.jsonl", list(catalog.RULES)
    first = compare(GRAPHS["decimal"], "tree", checkpoint=path)
    add_rule(monkeypatch, "later")
    second = compare(GRAPHS["decimal"], "tree", checkpoint=path)
    assert (second.rows, second.settings["rules"]) == (first.rows, begun_with)


def test_other_rules_are_refused(released, tmp_path):
    with pytest.raises(InputError, match="was made with rules="):
        resume(released, rules="paper")
    for version in (1, 2, 3):
        some = HEADER | {"version": version, "settings": HEADER["settings"] | {"rules": list(catalog.PAPER_RULES)}}
        (path := tmp_path / "some.jsonl").write_text(json.dumps(some | {"all_rules": False}))
        with pytest.raises(InputError, match="was made with rules="):
            resume(path)


@pytest.mark.parametrize("change", [{"version": 4}, {"settings": None}, {"settings": {"rules": [[]]}}, {"format": 1}])
def test_an_unknown_header_is_refused_and_kept(tmp_path, change):
    (path := tmp_path / "runs.jsonl").write_text(text := json.dumps(HEADER | change))
    with pytest.raises(InputError, match="not a checkpoint"):
        resume(path)
    assert path.read_text() == text


def test_rows_of_version_1_get_the_gap_and_the_time_to_the_best(released):
    entries = json.loads(json.dumps(ENTRIES))
    entries[2]["row"]["value"] = 99
    released.write_text("\n".join(map(json.dumps, [HEADER, *entries])))
    highs, _, anneal, *_ = resume(released)[0].rows
    assert (highs.gap_to_best, highs.seconds_to_best) == (0, ENTRIES[0]["row"]["history"][1]["seconds"])
    assert (anneal.lower_bound, anneal.best_value, anneal.gap_to_best, anneal.seconds_to_best) == (99, 132, 0.25, None)
