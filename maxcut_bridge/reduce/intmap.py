"""A flat hash table from non-negative int64 to int32, at a tenth of a dictionary's memory."""

import numpy as np


class IntMap:
    """Open addressing with linear probing. Nothing is ever deleted: users check what they get back."""

    def __init__(self) -> None:
        self._allocate(8)

    def _allocate(self, bits: int) -> None:
        self.bits = bits
        self.size = 0
        self.keys = np.full(1 << bits, -1, np.int64).data
        self.values = np.empty(1 << bits, np.int32).data

    def _slot(self, key: int) -> int:
        # The masks keep every product below 2**63, so that C and Python compute the same slot.
        mixed = ((key >> 31) * 1000003 + (key & 0x7FFFFFFF)) & 0x7FFFFFFF
        mixed = mixed * 1327217885 & 0x7FFFFFFF
        slot = mixed >> (31 - self.bits)
        while self.keys[slot] >= 0 and self.keys[slot] != key:
            slot = (slot + 1) & ((1 << self.bits) - 1)
        return slot

    def get(self, key: int) -> int:
        """The value last put under `key`, or -1."""
        slot = self._slot(key)
        return self.values[slot] if self.keys[slot] == key else -1

    def put(self, key: int, value: int) -> None:
        slot = self._slot(key)
        self.values[slot] = value
        if self.keys[slot] < 0:
            self.keys[slot] = key
            self.size += 1
            if self.size > 1 << (self.bits - 1):
                self._grow()

    def _grow(self) -> None:
        keys = self.keys
        values = self.values
        self._allocate(self.bits + 1)
        for slot in range(len(keys)):
            if keys[slot] >= 0:
                self.put(keys[slot], values[slot])
