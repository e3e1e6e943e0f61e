"""The mixing method of Wang, Chang and Kolter (2017), and the multiplier steps between its sweeps. Compiled.

It is block coordinate descent on the Burer-Monteiro factor. Each vertex is a unit vector of 32 floats, and the sum of
weight times inner product is to be least, so each vector in turn moves against its gradient, with momentum. A matrix
has a row for each vertex, and is padded with zeros, like the vectors, to a multiple of 32 vertices. Nothing here needs
to be accurate: certificate.py checks what comes of it.
"""

from typing import Any

import cython

# The largest inequality for which `iterate` has a loop.
MAX_MEMBERS = 11
# How many coordinates of four sums fit in the registers. In a build, mixing.pxd sets it by the vectors' width.
if not cython.compiled:
    SPAN = 16


def _move(vectors: Any, i: int, gradient: Any, momentum: float) -> float:
    """Turn vector i against `gradient` and a little further, and return the gradient's norm."""
    moved = cython.declare(cython.float[32])
    # Literals would be doubles, and halve the vectors' width.
    squares, along, floor, half = 1e-30, 0.0, 1e-12, 0.5
    for k in range(32):
        squares += gradient[k] * gradient[k]
        along += gradient[k] * vectors[i, k]
    length = squares**half
    if length < floor:
        return length
    away, back = -1 - momentum, momentum * length
    squares = (away * away * squares + back * back - 2 * away * back * along) ** half
    away, back = away / squares, back / squares
    for k in range(32):
        # Unused directions would fade to subnormal numbers, which are slow.
        moved[k] = away * gradient[k] - back * vectors[i, k] + floor
    for k in range(32):
        vectors[i, k] = moved[k]
    return length


def _update_vertex(
    weights: Any, vectors: Any, gradient_norm: Any, direction: Any, multiplier: Any, momentum: float, i: int, total: Any
) -> None:
    """`total` is the gradient at vertex i from all but its own group of four."""
    if i >= len(gradient_norm):
        return
    for j in range(i & ~3, (i & ~3) + 4):
        w = weights[min(i, j), max(i, j)]
        for k in range(32):
            total[k] += w * vectors[j, k]
    for j in range(len(multiplier)):
        w = direction[j, i]
        for k in range(32):
            total[k] += w * multiplier[j, k]
    gradient_norm[i] = _move(vectors, i, total, momentum)


def _gradients(
    weights: Any, vectors: Any, i: int, n: int, low: int, to_a: Any, to_b: Any, to_c: Any, to_d: Any
) -> None:
    """Write the gradient at each of the four vertices from i, from all others, in `SPAN` coordinates from `low`."""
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


def _mix(weights: Any, vectors: Any, gradient_norm: Any, direction: Any, multiplier: Any, momentum: float) -> None:
    """Reads only the upper triangle of `weights`, whose diagonal is 0.

    Row r of `direction` is a direction of the squares' augmented Lagrangian, and belongs to `multiplier[r]`. It ends
    with that multiplier's damping, which is under 1 since a square's weight is finite, and its step.
    """
    a = cython.declare(cython.float[32])
    b = cython.declare(cython.float[32])
    c = cython.declare(cython.float[32])
    d = cython.declare(cython.float[32])
    n = len(gradient_norm)
    for i in range(0, n, 4):
        for k in range(32 // SPAN):
            _gradients(weights, vectors, i, n, k * SPAN, a, b, c, d)
        _update_vertex(weights, vectors, gradient_norm, direction, multiplier, momentum, i, a)
        _update_vertex(weights, vectors, gradient_norm, direction, multiplier, momentum, i + 1, b)
        _update_vertex(weights, vectors, gradient_norm, direction, multiplier, momentum, i + 2, c)
        _update_vertex(weights, vectors, gradient_norm, direction, multiplier, momentum, i + 3, d)
    for j in range(len(multiplier)):
        for k in range(32):
            a[k] = 0
        for i in range(n):
            wa = direction[j, i]
            for k in range(32):
                a[k] += wa * vectors[i, k]
        wa, wb = direction[j, n], direction[j, n + 1]
        for k in range(32):
            multiplier[j, k] = wa * (multiplier[j, k] + wb * a[k])


def mix(
    weights: Any, vectors: Any, gradient_norm: Any, direction: Any, multiplier: Any, momentum: float, n_sweeps: int
) -> None:
    """Move each vector in turn. `gradient_norm` gets the norm of its neighbours' weighted sum."""
    with cython.nogil:
        for _sweep in range(n_sweeps):
            _mix(weights, vectors, gradient_norm, direction, multiplier, momentum)


def mix_sparse(start: Any, neighbour: Any, weight: Any, vectors: Any, gradient_norm: Any, momentum: float) -> None:
    """One sweep, for weights in CSR form."""
    a = cython.declare(cython.float[32])
    with cython.nogil:
        for i in range(len(gradient_norm)):
            for k in range(32):
                a[k] = 0
            for p in range(start[i], start[i + 1]):
                j = neighbour[p]
                w = weight[p]
                for k in range(32):
                    a[k] += w * vectors[j, k]
            gradient_norm[i] = _move(vectors, i, a, momentum)


def edge_values(u: Any, v: Any, vectors: Any, y: Any) -> None:
    """How far each edge is cut, from 0 where its ends' vectors agree to 1 where they are opposite."""
    half = 0.5
    with cython.nogil:
        for e in range(len(y)):
            i, j, product = u[e], v[e], 0.0
            for k in range(32):
                product += vectors[i, k] * vectors[j, k]
            y[e] = half - half * product


def project(start: Any, edge: Any, sign: Any, limit: Any, step: Any, multiplier: Any, compliance: Any, y: Any) -> None:
    """One pass of Hildreth's method over inequalities on the edges, in CSR form.

    Each multiplier moves by what would just satisfy its row, if y gave way to the edges' weights by `compliance`.
    """
    with cython.nogil:
        for r in range(len(limit)):
            violation = -limit[r]
            for p in range(start[r], start[r + 1]):
                violation += sign[p] * y[edge[p]]
            change = max(violation * step[r], -multiplier[r])
            multiplier[r] += change
            for p in range(start[r], start[r + 1]):
                y[edge[p]] -= change * sign[p] * compliance[edge[p]]


def _fold(folded: Any, member: Any, sign: Any, r: int, size: int, amount: float) -> None:
    """Subtract amount * b b' for inequality r.

    Members ascend, so this stays in the upper triangle. One that occurs twice touches the diagonal.
    """
    # Copies, which the compiler knows that no store can change.
    ends = cython.declare(cython.Py_ssize_t[16])
    signs = cython.declare(cython.float[16])
    for a in range(size):
        ends[a], signs[a] = member[r, a], sign[r, a]
    for a in range(size - 1):
        signed_amount = amount * signs[a]
        for b in range(a + 1, size):
            folded[ends[a], ends[b]] -= signed_amount * signs[b]


def _dual_step(
    folded: Any,
    vectors: Any,
    member: Any,
    sign: Any,
    dual: Any,
    first: Any,
    size: int,
    penalty: float,
    tolerance: float,
) -> None:
    """One step of dual ascent for the inequalities of this size.

    It takes 64 at a time, since the sum across one vector is slow and that across many is not.
    """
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
            lengths[r] = max(dual[0, start + r] + penalty * change, zero) - dual[2, start + r]
            dual[0, start + r] = max(dual[0, start + r] + change, zero)
        n_moved = 0
        for r in range(count):
            moved[n_moved] = r
            n_moved += abs(lengths[r]) > tolerance * dual[1, start + r]
        for k in range(n_moved):
            r = moved[k]
            dual[2, start + r] += lengths[r]
            _fold(folded, member, sign, start + r, size, lengths[r])


def iterate(
    weights: Any,
    folded: Any,
    vectors: Any,
    gradient_norm: Any,
    direction: Any,
    multiplier: Any,
    member: Any,
    sign: Any,
    first: Any,
    dual: Any,
    penalty: float,
    tolerance: float,
    momentum: float,
    n_iterations: int,
    n_averaged: int,
) -> None:
    """The augmented Lagrangian method: move each multiplier by its inequality's violation, and mix once.

    The sweep's weights have max(multiplier + penalty * violation, 0) folded in, where `penalty` counts in steps.

    The rows of `dual` are the multipliers, their steps, what is folded in, and their mean over the last iterations.
    What is folded in may lag by `tolerance` steps. In the end `folded` holds the weights with those means.
    """
    n, n_rows = len(gradient_norm), first[len(first) - 1]
    share = 1.0 / n_averaged
    with cython.nogil:
        for i in range(n):
            for j in range(n):
                folded[i, j] = weights[i, j]
        for r in range(n_rows):
            dual[2, r] = dual[3, r] = 0
        for iteration in range(n_iterations):
            # Constant sizes, up to MAX_MEMBERS, let the compiler unroll.
            _dual_step(folded, vectors, member, sign, dual, first, 3, penalty, tolerance)
            _dual_step(folded, vectors, member, sign, dual, first, 5, penalty, tolerance)
            _dual_step(folded, vectors, member, sign, dual, first, 7, penalty, tolerance)
            _dual_step(folded, vectors, member, sign, dual, first, 9, penalty, tolerance)
            _dual_step(folded, vectors, member, sign, dual, first, 11, penalty, tolerance)
            for r in range(n_rows if iteration >= n_iterations - n_averaged else 0):
                dual[3, r] += share * dual[0, r]
            for i in range(n):
                folded[i, i] = 0
            _mix(folded, vectors, gradient_norm, direction, multiplier, momentum)
        for size in range(3, len(first) - 1, 2):
            for r in range(first[size], first[size + 1]):
                _fold(folded, member, sign, r, size, dual[3, r] - dual[2, r])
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
