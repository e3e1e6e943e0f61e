"""Small random models with constraints, and their answers by enumeration."""

import math
import random
from dataclasses import dataclass
from fractions import Fraction
from itertools import product

from maxcut_bridge.compiling.stating import Statement, state
from maxcut_bridge.model import BINARY, SPIN, Domain


def typed(number):
    return int(number) if number % 1 == 0 else Fraction(str(number))


@dataclass
class Stated:
    domains: dict
    terms: list
    rows: list
    maximize: bool

    def model(self):
        return state(self.domains, self.terms, self.rows, maximize=self.maximize)

    def samples(self):
        ranges = [range(lower, upper + 1, 1 + (kind == "spin")) for lower, upper, kind in self.domains.values()]
        return [dict(zip(self.domains, values, strict=True)) for values in product(*ranges)]

    def energy(self, sample):
        return sum(Fraction(amount) * math.prod(sample[name] for name in names) for names, amount in self.terms)

    def violated(self, sample):
        def holds(terms, lower, upper):
            total = sum(typed(a) * sample[name] for name, a in terms)
            return (lower is None or typed(lower) <= total) and (upper is None or total <= typed(upper))

        return tuple(label for label, *row in self.rows if not holds(*row))

    def optimum(self):
        """None if no sample is feasible."""
        energies = [self.energy(sample) for sample in self.samples() if not self.violated(sample)]
        return (max if self.maximize else min)(energies, default=None)


def random_model(seed, numbers="whole", degree=4):
    """`numbers` are "whole", "short" or "long". Some rows are empty, some redundant and some impossible."""
    r = random.Random(seed)

    def domain():
        lower = r.randint(-3, 2)
        return r.choice([BINARY, BINARY, BINARY, SPIN, Domain(lower, lower + r.choice([0, 1, 2, 3, 4]))])

    def amount():
        return {"whole": r.randint(-9, 9), "short": r.randint(-99, 99) / 100, "long": r.gauss(0, 1)}[numbers]

    domains = {f"v{i}": domain() for i in range(r.randint(1, 5))}
    names = list(domains)
    terms = [(r.choices(names, k=r.randint(0, degree)), amount()) for _ in range(r.randint(0, 7))]
    terms = [(factors, a if factors else round(a)) for factors, a in terms]
    stated = Stated(domains, terms, [], r.random() < 0.5)
    point = r.choice(stated.samples())
    for k in range(r.randint(0, 3)):
        sizes, scale = r.choice([(1,), (1, -1), (-7, -3, -2, 0, 1, 2, 5)]), r.choice([1, 1, 10])
        row = [(name, r.choice(sizes)) for name in r.sample(names, r.randint(0, len(names)))]
        total = sum(a * point[name] for name, a in row) + (r.randint(-4, 4) if r.random() < 0.3 else 0)
        lower, upper = (total - r.randint(0, 2)) / scale, (total + r.randint(0, 2)) / scale
        limits = r.choice([(lower, None), (None, upper), (lower, upper), (total / scale,) * 2])
        stated.rows.append(Statement(f"row {k}", [(name, a / scale) for name, a in row], *limits))
    return stated
