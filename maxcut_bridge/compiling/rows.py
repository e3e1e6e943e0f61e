"""A model's constraints over bits, each in the smallest whole numbers, and the slack that they need."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from maxcut_bridge.compiling.encoding import Encoding, spelled, steps_to
from maxcut_bridge.model import Constraint


class Row(NamedTuple):
    """lower <= total <= upper, where the total is the sum of the coefficients whose bits are set.

    Its fine is (total - slack - lower)**2, with a slack from 0 to the width in multiples of `stride`. With a width
    of 1 it is (total - lower) * (total - upper) / 2, which needs no slack.
    """

    bits: Sequence[int]
    coefficients: Sequence[int]
    lower: int
    upper: int
    stride: int = 1

    @property
    def width(self) -> int:
        return self.upper - self.lower

    @property
    def slack_steps(self) -> list[int]:
        return [] if self.width == 1 else [self.stride * step for step in steps_to(self.width // self.stride)]

    @property
    def reach(self) -> tuple[int, int]:
        """The least and the greatest total."""
        return sum(a for a in self.coefficients if a < 0), sum(a for a in self.coefficients if a > 0)

    def total(self, bits: Sequence[int]) -> int:
        return sum(a for bit, a in zip(self.bits, self.coefficients, strict=True) if bits[bit])

    def slack(self, bits: Sequence[int]) -> list[int]:
        """The slack bits with the least fine."""
        return spelled(self.total(bits) - self.lower, self.slack_steps)

    def fine(self, total: int) -> int:
        """With the best slack. Of a stride of 1, it is 0 in the range, and grows by at least 1 with each step away."""
        distance = max(self.lower - total, total - self.upper, 0)
        return distance * (distance + 1) // 2 if self.width == 1 else distance**2


def parity_row(bits: Sequence[int], fines_odd: bool) -> Row:
    """A row whose least fine is 1 where the number of set bits is odd, or where it is even, and otherwise 0."""
    lower = int(not fines_odd)
    return Row(bits, [1] * len(bits), lower, len(bits) - (len(bits) - lower) % 2, 2)


def as_row(constraint: Constraint, encoding: Encoding) -> Row | bool:
    """The row that the same bits meet; or True if all bits meet the constraint, and False if plainly none do."""
    terms = list(zip(constraint.variables, constraint.coefficients, strict=True))
    bits = [bit for i, _ in terms for bit, _ in encoding.digits[i]]
    coefficients = [a * step for i, a in terms for step in encoding.steps[i]]
    shift = sum(a * encoding.lowest[i] for i, a in terms)
    least, most = Row(bits, coefficients, 0, 0).reach
    lower = least if constraint.lower is None else max(least, constraint.lower - shift)
    upper = most if constraint.upper is None else min(most, constraint.upper - shift)
    if lower > upper or (lower, upper) == (least, most):
        return lower <= upper
    row = _divided(Row(bits, coefficients, lower, upper))
    return row.width >= 0 and _divided(_capped(row))


def _divided(row: Row) -> Row:
    divisor = math.gcd(*row.coefficients)
    return Row(row.bits, [a // divisor for a in row.coefficients], -(-row.lower // divisor), row.upper // divisor)


def _capped(row: Row) -> Row:
    """With one limit, a bit that meets it alone needs no larger a coefficient: 5x + 7y <= 10 is 2x + 2y <= 2."""
    least, most = row.reach
    if row.lower > least and row.upper < most:
        return row
    need = row.lower - least + most - row.upper
    capped = row._replace(coefficients=[max(-need, min(a, need)) for a in row.coefficients])
    least_now, most_now = capped.reach
    if row.lower > least:
        return capped._replace(lower=least_now + need, upper=most_now)
    return capped._replace(lower=least_now, upper=most_now - need)
