"""The vectorised iterations of the relaxation, after Wang, Chang and Kolter's mixing method. Compiled.

Each vertex is a unit vector of 32 floats, and the sum of weight times inner product is to be least. A matrix has a row
for each vertex, and is padded with zeros, like the vectors, to a multiple of 32 vertices. Nothing here needs to be
accurate: certificate.py checks what comes of it.
"""

from typing import Any

import cython


def _move(vectors: Any, i: int, pull: Any, momentum: float) -> float:
    """Turn vector i away from `pull` and a little further, and return the length of that."""
    moved = cython.declare(cython.float[32])
    squares = 1e-30
    for k in range(32):
        squares += pull[k] * pull[k]
    length = squares**0.5
    if length < 1e-12:
        return length
    # Literals would be doubles, and halve the vectors' width.
    away, back, floor = -1 - momentum, momentum * length, 1e-12
    squares = 1e-30
    for k in range(32):
        moved[k] = away * pull[k] - back * vectors[i, k]
        squares += moved[k] * moved[k]
    squares = 1 / squares**0.5
    for k in range(32):
        # Unused directions would fade to subnormal numbers, which are slow.
        vectors[i, k] = moved[k] * squares + floor
    return length


def _mix(weights: Any, vectors: Any, pull: Any, stiff: Any, force: Any, momentum: float) -> None:
    """Row r of `stiff` is a direction with the multiplier `force[r]`, the part of that which stays, and its step."""
    # Four sums at once hide the latency of each addition.
    a = cython.declare(cython.float[32])
    b = cython.declare(cython.float[32])
    c = cython.declare(cython.float[32])
    d = cython.declare(cython.float[32])
    n = len(pull)
    for i in range(n):
        for k in range(32):
            a[k] = b[k] = c[k] = d[k] = 0
        for j in range(0, n, 4):
            wa, wb, wc, wd = weights[i, j], weights[i, j + 1], weights[i, j + 2], weights[i, j + 3]
            for k in range(32):
                a[k] += wa * vectors[j, k]
                b[k] += wb * vectors[j + 1, k]
                c[k] += wc * vectors[j + 2, k]
                d[k] += wd * vectors[j + 3, k]
        for j in range(len(force)):
            wa = stiff[j, i]
            for k in range(32):
                a[k] += wa * force[j, k]
        for k in range(32):
            a[k] += b[k] + c[k] + d[k]
        pull[i] = _move(vectors, i, a, momentum)
    for j in range(len(force)):
        for k in range(32):
            a[k] = 0
        for i in range(n):
            wa = stiff[j, i]
            for k in range(32):
                a[k] += wa * vectors[i, k]
        wa, wb = stiff[j, n], stiff[j, n + 1]
        for k in range(32):
            force[j, k] = wa * (force[j, k] + wb * a[k])


def mix(weights: Any, vectors: Any, pull: Any, stiff: Any, force: Any, momentum: float, n_sweeps: int) -> None:
    """Move each vector in turn. `pull` gets the length of its neighbours' weighted sum."""
    with cython.nogil:
        for _sweep in range(n_sweeps):
            _mix(weights, vectors, pull, stiff, force, momentum)


def mix_sparse(
    start: Any, neighbour: Any, weight: Any, vectors: Any, pull: Any, momentum: float, n_sweeps: int
) -> None:
    a = cython.declare(cython.float[32])
    with cython.nogil:
        for _sweep in range(n_sweeps):
            for i in range(len(pull)):
                for k in range(32):
                    a[k] = 0
                for p in range(start[i], start[i + 1]):
                    j = neighbour[p]
                    w = weight[p]
                    for k in range(32):
                        a[k] += w * vectors[j, k]
                pull[i] = _move(vectors, i, a, momentum)


def _mirror(folded: Any, n: int) -> None:
    for i in range(n):
        folded[i, i] = 0
        for j in range(i):
            folded[i, j] = folded[j, i]


def _spread(folded: Any, member: Any, sign: Any, r: int, size: int, amount: float) -> None:
    """Members ascend, so this stays in the upper triangle."""
    for a in range(size - 1):
        x = member[r, a]
        signed_amount = amount * sign[r, a]
        for b in range(a + 1, size):
            folded[x, member[r, b]] -= signed_amount * sign[r, b]


def _violation(vectors: Any, member: Any, sign: Any, r: int, size: int) -> float:
    total = cython.declare(cython.float[32])
    for k in range(32):
        total[k] = 0
    for a in range(size):
        x = member[r, a]
        s = sign[r, a]
        for k in range(32):
            total[k] += s * vectors[x, k]
    squares = 0
    for k in range(32):
        squares += total[k] * total[k]
    return 1 - squares


def _ascend(
    folded: Any,
    vectors: Any,
    member: Any,
    sign: Any,
    dual: Any,
    first: int,
    last: int,
    size: int,
    lead: float,
    share: float,
) -> None:
    for r in range(first, last):
        change = dual[1, r] * _violation(vectors, member, sign, r, size)
        ahead = max(dual[0, r] + lead * change, 0)
        dual[0, r] = max(dual[0, r] + change, 0)
        dual[3, r] += share * dual[0, r]
        if ahead != dual[2, r]:
            _spread(folded, member, sign, r, size, ahead - dual[2, r])
            dual[2, r] = ahead


def iterate(
    weights: Any,
    folded: Any,
    vectors: Any,
    pull: Any,
    stiff: Any,
    force: Any,
    member: Any,
    sign: Any,
    first: Any,
    dual: Any,
    lead: float,
    momentum: float,
    n_iterations: int,
    n_averaged: int,
) -> None:
    """Move each multiplier by its inequality's violation, fold it into the weights `lead` steps further on, and mix.

    The rows of `dual` are the multipliers, their steps, what is folded in, and their mean over the last iterations.
    In the end `folded` holds the weights with those means.
    """
    n = len(pull)
    with cython.nogil:
        for i in range(n):
            for j in range(n):
                folded[i, j] = weights[i, j]
        for r in range(first[len(first) - 1]):
            dual[2, r] = dual[3, r] = 0
        for iteration in range(n_iterations):
            share = 1.0 / n_averaged if iteration >= n_iterations - n_averaged else 0.0
            # Constant sizes let the compiler unroll.
            _ascend(folded, vectors, member, sign, dual, first[3], first[4], 3, lead, share)
            _ascend(folded, vectors, member, sign, dual, first[5], first[6], 5, lead, share)
            _ascend(folded, vectors, member, sign, dual, first[7], first[8], 7, lead, share)
            for size in range(9, len(first) - 1, 2):
                _ascend(folded, vectors, member, sign, dual, first[size], first[size + 1], size, lead, share)
            _mirror(folded, n)
            _mix(folded, vectors, pull, stiff, force, momentum)
        for size in range(3, len(first) - 1, 2):
            for r in range(first[size], first[size + 1]):
                _spread(folded, member, sign, r, size, dual[3, r] - dual[2, r])
        _mirror(folded, n)


def fold_exactly(matrix: Any, member: Any, sign: Any, first: Any, multiplier: Any) -> None:
    """Subtract multiplier * b b' for each inequality, in doubles and with the diagonal."""
    with cython.nogil:
        for size in range(3, len(first) - 1, 2):
            for r in range(first[size], first[size + 1]):
                for a in range(size):
                    amount = multiplier[r] * sign[r, a]
                    for b in range(size):
                        matrix[member[r, a], member[r, b]] -= amount * sign[r, b]


def gram(vectors: Any, columns: Any, products: Any) -> None:
    """All inner products. `columns` is scratch space."""
    a = cython.declare(cython.float[32])
    with cython.nogil:
        for i in range(len(vectors)):
            for k in range(32):
                columns[k, i] = vectors[i, k]
        for i in range(len(products)):
            for block in range(0, len(vectors), 32):
                for j in range(32):
                    a[j] = 0
                for k in range(32):
                    w = vectors[i, k]
                    for j in range(32):
                        a[j] += w * columns[k, block + j]
                for j in range(32):
                    products[i, block + j] = a[j]
