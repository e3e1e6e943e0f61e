"""Exact sums of doubles, and turning exact numbers into doubles on a chosen side."""

import math
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from maxcut_bridge.graph.weights import Scale

# This many 27-bit halves of mantissas add up exactly in a double.
_CHUNK = 2**18
_LARGEST_EXACT_POWER_OF_TEN = 22
# Covers the rounding in a sum of errors, which NumPy adds pairwise.
_SAFETY = 1 + Fraction(1, 2**40)


def exact_sum(values: NDArray[Any]) -> Fraction:
    """The sum of checked weights, with no rounding."""
    if values.dtype.kind == "i":
        return Fraction(int(values.sum()))
    total = Fraction(0)
    for start in range(0, len(values), _CHUNK):
        if not (chunk := values[start : start + _CHUNK]).any():
            continue
        mantissas, exponents = np.frexp(chunk)
        low, high = np.modf(mantissas * 2**26)
        least = int(exponents.min())
        highs, lows = (np.bincount(exponents - least, half).tolist() for half in (high, low * 2**27))
        whole = sum((int(a) * 2**27 + int(b)) << shift for shift, (a, b) in enumerate(zip(highs, lows, strict=True)))
        total += whole * Fraction(2) ** (least - 53)
    return total


def as_numerators(values: NDArray[Any]) -> tuple[list[int], int]:
    """The exact values as numerators over one denominator."""
    if values.dtype.kind == "i":
        return values.tolist(), 1
    ratios = [number.as_integer_ratio() for number in values.tolist()]
    # A double's denominator is a power of two.
    common = max((denominator for _, denominator in ratios), default=1)
    return [numerator * (common // denominator) for numerator, denominator in ratios], common


def nearest(exact: Fraction, prefer_int: bool = False) -> int | float:
    return int(exact) if prefer_int and exact.denominator == 1 else float(exact)


def at_least(exact: Fraction, prefer_int: bool = False) -> int | float:
    number = nearest(exact, prefer_int)
    return math.nextafter(number, math.inf) if number < exact else number


def at_most(exact: Fraction, prefer_int: bool = False) -> int | float:
    number = nearest(exact, prefer_int)
    return math.nextafter(number, -math.inf) if number > exact else number


def scaling_error(weights: NDArray[Any], scale: Scale) -> Fraction:
    """A bound on the summed distances between the weights and the integers that `to_fixed_point` made of them.

    Unlike `scale.error`, it also counts how far a double such as 0.1 lies from its decimal.
    """
    digits = _fives(scale.factor.numerator) - _fives(scale.factor.denominator)
    return (Fraction(scale.error) + (_distance_to_decimals(weights, digits) if digits else 0)) * _SAFETY


def _distance_to_decimals(weights: NDArray[np.float64], digits: int) -> Fraction:
    if abs(digits) > _LARGEST_EXACT_POWER_OF_TEN:
        return Fraction(np.abs(weights).sum()) / 2**51
    power = float(10 ** abs(digits))
    if digits > 0:
        product, lost = _two_product(weights, power)
        return Fraction(np.abs(product - np.rint(product) + lost).sum()) / 10**digits
    product, lost = _two_product(np.rint(weights / power), power)
    return Fraction(np.abs(product - weights + lost).sum())


def _fives(number: int) -> int:
    count = 0
    while number % 5 == 0:
        number, count = number // 5, count + 1
    return count


def _two_product(a: NDArray[np.float64], b: float) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The rounded products, and exactly what rounding took from each (Dekker, 1971)."""
    (a_high, a_low), (b_high, b_low), product = _halves(a), _halves(b), a * b
    return product, a_high * b_high - product + a_high * b_low + a_low * b_high + a_low * b_low


def _halves(x: Any) -> tuple[Any, Any]:
    spread = x * (2**27 + 1)
    high = spread - (spread - x)
    return high, x - high
