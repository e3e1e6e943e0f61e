"""Time best_cuts and best_samples, beside dimod.ExactSolver where that can run.

Exits with status 1 if a list is not complete or differs from dimod's, or if a full run misses a target.
"""

import argparse
import sys
from collections.abc import Callable, Iterator
from functools import partial
from itertools import combinations
from typing import Any, NamedTuple

import dimod
import networkx as nx
import numpy as np
from measuring import print_header, print_row, timed

from maxcut_bridge import Listing, best_cuts, best_samples


class Case(NamedTuple):
    name: str
    asked: str
    target: float
    run: Callable[[], Listing[Any]]
    #: A model whose 100 least energies `run` should give.
    bqm: dimod.BQM | None = None


def small_models(n: int, rng: np.random.Generator) -> dict[str, Any]:
    def qubo(density: float, draw: Callable[[], float]) -> dimod.BQM:
        pairs = {pair: draw() for pair in combinations(range(n), 2) if rng.random() < density}
        return dimod.BQM({i: draw() for i in range(n)}, pairs, 0, "BINARY")

    def whole() -> float:
        return float(rng.integers(-100, 101))

    def constrained(objective: dimod.BQM, *rows: dimod.sym.Comparison) -> dimod.CQM:
        model = dimod.CQM()
        model.set_objective(objective)
        for row in rows:
            model.add_constraint(row)
        return model

    x = list(dimod.Binaries(range(n)))
    knapsacks = (dimod.BQM(sizes, {}, 0, "BINARY") <= sizes.sum() // 3 for sizes in rng.integers(1, 1000, (5, n)))
    conflicts = (a + b <= 1 for a, b in combinations(x, 2) if rng.random() < 0.3)
    return {
        "dense": qubo(1, whole),
        "sparse": qubo(0.15, whole),
        "tied": dimod.generators.combinations(n, n // 2),
        "decimal": qubo(1, rng.normal),
        "cardinality": constrained(qubo(1, whole), sum(x) == n // 2),
        "five knapsacks, decimal": constrained(qubo(1, rng.normal), *knapsacks),
        "conflicts": constrained(qubo(0, whole), *conflicts),
        "quartic": dimod.BinaryPolynomial(
            {tuple(rng.permutation(n)[:4].tolist()): whole() for _ in range(500)}, "SPIN"
        ),
    }


def cases(seed: int, is_short: bool) -> Iterator[Case]:
    rng, (n, side, n_dense) = np.random.default_rng(seed), (16, 7, 40) if is_short else (24, 10, 70)
    for name, model in small_models(n, rng).items():
        bqm = model if isinstance(model, dimod.BQM) else None
        yield Case(f"{n} variables, {name}", "100 best", 0.5, partial(best_samples, model, 100), bqm)
    for name, is_periodic in (("open", False), ("periodic", True)):
        couplings = {edge: rng.choice([-1, 1]) for edge in nx.grid_2d_graph(side, side, is_periodic).edges}
        yield Case(
            f"{side} x {side} lattice, {name}", "ground states", 2, partial(best_samples, ({}, couplings), within=0)
        )
    for name, weights in (("unit weights", [1]), ("weights -10..10", range(-10, 11))):
        edges = [(*pair, rng.choice(weights)) for pair in combinations(range(n_dense), 2) if rng.random() < 0.5]
        yield Case(f"{n_dense} vertices, {name}", "20 best", 10, partial(best_cuts, edges, 20))


def least_energies(bqm: dimod.BQM) -> Any:
    return np.sort(dimod.ExactSolver().sample(bqm).record.energy)[:100]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="only the cases described with one of these, as in: lattice")
    parser.add_argument("--seeds", type=int, default=1, help="instances of each kind")
    parser.add_argument("--no-dimod", action="store_true", help="skip ExactSolver, which needs minutes and gigabytes")
    parser.add_argument("--short", action="store_true", help="a quick run, on smaller instances")
    arguments = parser.parse_args()
    # The first call loads the backends.
    best_cuts(nx.complete_graph(32), 2, time_limit=0.2)
    print_header("case", "seed", "asked for", "answers", "seconds", "target (s)", "ExactSolver (s)", "verdict")
    verdicts = []
    for seed in range(arguments.seeds):
        for case in cases(seed, arguments.short):
            if arguments.names and not any(word in case.name for word in arguments.names):
                continue
            seconds, answers = timed(case.run, 1)
            verdict, peer = "ok" if arguments.short or seconds <= case.target else "slow", None
            if case.bqm is not None and not arguments.no_dimod:
                peer, energies = timed(partial(least_energies, case.bqm), 1)
                verdict = verdict if np.allclose([each.energy for each in answers], energies) else "DIFFERS"
            verdicts.append(verdict if answers.complete else "INCOMPLETE")
            times = f"{seconds:.3f}", None if arguments.short else case.target, peer and f"{peer:.2f}"
            print_row(case.name, seed, case.asked, len(answers), *times, verdicts[-1])
    if not verdicts:
        parser.error(f"no case is described with {' or '.join(arguments.names)}")
    return int(set(verdicts) != {"ok"})


if __name__ == "__main__":
    sys.exit(main())
