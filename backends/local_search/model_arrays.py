"""A `Model` in the sparse arrays that the exchange search reads, in time and memory linear in its terms."""

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from maxcut_backends.local_search.exchange_tuning import TUNING
from maxcut_bridge import Constraint, Model

#: Products and weights are cut off here, so that no sum of their products overflows a double.
HUGE = 1e80
# Totals stay within the first, so their differences and their distances from a missing limit fit int64.
_MAX_TOTAL, _NO_LIMIT = 2**60, 2**62
# A double holds every whole number up to this.
_MAX_EXACT = 2**53


class _ScaledRow(NamedTuple):
    """A constraint divided by `divisor`. If it `is_rounded`, its total is the sum of its terms, each truncated."""

    coefficients: Sequence[float]
    lower: int
    upper: int
    divisor: int
    is_rounded: bool


class ModelArrays:
    """The objective is maximised, and scaled so that its largest coefficient or weight is about 1.

    The columns are the model's variables and then its products: those in rows, and those of over two factors in the
    objective. So every row is linear in the columns. An entry is one column's place in one row.

    `auxiliaries` are binaries of the model that should take their best value after each move of a neighbour.
    """

    def __init__(self, model: Model, auxiliaries: Any = ()) -> None:
        self.n_variables = n = model.n_variables
        in_rows = (factors for row in model.constraints for factors, _ in row.products)
        products = dict.fromkeys(chain(in_rows, (factors for factors in model.factors if len(factors) > 2)))
        column_of = {factors: n + k for k, factors in enumerate(products)}
        self._set_columns(model, list(products))
        self.is_auxiliary = np.zeros(n, np.int8)
        self.is_auxiliary[np.array(auxiliaries, np.intp)] = 1
        is_free = self.lower[:n] < self.upper[:n]
        self.is_auxiliary[~is_free] = 0
        #: The variables that a chain may begin with.
        self.movable = np.flatnonzero(is_free & (self.is_auxiliary == 0)).astype(np.int32)
        unit = _objective_unit(model)
        self._set_objective(model, column_of, unit)
        self._set_rows(model.constraints, column_of, unit)
        self._set_scales()
        self.n_terms = len(model.factors) + len(self.entry_row)

    @property
    def sweep_work(self) -> int:
        """About the work of changing each variable once."""
        return 3 * len(self.movable) + len(self.entry_row) + len(self.factor)

    @property
    def log_n_points(self) -> float:
        """The logarithm of the number of points in the variables' domains."""
        return float(np.log1p((self.upper - self.lower)[self.movable] / self.stride[self.movable]).sum())

    def _set_columns(self, model: Model, products: list[tuple[int, ...]]) -> None:
        n, degrees = self.n_variables, [len(factors) for factors in products]
        ends = model.domain_bounds.astype(np.float64)
        self.stride = np.array([domain.stride for domain in model.domains], np.float64)
        self.factor_start = np.cumsum([0, *degrees]).astype(np.int32)
        self.factor = np.fromiter(chain.from_iterable(products), np.int32)
        owners = np.repeat(np.arange(len(products)), degrees)
        uses = sparse.csr_array((np.ones(len(owners)), (self.factor, owners)), (n, len(products)))
        #: The columns of the products that each variable is in.
        self.use_start, self.use = uses.indptr.astype(np.int32), (n + uses.indices).astype(np.int32)

        ranges = np.ones((len(products), 2))
        unfinished = np.arange(len(products))
        for k in range(max(degrees, default=0)):
            unfinished = unfinished[self.factor_start[unfinished] + k < self.factor_start[unfinished + 1]]
            factor_ends = ends[self.factor[self.factor_start[unfinished] + k]]
            corners = (ranges[unfinished, :, None] * factor_ends[:, None, :]).reshape(-1, 4).clip(-HUGE, HUGE)
            ranges[unfinished] = np.c_[corners.min(axis=1), corners.max(axis=1)]
        self.lower, self.upper = np.r_[ends, ranges].T.copy()
        is_of_spins = np.bincount(owners, self.stride[self.factor] == 1, len(products)) == 0
        self.is_two_valued = (self.upper - self.lower == np.r_[self.stride, np.where(is_of_spins, 2, 1)]).view(np.int8)

    def _set_objective(self, model: Model, column_of: dict[tuple[int, ...], int], unit: Fraction) -> None:
        n = self.n_variables
        numbers = model.sign * np.asarray(model.coefficients, np.float64) / float(unit)
        is_pair = np.fromiter((len(factors) == 2 for factors in model.factors), bool, len(numbers))
        columns = [term[0] if len(term) == 1 else column_of[term] for term in model.factors if len(term) != 2]
        self.linear = _sums(np.array(columns, np.intp), numbers[~is_pair], len(self.lower))
        pairs = np.fromiter(chain.from_iterable(term for term in model.factors if len(term) == 2), np.int32)
        u, v, amounts = pairs[::2], pairs[1::2], numbers[is_pair]
        self.square = _sums(u[u == v], amounts[u == v], n)
        couplings = sparse.csr_array((amounts[u != v], (u[u != v], v[u != v])), (n, n))
        self.couplings = couplings + couplings.T
        self.couplings.sort_indices()
        self.neighbour_start = self.couplings.indptr.astype(np.int32, copy=False)
        self.neighbour = self.couplings.indices.astype(np.int32, copy=False)
        has_table = n <= TUNING.max_table_variables and n * n <= TUNING.table_cells_per_coupling * self.couplings.nnz
        self.table = self.couplings.astype(np.float32).toarray() if has_table else np.zeros((0, 0), np.float32)

    def _set_rows(self, rows: Sequence[Constraint], column_of: dict[tuple[int, ...], int], unit: Fraction) -> None:
        sizes = [int(size) for size in np.maximum(-self.lower, self.upper).clip(1).tolist()]
        members = [[*row.variables, *(column_of[factors] for factors, _ in row.products)] for row in rows]
        scaled = [_scaled(row, [sizes[i] for i in columns]) for row, columns in zip(rows, members, strict=True)]
        self.row_lower = np.array([row.lower for row in scaled], np.int64)
        self.row_upper = np.array([row.upper for row in scaled], np.int64)
        self.is_hard = np.array([not row.is_soft for row in rows], np.int8)
        #: A hard row's weight is infinite.
        self.weight, self.quadratic_weight = np.full(len(rows), math.inf), np.zeros(len(rows))
        for r in np.flatnonzero(self.is_hard == 0).tolist():
            divisor = Fraction(scaled[r].divisor)
            weights = rows[r].weight * divisor / unit, rows[r].quadratic_weight * divisor**2 / unit
            self.weight[r], self.quadratic_weight[r] = (float(weight) if weight < HUGE else HUGE for weight in weights)

        column = np.fromiter(chain.from_iterable(members), np.int32)
        order = np.argsort(column, kind="stable")
        row_of = np.repeat(np.arange(len(rows), dtype=np.int32), [len(columns) for columns in members])
        self.entry_row, self.entry_column = row_of[order], column[order]
        self.entry_start = _starts(column, len(self.lower))
        self.slope = np.fromiter(chain.from_iterable(row.coefficients for row in scaled), np.float64)[order]
        whole = ([0] * len(row.coefficients) if row.is_rounded else row.coefficients for row in scaled)
        #: The exact `slope`, or 0 in a rounded row.
        self.coefficient = np.fromiter(chain.from_iterable(whole), np.int64)[order]

        is_free = (self.lower < self.upper)[self.entry_column]
        is_wide = self.is_two_valued[self.entry_column] == 0
        free = np.flatnonzero(is_free)
        #: Each row's entries that can change: first the two-valued, and from `wide_start` on the others.
        self.member = free[np.lexsort((is_wide[free], self.entry_row[free]))].astype(np.int32)
        self.member_start = _starts(self.entry_row[free], len(rows))
        n_wide = np.bincount(self.entry_row[is_free & is_wide], minlength=len(rows))
        self.wide_start = (self.member_start[1:] - n_wide).astype(np.int32)

    def _set_scales(self) -> None:
        """Estimate what a unit step changes in the objective, and so what a unit of each row is worth."""
        n, n_rows = self.n_variables, len(self.weight)
        weights = np.r_[self.weight[self.is_hard == 0], self.quadratic_weight]
        numbers = np.abs(np.r_[self.linear, self.square, self.couplings.data, weights])
        smallest = max(float(numbers[numbers > 0].min(initial=1.0)), 1 / HUGE)
        self.resolution = TUNING.resolution * smallest
        widths = (self.upper - self.lower)[:n]
        changes = np.abs(self.linear) + smallest
        changes[:n] += np.sqrt(self.couplings.power(2) @ widths**2) + np.abs(self.square) * widths
        in_products = np.repeat(np.abs(self.linear[n:]), np.diff(self.factor_start))
        changes[:n] += np.sqrt(_sums(self.factor, in_products**2, n))
        self.typical_change = float(np.median(changes[self.movable])) if len(self.movable) else 1.0
        rows, columns = self.entry_row[self.member], self.entry_column[self.member]
        lengths = _sums(rows, np.abs(self.slope[self.member]), n_rows)
        self.penalty = (_sums(rows, changes[columns], n_rows) + smallest) / (lengths + 1)


def _objective_unit(model: Model) -> Fraction:
    """A power of two, so that whole numbers stay exact."""
    largest = float(np.abs(model.objective_numbers.astype(np.float64)).max(initial=0))
    return Fraction(2) ** (math.frexp(largest)[1] - 1)


def _scaled(row: Constraint, sizes: list[int]) -> _ScaledRow:
    """`sizes` bound the row's columns. A hard row that must be rounded is narrowed by the error, if it has the room."""
    coefficients = [int(a) for a in chain(row.coefficients, (a for _, a in row.products))]
    size = sum(abs(a) * largest for a, largest in zip(coefficients, sizes, strict=True))
    lower = -math.inf if row.lower is None or row.lower <= -size else row.lower
    upper = math.inf if row.upper is None or row.upper >= size else row.upper
    extent = max([size, *(abs(limit) for limit in (lower, upper) if abs(limit) < math.inf)])
    if extent <= _MAX_TOTAL and max(sizes, default=0) < _MAX_EXACT:
        return _ScaledRow(coefficients, int(max(lower, -_NO_LIMIT)), int(min(upper, _NO_LIMIT)), 1, False)

    divisor = int(extent // _MAX_TOTAL + 1)
    # Each term is truncated, after a rounding for each factor, for its coefficient and for their product.
    degree = max((len(factors) for factors, _ in row.products), default=1)
    error = len(sizes) + 1 + (degree + 2) * (size // divisor) // _MAX_EXACT
    low = -_NO_LIMIT if lower == -math.inf else int(lower // divisor)
    high = _NO_LIMIT if upper == math.inf else int(upper // divisor)
    inwards = error if not row.is_soft and high - low > 4 * error else -error
    return _ScaledRow([a / divisor for a in coefficients], low + inwards, high - inwards, divisor, True)


def _starts(owners: NDArray[np.int32], n: int) -> NDArray[np.int32]:
    return np.r_[0, np.cumsum(np.bincount(owners, minlength=n))].astype(np.int32)


def _sums(owners: NDArray[Any], amounts: NDArray[Any], n: int) -> NDArray[np.float64]:
    # Without any amounts, bincount returns integers.
    return np.bincount(owners, amounts, n).astype(np.float64)
