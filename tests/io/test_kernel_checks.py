"""A kernel whose parts disagree is refused."""

import json
import warnings
import zipfile
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from graphs import planted, random_graph

from maxcut_bridge import Graph, InputError, Kernel, kernelize, kernelize_qubo, load_kernel

GRAPH = nx.gnp_random_graph(70, 0.075, 3)


def rewritten(kernel, folder, part, change, digest=True):
    """The file with one member or header entry changed. The first release wrote no digest."""
    kernel.save(folder / "old")
    with zipfile.ZipFile(folder / "old") as old, zipfile.ZipFile(folder / "new", "w") as new:
        header = json.loads(old.read("header.json"))
        if part in header:
            header[part] = change(header[part])
        if not digest:
            del header["digest"]
        new.writestr("header.json", json.dumps(header))
        for name in old.namelist()[1:]:
            array = np.frombuffer(old.read(name), "<i8" if name.endswith(("weights", "numbers", "biases")) else "<i4")
            new.writestr(name, (change(array) if name == part else array).astype(array.dtype).tobytes())
    return folder / "new"


def last_raised(array):
    return np.r_[array[:-1], array[-1] + 2]


@pytest.mark.parametrize("digest", [True, False])
@pytest.mark.parametrize(
    ("part", "change"),
    [
        ("kernel_origins", lambda origins: origins[::-1]),
        ("kernel_weights", lambda weights: 2 * weights),
        ("kernel_weights", lambda weights: weights[::-1]),
        ("input_weights", lambda weights: -weights),
        ("offset", lambda offset: offset + 2),
        ("offset", lambda offset: offset - 1000),
        ("scale", lambda _: [1, 1]),
        ("scale", lambda _: [4, 1]),
        ("rounding_error", lambda _: 5.0),
        ("form", lambda _: "signed"),
        ("kernel_vertices", lambda count: count + 1),
        ("trail_numbers", lambda numbers: 0 * numbers),
    ],
)
def test_a_changed_part(part, change, digest, tmp_path):
    with pytest.raises(InputError, match="damaged"):
        Kernel.load(rewritten(kernelize(GRAPH, ["two_path", "star"]), tmp_path, part, change, digest))


@pytest.mark.parametrize(
    ("part", "change"),
    [
        ("offset", lambda offset: offset - 1),
        ("kernel_weights", lambda weights: np.r_[weights[:-1], weights[-1] - 1]),
        ("model_biases", last_raised),
        ("model_rows", lambda rows: rows[::-1]),
        ("model", lambda facts: facts | {"maximize": True}),
        ("model", lambda facts: facts | {"vartype": "SPIN"}),
        ("model", lambda facts: facts | {"offset": 1}),
        ("model", lambda facts: facts | {"labels": [0, 1]}),
    ],
)
def test_changes_that_no_lift_need_reveal(part, change, tmp_path):
    kernel = kernelize_qubo(np.arange(25).reshape(5, 5) - 9, [])
    with pytest.raises(InputError, match="damaged"):
        load_kernel(rewritten(kernel, tmp_path, part, change))


@pytest.mark.filterwarnings("ignore:the .* form makes the kernel larger")
@pytest.mark.parametrize("palette", [None, [1 / 3, -2e-7, 3.25, 1e9 / 7], [2**52, -3, 5]])
def test_sound_files_without_a_digest_open(palette, tmp_path):
    for seed in range(20):
        form = "weighted" if palette or seed % 2 else "unweighted"
        kernel = kernelize(planted(seed, palette=palette), "all" if seed % 3 == 0 else ["star", "pair"], form)
        assert Kernel.load(rewritten(kernel, tmp_path, None, None, digest=False)).offset == kernel.offset


@pytest.mark.parametrize("palette", [(1, 2), (0.1, 1 / 3)])
def test_a_lift_worth_too_little_is_an_error(palette):
    kernel = kernelize(random_graph(8, 0.5, 1, palette))
    wrong = replace(kernel.reduction, offset=kernel.reduction.offset + 1 + kernel.reduction.offset // 10**9)
    with pytest.raises(InputError, match="less than the kernel's cut plus the offset"):
        replace(kernel, reduction=wrong).lift([])


def test_only_a_form_that_enlarges_the_kernel_warns():
    with pytest.warns(RuntimeWarning, match="larger than the input, 10 vertices from 2"):
        kernelize([(0, 1, 9)], [], "signed")
    with warnings.catch_warnings(action="error"):
        kernelize([(0, 1, 9)], "all", "signed")
        kernelize([(0, 1, -1)], [], "signed")


def test_statistics_print_as_a_table(tmp_path):
    kernelize(nx.path_graph(2000), ["clique", "triangle"]).save(tmp_path / "k")
    heading, row, rest = repr(Kernel.load(tmp_path / "k").stats).splitlines()
    assert (heading.split()[0], row.split()[0], rest) == ("rule", "clique", "(1 more never applied)")
    assert "1,999" in row
    assert str(kernelize(Graph(2), []).stats) == "no rule applied"
