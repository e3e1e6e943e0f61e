"""The compiled loop of the tree solver."""

from typing import Any

import numpy as np

# Entries are filled in runs of 2**RUN_BITS, which stay in the cache.
RUN_BITS = 9


def fill(weight: Any, masks: Any, operands: list[Any], best: Any, choice: Any, first: int, last: int) -> None:
    """Fill entries first..last-1 of a vertex's table, and set the bits of `choice` where side 1 is better.

    Bit j of an entry's number is the side of scope vertex j, whose edge weighs `weight[j]`; the last scope
    vertex stays on side 0. Operand c is read at the XOR of `masks[c, j + 1]` over the set bits j, and of
    `masks[c, 0]` if the vertex itself is on side 1.
    """
    n_bits = len(weight) - 1
    low_bits = min(n_bits, RUN_BITS)
    run = 1 << low_bits
    low_index = np.zeros((len(operands), run), np.int64).data
    sums = np.zeros((3, run), np.int64).data
    total = 0
    for j in range(n_bits + 1):
        total += weight[j]
    for j in range(low_bits):
        half = 1 << j
        for i in range(half):
            sums[2, half + i] = sums[2, i] + weight[j]
        for c in range(len(operands)):
            for i in range(half):
                low_index[c, half + i] = low_index[c, i] ^ masks[c, j + 1]
    for block in range(first >> low_bits, last >> low_bits):
        base = block << low_bits
        high = 0
        for j in range(low_bits, n_bits):
            high += weight[j] * (base >> j & 1)
        for i in range(run):
            sums[0, i] = high + sums[2, i]
            sums[1, i] = total - high - sums[2, i]
        for c in range(len(operands)):
            operand = operands[c]
            on_0 = 0
            for j in range(low_bits, n_bits):
                on_0 ^= masks[c, j + 1] * (base >> j & 1)
            on_1 = on_0 ^ masks[c, 0]
            for i in range(run):
                sums[0, i] += operand[on_0 ^ low_index[c, i]]
                sums[1, i] += operand[on_1 ^ low_index[c, i]]
        for i in range(run):
            best[base + i] = max(sums[0, i], sums[1, i])
            choice[(base + i) >> 3] |= (1 if sums[1, i] > sums[0, i] else 0) << (i & 7)
