"""Compile every module that has a .pxd beside it. Without a C compiler they stay interpreted."""

import os
import re
import shutil
import sysconfig
from collections.abc import Iterator
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, find_packages, setup

FOLDERS = {"maxcut_bridge": "maxcut_bridge", "maxcut_backends": "backends"}
CHECKED = os.environ.get("MAXCUT_BRIDGE_BOUNDSCHECK") == "1"
BUILD = "build/checked" if CHECKED else "build/fast"
# Each compiler has its own folder, or what one has built would pass for the other's.
BINARIES = Path(BUILD, re.sub(r"\W+", "-", os.environ.get("CC", "")).strip("-"))
# Flags are spelt as for GCC. setup_commands.py keeps those that the compiler knows.
OPTIMISE = ["-O1" if CHECKED else "-O3", "-g0"]
# A module whose .pxd starts with this line is also built for wider vectors; backends/support/vectors.py chooses.
VECTORISED = "# vectorised"
# Sums of floats may be reordered there: the margin of a certified bound holds for any order.
VECTOR_FLAGS = [
    *("-fno-math-errno", "-fno-trapping-math", "-fno-signed-zeros", "-fassociative-math"),
    "-fno-loop-unroll-and-jam",
]
WIDTHS = {"avx2": ["-march=x86-64-v3"], "avx512": ["-march=x86-64-v4", "-mprefer-vector-width=512"]}
HAS_WIDTHS = sysconfig.get_platform().endswith("x86_64") and not CHECKED
# Cython's support code for arrays, compiled once for all modules.
SHARED = "maxcut_bridge.runtime.cython_support"

# Cython finds a .pxd by its package's name, and silently leaves a module untyped if it does not.
TYPES = Path("build/types")
shutil.rmtree(TYPES, ignore_errors=True)
shutil.copytree("backends", TYPES / "maxcut_backends", ignore=shutil.ignore_patterns("*.so", "__pycache__"))


def builds(package: str, types: Path) -> Iterator[Extension]:
    name = ".".join([package, *types.relative_to(FOLDERS[package]).with_suffix("").parts])
    is_vectorised = types.read_text().startswith(VECTORISED)
    flags = OPTIMISE + VECTOR_FLAGS * is_vectorised
    yield Extension(name, [types.with_suffix(".py").as_posix()], extra_compile_args=flags)
    for width, wider in WIDTHS.items() if is_vectorised and HAS_WIDTHS else ():
        twin = TYPES.joinpath(*f"{name}_{width}".split("."))
        for suffix in (".py", ".pxd"):
            shutil.copy2(types.with_suffix(suffix), twin.with_suffix(suffix))
        yield Extension(f"{name}_{width}", [twin.with_suffix(".py").as_posix()], extra_compile_args=flags + wider)


extensions = cythonize(
    [
        Extension(SHARED, [f"{BUILD}/cython_support.c"], extra_compile_args=OPTIMISE),
        *(
            extension
            for package, folder in FOLDERS.items()
            for types in sorted(Path(folder).rglob("*.pxd"))
            for extension in builds(package, types)
        ),
    ],
    build_dir=BUILD,
    include_path=[".", str(TYPES)],
    shared_utility_qualified_name=SHARED,
    compiler_directives={
        "language_level": 3,
        "annotation_typing": False,
        "infer_types": True,
        "auto_pickle": False,
        "boundscheck": CHECKED,
        "initializedcheck": CHECKED,
        "wraparound": False,
        "cpow": True,
    },
)
for extension in extensions:
    extension.optional = True

setup(
    packages=[*find_packages(include=["maxcut_bridge*"]), *find_packages(TYPES)],
    package_dir=FOLDERS,
    ext_modules=extensions,
    options={"build": {"build_base": str(BINARIES)}, "build_ext": {"parallel": os.cpu_count()}},
)
