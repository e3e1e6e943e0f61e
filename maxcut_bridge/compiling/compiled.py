"""A compiled model: its QUBO, the squares in that, and the way back to the model's own variables."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from maxcut_bridge.compiling.encoding import Encoding
from maxcut_bridge.compiling.polynomial import Polynomial
from maxcut_bridge.compiling.products import Products
from maxcut_bridge.compiling.rows import Row, parity_row
from maxcut_bridge.compiling.safety import Safety
from maxcut_bridge.graph import Graph
from maxcut_bridge.graph.sides import Sides
from maxcut_bridge.model import Model
from maxcut_bridge.penalties.squares import Penalties, Square
from maxcut_bridge.quadratic import CutForm, Qubo


@dataclass(frozen=True, eq=False, repr=False)
class Compiled:
    """The QUBO minimises `objective` plus each row's and each helper's fine times its strength, all in whole amounts.

    Its bits are the encoding's, then the helpers, then each row's slack. Saved kernels rely on that, and on the fines.
    `origins` has each row's place among the model's constraints; those that all bits meet have no row, nor have those
    that plainly none do, which set `is_impossible`. `is_safe` says that every optimum of the QUBO is the model's, if
    that is feasible. The methods are those of a `Qubo`.
    """

    model: Model
    encoding: Encoding
    objective: Polynomial
    products: Products
    helper_strengths: Sequence[int]
    rows: Sequence[Row]
    row_strengths: Sequence[int]
    origins: Sequence[int]
    is_impossible: bool
    is_safe: bool = True

    is_spin = False

    @property
    def sign(self) -> int:
        return self.model.sign

    @property
    def has_whole_terms(self) -> bool:
        return self.objective.unit == 1 and not self.objective.error

    @cached_property
    def _squared(self) -> list[tuple[Row, int]]:
        """The rows with their strengths, and the parities as rows."""
        parities = self.objective.parities.items()
        return [
            *zip(self.rows, self.row_strengths, strict=True),
            *((parity_row(bits, amount > 0), abs(amount)) for bits, amount in parities),
        ]

    @cached_property
    def _squares(self) -> list[tuple[list[int], list[int], int, int]]:
        """(bits, a, twice b, weight) for each fine, which is weight / 2 * (a . x - b)**2 but for a constant."""
        squares, n_bits = [], self.encoding.n_bits + len(self.products.pairs)
        for row, strength in self._squared:
            steps, is_half = row.slack_steps, row.width == 1
            bits = [*row.bits, *range(n_bits, n_bits := n_bits + len(steps))]
            coefficients = [*row.coefficients, *(-step for step in steps)]
            squares.append((bits, coefficients, 2 * row.lower + is_half, strength * (2 - is_half)))
        return squares

    @cached_property
    def n_variables(self) -> int:
        return self.encoding.n_bits + len(self.products.pairs) + sum(len(row.slack_steps) for row, _ in self._squared)

    @property
    def labels(self) -> list[Hashable]:
        """Of each bit: its variable's label, or (label, k) if that has several, or None for a helper or slack."""
        own = [
            label if len(steps) == 1 else (label, k)
            for label, steps in zip(self.model.labels, self.encoding.steps, strict=True)
            for k in range(len(steps))
        ]
        return own + [None] * (self.n_variables - len(own))

    @cached_property
    def row_loads(self) -> list[int]:
        """What each square adds at most to the summed sizes of the QUBO's coefficients, or of its graph's weights."""
        loads = []
        for _, coefficients, twice_b, weight in self._squares:
            size = sum(map(abs, coefficients))
            loads.append(weight * size * (size + 2 * max(abs(twice_b), abs(twice_b - sum(coefficients)))) // 2 + 1)
        return loads

    @property
    def load(self) -> int:
        """The same for the whole, which must fit before the QUBO is built."""
        objective = self.objective
        return 3 * (objective.highest - objective.lowest) + 21 * sum(self.helper_strengths) + sum(self.row_loads)

    def _entries(self) -> Iterator[tuple[Any, ...]]:
        terms = self.products.quadratic(self.objective.products)
        for k, ((u, v), strength) in enumerate(zip(self.products.pairs, self.helper_strengths, strict=True)):
            y = self.products.first + k
            terms += (u, v, strength), (u, y, -2 * strength), (v, y, -2 * strength), (y, y, 3 * strength)
        yield tuple(np.array(terms, np.int64).reshape(-1, 3).T)
        by_length = defaultdict(list)
        for square in self._squares:
            by_length[len(square[0])].append(square)
        for length, squares in by_length.items():
            bits, a, twice_b, weights = (np.array(part, np.int64) for part in zip(*squares, strict=True))
            i, j = np.triu_indices(length, 1)
            yield bits[:, i], bits[:, j], weights[:, None] * a[:, i] * a[:, j]
            yield bits, bits, weights[:, None] * a * (a - twice_b[:, None]) // 2

    @cached_property
    def qubo(self) -> Qubo:
        """Its energy is the penalised amount."""
        rows, columns, biases = (np.concatenate(part, axis=None) for part in zip(*self._entries(), strict=True))
        constant = sum(
            strength * (row.lower * row.upper // 2 if row.width == 1 else row.lower**2)
            for row, strength in self._squared
        )
        constant += sum(min(amount, 0) for amount in self.objective.parities.values())
        return replace(Qubo.of(range(self.n_variables), rows, columns, biases, 0), offset=constant)

    @cached_property
    def cut_form(self) -> CutForm:
        form, objective = self.qubo.cut_form, self.objective
        base = -self.sign * (objective.base + objective.error / 2 + objective.unit * form.base)
        return CutForm(form.graph, base, objective.unit / 2, objective.error / 2, objective.unit, form.step)

    def graph(self) -> Graph:
        return self.cut_form.graph

    def penalties(self) -> Penalties:
        """The rows as squares of `graph()`, but for those that are one product. The helpers, if they follow."""
        anchor, squares = self.n_variables, []
        for (bits, a, twice_b, weight), row in zip(self._squares, self.rows, strict=False):
            if len(bits) > 2 or row.width != 1:
                members, c = np.array([*bits, anchor], np.int64), np.array([*a, twice_b - sum(a)], np.int64)
                squares.append(Square(members[c != 0], c[c != 0], weight))
        needed = self.products.strengths(self.objective.products, following=True)
        n_followers = len(needed) * (needed == list(self.helper_strengths))
        return Penalties(tuple(squares), anchor, self.products.first + np.arange(n_followers, dtype=np.int64))

    def bits(self, sides: Sides) -> list[int]:
        """The bits of the model's own variables, under a cut of the graph."""
        return (sides[: self.encoding.n_bits] ^ sides[-1]).tolist()

    def values(self, sides: Sides) -> NDArray[np.int64]:
        return self.encoding.values(sides ^ sides[-1])

    def completed(self, bits: Sequence[int]) -> Sides:
        """The cut that has these bits for the model's variables, true helpers, and the best slack."""
        bits = list(bits)
        for a, b in self.products.pairs:
            bits.append(bits[a] & bits[b])
        return np.array([*bits, *(bit for row, _ in self._squared for bit in row.slack(bits)), 0], np.int8)

    def sides(self, sample: Any) -> Sides:
        """The cut that a sample stands for, or a result, or the best read of a `dimod.SampleSet`."""
        cuts = [self.completed(self.encoding.bits(values)) for values in self.model.values_in(sample)]
        return max(cuts, key=self.rank) if len(cuts) > 1 else cuts[0]

    def fines(self, sides: Sides) -> Fraction:
        """What the broken rows cost, in the objective's units, with the best slack."""
        bits = self.bits(sides)
        rows = zip(self.rows, self.row_strengths, strict=True)
        return self.objective.unit * sum(strength * row.fine(row.total(bits)) for row, strength in rows)

    def worth(self, sides: Sides) -> Fraction:
        """The model's objective, to be maximised, less the fines."""
        return self.sign * self.model.exact_energy(self.values(sides)) - self.fines(sides)

    def rank(self, sides: Sides) -> Fraction:
        """`worth`, with every cut that breaks a row below every cut that breaks none."""
        objective = self.objective
        spread = (objective.highest - objective.lowest) * objective.unit + objective.error
        return self.worth(sides) - spread * bool(self.fines(sides))

    @property
    def safety(self) -> Safety:
        return Safety(self.objective, self.rows, self.encoding.n_bits)

    def mended(self, sides: Sides) -> Sides:
        """The cut after single flips that mend rows for less than they save."""
        bits = self.bits(sides)
        self.safety.descend(bits, self.row_strengths)
        return self.completed(bits)
