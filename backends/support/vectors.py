"""Choosing the build of a module that has the widest vectors this processor can run."""

import importlib
import os
from contextlib import suppress
from functools import cache
from types import ModuleType
from typing import Any

import numpy as np

# NumPy's names for what each build needs, before and since NumPy 2.4.
_NEEDS = {"avx512": {"AVX512_SKX", "X86_V4"}, "avx2": {"AVX2", "X86_V3"}}


@cache
def usable_widths() -> tuple[str, ...]:
    """Widest first. The variable MAXCUT_BRIDGE_VECTORS, if set, names the only one to use."""
    found = np.show_config(mode="dicts").get("SIMD Extensions", {})
    features = {*found.get("baseline", ()), *found.get("found", ())}
    allowed = os.environ.get("MAXCUT_BRIDGE_VECTORS")
    return tuple(width for width, names in _NEEDS.items() if names & features and allowed in (None, width))


def widest(module: ModuleType) -> Any:
    """setup.py builds each vectorised module again under these names, where the compiler can."""
    for width in usable_widths():
        with suppress(ModuleNotFoundError):
            return importlib.import_module(f"{module.__name__}_{width}")
    return module
