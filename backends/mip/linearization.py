"""A model as a linear program, with columns for its products, and an elastic variable for each soft constraint."""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from enum import Enum, auto
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from maxcut_backends.mip.builder import CONSTANT, Arithmetic, ObjectiveScale, ProgramBuilder, add_to
from maxcut_backends.mip.products import ProductColumns
from maxcut_backends.mip.program import Program
from maxcut_backends.mip.rlt import Rlt, SetPackingRow
from maxcut_backends.support.block_model import is_one_hot, is_set_packing
from maxcut_bridge import Constraint, Model

# A square is exact for violations up to this, and beyond at steps of this factor. More of either gives a solver more
# rows at first, and fewer rounds in which to add those that it lacked.
_N_FIRST_SECANTS, _SECANT_SPACING = 16, 1.5


class Softness(Enum):
    """Which points a program is for."""

    ANY = auto()
    ALL_MET = auto()
    ONE_VIOLATED = auto()


class Stopped(Exception):
    """Time ran out while a program was being built."""


class Linearization:
    """The optimum of its program bounds every point of the model that is worth more than `cutoff`.

    Values are of the energy times the model's sign. The square of a violation is bounded from below by secants, which
    are exact for small violations and for those that `violations` lists under the constraint's place.
    """

    def __init__(
        self,
        model: Model,
        arithmetic: Arithmetic,
        start: Sequence[int],
        cutoff: Fraction | float,
        softness: Softness = Softness.ANY,
        violations: Mapping[int, set[int]] = {},
        should_stop: Callable[[], bool] = lambda: False,
    ) -> None:
        self._model, self._should_stop = model, should_stop
        self._strides = np.array([domain.stride for domain in model.domains], np.int64)
        numerators, denominator = model.whole_coefficients
        self.builder = builder = ProgramBuilder(arithmetic, denominator)
        self._products = ProductColumns(builder, model.domains, start)
        #: The summed ranges of the model's rows.
        self.width = 0
        self._add_objective(numerators)
        # What a better point can afford to lose.
        self._budget = builder.ceiling - cutoff * denominator if cutoff > -math.inf else math.inf

        elastic: dict[int, int] = {}
        for k, row in enumerate(model.constraints):
            self._poll()
            is_elastic = row.is_soft and softness is not Softness.ALL_MET
            if (column := self._add_row(row, violations.get(k, set()) if is_elastic else None)) is not None:
                elastic[k] = column
        if softness is Softness.ONE_VIOLATED:
            builder.add_range(dict.fromkeys(elastic.values(), 1), 1, None)
        self._add_rows_for_products(elastic)

    def program(self) -> tuple[Program, ObjectiveScale]:
        self._poll()
        has_strong_rows = bool(self._products.of_bits) or any(map(_is_set_covering, self._model.constraints))
        return self.builder.program(self._model.n_variables, has_strong_rows)

    def values(self, columns: Any) -> NDArray[np.int64]:
        """The model's point, from a solver's values for the first columns."""
        lower, upper = self._model.domain_bounds.T
        return (lower + self._strides * np.rint(columns).astype(np.int64)).clip(lower, upper)

    def exclude(self, point: Mapping[int, int]) -> None:
        """A no-good cut: one of these variables must have another value."""
        builder, differs = self.builder, defaultdict[int, int](int)
        for i, value in point.items():
            domain, most = self._model.domains[i], builder.upper[i]
            own = (value - domain.lower) // domain.stride
            if most == 1:
                differs[i] += -1 if own else 1
                differs[CONSTANT] += own
                continue
            if own < most:
                is_above = builder.column(1, int(builder.start[i] > own))
                builder.at_most({is_above: own + 1, i: -1}, 0)
                differs[is_above] = 1
            if own > 0:
                is_below = builder.column(1, int(builder.start[i] < own))
                builder.at_most({is_below: most - own + 1, i: 1}, most)
                differs[is_below] = 1
        builder.add_range(differs, 1, None)

    def _poll(self) -> None:
        if self._should_stop():
            raise Stopped

    def _add_objective(self, numerators: Sequence[int]) -> None:
        model, builder = self._model, self.builder
        builder.constant = model.sign * Fraction(model.offset) * builder.denominator
        for t, (factors, numerator) in enumerate(zip(model.factors, numerators, strict=True)):
            if not t % 1024:
                self._poll()
            for j, a in self._products.linear(factors).items():
                if j == CONSTANT:
                    builder.constant += model.sign * numerator * a
                else:
                    builder.gains[j] += model.sign * numerator * a

    def _add_row(self, row: Constraint, violations: set[int] | None) -> int | None:
        """With `violations` of None the row must hold. Returns its elastic variable, if it has one."""
        builder, terms = self.builder, dict[int, int]()
        for factors, a in row.terms():
            add_to(terms, self._products.linear(factors), a)
        if row.products:
            self._products.note_row(terms, row.lower is not None, row.upper is not None)
        least, most = builder.reach(terms)
        self.width += most - least
        farthest = 0 if violations is None else self._affordable(row, max(row.violation(least), row.violation(most)))
        if violations is None or not farthest:
            builder.add_range(terms, row.lower, row.upper)
            return None
        # The variable counts whole units of violation, rounded down, so that its range suits the solver.
        widest = builder.arithmetic.largest_range
        unit = -(-farthest // (math.isqrt(widest) if row.quadratic_weight else widest))
        builder.is_relaxed |= unit > 1
        now = row.violation(builder.start_of(terms)) // unit
        elastic = builder.column(farthest // unit, now, -row.weight * unit * builder.denominator)
        if row.upper is not None:
            builder.add_range(terms | {elastic: -unit}, None, row.upper + unit - 1)
        if row.lower is not None:
            builder.add_range(terms | {elastic: unit}, row.lower - unit + 1, None)
        if row.quadratic_weight:
            gain = -row.quadratic_weight * unit**2 * builder.denominator
            self._add_square(elastic, gain, {violation // unit for violation in violations})
        return elastic

    def _affordable(self, row: Constraint, farthest: int) -> int:
        """The largest violation, up to `farthest`, that costs less than the budget. Costs rise with the violation."""
        low, high = 0, farthest
        while low < high:
            middle = (low + high + 1) // 2
            low, high = (
                (middle, high) if row.cost(middle) * self.builder.denominator < self._budget else (low, middle - 1)
            )
        return low

    def _add_square(self, elastic: int, gain: Any, exact_at: set[int]) -> None:
        """The square lies above the line through its values at k and k + 1."""
        builder, farthest = self.builder, self.builder.upper[elastic]
        square = builder.column(farthest**2, builder.start[elastic] ** 2, gain)
        spread = {round(_SECANT_SPACING**power) for power in range(2 * farthest.bit_length())}
        for k in sorted({*range(_N_FIRST_SECANTS), *spread, *exact_at, farthest - 1}):
            if k < farthest:
                builder.at_most({elastic: 2 * k + 1, square: -1}, k * (k + 1))

    def _add_rows_for_products(self, elastic: Mapping[int, int]) -> None:
        model, builder, products = self._model, self.builder, self._products
        if not products.of_bits:
            return
        packings = (
            SetPackingRow(row.variables, is_one_hot(row), elastic.get(k))
            for k, row in enumerate(model.constraints)
            if is_set_packing(row) and all(model.domains[i][:2] == (0, 1) for i in row.variables)
        )
        rlt = Rlt(builder, products, packings)
        rlt.add_rows(self._poll)
        for y in (y for partners in products.of_bits.values() for y in partners.values()):
            if -builder.gains[y] >= self._budget and builder.gains[y] < 0:
                builder.upper[y] = 0
        products.tie(rlt.held_below, rlt.held_up)


def _is_set_covering(row: Constraint) -> bool:
    """With one worker, CP-SAT would keep such a row out of its LP, and be left with no bound."""
    return (row.lower, row.upper) == (1, None) and len(row.variables) > 2 and set(row.coefficients) == {1}


def lacks_secant(row: Constraint, violation: int, known: set[int]) -> bool:
    """Whether a program that was given the `known` violations may cost this one too low."""
    return bool(row.quadratic_weight) and violation > _N_FIRST_SECANTS and violation not in known
