"""The vectorised iterations of the relaxation, after Wang, Chang and Kolter's mixing method. Compiled.

Each vertex is a unit vector of 32 floats, and the sum of weight times inner product is to be least. A matrix has a row
for each vertex, and is padded with zeros, like the vectors, to a multiple of 32 vertices. Nothing here needs to be
accurate: certificate.py checks what comes of it.
"""

from typing import Any

import cython

MAX_MEMBERS = 11
# How many coordinates of four sums fit in the registers. In a build, mixing.pxd sets it by the vectors' width.
if not cython.compiled:
    SPAN = 16


def _move(vectors: Any, i: int, pull: Any, momentum: float) -> float:
    """Turn vector i away from `pull` and a little further, and return the length of that."""
    moved = cython.declare(cython.float[32])
    # Literals would be doubles, and halve the vectors' width.
    squares, along, floor, half = 1e-30, 0.0, 1e-12, 0.5
    for k in range(32):
        squares += pull[k] * pull[k]
        along += pull[k] * vectors[i, k]
    length = squares**half
    if length < floor:
        return length
    away, back = -1 - momentum, momentum * length
    squares = (away * away * squares + back * back - 2 * away * back * along) ** half
    away, back = away / squares, back / squares
    for k in range(32):
        # Unused directions would fade to subnormal numbers, which are slow.
        moved[k] = away * pull[k] - back * vectors[i, k] + floor
    for k in range(32):
        vectors[i, k] = moved[k]
    return length


def _settle(weights: Any, vectors: Any, pull: Any, stiff: Any, force: Any, momentum: float, i: int, total: Any) -> None:
    """`total` is the pull on vertex i of all but its own four."""
    if i >= len(pull):
        return
    for j in range(i & ~3, (i & ~3) + 4):
        w = weights[min(i, j), max(i, j)]
        for k in range(32):
            total[k] += w * vectors[j, k]
    for j in range(len(force)):
        w = stiff[j, i]
        for k in range(32):
            total[k] += w * force[j, k]
    pull[i] = _move(vectors, i, total, momentum)


def _gather(weights: Any, vectors: Any, i: int, n: int, low: int, to_a: Any, to_b: Any, to_c: Any, to_d: Any) -> None:
    """Write the pull of all other vertices on each of the four from i, in `SPAN` coordinates from `low`."""
    # Four vertices at once load each vector once, and hide the latency of each addition.
    a = cython.declare(cython.float[32])
    b = cython.declare(cython.float[32])
    c = cython.declare(cython.float[32])
    d = cython.declare(cython.float[32])
    for k in range(SPAN):
        a[k] = b[k] = c[k] = d[k] = 0
    for j in range(i + 4, n):
        wa, wb, wc, wd = weights[i, j], weights[i + 1, j], weights[i + 2, j], weights[i + 3, j]
        for k in range(SPAN):
            x = vectors[j, low + k]
            a[k] += wa * x
            b[k] += wb * x
            c[k] += wc * x
            d[k] += wd * x
    for j in range(i):
        wa, wb, wc, wd = weights[j, i], weights[j, i + 1], weights[j, i + 2], weights[j, i + 3]
        for k in range(SPAN):
            x = vectors[j, low + k]
            a[k] += wa * x
            b[k] += wb * x
            c[k] += wc * x
            d[k] += wd * x
    for k in range(SPAN):
        to_a[low + k], to_b[low + k], to_c[low + k], to_d[low + k] = a[k], b[k], c[k], d[k]


def _mix(weights: Any, vectors: Any, pull: Any, stiff: Any, force: Any, momentum: float) -> None:
    """Reads only the upper triangle of `weights`, whose diagonal is 0.

    Row r of `stiff` is a direction with the multiplier `force[r]`, the part of that which stays, and its step.
    """
    a = cython.declare(cython.float[32])
    b = cython.declare(cython.float[32])
    c = cython.declare(cython.float[32])
    d = cython.declare(cython.float[32])
    n = len(pull)
    for i in range(0, n, 4):
        for k in range(32 // SPAN):
            _gather(weights, vectors, i, n, k * SPAN, a, b, c, d)
        _settle(weights, vectors, pull, stiff, force, momentum, i, a)
        _settle(weights, vectors, pull, stiff, force, momentum, i + 1, b)
        _settle(weights, vectors, pull, stiff, force, momentum, i + 2, c)
        _settle(weights, vectors, pull, stiff, force, momentum, i + 3, d)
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


def _spread(folded: Any, member: Any, sign: Any, r: int, size: int, amount: float) -> None:
    """Members ascend, so this stays in the upper triangle. One that occurs twice touches the diagonal."""
    # Copies, which the compiler knows that no store can change.
    ends = cython.declare(cython.Py_ssize_t[16])
    signs = cython.declare(cython.float[16])
    for a in range(size):
        ends[a], signs[a] = member[r, a], sign[r, a]
    for a in range(size - 1):
        signed_amount = amount * signs[a]
        for b in range(a + 1, size):
            folded[ends[a], ends[b]] -= signed_amount * signs[b]


def _ascend(
    folded: Any, vectors: Any, member: Any, sign: Any, dual: Any, first: Any, size: int, lead: float, least: float
) -> None:
    """In passes over 64 rows at a time, since the sum across one vector is slow and that across many is not."""
    total = cython.declare(cython.float[32])
    squares = cython.declare(cython.float[1024])
    lengths = cython.declare(cython.float[64])
    moved = cython.declare(cython.int[65])
    zero, one = 0, 1
    for start in range(first[size], first[size + 1], 64):
        count = min(first[size + 1] - start, 64)
        for r in range(count):
            for k in range(32):
                total[k] = 0
            for a in range(size):
                x = member[start + r, a]
                s = sign[start + r, a]
                for k in range(32):
                    total[k] += s * vectors[x, k]
            for k in range(16):
                total[k] = total[k] * total[k] + total[k + 16] * total[k + 16]
            # Folded to the width of one register.
            for k in range(SPAN // 2):
                squares[SPAN // 2 * r + k] = total[k] if SPAN == 32 else total[k] + total[k + 8]
        for r in range(count):
            s = 0
            for k in range(SPAN // 2):
                s += squares[SPAN // 2 * r + k]
            lengths[r] = s
        for r in range(count):
            change = dual[1, start + r] * (one - lengths[r])
            lengths[r] = max(dual[0, start + r] + lead * change, zero) - dual[2, start + r]
            dual[0, start + r] = max(dual[0, start + r] + change, zero)
        n_moved = 0
        for r in range(count):
            moved[n_moved] = r
            n_moved += abs(lengths[r]) > least * dual[1, start + r]
        for k in range(n_moved):
            r = moved[k]
            dual[2, start + r] += lengths[r]
            _spread(folded, member, sign, start + r, size, lengths[r])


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
    least: float,
    momentum: float,
    n_iterations: int,
    n_averaged: int,
) -> None:
    """Move each multiplier by its inequality's violation, fold it into the weights `lead` steps further on, and mix.

    The rows of `dual` are the multipliers, their steps, what is folded in, and their mean over the last iterations.
    What is folded in may lag by `least` steps. In the end `folded` holds the weights with those means.
    """
    n, n_rows = len(pull), first[len(first) - 1]
    share = 1.0 / n_averaged
    with cython.nogil:
        for i in range(n):
            for j in range(n):
                folded[i, j] = weights[i, j]
        for r in range(n_rows):
            dual[2, r] = dual[3, r] = 0
        for iteration in range(n_iterations):
            # Constant sizes, up to MAX_MEMBERS, let the compiler unroll.
            _ascend(folded, vectors, member, sign, dual, first, 3, lead, least)
            _ascend(folded, vectors, member, sign, dual, first, 5, lead, least)
            _ascend(folded, vectors, member, sign, dual, first, 7, lead, least)
            _ascend(folded, vectors, member, sign, dual, first, 9, lead, least)
            _ascend(folded, vectors, member, sign, dual, first, 11, lead, least)
            for r in range(n_rows if iteration >= n_iterations - n_averaged else 0):
                dual[3, r] += share * dual[0, r]
            for i in range(n):
                folded[i, i] = 0
            _mix(folded, vectors, pull, stiff, force, momentum)
        for size in range(3, len(first) - 1, 2):
            for r in range(first[size], first[size + 1]):
                _spread(folded, member, sign, r, size, dual[3, r] - dual[2, r])
        for i in range(n):
            folded[i, i] = 0
            for j in range(i):
                folded[i, j] = folded[j, i]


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
