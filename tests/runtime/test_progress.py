import builtins
import re
import sys
import warnings

import pytest

from maxcut_bridge import solve
from maxcut_bridge.runtime.progress import counting_runs


@pytest.mark.parametrize("is_terminal", [False, True])
def test_progress_shows_in_a_notebook_without_ipywidgets(is_terminal, capsys, monkeypatch):
    # This is how rich knows a notebook.
    monkeypatch.setattr(builtins, "get_ipython", type("ZMQInteractiveShell", (), {}), raising=False)
    monkeypatch.setitem(sys.modules, "ipywidgets", None)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: is_terminal)
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        solve([(0, 1), (1, 2), (0, 2)], "tree", progress=True)
        with counting_runs(2) as advance:
            advance(), advance()
    out, err = capsys.readouterr()
    assert out == ""
    assert re.search("cut.*bound.*0/2.*2/2", err, re.DOTALL)
    assert ("\x1b" in err) == is_terminal
