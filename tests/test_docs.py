"""The README and the manual: their Python runs as printed, and their links lead somewhere."""

import doctest
import re
import shlex
from importlib.util import find_spec
from itertools import takewhile
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
PAGES = {
    path.relative_to(ROOT).as_posix(): path.read_text(encoding="utf-8")
    for path in [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
}
# A block prints what the `text` block right below it shows, or else what the comments after its `print`s say.
BLOCK = re.compile(r"^```python\n(.*?)^```\n(?:\n(<!-- varies -->\n)?```text\n(.*?)^```)?", re.DOTALL | re.MULTILINE)
SEPARATOR = "-- next block --"


def words(text):
    """Output, but for its times and its spacing."""
    return " ".join(re.sub(r"\d+\.\d{3}\b|(?<=seconds=)[\d.e-]+", "TIME", text).split())


def can_run(block):
    return "qiskit" not in block[0] or find_spec("qiskit")


@pytest.mark.parametrize("page", [page for page, text in PAGES.items() if "```python" in text])
def test_python_blocks(page, run_python, tmp_path):
    blocks = BLOCK.findall(PAGES[page])
    assert len(blocks) == PAGES[page].count("```python")
    runnable = list(takewhile(can_run, blocks))
    (tmp_path / "page.py").write_text(f"print({SEPARATOR!r})\n".join(code for code, *_ in runnable), encoding="utf-8")
    outputs = run_python("page.py", PYTHONUTF8="1").split(f"{SEPARATOR}\n")
    for (code, varies, shown), printed in zip(runnable, outputs, strict=True):
        expected = shown or "\n".join(re.findall(r"^ *print\(.*\)  # (.*)$", code, re.MULTILINE))
        # Of output that depends on the machine's speed, only the first line is compared.
        expected = expected.splitlines()[0] + " ..." if varies else expected
        assert doctest.OutputChecker().check_output(words(expected), words(printed), doctest.ELLIPSIS), code + printed
    if runnable != blocks:
        pytest.skip("the page passed up to its first block that needs Qiskit")


def test_the_commands_of_the_readme(run_python, tmp_path):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    commands = re.findall(r"^maxcut-bridge (.*)$", PAGES["README.md"], re.MULTILINE)
    assert commands
    for command in commands:
        assert run_python("-m", "maxcut_bridge", *shlex.split(command, comments=True))


def prose(text):
    return re.sub(r"^```.*?^```", "", text, flags=re.DOTALL | re.MULTILINE)


def anchors(path):
    headings = re.findall(r"^#+ (.*)$", prose(path.read_text(encoding="utf-8")), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_links_lead_somewhere():
    broken = []
    for page, text in PAGES.items():
        for file, anchor in re.findall(r'(?:\]\(|src=")(?!https?:)([^)"#]*)#?([^)"]*)', prose(text)):
            target = (ROOT / page).parent / file if file else ROOT / page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append((page, file, anchor))
    assert broken == []
