"""LP files with a quadratic objective, binary variables and no constraints.

The readers of dimod and HiGHS turn integers into floats and name no line, and dimod's forgets the sense.
"""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

from maxcut_bridge.errors import InputError
from maxcut_bridge.io.models.entries import check_size, line_at
from maxcut_bridge.io.text.options import Options, shown
from maxcut_bridge.quadratic import Qubo

_SENSE = r"m(?:in|ax)(?:imi[sz]e|imum)?"
OPENING = re.compile(rf"(?i)(?:\s*+\\.*+)*+\s*+({_SENSE})(?!\S)")
END = re.compile(r"(?im)^[ \t]*end[ \t]*$")
_SECTIONS = {
    "constraints": r"subject +to|such +that|s\.?t\.?|(?:lazy|general) +constraints|user +cuts|sos|pwlobj",
    "bounds": r"bounds?",
    "binary": r"binary|binaries|bin",
    "integer": r"generals?|gen|integers?",
    "semi": r"semi-continuous|semis?",
    "end": r"end",
}
# An indented keyword with more behind it is a variable's name.
_HEADING = re.compile(
    r"(?im)^(?:[ \t]+(?=\S+(?: +(?:to|that))?[ \t]*$))?(?:"
    + "|".join(f"(?P<{kind}>{words})" for kind, words in _SECTIONS.items())
    + r")(?!\S)(?![ \t]*[:<>=*^])"
)
_NUMBER = r"(?>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
_NAME = r"[^\s\d.+\-*^<>=:\[\]/](?:[^\s+\-*^<>=:\[\]]|\[[^\s\[\]]*\])*+"
_TERM = re.compile(
    rf"\s*+(?P<signs>[-+\s]*+)(?:(?P<open>\[)|(?P<close>\])(?P<halved>\s*/\s*2(?:\.0*)?(?![\d.]))?|"
    rf"(?P<number>{_NUMBER})?\s*+(?:(?P<first>{_NAME})(?:\s*\^\s*(?P<square>2)(?![\d.])|\s*\*\s*(?P<second>{_NAME}))?)?)"
)
_LIMIT = rf"[-+]?\s*(?:{_NUMBER}|inf(?:inity)?\b)"
_BOUND = re.compile(
    rf"(?i)\s*(?:({_LIMIT})\s*([<>=]+)\s*)?({_NAME})(?:\s*([<>=]+)\s*({_LIMIT})|[ \t]+(free)\b)?", re.ASCII
)
# Pyomo writes this row where a model has none.
_PYOMO_ROW = re.compile(r"\s*c_e_ONE_VAR_CONSTANT:\s*(?:\+1\s+)?ONE_VAR_CONSTANT\s*=\s*1(?:\.0)?(?!\S)")


class _Term(NamedTuple):
    coefficient: int | float
    names: tuple[str, ...]


def read(text: str, options: Options) -> Qubo:
    text = re.sub(r"\\.*", "", text)
    if not (opening := OPENING.match(text)):
        raise InputError("an LP file begins with Minimize or Maximize, and this does not")
    headings = list(_HEADING.finditer(text, opening.end()))
    if "end" not in (heading.lastgroup for heading in headings):
        raise InputError("the line 'End' is missing; the file may be cut short")
    kinds: dict[str, str] = {}
    bounds: dict[str, list[float]] = {}
    for heading, following in zip(headings, [*headings[1:], None], strict=True):
        start, end = heading.end(), following.start() if following else len(text)
        if heading.lastgroup == "end":
            break
        if heading.lastgroup == "constraints":
            _refuse_constraints(text, start, end)
        elif heading.lastgroup == "bounds":
            _read_bounds(text, start, end, bounds)
        else:
            kinds |= dict.fromkeys(text[start:end].split(), str(heading.lastgroup))
    terms = list(_objective(text, opening.end(), headings[0].start()))
    names = dict.fromkeys([*kinds, *(name for term in terms for name in term.names)])
    check_size(options, len(names), len(terms))
    constants = {
        name: value for name in names if (value := _constant(name, kinds.get(name), bounds.get(name))) is not None
    }
    position = {name: index for index, name in enumerate(name for name in names if name not in constants)}
    rows, columns, biases = [], [], []
    offset: int | float = 0
    for coefficient, factors in terms:
        bias = coefficient * math.prod(constants.get(name, 1) for name in factors) if constants else coefficient
        if ends := [position[name] for name in factors if name in position]:
            rows.append(ends[0])
            columns.append(ends[-1])
            biases.append(bias)
        else:
            offset += bias
    maximize = opening[1].lower().startswith("max")
    return Qubo.of(list(position), rows, columns, biases, offset, maximize=maximize, dialect="lp")


def _objective(text: str, start: int, end: int) -> Iterator[_Term]:
    label = re.compile(r"\s*[^\s:]*[ \t]*:").match(text, start, end)
    start, end = label.end() if label else start, len(text[:end].rstrip())
    bracket: list[_Term] | None = None
    bracket_sign, needs_sign = 1, False
    while start < end:
        term = _TERM.match(text, start, end)
        assert term, "every part of the pattern is optional"
        sign = -1 if term["signs"].count("-") % 2 else 1
        is_signed = term["signs"] or not needs_sign
        if term["open"] and bracket is None and is_signed:
            bracket, bracket_sign = [], sign
        elif term["close"] and bracket is not None and not term["signs"]:
            for coefficient, names in bracket:
                yield _Term(bracket_sign * (_half(coefficient) if term["halved"] else coefficient), names)
            bracket = None
        elif (term["number"] or term["first"]) and is_signed:
            factors = (term["first"], term["first"] if term["square"] else term["second"])
            found = _Term(sign * _value(term["number"] or "1"), tuple(filter(None, factors)))
            if bracket is None:
                yield found
            else:
                bracket.append(found)
        else:
            raise _unexpected(text, start, end, "is not a term of a quadratic objective")
        start, needs_sign = term.end(), not term["open"]
    if bracket is not None:
        raise InputError(f"line {line_at(text, end)}: the objective's '[' is not closed")


def _value(numeral: str) -> int | float:
    return int(numeral) if numeral.isdigit() and len(numeral) < 100 else float(numeral)


def _half(value: int | float) -> int | float:
    return value // 2 if isinstance(value, int) and value % 2 == 0 else value / 2


def _unexpected(text: str, start: int, end: int, fault: str) -> InputError:
    rest = text[start:end].lstrip()
    return InputError(f"line {line_at(text, end - len(rest))}: {shown(rest.splitlines()[0])} {fault}")


def _refuse_constraints(text: str, start: int, end: int) -> None:
    if dummy := _PYOMO_ROW.match(text, start, end):
        start = dummy.end()
    if text[start:end].strip():
        raise _unexpected(text, start, end, "is a constraint, and a QUBO has none; make it a penalty in the objective")


def _read_bounds(text: str, start: int, end: int, bounds: dict[str, list[float]]) -> None:
    end = len(text[:end].rstrip())
    while start < end:
        found = _BOUND.match(text, start, end)
        if not found or not (found[1] or found[5] or found[6]):
            raise _unexpected(text, start, end, "is not a bound")
        left, left_sign, name, right_sign, right, free = found.groups()
        limits = bounds.setdefault(name, [0, math.inf])
        if free:
            limits[:] = -math.inf, math.inf
        for numeral, sign, below in ((left, left_sign, "<"), (right, right_sign, ">")):
            if numeral:
                value = float("".join(numeral.split()))
                for side in (0, 1) if set(sign) == {"="} else (int(below not in sign),):
                    limits[side] = value
        start = found.end()


def _constant(name: str, kind: str | None, bounds: list[float] | None) -> int | float | None:
    """The value of a variable that only carries the objective's constant, or None for a binary one."""
    low, high = bounds or (0, math.inf)
    if kind is None and low == high and math.isfinite(low):
        return int(low) if float(low).is_integer() and abs(low) < 2**53 else low
    if kind == "binary" or (kind == "integer" and low > -1 and high < 2):
        if low > 0 or high < 1:
            raise InputError(f"the bounds of {shown(name)} are a constraint, and a QUBO has none")
        return None
    described = {None: "continuous", "semi": "semi-continuous"}.get(kind, kind)
    raise InputError(f"the variable {shown(name)} is {described}; a QUBO's are all binary")
