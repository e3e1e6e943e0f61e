"""Substituting an equation's slack variable, as presolve does with a column singleton (Andersen and Andersen, 1995).

A chain would otherwise spend one of its few steps on the slack of each equation that it touches.
"""

from collections import Counter
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from maxcut_backends.local_search.model_arrays import HUGE
from maxcut_bridge import Constraint, Model


class _Slack(NamedTuple):
    """The variable is `target` less the total of `row`, whose limits keep it within its domain."""

    variable: int
    target: int
    row: Constraint


class WithoutSlacks:
    """In `model`, each slack is fixed, its equation is a range, and its cost has gone to the equation's other terms.

    A slack is an integer of over two values that is in one hard equation, with a coefficient of 1 or -1, and at most
    linear in the objective. The new objective lacks a constant and is rounded, so it can only guide a search.
    """

    def __init__(self, stated: Model) -> None:
        self.model, self._domains, self._slacks = stated, stated.domains, list[_Slack]()
        costs = _singleton_costs(stated)
        if not costs:
            return
        rows, factors, coefficients = list(stated.constraints), list(stated.factors), stated.coefficients.tolist()
        for k, row in enumerate(rows):
            if slack := self._slack_of(row, costs):
                self._slacks.append(slack)
                rows[k] = slack.row
                for term, a in slack.row.terms() if costs[slack.variable] else ():
                    factors.append(term)
                    coefficients.append(-costs[slack.variable] * a)
        if self._slacks:
            changed = replace(stated, factors=factors, coefficients=np.array(coefficients, float), constraints=rows)
            ends = {each.variable: self._domains[each.variable].lower for each in self._slacks}
            self.model = changed.narrowed({variable: (end, end) for variable, end in ends.items()})

    def with_slacks(self, point: NDArray[Any]) -> NDArray[Any]:
        """The stated model's point. A slack that would leave its domain stops at the end, and its equation fails."""
        point = point.copy()
        values = point.tolist()
        for variable, target, row in self._slacks:
            lower, upper, _ = self._domains[variable]
            point[variable] = min(max(target - row.total(values), lower), upper)
        return point

    def _slack_of(self, row: Constraint, costs: dict[int, float]) -> _Slack | None:
        """The widest, if the row has one, and another variable that is not fixed."""
        if row.is_soft or row.lower is None or row.lower != row.upper:
            return None
        domains, linear = self._domains, dict(zip(row.variables, row.coefficients, strict=True))
        candidates = [i for i, a in linear.items() if i in costs and abs(a) == 1]
        if not candidates:
            return None
        variable = max(candidates, key=lambda i: domains[i].upper - domains[i].lower)
        sign = int(linear.pop(variable))
        target = sign * row.lower
        rest = Constraint(
            row.label,
            list(linear),
            [sign * a for a in linear.values()],
            target - domains[variable].upper,
            target - domains[variable].lower,
            [(factors, sign * a) for factors, a in row.products],
        )
        is_movable = any(domains[i].lower < domains[i].upper for factors, _ in rest.terms() for i in factors)
        fits_a_double = abs(costs[variable]) < HUGE and all(abs(a) < HUGE for _, a in rest.terms())
        return _Slack(variable, target, rest) if is_movable and fits_a_double else None


def _singleton_costs(model: Model) -> dict[int, float]:
    """The linear cost of each integer of over two values that is in one term of the rows, and in no product."""
    wide = [i for i, domain in enumerate(model.domains) if domain.upper - domain.lower > domain.stride]
    if not wide:
        return {}
    uses = Counter(i for row in model.constraints for factors, _ in row.terms() for i in factors)
    costs = {i: 0.0 for i in wide if uses[i] == 1}
    for factors, a in zip(model.factors, model.coefficients.tolist(), strict=True):
        if len(factors) > 1:
            for i in factors:
                costs.pop(i, None)
        elif factors[0] in costs:
            costs[factors[0]] += a
    return costs
