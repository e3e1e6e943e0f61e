"""QPLIB's format, for binary variables without constraints. The objective is x @ Q @ x / 2 + b @ x + constant."""

import re
from collections import deque
from collections.abc import Hashable, Sequence
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from maxcut_bridge.errors import InputError
from maxcut_bridge.graph.weights import as_weights
from maxcut_bridge.io.models import entries
from maxcut_bridge.io.text.lines import Table, content_lines
from maxcut_bridge.io.text.numerals import COUNT, parse_weights
from maxcut_bridge.io.text.options import Options, shown
from maxcut_bridge.quadratic import Qubo

_COMMENTS = r"(?:[ \t]*(?:[!#%].*)?\n)*+[ \t]*"
OPENING = re.compile(rf"(?i){_COMMENTS}.*\n{_COMMENTS}[LDCQ][CBMIG][NBLDCQ]\b.*\n{_COMMENTS}m(?:in|ax)imi[sz]e\b")
_VARIABLES = {"C": "continuous", "M": "binary and continuous", "I": "integer", "G": "integer and continuous"}


class _Fields:
    """The file's values in order. Whatever follows the values of a line is a comment."""

    def __init__(self, text: str, options: Options) -> None:
        text = re.sub(r"!.*", "", text)
        self._lines, self._content, self._options = text.split("\n"), content_lines(text), options
        self.line = 0

    def word(self, meaning: str, pattern: str | re.Pattern[str] = r".+") -> str:
        self.line, content = next(self._content, (self.line, ""))
        if not content:
            raise InputError(f"the file ends before {meaning}; it may be cut short")
        if not re.fullmatch(pattern, word := content.split()[0]):
            raise InputError(f"line {self.line}: expected {meaning}, found {shown(word)}")
        return word

    def number(self, meaning: str) -> int | float:
        return entries.number(self.word(meaning), self.line, self._options)

    def section(self, meaning: str) -> Table:
        """A count, and that many lines."""
        count, start = int(self.word(f"the number of {meaning}", COUNT)), self.line
        entries.check_size(self._options, n_entries=count)
        found, (self.line, _) = (deque(enumerate(islice(self._content, count), 1), 1) or [(0, (start, ""))])[0]
        if found < count:
            raise InputError(f"line {start} promises {count} {meaning}, and the file has {found}; it may be cut short")
        return Table("\n" * start + "\n".join(self._lines[start : self.line]), first_line=start + 1)


def read(text: str, options: Options) -> Qubo:
    fields = _Fields(text, options)
    fields.word("the problem's name")
    objective, variables, constraints = list(fields.word("a type such as QBN", "(?i)[LDCQ][CBMIG][NBLDCQ]").upper())
    if variables != "B":
        raise InputError(f"line {fields.line}: the variables are {_VARIABLES[variables]}; a QUBO's are all binary")
    maximize = fields.word("minimize or maximize", "(?i)m(in|ax)imi[sz]e").lower().startswith("max")
    n = int(fields.word("the number of variables", COUNT))
    entries.check_size(options, n)
    if constraints not in "NB":
        count = fields.word("the number of constraints", COUNT)
        raise InputError(f"line {fields.line}: the problem has {count} constraints; a QUBO has none")
    products = Table("") if objective == "L" else fields.section("quadratic terms")
    listed = entries.in_range(entries.read_entries(products, [], options), range(1, n + 1))
    rows, columns, doubled = entries.vectors(listed, options)
    linear = _linear(fields, n, options)
    offset = fields.number("the objective's constant")
    halves = doubled // 2 if doubled.dtype.kind == "i" and not (doubled % 2).any() else doubled / 2
    used = np.flatnonzero(linear)
    terms = np.r_[rows, used], np.r_[columns, used], np.r_[halves, linear[used]]
    return Qubo.of(_labels(fields, n), *terms, offset, maximize=maximize, dialect="qplib")


def _linear(fields: _Fields, n: int, options: Options) -> NDArray[Any]:
    default = as_weights([fields.number("the default linear coefficient")])
    table = fields.section("linear coefficients")
    positions, cells = _pairs(table, n)
    values = parse_weights(cells, table.locate, options.decimal)
    linear = np.full(n, default[0], np.result_type(default, values))
    linear[positions] = values
    return linear


def _labels(fields: _Fields, n: int) -> Sequence[Hashable]:
    fields.word("the value for infinity")
    for meaning in ("starting values", "dual values"):
        fields.word(f"the default of the {meaning}")
        fields.section(meaning)
    names = dict(zip(*_pairs(fields.section("variable names"), n), strict=True))
    if not names:
        return range(1, n + 1)
    labels = [names.get(position, position + 1) for position in range(n)]
    if len(set(labels)) < n:
        raise InputError("two variables have one name; rename one")
    return labels


def _pairs(table: Table, n: int) -> tuple[list[int], list[str]]:
    """The positions and values in lines of `variable value`."""
    rows = list(table.rows())
    for line, cells in rows:
        if len(cells) < 2 or not COUNT.fullmatch(cells[0]) or not 1 <= int(cells[0]) <= n:
            raise InputError(f"line {line}: expected a variable from 1 to {n} and a value: {shown(' '.join(cells))}")
    return [int(cells[0]) - 1 for _, cells in rows], [cells[1] for _, cells in rows]
