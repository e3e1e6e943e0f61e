"""The vectorised loops of the tree solver. Compiled."""

from typing import Any

import cython


def eliminate(
    out: Any, main: Any, rest: Any, plan: Any, sums: Any, index: Any, shift: int, first: int, last: int
) -> None:
    """Fill runs first..last-1 of a vertex's table with the better of its two sides, less `shift`.

    `plan` has a column for each bit of an entry's number, and four more. Its last row holds the weight of the edge
    to each bit's vertex; then the sum of all the vertex's edges, and of those to vertices fixed on side 1. Each other
    row is an operand's, which is read at the XOR of the masks of the set bits. After those masks come the vertex's
    own, the index of entry 0, where the operand starts in `rest`, and whether a run of it is contiguous. Operand 0
    is `main`, and always is. `sums` and `index` are scratch space.
    """
    n_operands = plan.shape[0] - 1
    n_bits = plan.shape[1] - 4
    run = sums.shape[1]
    drop = shift
    with cython.nogil:
        low_bits = 0
        sums[2, 0] = 0
        for c in range(n_operands):
            index[c, 0] = 0
            index[c, run] = plan[c, n_bits + 1]
        while 1 << low_bits < run:
            half = 1 << low_bits
            for i in range(half):
                sums[2, half + i] = sums[2, i] + plan[n_operands, low_bits]
            for c in range(1, n_operands):
                for i in range(half):
                    index[c, half + i] = index[c, i] ^ plan[c, low_bits]
            low_bits += 1
        high = plan[n_operands, n_bits + 1]
        for block in range(first, last):
            changed = block if block == first else block ^ (block - 1)
            j = low_bits
            while changed:
                if changed & 1:
                    high += plan[n_operands, j] * (2 * (block >> (j - low_bits) & 1) - 1)
                    for c in range(n_operands):
                        index[c, run] ^= plan[c, j]
                changed >>= 1
                j += 1
            lift_0 = high
            lift_1 = plan[n_operands, n_bits] - high
            base = block * run
            if n_operands > 1:
                for i in range(run):
                    sums[0, i] = sums[2, i]
                    sums[1, i] = -sums[2, i]
            for c in range(1, n_operands):
                p = index[c, run]
                q = p ^ plan[c, n_bits]
                offset = plan[c, n_bits + 2]
                if plan[c, n_bits + 3]:
                    for i in range(run):
                        sums[0, i] += rest[offset + p + i]
                        sums[1, i] += rest[offset + q + i]
                else:
                    for i in range(run):
                        sums[0, i] += rest[offset + (p ^ index[c, i])]
                        sums[1, i] += rest[offset + (q ^ index[c, i])]
            p = index[0, run]
            q = p ^ plan[0, n_bits]
            if n_operands > 1:
                for i in range(run):
                    a = main[p + i] + sums[0, i] + lift_0
                    b = main[q + i] + sums[1, i] + lift_1
                    out[base + i] = max(a, b) - drop
            else:
                for i in range(run):
                    a = main[p + i] + sums[2, i] + lift_0
                    b = main[q + i] - sums[2, i] + lift_1
                    out[base + i] = max(a, b) - drop


def rearrange(
    out: Any, table: Any, origin: int, outer: Any, inner: Any, tile: Any, other: Any, first: int, last: int
) -> None:
    """Copy tiles first..last-1 of `table`, each of 64 by 64 entries, into another order of the bits.

    `outer` has the (source, target) masks of the bits that number the tiles. `inner` has the source masks of a tile's
    rows and of its columns, and where each column goes. `tile` and `other` are scratch space.
    """
    with cython.nogil:
        are_lines = True
        for i in range(64):
            are_lines = are_lines and inner[1, i] == i
        for block in range(first, last):
            source = origin
            target = 0
            for j in range(outer.shape[1]):
                if block >> j & 1:
                    source ^= outer[0, j]
                    target ^= outer[1, j]
            for row in range(64):
                base = source ^ inner[0, row]
                if are_lines and base & 63 == 0:
                    for i in range(64):
                        tile[64 * row + i] = table[base + i]
                elif are_lines and base & 63 == 63:
                    for i in range(64):
                        tile[64 * row + i] = table[base - i]
                else:
                    for i in range(64):
                        tile[64 * row + i] = table[base ^ inner[1, i]]
            # Six perfect shuffles transpose the tile, and unlike a transposition they are vectorised.
            for _pair in range(3):
                for i in range(2048):
                    other[2 * i] = tile[i]
                    other[2 * i + 1] = tile[2048 + i]
                for i in range(2048):
                    tile[2 * i] = other[i]
                    tile[2 * i + 1] = other[2048 + i]
            for row in range(64):
                base = target + inner[2, row]
                for i in range(64):
                    out[base + i] = tile[64 * row + i]
