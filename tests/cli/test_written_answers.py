"""What `-o` writes is safe in a spreadsheet, and reads back to the same labels."""

import csv
import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from maxcut_bridge import Graph
from maxcut_bridge.cli import main
from maxcut_bridge.io.partitions import write_partition
from maxcut_bridge.io.samples import read_samples

FORMULAS = ["=1+1", "@b", "-2+3", "+x", " =1", "\t=1", "\rx", "-1\n=1"]
PLAIN = ["c\rd", "c\r\nd", "c\nd", "a b", "a\tb", "a;=1", 'say "a"', "", " ", "#a", "'a", "-1", "007", "x7", "é\u2028"]
LABELS = [*FORMULAS, "'=1+1", *PLAIN]
FORMS = {"csv": ",", "tsv": "\t", "txt": " "}


def read_back(path, labels):
    (read,) = read_samples(path, Graph(len(labels), labels=labels))
    return dict(zip(labels, read.tolist(), strict=True))


@pytest.mark.parametrize(("suffix", "separator"), FORMS.items())
def test_awkward_labels(suffix, separator, tmp_path, capsys):
    graph, path = tmp_path / "g.json", tmp_path / f"sides.{suffix}"
    graph.write_text(json.dumps([["hub", label] for label in LABELS]))
    assert main(["solve", str(graph), "-o", str(path), "--json"]) == 0
    partition = json.loads(capsys.readouterr().out)["partition"]
    with path.open(newline="", encoding="utf-8") as file:
        cells = [label for label, _ in csv.reader(file, delimiter=separator)]
    guarded = ["vertex", "hub", *(f"'{label}" for label in [*FORMULAS, "'=1+1"]), *PLAIN]
    assert cells == (["hub", *LABELS] if suffix == "txt" else guarded)
    assert read_back(path, ["hub", *LABELS]) == partition


@pytest.mark.parametrize("suffix", [*FORMS, "json"])
@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.dictionaries(st.text("'\"=-@ \t\r\n,;#x1é\ufeff\x85", max_size=4), st.integers(0, 1), min_size=1))
def test_any_labels_read_back(tmp_path_factory, suffix, partition):
    write_partition(path := tmp_path_factory.getbasetemp() / f"sides.{suffix}", partition)
    assert read_back(path, sorted(partition)) == partition


def test_labels_that_read_alike_are_not_written_in_silence(tmp_path):
    with pytest.warns(RuntimeWarning, match="read alike"):
        write_partition(tmp_path / "sides.csv", {1: 0, "1": 1})
    write_partition(tmp_path / "sides.json", {1: 0, "1": 1})
    assert json.loads((tmp_path / "sides.json").read_text()) == [[1, 0], ["1", 1]]
