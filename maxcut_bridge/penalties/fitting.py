"""Guessing one square from the weights: from two rows that lie in nothing else, or from a clique under an objective."""

import math

import numpy as np
from numpy.typing import NDArray

from maxcut_bridge.penalties.residue import Ints, Residue
from maxcut_bridge.penalties.squares import Square

# Rows that differ by this part of their size differ only by the rounding of decimals.
_ROUNDING = 1e-6
_N_REFERENCES, _N_PAIRS = 8, 6
# The part of a member's edges within a square that may be the objective's.
_MAX_MISFIT = 0.3
# Any graph has cliques. A penalty's is most of what the ends of one of its edges have in common.
_MIN_KEPT = 0.4
#: Fewer members fit almost any coefficients.
MIN_WEIGHTED_MEMBERS = 6
# Unequal coefficients always fit a little better than equal ones.
_MUCH_CLOSER = 0.1

Floats = NDArray[np.float64]


def from_twins(residue: Residue, twins: Ints) -> Square | None:
    """`twins` have the same neighbours. Two that are in one square alone, as slack bits are, have rows in proportion.

    Those rows give the square even where others lie on top of it, or cancel it.
    """
    members = np.r_[twins[0], residue.row(twins[0])[0]]
    references = np.r_[np.setdiff1d(members, twins), twins][: min(_N_REFERENCES, len(members) // 2)]
    sample = residue.table(references, twins).astype(np.float64)
    shapes = np.sqrt(np.arange(2, len(references) + 2)) @ sample / np.where(sample[0], sample[0], 1)
    order = np.argsort(shapes)
    for k in np.argsort(np.diff(shapes[order]))[:_N_PAIRS]:
        pair = twins[order[k : k + 2]]
        members = np.r_[pair, np.setdiff1d(members, pair)]
        first, second = residue.table(pair, members)
        heaviest = 2 + int(np.abs(first[2:]).argmax())
        if not (first[heaviest] and second[heaviest]):
            continue
        ratio = second[heaviest] / first[heaviest]
        if ratio * first[1] > 0 and (np.abs(second[2:] - ratio * first[2:]) <= _ROUNDING * np.abs(second[2:])).all():
            square = _from_row(members, first, int(first[1]) * int(first[heaviest]) // int(second[heaviest]))
            # Equal rows are common in any graph.
            if square and (abs(abs(ratio) - 1) > _ROUNDING or _misfit(residue, square) < 1):
                return square
    return None


def _from_row(members: Ints, row: Ints, diagonal: int) -> Square | None:
    """The row of the first member, whose own entry would be `diagonal`, is weight * c[0] * c."""
    if not 0 < diagonal < 2**62:
        return None
    row = np.r_[diagonal, row[1:]]
    divisor = int(np.gcd.reduce(row))
    c = row // divisor if divisor**2 >= diagonal else _whole(row.astype(np.float64), 1e-3, 20_000)
    # A light edge to an outsider would make the others' coefficients too large for any whole weight.
    if c is None or np.abs(c, dtype=np.float64).max() * c[0] > 2 * np.abs(row).max():
        return None
    weight = _commonest_ratio(row[1:], c[0] * c[1:]) or _nearest_ratio(row[1:], c[0] * c[1:])
    return Square(members, c, weight) if weight > 0 else None


def _misfit(residue: Residue, square: Square) -> float:
    c = square.coefficients.astype(np.float64)
    expected = square.weight * (np.outer(c, c) - np.diag(c * c))
    return float(np.abs(residue.table(square.members, square.members) - expected).sum() / np.abs(expected).sum())


def from_clique(residue: Residue, seed: int) -> Square | None:
    """Start from the triangles on the seed's heaviest edge, and drop vertices until the rest are about of rank one."""
    neighbours, weights = residue.row(seed)
    heaviest = np.abs(weights).argmax()
    partner, sign = neighbours[heaviest], np.sign(weights[heaviest])
    products = sign * weights.astype(np.float64) * residue.table(np.array([partner]), neighbours)[0]
    is_member = products > 0
    if not is_member.any():
        return None
    members, signs = np.r_[seed, partner, neighbours[is_member]], np.r_[1, sign, np.sign(weights[is_member])]
    between = float(abs(weights[heaviest]))
    c, stake = np.sqrt(np.r_[between, between, products[is_member] / between]), np.r_[0, 0, products[is_member]]
    if len(members) ** 2 > 2 * len(residue.weight):
        return None
    table, least_stake = residue.table(members, members) * np.outer(signs, signs), _MIN_KEPT * stake.sum()
    while True:
        c, misfits = _fit(table.astype(np.float64), c, 4)
        if misfits.max() <= _MAX_MISFIT:
            break
        kept = np.argsort(misfits)[: -min(1 + len(c) // 6, int((misfits > _MAX_MISFIT).sum()))]
        if len(kept) < 3 or stake[kept].sum() < least_stake:
            return None
        members, signs, c, stake, table = members[kept], signs[kept], c[kept], stake[kept], table[np.ix_(kept, kept)]
    whole, weight = _in_whole_numbers(table, _fit(table.astype(np.float64), c, 12)[0])
    return Square(members[whole > 0], (signs * whole)[whole > 0], weight) if weight > 0 else None


def _in_whole_numbers(table: Ints, c: Floats) -> tuple[Ints, int]:
    """Coefficients, of 0 for an outsider, and a weight, which is not positive if there is no square."""

    def weighed(whole: Ints) -> tuple[Ints, int]:
        products = np.triu(np.outer(whole, whole), 1)
        weights, products = table[products > 0], products[products > 0]
        return whole, _commonest_ratio(weights, products) or math.floor(np.median(weights / products) + 0.5)

    def error(whole: Ints, weight: int) -> float:
        return float(np.triu(np.abs(table - float(weight) * np.outer(whole, whole)), 1).sum())

    # An outsider with about equal edges to a group's members fits too, with a small coefficient.
    group = ((1 + _MAX_MISFIT) * c > c.max()).astype(np.int64)
    plain = weighed(group) if group.sum() >= max(3, 0.6 * len(c)) else (group, 0)
    whole = _whole(c, 0.15, 1000) if len(c) >= MIN_WEIGHTED_MEMBERS else None
    if whole is None or not 1 < whole.max() <= 2**31:
        return plain
    weighted = weighed(whole)
    return weighted if plain[1] <= 0 or error(*weighted) < _MUCH_CLOSER * error(*plain) else plain


def _fit(table: Floats, c: Floats, n_steps: int) -> tuple[Floats, Floats]:
    """A better positive c for table = c c', and the part of each row that it misses."""
    for _ in range(n_steps):
        others = np.maximum(c @ c - c * c, 1e-9 * (c @ c))
        c = np.maximum((c + table @ c / others) / 2, 1e-3 * c)
    errors = np.abs(table - np.outer(c, c)).sum(axis=1) - c * c
    return c, errors / (c * np.maximum(c.sum() - c, 1e-9 * c))


def _whole(numbers: Floats, tolerance: float, max_least: int) -> Ints | None:
    """The smallest whole numbers that are about in these proportions, if the least is at most `max_least`."""
    sizes = np.sort(np.abs(numbers))
    if not 0 < sizes[-1] < 2**40 * sizes[0]:
        return None
    multiples = np.arange(1, max_least + 1)[:, None] * (sizes[:12] / sizes[0])
    for least in 1 + np.flatnonzero(np.abs(multiples - np.rint(multiples)).max(axis=1) <= tolerance)[:4]:
        # The smallest number has the most noise, so the unit is measured again on ever larger ones.
        unit = sizes[0] / least
        for size in sizes[:: 1 + len(sizes) // 32]:
            unit = size / max(round(size / unit), 1)
        whole = np.rint(numbers / unit)
        if np.abs(numbers / unit - whole).max() <= 2 * tolerance and whole.all():
            return whole.astype(np.int64) // np.gcd.reduce(whole.astype(np.int64))
    return None


def _commonest_ratio(weights: Ints, products: Ints) -> int:
    """The ratio that leaves most edges with no rest, if that is many of them, and else 0."""
    ratios, counts = np.unique((weights // products)[weights % products == 0], return_counts=True)
    return int(ratios[counts.argmax()]) if counts.max(initial=0) >= 0.3 * len(weights) else 0


def _nearest_ratio(weights: Ints, products: Ints) -> int:
    total, count = int(np.abs(weights).sum()), sum(np.abs(products).tolist())
    return (2 * total + count) // (2 * count)
