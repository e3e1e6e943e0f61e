"""Seeded models with linear constraints, as a dimod CQM and as the penalty QUBO that a careful user would write."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import networkx as nx
import numpy as np
from dimod import BQM, CQM
from numpy.random import default_rng
from scipy import sparse


@dataclass(frozen=True)
class Model:
    """Minimise x @ costs @ x over 0/1, with rows @ x (senses) limits. All are integers, and no row has a negative one.

    `penalty` is meant to be enough and little more. Nothing proves that it is.
    """

    costs: sparse.coo_array
    rows: sparse.csr_array
    senses: list[str]
    limits: np.ndarray
    penalty: int

    @classmethod
    def of(cls, costs: Any, penalty: int, *families: tuple[Any, str, Any]) -> "Model":
        """`costs` is a vector or a matrix. A family is a matrix of rows, their sense, and their limit or limits."""
        costs = sparse.diags_array(costs, dtype=np.int64) if costs.ndim == 1 else costs
        rows = sparse.vstack([sparse.csr_array(matrix, dtype=np.int64) for matrix, _, _ in families], format="csr")
        rows.eliminate_zeros()
        senses = [sense for matrix, sense, _ in families for _ in range(matrix.shape[0])]
        limits = np.concatenate([np.broadcast_to(limit, matrix.shape[0]) for matrix, _, limit in families])
        return cls(sparse.coo_array(costs, dtype=np.int64), rows, senses, limits.astype(np.int64), int(penalty))

    def cqm(self) -> CQM:
        model = CQM()
        model.set_objective(_as_bqm(self.costs, np.arange(self.costs.shape[0])))
        table = self.rows.tolil()
        for variables, sizes, sense, limit in zip(table.rows, table.data, self.senses, self.limits, strict=True):
            model.add_constraint_from_iterable(
                zip(variables, sizes, strict=True), sense, int(limit), len(model.constraints)
            )
        return model

    def bqm(self, factor: int = 1) -> BQM:
        """The costs plus factor * penalty * |rows @ x + slack - limits|², with all variables in a random order."""
        rows, weight = self._with_slack(), factor * self.penalty
        costs = self.costs.copy()
        costs.resize(rows.shape[1], rows.shape[1])
        squares = rows.T @ rows - 2 * sparse.diags_array(rows.T @ self.limits, dtype=np.int64)
        return _as_bqm(costs + weight * squares, _shuffled(rows.shape[1]), weight * int(self.limits @ self.limits))

    def is_feasible(self, sample: Mapping[int, int]) -> bool:
        """Whether a sample of `bqm` keeps the constraints, whatever its slack."""
        x = np.array([sample[label] for label in _shuffled(len(sample))[: self.costs.shape[0]].tolist()])
        excess, senses = self.rows @ x - self.limits, np.array(self.senses)
        return not ((excess > 0) & (senses != ">=") | (excess < 0) & (senses != "<=")).any()

    def _with_slack(self) -> sparse.csr_array:
        """An inequality gains variables worth 1, 2, 4, ... and a remainder, which together just span its range."""
        slack = []
        for total, sense, limit in zip(self.rows.sum(axis=1), self.senses, self.limits, strict=True):
            span = 0 if sense == "==" else int(limit if sense == "<=" else total - limit)
            reach = np.minimum(2 ** np.arange(span.bit_length() + 1) - 1, span)
            slack.append(np.diff(reach)[None] * (1 if sense == "<=" else -1))
        return sparse.hstack([self.rows, sparse.block_diag(list(map(sparse.coo_array, slack)))], "csr", np.int64)


def _shuffled(n: int) -> np.ndarray:
    return default_rng(0).permutation(n)


def _as_bqm(matrix: Any, labels: np.ndarray, offset: int = 0) -> BQM:
    """Row i of the matrix becomes the variable `labels[i]`, and the variables stand in the order of their labels."""
    order = np.argsort(labels)
    matrix = sparse.csr_array(matrix)[order][:, order]
    pairs = sparse.triu(matrix + matrix.T, 1, "coo")
    return BQM.from_numpy_vectors(matrix.diagonal(), (pairs.row, pairs.col, pairs.data), offset, "BINARY")


def _per_row(height: int, width: int) -> Any:
    """The variables form a table, numbered row by row. These are the sums of its rows."""
    return sparse.kron(sparse.eye_array(height), np.ones((1, width)))


def _per_column(height: int, width: int) -> Any:
    return sparse.kron(np.ones((1, height)), sparse.eye_array(width))


def _exactly(count: int, n: int) -> tuple[Any, str, int]:
    return np.ones((1, n)), "==", count


def _edges(G: nx.Graph) -> np.ndarray:
    return np.triu(nx.to_numpy_array(G))


def knapsack(n: int, dimensions: int, seed: int) -> Model:
    """An item's profit follows its mean weight, which makes the choice hard."""
    rng = default_rng(seed)
    weights = rng.integers(1, 100, (dimensions, n))
    profits = weights.sum(axis=0) // dimensions + rng.integers(1, 40, n)
    return Model.of(-profits, profits.max(), (weights, "<=", weights.sum(axis=1) // 2))


def quadratic_knapsack(n: int, seed: int) -> Model:
    rng = default_rng(seed)
    profits = np.triu(rng.integers(1, 101, (n, n)) * (rng.random((n, n)) < 0.5))
    weights = rng.integers(1, 51, (1, n))
    return Model.of(-profits, max(profits.sum(axis=0) + profits.sum(axis=1)), (weights, "<=", weights.sum() // 3))


def portfolio(n: int, chosen: int, seed: int) -> Model:
    """Risk less return, in basis points, for assets that follow five common factors."""
    rng = default_rng(seed)
    history = rng.normal(size=(n, 5)) @ rng.normal(size=(5, 200)) * 0.05 + rng.normal(size=(n, 200)) * 0.1
    costs = np.rint(10_000 * (np.cov(history) - np.diag(rng.random(n) * 0.1)))
    return Model.of(costs, 8 * np.abs(costs).max(), _exactly(chosen, n))


def densest_subgraph(n: int, chosen: int, seed: int) -> Model:
    return Model.of(-_edges(nx.gnp_random_graph(n, 0.5, seed)), chosen, _exactly(chosen, n))


def bisection(n: int, degree: int, seed: int) -> Model:
    laplacian = nx.laplacian_matrix(nx.gnm_random_graph(n, n * degree // 2, seed))
    return Model.of(laplacian, degree, _exactly(n // 2, n))


def _quadratic_assignment(between_things: np.ndarray, between_places: np.ndarray, penalty: int) -> Model:
    n, costs = len(between_things), sparse.kron(between_things, between_places, "coo")
    return Model.of(costs, penalty, (_per_row(n, n), "==", 1), (_per_column(n, n), "==", 1))


def tour(n: int, seed: int) -> Model:
    """Cities are assigned to steps, and each step leads to the next."""
    cities = 100 * default_rng(seed).random((n, 2))
    distances = np.rint(np.linalg.norm(cities[:, None] - cities, axis=2))
    return _quadratic_assignment(distances, np.roll(np.eye(n), 1, axis=1), distances.max())


def placement(n: int, seed: int) -> Model:
    """Machines that exchange goods are assigned to a grid of width 4."""
    rng = default_rng(seed)
    flows = np.triu(rng.integers(1, 10, (n, n)) * (rng.random((n, n)) < 0.6), 1)
    places = np.column_stack(np.divmod(np.arange(n), 4))
    distances = np.abs(places[:, None] - places).sum(axis=2)
    return _quadratic_assignment(flows, distances, max(flows.sum(axis=0) + flows.sum(axis=1)) * distances.max())


def colouring(n: int, m: int, colours: int, seed: int) -> Model:
    """Each edge within a colour costs 1."""
    G = nx.gnm_random_graph(n, m, seed)
    penalty = max(dict(G.degree).values()) // colours + 1
    return Model.of(np.kron(_edges(G), np.eye(colours)), penalty, (_per_row(n, colours), "==", 1))


def assignment(agents: int, jobs: int, seed: int) -> Model:
    """Each job goes to one agent, and an agent has time for 80% of an even share."""
    rng = default_rng(seed)
    costs, hours = rng.integers(10, 51, (agents, jobs)), rng.integers(5, 26, (agents, jobs))
    capacities = _per_row(agents, jobs).toarray() * hours.ravel(), "<=", 0.8 * hours.sum(axis=1) / agents
    return Model.of(costs.ravel(), 100, (_per_column(agents, jobs), "==", 1), capacities)


def set_cover(items: int, sets: int, seed: int) -> Model:
    """Each item lies in eight sets."""
    rng = default_rng(seed)
    costs = rng.integers(1, 21, sets)
    holders = np.array([np.bincount(rng.choice(sets, 8, replace=False), minlength=sets) for _ in range(items)])
    return Model.of(costs, 21, (holders, ">=", 1))


def roster(nurses: int, days: int, seed: int) -> Model:
    """Three are on duty each day, and all work equally often. A shift costs up to 9, and 8 more after another."""
    costs = np.diag(default_rng(seed).integers(10, size=nurses * days)) + 8 * np.kron(np.eye(nurses), np.eye(days, k=1))
    return Model.of(costs, 40, (_per_column(nurses, days), "==", 3), (_per_row(nurses, days), "==", 3 * days // nurses))


def subset_sum(n: int, seed: int) -> Model:
    """The target is the sum of a random subset."""
    rng = default_rng(seed)
    numbers = rng.integers(1, 100_000, (1, n))
    return Model.of(np.zeros(n, np.int64), 1, (numbers, "==", numbers @ rng.integers(2, size=n)))


# Each takes a seed.
CONSTRAINED_MODELS: dict[str, Callable[[int], Model]] = {
    "knapsack-100": partial(knapsack, 100, 1),
    "knapsack-40x4": partial(knapsack, 40, 4),
    "quadratic-knapsack-60": partial(quadratic_knapsack, 60),
    "portfolio-60": partial(portfolio, 60, 15),
    "densest-80": partial(densest_subgraph, 80, 20),
    "bisection-100": partial(bisection, 100, 8),
    **{f"tour-{n}": partial(tour, n) for n in (10, 30)},
    **{f"placement-{n}": partial(placement, n) for n in (8, 20)},
    "colouring-40": partial(colouring, 40, 130, 3),
    "assignment-5x30": partial(assignment, 5, 30),
    "set-cover-100": partial(set_cover, 100, 150),
    "roster-12x28": partial(roster, 12, 28),
    "subset-sum-50": partial(subset_sum, 50),
}
