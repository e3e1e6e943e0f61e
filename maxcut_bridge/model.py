"""A model as its author wrote it: whole variables, a polynomial objective and constraints."""

import math
from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from maxcut_bridge.constraint import BINARY, SPIN, Constraint, ConstraintTable, Domain
from maxcut_bridge.errors import InputError
from maxcut_bridge.graph.rounding import as_numerators, nearest
from maxcut_bridge.graph.sides import samples_in

__all__ = ["BINARY", "SPIN", "Constraint", "Domain", "Eliminated", "Model", "unsupported"]


class Eliminated(NamedTuple):
    """A continuous variable that an equation defines: the sum of the (positions, coefficient) terms."""

    label: Hashable
    terms: Sequence[tuple[tuple[int, ...], float]]

    def value(self, values: Sequence[int]) -> float:
        return math.fsum(a * math.prod(values[i] for i in factors) for factors, a in self.terms)


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    """A model that no plain QUBO holds, since it has constraints, integers or terms of a higher degree.

    `read_qubo` and `answer.model` give one, and every function that takes a model takes it.

    Parameters
    ----------
    labels
        The variables' names. Everything else refers to a variable by its position among these.
    domains
        The values that each variable may take.
    factors
        The positions in each term of the objective.
    coefficients
        One for each term.
    offset
        The objective's constant.
    constraints
        The hard and the soft constraints.
    maximize
        The objective's sense.
    dialect
        The kind of file that it was read from, if any.
    eliminated
        The continuous variables that equations define from the others. They are in every sample.

    Examples
    --------
    >>> from maxcut_bridge import Constraint, Domain, Model, solve_qubo
    >>> capacity = Constraint("capacity", [0, 1], [4, 1.5], upper=7)
    >>> model = Model(["x", "k"], [Domain(0, 1), Domain(0, 9)], [(0,), (1,)], [5, 1], 0, [capacity], maximize=True)
    >>> solve_qubo(model).sample
    {'x': 1, 'k': 2}
    """

    labels: Sequence[Hashable]
    domains: Sequence[Domain]
    factors: Sequence[tuple[int, ...]]
    coefficients: NDArray[Any]
    offset: Any
    constraints: Sequence[Constraint]
    maximize: bool = False
    dialect: str | None = None
    eliminated: Sequence[Eliminated] = ()

    @property
    def n_variables(self) -> int:
        """How many whole variables it has."""
        return len(self.labels)

    @property
    def vartype(self) -> str:
        """BINARY or SPIN if all variables are, and otherwise INTEGER."""
        if all(domain.kind != "spin" and domain.lower >= 0 and domain.upper <= 1 for domain in self.domains):
            return "BINARY"
        return "SPIN" if all(domain.kind == "spin" for domain in self.domains) else "INTEGER"

    @property
    def sign(self) -> int:
        """1 if it is maximised, and otherwise -1."""
        return 1 if self.maximize else -1

    @property
    def is_integer(self) -> bool:
        """Whether energies are ints."""
        return self.objective_numbers.dtype.kind == "i" and isinstance(self.offset, int)

    @cached_property
    def objective_numbers(self) -> NDArray[Any]:
        """The numbers that the energy is made of: the coefficients, and the soft constraints' weights."""
        weights = [weight for row in self.constraints for weight in (row.weight, row.quadratic_weight) if weight]
        if not weights:
            return self.coefficients
        are_whole = all(weight.denominator == 1 and -(2**53) < weight < 2**53 for weight in weights)
        return np.r_[self.coefficients, np.array(weights, np.int64 if are_whole else np.float64)]

    @cached_property
    def whole_coefficients(self) -> tuple[list[int], int]:
        """The exact coefficients, as numerators and their one denominator."""
        return as_numerators(self.coefficients)

    @cached_property
    def terms_by_degree(self) -> list[tuple[NDArray[np.int64], NDArray[Any]]]:
        """For each degree, a row of factors for each term, and the numerators of `whole_coefficients`."""
        terms = defaultdict(list)
        for i, factors in enumerate(self.factors):
            terms[len(factors)].append(i)
        numerators = np.array(self.whole_coefficients[0], object)
        return [(np.array([self.factors[i] for i in alike]), numerators[alike]) for alike in terms.values()]

    def exact_energy(self, values: NDArray[Any]) -> Fraction:
        """The objective with what the soft constraints cost, of an array of values in the order of `labels`."""
        total, largest = 0, int(np.abs(values).max(initial=0))
        for factors, numerators in self.terms_by_degree:
            products = values.astype(np.int64 if largest ** factors.shape[1] < 2**63 else object)[factors].prod(axis=1)
            total += (numerators[products != 0] * products[products != 0].astype(object)).sum()
        objective = Fraction(self.offset) + Fraction(total, self.whole_coefficients[1])
        return objective - self.sign * self.costs(values[None])[0]

    def energy(self, values: NDArray[np.int64]) -> int | float:
        """`exact_energy`, rounded once."""
        return nearest(self.exact_energy(values), self.is_integer)

    @cached_property
    def domain_bounds(self) -> NDArray[np.int64]:
        """A read-only row (lower, upper) for each variable. The domains must be finite."""
        bounds = np.array([domain[:2] for domain in self.domains], np.int64).reshape(-1, 2)
        bounds.flags.writeable = False
        return bounds

    @cached_property
    def objective_range(self) -> tuple[Fraction, Fraction]:
        """Bounds on the energy times `sign`, term by term. The domains must be finite."""
        ends = self.domain_bounds
        largest, least, most = int(np.abs(ends).max(initial=0)), 0, 0
        for factors, numerators in self.terms_by_degree:
            corners = ends.astype(np.int64 if largest ** factors.shape[1] < 2**63 else object)[factors]
            ranges = corners[:, 0]
            for k in range(1, factors.shape[1]):
                products = (ranges[:, :, None] * corners[:, k, None, :]).reshape(-1, 4)
                ranges = np.stack([products.min(axis=1), products.max(axis=1)], axis=1)
            amounts = ranges.astype(object) * (self.sign * numerators)[:, None]
            least, most = least + amounts.min(axis=1).sum(), most + amounts.max(axis=1).sum()
        costs = sum(row.cost(max(map(row.violation, row.reach(self.domains)))) for row in self.soft_constraints)
        constant, denominator = self.sign * Fraction(self.offset), self.whole_coefficients[1]
        return constant + Fraction(least, denominator) - costs, constant + Fraction(most, denominator)

    @cached_property
    def hard_constraints(self) -> list[Constraint]:
        """Those that a feasible point meets."""
        return [row for row in self.constraints if not row.is_soft]

    @cached_property
    def soft_constraints(self) -> list[Constraint]:
        """Those that have a weight."""
        return [row for row in self.constraints if row.is_soft]

    @cached_property
    def _hard_table(self) -> ConstraintTable:
        return ConstraintTable(self.hard_constraints)

    @cached_property
    def _soft_table(self) -> ConstraintTable:
        return ConstraintTable(self.soft_constraints)

    def violations(self, points: NDArray[Any]) -> NDArray[Any]:
        """For each row of values in `points`, how far it is from meeting each of the `hard_constraints`."""
        return self._hard_table.violations(points)

    def costs(self, points: NDArray[Any]) -> list[int | Fraction]:
        """For each row of values in `points`, what the soft constraints cost."""
        costs: list[int | Fraction] = [0] * len(points)
        violations = self._soft_table.violations(points)
        for point, k in zip(*np.nonzero(violations), strict=True):
            costs[point] += self.soft_constraints[k].cost(int(violations[point, k]))
        return costs

    def violated(self, values: NDArray[np.int64]) -> tuple[Hashable, ...]:
        """The labels of the hard constraints that these values break."""
        broken = np.flatnonzero(self.violations(values[None])[0]).tolist()
        return tuple(dict.fromkeys(self.hard_constraints[k].label for k in broken))

    def sample(self, values: NDArray[Any]) -> dict[Hashable, Any]:
        """These values by label, with those of the eliminated variables."""
        numbers = values.tolist()
        return dict(zip(self.labels, numbers, strict=True)) | {z.label: z.value(numbers) for z in self.eliminated}

    def narrowed(self, bounds: Mapping[int, Sequence[Any]]) -> "Model":
        """The model with these positions' (lower, upper) bounds. Within them, every energy stays the same."""
        domains = [
            Domain(bounds[i][0], bounds[i][1], old.kind) if i in bounds else old for i, old in enumerate(self.domains)
        ]
        spins = {i: lower for i, (lower, upper, kind) in enumerate(domains) if kind == "spin" and lower == upper}
        factors, coefficients = list(self.factors), self.coefficients.copy()
        # A long product is penalised as one parity only while all its factors are free spins.
        for t, term in enumerate(factors if spins else ()):
            if free := tuple(i for i in term if i not in spins):
                factors[t] = free
                coefficients[t] *= (-1) ** sum(spins.get(i) == -1 for i in term)
        return replace(self, domains=domains, factors=factors, coefficients=coefficients)

    def values_in(self, answer: Any) -> list[list[int]]:
        """The values of a sample or a result, or of each read of a `dimod.SampleSet`, checked against the domains."""
        return [self._checked(sample) for sample in samples_in(answer)]

    def _checked(self, sample: Any) -> list[int]:
        if isinstance(sample, Mapping):
            if missing := [label for label in self.labels if label not in sample]:
                raise InputError(f"the sample gives no value for the variable {missing[0]!r}")
            known = {*self.labels, *(z.label for z in self.eliminated)}
            if strangers := [label for label in sample if label not in known]:
                raise InputError(f"the sample names {strangers[0]!r}, which is not a variable of the model")
            sample = [sample[label] for label in self.labels]
        if not isinstance(sample, list | tuple | np.ndarray) or len(sample) != self.n_variables:
            raise InputError(f"a sample needs one value for each of the {self.n_variables} variables of the model")
        for label, value, (lower, upper, kind) in zip(self.labels, sample, self.domains, strict=True):
            is_whole = isinstance(value, Real | np.bool_) and float(value).is_integer()
            if not (is_whole and lower <= value <= upper) or (kind == "spin" and not value):
                raise InputError(f"the sample gives {label!r} the value {value!r}, which it cannot take")
        return list(map(int, sample))

    def __repr__(self) -> str:
        parts = [
            f"{self.n_variables:,} {self.vartype.lower()} variables",
            f"{len(self.factors):,} terms",
            f"{len(self.constraints):,} constraints",
        ]
        if self.eliminated:
            parts.append(f"{len(self.eliminated):,} continuous eliminated")
        parts.append("maximised" if self.maximize else "minimised")
        if self.dialect:
            parts.append(f"read as {self.dialect}")
        return f"Model({', '.join(parts)})"


def unsupported(what: str) -> InputError:
    return InputError(
        f"{what}, and only bounded integers under polynomial constraints are solved; "
        "use a MIP solver such as HiGHS or SCIP"
    )
