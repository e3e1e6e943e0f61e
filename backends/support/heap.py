"""A binary heap of the numbers 0..n-1, whose keys may change. Compiled."""

from typing import Any

import numpy as np


class Heap:
    def __init__(self, n: int) -> None:
        self.size = 0
        self.item, self.place = [row.data for row in np.full((2, n), -1, np.int32)]
        self.key: Any = np.zeros(n).data

    def clear(self) -> None:
        for i in range(self.size):
            self.place[self.item[i]] = -1
        self.size = 0

    def set(self, x: int, key: float) -> None:
        i = self.place[x]
        if i < 0:
            i = self.size
            self.size += 1
        self.key[x] = key
        self._settle(x, i)

    def pop(self) -> int:
        """The number with the least key."""
        top = self.item[0]
        self.size -= 1
        if self.size:
            self._settle(self.item[self.size], 0)
        self.place[top] = -1
        return top

    def _settle(self, x: int, i: int) -> None:
        key = self.key[x]
        while i > 0 and self.key[self.item[(i - 1) >> 1]] > key:
            self.item[i] = self.item[(i - 1) >> 1]
            self.place[self.item[i]] = i
            i = (i - 1) >> 1
        while 2 * i + 1 < self.size:
            child = 2 * i + 1
            if child + 1 < self.size and self.key[self.item[child + 1]] < self.key[self.item[child]]:
                child += 1
            if self.key[self.item[child]] >= key:
                break
            self.item[i] = self.item[child]
            self.place[self.item[i]] = i
            i = child
        self.item[i] = x
        self.place[x] = i
