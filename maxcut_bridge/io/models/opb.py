"""The pseudo-Boolean competition's format: `min: +2 x1 -3 x1 ~x2 ;`, in which ~x is 1 - x."""

import re
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from maxcut_bridge.errors import InputError
from maxcut_bridge.graph.weights import as_weights
from maxcut_bridge.io.models.entries import check_size, line_at
from maxcut_bridge.io.text.numerals import PLAIN, parse_weights
from maxcut_bridge.io.text.options import Options, shown
from maxcut_bridge.quadratic import Qubo

OPENING = re.compile(r"\s*\*\s*#variable=|(?:\s*+\*.*+)*+\s*+(?:min|max):\s*[-+]?[\d.]+\s+~?x\d")
_OBJECTIVE = re.compile(r"(?i)\s*(min|max)\s*:")
_LITERAL = r"(~?)([A-Za-z_][^\s~*+;<>=-]*+)"
_TERM = re.compile(rf"((?:[-+]\s*)?(?>{PLAIN.pattern}))(?:\s*\*?\s*{_LITERAL}(?:[\s*]+{_LITERAL})?)?|(\S+)")


def read(text: str, options: Options) -> Qubo:
    text = re.sub(r"(?m)^[ \t]*\*.*", "", text)
    opening = _OBJECTIVE.match(text)
    end = text.find(";") + 1 if opening else 0
    if opening and not end:
        raise InputError("the objective does not end with ';'; the file may be cut short")
    if rest := re.compile(r"\S.*").search(text, end):
        kind = (
            "is a constraint, and a QUBO has none" if "=" in text[end:] else "is not an objective like 'min: +1 x1 ;'"
        )
        raise InputError(f"line {line_at(text, rest.start())}: {shown(rest[0])} {kind}")
    if not opening:
        raise InputError("there is no objective, such as 'min: +1 x1 ;', in it")

    def locate(index: int) -> str:
        term = next(islice(_TERM.finditer(text, opening.end(), end - 1), index, None))
        return f"line {line_at(text, term.start())}"

    terms = _TERM.findall(text, opening.end(), end - 1)
    check_size(options, n_entries=len(terms))
    numerals, first_signs, firsts, second_signs, seconds, strays = zip(*terms, strict=True) if terms else [()] * 6
    for index, stray in enumerate(strays if any(strays) else ()):
        if stray and index and seconds[index - 1] and re.fullmatch(_LITERAL, stray):
            product = f"{firsts[index - 1]} {seconds[index - 1]} {stray}"
            raise InputError(f"{locate(index)}: the product {shown(product)} has more than two variables")
        if stray:
            raise InputError(f"{locate(index)}: expected a coefficient, found {shown(stray)}")
    biases = parse_weights(["".join(cell.split()) for cell in numerals], locate, ".")
    # Shorter names first puts x2 before x10.
    labels = sorted({*firsts, *seconds} - {""}, key=lambda name: (len(name), name))
    check_size(options, len(labels))
    position = {name: index for index, name in enumerate(labels)} | {"": -1}
    rows, columns = (np.fromiter(map(position.__getitem__, names), np.int64) for names in (firsts, seconds))
    negated = (np.fromiter(map(bool, signs), bool) for signs in (first_signs, second_signs))
    rows, columns, biases, offset = _expanded(rows, columns, as_weights(biases), *negated)
    return Qubo.of(labels, rows, columns, biases, offset, maximize=opening[1].lower() == "max", dialect="opb")


def _expanded(
    rows: NDArray[Any], columns: NDArray[Any], biases: NDArray[Any], not_row: NDArray[Any], not_column: NDArray[Any]
) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any], Any]:
    """Rows, columns, coefficients and the constant, with each ~x multiplied out. The position -1 stands for 1."""
    not_column = np.r_[not_column, not_column[not_row]]
    rows, columns, biases = _without_negation(rows, columns, biases, not_row)
    columns, rows, biases = _without_negation(columns, rows, biases, not_column)
    rows, columns = np.where(rows < 0, columns, rows), np.where(columns < 0, rows, columns)
    varies = rows >= 0
    return rows[varies], columns[varies], biases[varies], biases[~varies].sum().item()


def _without_negation(
    factors: NDArray[Any], others: NDArray[Any], biases: NDArray[Any], negated: NDArray[Any]
) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any]]:
    """q * (1 - x) * y is -q * x * y in its place, and q * y at the end."""
    ones = np.full(np.count_nonzero(negated), -1)
    return (
        np.r_[factors, ones],
        np.r_[others, others[negated]],
        np.r_[np.where(negated, -biases, biases), biases[negated]],
    )
