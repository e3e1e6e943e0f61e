"""Compile every module that has a .pxd beside it. Without a C compiler they stay interpreted."""

import os
import shutil
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, find_packages, setup

FOLDERS = {"maxcut_bridge": "maxcut_bridge", "maxcut_backends": "backends"}
CHECKED = os.environ.get("MAXCUT_BRIDGE_BOUNDSCHECK") == "1"
BUILD = "build/checked" if CHECKED else "build/fast"
OPTIMISE = [] if sys.platform == "win32" else ["-O1" if CHECKED else "-O3", "-g0"]

# Cython finds a .pxd by its package's name, and silently leaves a module untyped if it does not.
TYPES = Path("build/types")
shutil.rmtree(TYPES, ignore_errors=True)
(TYPES / "maxcut_backends").mkdir(parents=True)
for source in [Path("backends/__init__.py"), *Path("backends").glob("*.pxd")]:
    shutil.copy2(source, TYPES / "maxcut_backends")

extensions = cythonize(
    [
        Extension(
            ".".join([package, *types.relative_to(folder).with_suffix("").parts]),
            [types.with_suffix(".py").as_posix()],
            extra_compile_args=OPTIMISE,
        )
        for package, folder in FOLDERS.items()
        for types in sorted(Path(folder).rglob("*.pxd"))
    ],
    build_dir=BUILD,
    include_path=[".", str(TYPES)],
    compiler_directives={
        "language_level": 3,
        "annotation_typing": False,
        "infer_types": True,
        "auto_pickle": False,
        "boundscheck": CHECKED,
        "initializedcheck": CHECKED,
        "wraparound": False,
    },
)
for extension in extensions:
    extension.optional = True

setup(
    packages=[*find_packages(include=["maxcut_bridge*"]), "maxcut_backends"],
    package_dir=FOLDERS,
    ext_modules=extensions,
    options={"build": {"build_base": BUILD}, "build_ext": {"parallel": os.cpu_count()}},
)
