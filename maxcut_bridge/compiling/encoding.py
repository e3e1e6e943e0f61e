"""A model's variables as bits."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, chain

import numpy as np
from numpy.typing import NDArray

from maxcut_bridge.graph.sides import Sides
from maxcut_bridge.model import Constraint, Model, unsupported

# Two rows may take turns at tightening a bound by 1.
_MAX_PASSES = 10


def steps_to(room: int) -> list[int]:
    """The fewest numbers whose subsets sum to 0..room, and to nothing else: 1, 2, 4, ... and the rest."""
    powers = [1 << i for i in range(room.bit_length() - 1)]
    return [*powers, room - sum(powers)] if room else []


def spelled(amount: int, steps: Sequence[int]) -> list[int]:
    """A bit for each step, so that they sum to the most that does not pass `amount`."""
    bits = [0] * len(steps)
    for i in sorted(range(len(steps)), key=steps.__getitem__, reverse=True):
        bits[i] = int(steps[i] <= amount)
        amount -= bits[i] * steps[i]
    return bits


@dataclass(frozen=True, eq=False)
class Encoding:
    """Variable i is `lowest[i]` plus those of `steps[i]` whose bits are set. The bits are numbered in that order.

    An integer may have two spellings of one value, so samples are told apart by their values.
    """

    lowest: Sequence[int]
    steps: Sequence[Sequence[int]]

    @classmethod
    def of(cls, model: Model) -> "Encoding":
        lowest, steps = [], []
        for label, domain, (lower, upper) in zip(model.labels, model.domains, _implied_bounds(model), strict=True):
            if not -(2**53) < lower <= upper < 2**53:
                raise unsupported(f"the variable {label!r} is unbounded")
            lowest.append(int(lower))
            steps.append([2] * (lower < upper) if domain.kind == "spin" else steps_to(int(upper - lower)))
        return cls(lowest, steps)

    @cached_property
    def _starts(self) -> list[int]:
        return [0, *accumulate(map(len, self.steps))]

    @property
    def n_bits(self) -> int:
        return self._starts[-1]

    @cached_property
    def digits(self) -> list[list[tuple[int, int]]]:
        """Each variable's (bit, step) pairs."""
        return [list(enumerate(steps, start)) for steps, start in zip(self.steps, self._starts, strict=False)]

    @cached_property
    def _flat_steps(self) -> NDArray[np.int64]:
        return np.fromiter(chain.from_iterable(self.steps), np.int64)

    def values(self, bits: Sides) -> NDArray[np.int64]:
        """Bits past the variables' own are ignored."""
        values = np.array(self.lowest, np.int64)
        owners = np.repeat(np.arange(len(values)), np.diff(self._starts))
        np.add.at(values, owners, self._flat_steps * bits[: self.n_bits])
        return values

    def bits(self, values: Sequence[int]) -> list[int]:
        """A value that the constraints rule out may become the nearest that they do not."""
        parts = zip(values, self.lowest, self.steps, strict=True)
        return [bit for value, lowest, steps in parts for bit in spelled(value - lowest, steps)]


def _implied_bounds(model: Model) -> list[list[float]]:
    """The bounds, tightened by the rows wherever a variable has more than two values."""
    bounds = [[lower, upper] for lower, upper, _ in model.domains]
    is_wide = [upper - lower > 1 and kind != "spin" for lower, upper, kind in model.domains]
    rows = [row for row in model.constraints if any(is_wide[i] for i in row.variables)]
    passes_left = _MAX_PASSES
    while passes_left:
        before = list(chain.from_iterable(bounds))
        for row in rows:
            for sign, limit in ((1, row.upper), (-1, row.lower)):
                if limit is not None:
                    _tighten(row, sign, sign * limit, bounds, is_wide)
        changed = [old for old, new in zip(before, chain.from_iterable(bounds), strict=True) if old != new]
        if not changed:
            break
        passes_left -= not any(abs(old) == math.inf for old in changed)
    return bounds


def _tighten(row: Constraint, sign: int, limit: int, bounds: list[list[float]], is_wide: list[bool]) -> None:
    """By sign * row <= limit. Where that leaves no value, one is kept all the same, and it breaks the row."""
    terms = [(i, sign * a) for i, a in zip(row.variables, row.coefficients, strict=True)]
    least = {i: a * int(bounds[i][a < 0]) for i, a in terms if abs(bounds[i][a < 0]) < math.inf}
    room = limit - sum(least.values())
    for i, a in terms:
        if is_wide[i] and len(terms) - len(least) == (i not in least):
            (lower, upper), reach = bounds[i], (room + least.get(i, 0)) // abs(a)
            bounds[i] = [lower, max(lower, min(upper, reach))] if a > 0 else [min(upper, max(lower, -reach)), upper]
