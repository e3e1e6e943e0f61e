"""Rules 5, 7 and 8 of Ferizovic et al., and `twin_merge`: a uniform clique X whose vertices share all neighbours."""

from maxcut_bridge.reduce.rules.uniform import UniformRule
from maxcut_bridge.reduce.workgraph import WorkGraph


class TwinRule(UniformRule):
    def __init__(self, graph: WorkGraph, selected: frozenset[str]) -> None:
        UniformRule.__init__(self, graph, selected)
        self.switching = "switched_clique" in selected

    def gather_twins(self, size: int) -> int:
        """Move v's twins to the front of `group`, and count them. X is these and v."""
        g = self.graph
        count = 0
        for i in range(size):
            u = self.group[i]
            if g.degree[u] == size and (self.switching or g.mark[u] > 0) and self.joins_all(u, size):
                self.move_to(i, count)
                count += 1
        return count

    def remove_switched(self, u: int) -> None:
        """Remove u, crediting what switching its negative edges adds to the offset."""
        g = self.graph
        for p in range(g.start[u], g.start[u] + g.degree[u]):
            g.offset += min(g.weight[p], 0)
        g.remove(u)


class TwinClique(TwinRule):
    """With |X| = |N(X)|, remove one vertex of X."""

    def has_degrees(self, v: int) -> bool:
        degree = self.graph.degree[v]
        if degree % 2 == 0 or (self.n_negative and not self.switching):
            return False
        return self.count_degree(v, degree) >= degree // 2

    def attempt(self, v: int) -> bool:
        size = self.graph.degree[v]
        n_twins = self.gather_twins(size)
        if n_twins != size // 2:
            return False
        self.record_balance(v, -1, n_twins, size)
        self.graph.offset += self.c * (n_twins + 1)
        self.remove_switched(v)
        return True


class TwinPair(TwinRule):
    """While |X| > max(|N(X)|, 1), remove two vertices of X."""

    def has_degrees(self, v: int) -> bool:
        return self.n_negative == 0 and self.is_mostly_twins(v)

    def is_mostly_twins(self, v: int) -> bool:
        degree = self.graph.degree[v]
        return degree > 0 and self.count_degree(v, degree) >= (degree + 1) // 2

    def attempt(self, v: int) -> bool:
        g = self.graph
        size = g.degree[v]
        n_twins = self.gather_twins(size)
        most_kept = max(size - n_twins, 1)
        if n_twins < most_kept:
            return False
        self.record_balance(v, -1, n_twins, size)
        left = n_twins + 1
        while left > most_kept:
            left -= 2
            g.offset += self.c * g.degree[self.group[left]]
            self.remove_switched(self.group[left])
            self.remove_switched(self.group[left - 1] if left else v)
        return True


class SignedTwinPair(TwinPair):
    """The same where some neighbours are joined to X by negative edges."""

    def __init__(self, graph: WorkGraph, selected: frozenset[str]) -> None:
        TwinRule.__init__(self, graph, selected)
        self.fewest_negative = 1 if "twin_pair" in selected else 0

    def has_degrees(self, v: int) -> bool:
        return self.n_negative >= self.fewest_negative and self.is_mostly_twins(v)


class TwinMerge(TwinRule):
    """Contract as many of X as must share a side in some maximum cut, however many neighbours it has."""

    def has_degrees(self, v: int) -> bool:
        g = self.graph
        return g.any_weight and self.count_degree(v, g.degree[v]) >= 1 + g.degree[v] % 2

    def attempt(self, v: int) -> bool:
        g = self.graph
        size = g.degree[v]
        n_twins = self.gather_twins(size)
        n_merged = (n_twins + 1 - size % 2) // 2
        if n_merged == 0:
            return False
        self.record_balance(v, -1, n_twins, size)
        for i in range(n_merged):
            g.merge(self.group[i], v, g.mark[self.group[i]] < 0)
        return True
