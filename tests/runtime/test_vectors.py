"""A wide build runs only on a processor that has all of its instructions."""

import numpy as np
import pytest

from maxcut_backends.support import vectors

# The levels of the x86-64 psABI, as Linux spells them.
V3 = {"cx16", "lahf_lm", "popcnt", "pni", "sse4_1", "sse4_2", "ssse3"}
V3 |= {"avx", "avx2", "bmi1", "bmi2", "f16c", "fma", "abm", "movbe", "xsave"}
V4 = {"avx512f", "avx512bw", "avx512cd", "avx512dq", "avx512vl"}


@pytest.fixture
def widths(monkeypatch):
    monkeypatch.delenv("MAXCUT_BRIDGE_VECTORS", raising=False)

    def on(numpy_finds, linux_lists):
        monkeypatch.setattr(np, "show_config", lambda mode: {"SIMD Extensions": {"found": numpy_finds}})
        monkeypatch.setattr(vectors, "_listed_flags", lambda: linux_lists)
        return vectors.usable_widths.__wrapped__()

    return on


def test_a_level_that_numpy_checked_is_enough(widths):
    assert widths(["X86_V3", "X86_V4"], set()) == ("avx512", "avx2")
    assert widths(["X86_V3"], V3 | V4) == ("avx2",)
    assert widths(["ASIMD"], V3 | V4) == ()


def test_with_an_older_numpy_every_feature_is_needed(widths):
    found = ["AVX2", "AVX512_SKX"]
    assert widths(found, V3 | V4) == ("avx512", "avx2")
    assert {widths(found, V3 | V4 - {flag}) for flag in V4} == {("avx2",)}
    assert {widths(found, V4 | V3 - {flag}) for flag in V3} == {()}
