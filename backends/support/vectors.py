"""Vector instructions: the build of a module with the widest that this processor can run, and arrays that suit them."""

import importlib
import os
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

# The builds are for the levels x86-64-v4 and x86-64-v3, and may use any of their instructions.
# NumPy checks a whole level under these names, from its version 2.4.
_LEVELS = {"avx512": "X86_V4", "avx2": "X86_V3"}
# An earlier NumPy vouches only for the vectors, and Linux must list the rest.
_VECTORS = {"avx512": "AVX512_SKX", "avx2": "AVX2"}
_V2 = {"cx16", "lahf_lm", "popcnt", "pni", "ssse3", "sse4_1", "sse4_2"}
_V3 = _V2 | {"abm", "avx", "avx2", "bmi1", "bmi2", "f16c", "fma", "movbe", "xsave"}
_FLAGS = {"avx512": _V3 | {"avx512bw", "avx512cd", "avx512dq", "avx512f", "avx512vl"}, "avx2": _V3}


@cache
def usable_widths() -> tuple[str, ...]:
    """Widest first. The variable MAXCUT_BRIDGE_VECTORS, if set, names the only one to use."""
    found = np.show_config(mode="dicts").get("SIMD Extensions", {})
    features = {*found.get("baseline", ()), *found.get("found", ())}
    allowed = os.environ.get("MAXCUT_BRIDGE_VECTORS")
    return tuple(
        width
        for width, level in _LEVELS.items()
        if allowed in (None, width)
        and (level in features or (_VECTORS[width] in features and _FLAGS[width] <= _listed_flags()))
    )


def _listed_flags() -> set[str]:
    """Those of the first processor. Other systems than Linux list none."""
    with suppress(OSError), Path("/proc/cpuinfo").open(errors="replace") as lines:
        return set(next((line for line in lines if line.startswith("flags")), "").split())
    return set()


def widest(module: ModuleType) -> Any:
    """setup.py builds each vectorised module again under these names, where the compiler can."""
    for width in usable_widths():
        with suppress(ModuleNotFoundError):
            return importlib.import_module(f"{module.__name__}_{width}")
    return module


def aligned_zeros(n_rows: int, n_columns: int, dtype: type = np.float32) -> np.ndarray:
    """A vector that straddles two cache lines takes twice as long to load."""
    memory: np.ndarray = np.zeros(n_rows * n_columns + 64, dtype)
    first = -memory.ctypes.data % 64 // memory.itemsize
    return memory[first : first + n_rows * n_columns].reshape(n_rows, n_columns)
