"""Graphs that are an objective plus squared constraints, with the squares that they were made from."""

import math
from itertools import combinations, permutations, product

import numpy as np

from maxcut_bridge import Graph, Task
from maxcut_bridge.backend import Settings
from maxcut_bridge.penalties.squares import Penalties, Square


class Draft:
    """Maximises over bits. The anchor is vertex 0, and a cut is twice the objective, less the penalties."""

    def __init__(self, seed, n):
        self.rng, self.n, self.edges, self.rows = np.random.default_rng(seed), n + 1, [], []
        self.bits = np.arange(1, n + 1)

    def reward(self, bits, low=-9, high=20):
        self.edges += [(0, bit, 2 * self.rng.integers(low, high)) for bit in bits]

    def couple(self, pairs, density=1, low=-6, high=7):
        for u, v in pairs:
            gain = self.rng.integers(low, high) * (self.rng.random() < density)
            self.edges += [(0, u, gain), (0, v, gain), (u, v, -gain)]

    def require(self, bits, target, sizes=1, room=0):
        """The sum is from `target - room` to `target`, which may be half a whole number."""
        slack = [1 << i for i in range(room.bit_length() - 1)]
        slack += [room - sum(slack)] * (room > 0)
        c = np.r_[np.broadcast_to(sizes, len(bits)), slack].astype(np.int64)
        members, c = np.r_[0, bits, self.n + np.arange(len(slack))], np.r_[int(2 * target - c.sum()), c]
        self.n += len(slack)
        self.rows.append((members[c != 0].astype(np.int64), c[c != 0]))

    def build(self, weight):
        """Renumbered and switched at random."""
        edges = self.edges + [
            (members[i], members[j], weight * int(c[i] * c[j]))
            for members, c in self.rows
            for i, j in combinations(range(len(c)), 2)
        ]
        name, sign = self.rng.permutation(self.n), self.rng.choice([-1, 1], self.n)
        u, v, weights = np.array(edges, np.int64).T
        graph = Graph(self.n, name[u], name[v], weights * sign[u] * sign[v])
        is_edge = graph.weights != 0
        squares = tuple(Square(name[members], c * sign[members], weight) for members, c in self.rows)
        return Graph(self.n, graph.u[is_edge], graph.v[is_edge], graph.weights[is_edge]), Penalties(
            squares, int(name[0])
        )


def knapsack(seed, n=9):
    draft = Draft(seed, n)
    sizes = draft.rng.integers(1, 9, n)
    draft.reward(draft.bits, 1)
    draft.couple(combinations(draft.bits, 2), 0.3 * (seed % 2), 0)
    draft.require(draft.bits, int(sizes.sum()) // 3, sizes, int(sizes.sum()) // 3)
    return draft


def cardinality(seed, n=14, k=None):
    draft = Draft(seed, n)
    draft.reward(draft.bits)
    draft.couple(combinations(draft.bits, 2), 0.5)
    draft.require(draft.bits, k or draft.rng.integers(2, n - 2))
    return draft


def permutation(seed, n=4):
    draft = Draft(seed, n * n)
    table = draft.bits.reshape(n, n)
    draft.reward(draft.bits)
    steps = product(permutations(range(n), 2), range(n))
    draft.couple(((table[a, t], table[b, (t + 1) % n]) for (a, b), t in steps), [1, 0.7, 0][seed % 3], -9, 3)
    for line in (*table, *table.T):
        draft.require(line, 1)
    return draft


def groups(seed, n=3, size=4):
    """Exactly one of each group, or at most one, by slack or by a target of a half."""
    draft = Draft(seed, n * size)
    draft.reward(draft.bits)
    draft.couple(combinations(draft.bits, 2), draft.rng.choice([0.3, 0.8, 1]))
    for group in draft.bits.reshape(n, size):
        target, room = [(1, 0), (1, 0), (1, 1), (0.5, 0)][draft.rng.integers(4)]
        draft.require(group, target, room=room)
    return draft


def overlapping(seed):
    """Rows of either sign that share members, and may contradict each other. Slack has a price of its own."""
    draft = Draft(seed, 9)
    rng = draft.rng
    draft.reward(draft.bits)
    draft.couple(combinations(draft.bits, 2), 0.2)
    for room in (0, 3, 7 * (seed % 2)):
        sizes, first = rng.choice([-2, -1, 1, 1, 2, 5], rng.integers(3, 8)), draft.n
        target = sizes @ rng.integers(2, size=len(sizes)) + rng.choice([0, 0, 0, 0.5, 1])
        draft.require(rng.choice(draft.bits, len(sizes), replace=False), target, sizes, room)
        price = 2 * rng.integers(-2, 3)
        draft.edges += [(0, bit, price << i) for i, bit in enumerate(range(first, draft.n))]
    return draft


def subset_sum(seed):
    """The objective is worth a miss of dozens, under a weak penalty."""
    draft = Draft(seed, 12)
    sizes = draft.rng.integers(10, 90, 12)
    draft.reward(draft.bits, 0, 6000)
    draft.require(draft.bits, int(sizes.sum()) // 3, sizes)
    return draft


def near_miss(seed):
    """A knapsack or a permutation in which a few weights are not quite those of a square."""
    draft = (knapsack, permutation)[seed % 2](seed)
    draft.edges += [(*draft.rng.choice(draft.n, 2, replace=False), draft.rng.choice([-3, -1, 1, 40])) for _ in range(3)]
    return draft


KINDS = [knapsack, cardinality, permutation, groups, overlapping, subset_sum, near_miss]


def cut_values(graph):
    """As `graphs.all_cuts`, with the last vertex on side 0, and quick on a dense graph."""
    matrix = np.zeros((graph.n_vertices,) * 2, graph.weights.dtype)
    matrix[graph.u, graph.v] = matrix[graph.v, graph.u] = graph.weights
    values = np.zeros(1, matrix.dtype)
    for v, row in enumerate(matrix[:-1]):
        gains = row.sum(keepdims=True)
        for weight in row[:v]:
            gains = np.r_[gains, gains - 2 * weight]
        values = np.r_[values, values + gains]
    return values


def just_enough(make, seed):
    """The least weight, to a factor of 2, at which a best cut breaks the rows as little as they can be."""
    objective = cut_values(make(seed).build(0)[0])
    kept = cut_values(make(seed).build(1)[0]) - objective
    return next(2**k for k in range(30) if kept[(objective + 2**k * kept).argmax()] == kept.max())


def poor_task(graph, penalties=None, is_nearly_best=False, seconds=math.inf):
    """Starts from the empty cut, or from one with the second best value, which tempts a bound to prune the best."""
    index = 0
    if is_nearly_best:
        values = cut_values(graph)
        index = np.where(values < values.max(), values, values.min()).argmax()
    sides = np.array([int(index) >> v & 1 for v in range(graph.n_vertices)], np.int8)
    return Task(graph, sides, Settings(), seconds, penalties=penalties)
