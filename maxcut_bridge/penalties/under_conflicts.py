"""Finding squares of cardinality rows under pairwise conflicts, by a greedy clique cover of the conflict graph.

A conflict penalises x[i] * x[j], and may be heavier than a square. It only ever adds to an edge, so a square is a
clique whose lightest edges have the square's weight. It adds nothing to the linear terms over bits, so those tell the
right-hand sides, and which cliques are only conflicts.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from maxcut_bridge.graph import Graph
from maxcut_bridge.penalties.residue import Ints, Residue
from maxcut_bridge.penalties.right_sides import Floats, anchored, as_matrix, sums_at_least_energy
from maxcut_bridge.penalties.squares import Square


@dataclass(frozen=True)
class CliqueCoverTuning:
    #: The part of the weight between variables that must penalise two bits for being 1 together. If larger, fewer
    #: graphs are searched, and a quadratic objective hides the squares sooner.
    min_conflict_share: float = 0.9
    #: What is lighter than this part of the lightest square is objective, and a graph with nothing heavier is left to
    #: the search for any squares. If larger, conflicts must be heavier to be told from the objective.
    min_conflict_weight: float = 0.05
    #: How many cliques are sought at each variable; a permutation has two. More takes longer, and lets cliques of
    #: conflicts blur the right-hand sides.
    cliques_each: int = 2
    #: How many of a variable's commonest weights are tried as a square's. More takes longer.
    n_weights: int = 3
    #: The part of a variable's edges of at least a square's weight that must have just that weight. If larger, graphs
    #: of many different weights are given up sooner, and so are squares that conflicts nearly cover.
    min_plain_share: float = 0.1
    #: An edge may differ from its square's weight by this part, for the objective's sake. If larger, more outsiders
    #: pass for members.
    weight_tolerance: float = 0.1
    #: The part of a variable's remaining edges that its clique must hold. If larger, the search gives up sooner, and
    #: misses small squares among many conflicts.
    min_edge_share: float = 0.25
    #: How many variables in a row may be in no such clique. More finds squares that few variables are in, and takes
    #: longer on graphs that have none.
    patience: int = 8
    #: A clique whose linear terms ask for fewer bits than this is only conflicts. If larger, one-hot rows with costly
    #: members are lost.
    min_target: float = 0.7
    #: The linear terms that the squares leave, as a root mean square, over the weight of a variable's squares. If
    #: larger, stronger objectives are allowed, and more stable-set problems pass for having squares. Costs that
    #: are spread evenly from nothing to the whole penalty leave 0.29.
    max_linear_rest: float = 0.33
    #: A rest this small counts as none. If larger, the search for other kinds of squares is skipped more often.
    exact_linear_rest: float = 0.01
    #: A pass is undone if it makes the rest grow by more than this factor. If larger, more cliques of conflicts pass
    #: for squares.
    max_rest_growth: float = 2
    #: So is one that does not make the squares' summed sizes grow by this factor. If larger, a second family of rows
    #: must hold more of the variables.
    min_membership_growth: float = 1.4
    #: The part of the edges between variables that must lie in squares, if those leave no linear terms, and otherwise.
    #: If larger, more conflicts hide the squares, and fewer stable-set problems pass for having any.
    min_covered_exactly: float = 0.25
    min_covered: float = 0.65


TUNING = CliqueCoverTuning()


class CliqueFit(NamedTuple):
    """Squares with their right-hand sides. `linear_rest` is measured as for `max_linear_rest`, after rounding."""

    squares: tuple[Square, ...] = ()
    linear_rest: float = math.inf
    has_whole_targets: bool = False

    @property
    def n_memberships(self) -> int:
        return sum(len(square.members) for square in self.squares)

    @property
    def is_exact(self) -> bool:
        """Whether the squares explain the linear terms so well that no further square is to be expected."""
        return self.has_whole_targets and self.linear_rest <= TUNING.exact_linear_rest


def squares_under_conflicts(graph: Graph, anchor: int, should_stop: Callable[[], bool]) -> CliqueFit:
    """It has no squares if the graph has no conflicts, or is no sum of those, squares and a light objective."""
    is_field = (graph.u == anchor) | (graph.v == anchor)
    # While under half of a row's bits are to be 1, each member's edge to the anchor prefers the side where it is 0.
    spins = np.ones(graph.n_vertices, np.int64)
    spins[(graph.u[is_field] + graph.v[is_field] - anchor)[graph.weights[is_field] > 0]] = -1
    switched = graph.weights * (spins[graph.u] * spins[graph.v])
    couplings = switched[~is_field]
    if couplings.clip(0).sum() <= TUNING.min_conflict_share * np.abs(couplings).sum():
        return CliqueFit()
    # What setting one bit, and no other, adds to the cut.
    n = graph.n_vertices
    gains = np.add(np.bincount(graph.u, switched, n), np.bincount(graph.v, switched, n), dtype=np.float64)
    best, residue = CliqueFit(), Residue(Graph(n, graph.u, graph.v, switched), anchor)
    for cliques in _covers(residue, should_stop):
        if residue.weight.max() < TUNING.min_conflict_weight * min(clique.weight for clique in cliques):
            return CliqueFit()
        fit = _fit(cliques, gains, anchor, len(couplings))
        # A variable's second clique may be a square too, or conflicts that are nearly always tight.
        is_no_worse = fit.linear_rest <= max(TUNING.max_rest_growth * best.linear_rest, TUNING.exact_linear_rest)
        if is_no_worse and fit.n_memberships >= TUNING.min_membership_growth * best.n_memberships:
            best = fit
    squares = (replace(square, coefficients=square.coefficients * spins[square.members]) for square in best.squares)
    return best._replace(squares=tuple(squares))


def _covers(residue: Residue, should_stop: Callable[[], bool]) -> Iterator[list[Square]]:
    """The cliques so far, after each pass. A pass gives the variables that lack one another clique."""
    cliques, counts = list[Square](), np.zeros(len(residue.degree), np.int64)
    for wanted in range(1, TUNING.cliques_each + 1):
        n_earlier, n_misses = len(cliques), 0
        for seed in range(len(counts)):
            if counts[seed] >= wanted:
                continue
            if should_stop():
                return
            if clique := _best_clique(residue, seed):
                residue.peel(clique)
                cliques.append(clique)
                counts[clique.members] += 1
                n_misses = 0
            elif (n_misses := n_misses + 1) > TUNING.patience:
                break
        if len(cliques) == n_earlier:
            return
        yield cliques


def _best_clique(residue: Residue, seed: int) -> Square | None:
    """Of the cliques at `seed` whose lightest edges have one of its commonest weights, the one with most such edges."""
    neighbours, weights = residue.row(seed)
    neighbours, weights = neighbours[weights > 0], weights[weights > 0]
    sizes, counts = np.unique(weights, return_counts=True)
    commonest = np.argsort(-counts)[: TUNING.n_weights]
    min_others = max(2, TUNING.min_edge_share * len(neighbours))
    best, most_explained = None, 0
    for weight, count in zip(sizes[commonest].tolist(), counts[commonest].tolist(), strict=True):
        lightest, heaviest = (1 - TUNING.weight_tolerance) * weight, (1 + TUNING.weight_tolerance) * weight
        others = neighbours[weights >= lightest]
        is_common = count >= max(2, TUNING.min_plain_share * len(others))
        if not is_common or len(others) < min_others or len(others) ** 2 <= most_explained:
            continue
        table = residue.table(others, others)
        kept = _greedy_clique(table >= lightest)
        n_explained = int(np.count_nonzero((table <= heaviest)[np.ix_(kept, kept)]))
        if len(kept) >= min_others and n_explained > most_explained:
            best = Square(np.r_[seed, others[kept]], np.ones(1 + len(kept), np.int64), weight)
            most_explained = n_explained
    return best


def _greedy_clique(is_edge: np.ndarray) -> Ints:
    """Keeps the vertex of the highest degree, drops those that are not joined to it, and repeats."""
    kept, degrees = np.arange(len(is_edge)), is_edge.sum(axis=1)
    while len(lacking := kept[degrees[kept] < len(kept) - 1]):
        chosen = lacking[degrees[lacking].argmax()]
        stays = is_edge[chosen, kept] | (kept == chosen)
        degrees -= is_edge[kept[~stays]].sum(axis=0)
        kept = kept[stays]
    return kept


def _fit(cliques: list[Square], gains: Floats, anchor: int, n_couplings: int) -> CliqueFit:
    """Drops the cliques that the bits' `gains` show to be no squares, and gives the others their right-hand sides."""
    while True:
        sizes = np.array([len(clique.members) for clique in cliques])
        covered = (sizes * (sizes - 1)).sum() / 2 / n_couplings
        if covered < TUNING.min_covered_exactly:
            return CliqueFit()
        system = _CliqueSystem(cliques, sizes, gains)
        sums = system.best_sums()
        targets = (sizes - sums) / 2
        is_square = (targets >= TUNING.min_target) & (targets <= (sizes + 1) / 2)
        if is_square.all():
            break
        cliques = [clique for clique, stays in zip(cliques, is_square, strict=True) if stays]
    if system.linear_rest(sums) > TUNING.max_linear_rest:
        return CliqueFit()
    squares = tuple(anchored(clique, anchor, total) for clique, total in zip(cliques, sums, strict=True))
    rounded = np.array([-square.coefficients[square.members == anchor].sum() for square in squares])
    fit = CliqueFit(squares, system.linear_rest(rounded), not ((sizes - rounded) % 2).any())
    return fit if fit.is_exact or covered >= TUNING.min_covered else CliqueFit()


class _CliqueSystem:
    """The energy of cliques with these `gains` for the bits, and no other couplings. A spin is 1 where its bit is 0."""

    def __init__(self, cliques: list[Square], sizes: Ints, gains: Floats) -> None:
        self.vectors, self.weights = as_matrix(cliques, len(gains))
        self.fields = gains - self._pull(sizes - 1)

    def best_sums(self) -> Floats:
        """The sum of spins that each clique asks for."""
        return sums_at_least_energy(self.vectors, self.weights, lambda s: self._pull(self.vectors @ s), self.fields)

    def linear_rest(self, sums: np.ndarray) -> float:
        """What squares that ask for these sums leave of the fields; see `max_linear_rest`."""
        rest, strength = self.fields + self._pull(sums), self._pull(np.ones(len(sums)))
        return float(np.sqrt(np.mean((rest[strength > 0] / strength[strength > 0]) ** 2)))

    def _pull(self, sums: np.ndarray) -> Floats:
        return np.asarray(self.vectors.T @ (self.weights * sums))
