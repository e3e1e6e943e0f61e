"""LP files with a quadratic objective, whole variables and linear constraints.

The readers of dimod and HiGHS turn integers into floats and name no line, and dimod's forgets the sense.
"""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

from maxcut_bridge.compiling.stating import Statement, state
from maxcut_bridge.errors import InputError
from maxcut_bridge.io.models.entries import check_size, line_at
from maxcut_bridge.io.text.options import Options, shown
from maxcut_bridge.model import Domain, Model, unsupported
from maxcut_bridge.quadratic import Qubo

_SENSE = r"m(?:in|ax)(?:imi[sz]e|imum)?"
OPENING = re.compile(rf"(?i)(?:\s*+\\.*+)*+\s*+({_SENSE})(?!\S)")
END = re.compile(r"(?im)^[ \t]*end[ \t]*$")
_SECTIONS = {
    "constraints": r"subject +to|such +that|s\.?t\.?|lazy +constraints|user +cuts",
    "other": r"general +constraints|sos|pwlobj",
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
_LABEL = re.compile(r"\s*+([^\s:]*+)[ \t]*:")
_SIGN = r"(?:[<>]=?|=[<>=]?)"
# What follows a row's limit on the same line can only be the next row's label.
_ROW = re.compile(
    rf"(?i)(?:\s*+(?P<left>{_LIMIT})\s*(?P<left_sign>{_SIGN})(?!\s*{_LIMIT}[ \t]*(?:\n|\Z)))?(?P<body>[^<>=:]*+)"
    rf"(?P<sign>{_SIGN})\s*(?P<right>{_LIMIT})(?:(?P<indicator>\s*->)|(?=[ \t]*+(?:\n|\Z)|[ \t]++[^\s:]++[ \t]*:))"
)


class _Term(NamedTuple):
    names: tuple[str, ...]
    coefficient: int | float


def read(text: str, options: Options) -> Qubo | Model:
    text = re.sub(r"\\.*", "", text)
    if not (opening := OPENING.match(text)):
        raise InputError("an LP file begins with Minimize or Maximize, and this does not")
    headings = list(_HEADING.finditer(text, opening.end()))
    if "end" not in (heading.lastgroup for heading in headings):
        raise InputError("the line 'End' is missing; the file may be cut short")
    kinds: dict[str, str] = {}
    bounds: dict[str, list[float]] = {}
    statements: list[Statement] = []
    for heading, following in zip(headings, [*headings[1:], None], strict=True):
        start, end = heading.end(), following.start() if following else len(text)
        if heading.lastgroup == "end":
            break
        if heading.lastgroup == "constraints":
            _read_constraints(text, start, end, statements)
        elif heading.lastgroup == "bounds":
            _read_bounds(text, start, end, bounds)
        elif heading.lastgroup != "other":
            kinds |= {name: str(heading.lastgroup) for name in text[start:end].split() if kinds.get(name) != "semi"}
        elif text[start:end].strip():
            raise unsupported(str(_unexpected(text, start, end, f"is in the section {heading[0].strip()}")))
    label = _LABEL.match(text, opening.end(), headings[0].start())
    terms = list(_terms(text, (label or opening).end(), headings[0].start()))
    in_rows = [name for statement in statements for name, _ in statement.terms if name]
    names = dict.fromkeys([*kinds, *(name for term in terms for name in term.names), *map(str, in_rows)])
    check_size(options, len(names), len(terms) + len(in_rows))
    domains = {name: _domain(kinds.get(name), bounds.get(name, [0, math.inf])) for name in names}
    return state(domains, terms, statements, maximize=opening[1].lower().startswith("max"), dialect="lp")


def _terms(text: str, start: int, end: int) -> Iterator[_Term]:
    end = start + len(text[start:end].rstrip())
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
            for names, coefficient in bracket:
                yield _Term(names, bracket_sign * (half(coefficient) if term["halved"] else coefficient))
            bracket = None
        elif (term["number"] or term["first"]) and is_signed:
            factors = (term["first"], term["first"] if term["square"] else term["second"])
            found = _Term(tuple(filter(None, factors)), sign * value_of(term["number"] or "1"))
            if bracket is None:
                yield found
            else:
                bracket.append(found)
        else:
            raise _unexpected(text, start, end, "is not a linear or a quadratic term")
        start, needs_sign = term.end(), not term["open"]
    if bracket is not None:
        raise InputError(f"line {line_at(text, end)}: a '[' is not closed")


def value_of(numeral: str) -> int | float:
    numeral = "".join(numeral.split())
    return int(numeral) if numeral.lstrip("+-").isdigit() and len(numeral) < 100 else float(numeral)


def half(value: int | float) -> int | float:
    return value // 2 if isinstance(value, int) and value % 2 == 0 else value / 2


def _unexpected(text: str, start: int, end: int, fault: str) -> InputError:
    rest = text[start:end].lstrip()
    return InputError(f"line {line_at(text, end - len(rest))}: {shown(rest.splitlines()[0])} {fault}")


def _read_constraints(text: str, start: int, end: int, statements: list[Statement]) -> None:
    """A row without a label is called R1, R2 and so on, by its place."""
    end = start + len(text[start:end].rstrip())
    while start < end:
        label = _LABEL.match(text, start, end)
        name = (label and label[1]) or f"R{len(statements) + 1}"
        if not (row := _ROW.match(text, label.end() if label else start, end)):
            raise _unexpected(text, start, end, "is not a constraint such as 'name: x + 2 y <= 3'")
        terms = list(_terms(text, *row.span("body")))
        if row["indicator"] or any(len(term.names) > 1 for term in terms):
            kind = "an indicator" if row["indicator"] else "quadratic"
            raise unsupported(f"line {line_at(text, row.start('sign'))}: the constraint {shown(name)} is {kind}")
        linear = [(names[0] if names else None, coefficient) for names, coefficient in terms]
        statement = Statement.of(name, linear, row["sign"], value_of(row["right"]))
        if row["left"]:
            if {row["left_sign"].strip("="), row["sign"].strip("=")} not in ({"<"}, {">"}):
                raise _unexpected(text, start, end, "is not a range such as '1 <= x + y <= 3'")
            left = value_of(row["left"])
            statement = statement._replace(lower=left) if "<" in row["sign"] else statement._replace(upper=left)
        statements.append(statement)
        start = row.end()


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
                value = value_of(numeral)
                for side in (0, 1) if set(sign) == {"="} else (int(below not in sign),):
                    limits[side] = value
        start = found.end()


def _domain(kind: str | None, bounds: list[float]) -> Domain:
    lower, upper = bounds
    if kind == "binary":
        return Domain(max(lower, 0), min(upper, 1))
    return Domain(lower, upper, {None: "continuous", "semi": "semi-continuous"}.get(kind, "integer"))
