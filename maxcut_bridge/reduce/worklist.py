"""Which vertices each tier of rules still has to look at."""

import numpy as np


class Worklist:
    """A stack per tier, so that the engine follows up a change while its surroundings are in cache.

    A hub that changed waits on one more stack until the tiers are empty: looking at it after each change
    would take quadratic time.
    """

    def __init__(self, n: int, n_tiers: int) -> None:
        self.n_tiers = n_tiers
        self.all_tiers = (1 << n_tiers) - 1
        self.stack = np.empty((n_tiers + 1, n + 1), np.int32).data
        self.height = np.zeros(n_tiers + 1, np.int32).data
        # Every vertex starts in every tier. That first sweep needs no stack, only a cursor.
        self.waiting = np.full(n, self.all_tiers, np.uint8).data
        self.cursor = np.zeros(n_tiers + 1, np.int32).data
        self.n = n
        self.tier = 0

    def push(self, v: int) -> None:
        missing = self.all_tiers & ~self.waiting[v]
        self.waiting[v] |= missing
        tier = 0
        while missing:
            if missing & 1:
                self.stack[tier, self.height[tier]] = v
                self.height[tier] += 1
            missing >>= 1
            tier += 1

    def push_hub(self, v: int) -> None:
        if not self.waiting[v] >> self.n_tiers:
            self.waiting[v] |= 1 << self.n_tiers
            self.stack[self.n_tiers, self.height[self.n_tiers]] = v
            self.height[self.n_tiers] += 1

    def discard(self, v: int) -> None:
        self.waiting[v] = 0

    def is_due(self, v: int) -> bool:
        """Whether the tier now at work has yet to look at v. A rule about two vertices can leave them to v."""
        return self.waiting[v] >> self.tier & 1 == 1

    def pop(self) -> int:
        """The next vertex of the cheapest tier that has one, or -1. Sets `tier`."""
        tier = 0
        while tier <= self.n_tiers:
            if tier == self.n_tiers:
                if not self._wake_hubs():
                    break
                tier = 0
                continue
            if self.height[tier]:
                self.height[tier] -= 1
                v = self.stack[tier, self.height[tier]]
            elif self.cursor[tier] < self.n:
                v = self.cursor[tier]
                self.cursor[tier] += 1
            else:
                tier += 1
                continue
            if self.waiting[v] >> tier & 1:
                self.waiting[v] ^= 1 << tier
                self.tier = tier
                return v
        return -1

    def _wake_hubs(self) -> bool:
        n_hubs = self.height[self.n_tiers]
        self.height[self.n_tiers] = 0
        for i in range(n_hubs):
            v = self.stack[self.n_tiers, i]
            if self.waiting[v]:
                self.waiting[v] = 0
                self.push(v)
        return n_hubs > 0
