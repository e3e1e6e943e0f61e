"""The build steps with other compilers, and what an install says of itself."""

import runpy
import shutil
import sys
from importlib.machinery import EXTENSION_SUFFIXES
from importlib.util import find_spec
from pathlib import Path
from types import SimpleNamespace

import pytest
from setuptools import Distribution, Extension

import maxcut_backends
import maxcut_bridge
from maxcut_backends.support.vectors import usable_widths
from maxcut_bridge.runtime.compiled import compiled_modules, interpreted_modules

ROOT = Path(__file__).resolve().parents[2]
BuildExtensions = runpy.run_path(ROOT / "setup_commands.py")["BuildExtensions"]
needs_compiled = pytest.mark.skipif(bool(interpreted_modules()), reason="installed without a C compiler")


def building(folder, **flags):
    """The command that builds an empty module of each name, with its flags."""
    for name in flags:
        (folder / f"{name}.c").write_text("int nothing;\n")
    extensions = [Extension(name, [str(folder / f"{name}.c")], extra_compile_args=flags[name]) for name in flags]
    command = BuildExtensions(Distribution({"ext_modules": extensions}))
    command.build_lib, command.build_temp = str(folder / "lib"), str(folder / "temp")
    command.ensure_finalized()
    return command


@pytest.mark.parametrize("compiler", ["gcc", "clang"])
def test_a_compiler_gets_the_flags_that_it_knows(compiler, tmp_path, monkeypatch):
    if sys.platform != "linux" or not shutil.which(compiler):
        pytest.skip(f"needs {compiler} on Linux")
    monkeypatch.setenv("CC", compiler)
    # Clang fails on the first, and only grumbles at the second.
    of_gcc = ["-fno-loop-unroll-and-jam", "-finline-limit=9"]
    # GCC grumbles at the last of these if it stands alone.
    of_both = ["-fno-trapping-math", "-fno-signed-zeros", "-fassociative-math"]
    command = building(tmp_path, plain=[*of_both, "-fno-such-flag", *of_gcc], wide=["-O3", "-march=no-such-processor"])
    stale = Path(command.get_ext_fullpath("wide"))
    stale.parent.mkdir()
    stale.touch()
    command.run()
    assert [each.extra_compile_args for each in command.extensions] == [of_both + of_gcc * (compiler == "gcc")]
    assert list(stale.parent.iterdir()) == [Path(command.get_ext_fullpath("plain"))]


def test_msvc_gets_no_flag_and_no_wide_build(tmp_path):
    command, handed = building(tmp_path, plain=["-O3", "-g0"], wide=["-O3", "-march=x86-64-v3"]), {}
    command.compiler = SimpleNamespace(compiler_type="msvc")
    command.build_extension = lambda extension: handed.update({extension.name: extension.extra_compile_args})
    command.build_extensions()
    assert handed == {"plain": []}


def test_an_install_knows_every_module_that_should_be_compiled():
    declared = [types for folder in ("maxcut_bridge", "backends") for types in (ROOT / folder).rglob("*.pxd")]
    assert len(compiled_modules()) == len(declared) > 0


@needs_compiled
@pytest.mark.parametrize("call", ["kernelize(edges)", "solve(edges, 'tree', kernelize=False)"])
def test_one_interpreted_backend_module_is_warned_of_once(call, run_python, tmp_path):
    for package in (maxcut_bridge, maxcut_backends):
        lost = shutil.ignore_patterns(*(f"mixing*{suffix}" for suffix in EXTENSION_SUFFIXES))
        shutil.copytree(Path(package.__file__).parent, tmp_path / package.__name__, ignore=lost)
    code = f"""
import warnings
from maxcut_bridge import kernelize, solve
from maxcut_bridge.runtime.compiled import build_facts
edges = [(0, 1), (1, 2), (0, 2)]
with warnings.catch_warnings(record=True) as caught:
    warnings.simplefilter("always")
    {call}, {call}
print(*(warning.message for warning in caught), build_facts()["interpreted"], sep="\\n")
"""
    warning, interpreted = run_python("-c", code).splitlines()
    assert f"1 of {len(compiled_modules())} modules not compiled" in warning
    assert interpreted == "maxcut_backends.semidefinite.mixing"


@needs_compiled
@pytest.mark.parametrize("width", ["none", *usable_widths()])
def test_the_command_shows_what_is_compiled_and_the_vectors_in_use(width, run_python):
    if width != "none" and not find_spec(f"maxcut_backends.semidefinite.mixing_{width}"):
        pytest.skip("installed without wide builds")
    *_, compiled, vectors = run_python("-m", "maxcut_bridge", "backends", MAXCUT_BRIDGE_VECTORS=width).splitlines()
    assert compiled.split() == f"compiled {len(compiled_modules())} of {len(compiled_modules())} modules".split()
    assert vectors.split()[:2] == ["vectors", width]
