"""CP-SAT and SCIP, called directly on a model with its constraints as constraints. Only their solving is timed."""

import math
import re
import time
from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Any, NamedTuple

import dimod
from cases import Case
from runs import Run, check_known

from maxcut_bridge.io import read_text

Terms = Mapping[Iterable[Hashable], float]


class Program(NamedTuple):
    """Minimise the sum of `terms`, each a product of variables. `cqm` has the variables and the constraints."""

    terms: Terms
    cqm: dimod.CQM


class Outcome(NamedTuple):
    sample: dict[Hashable, int] | None
    bound: float
    is_proved: bool
    seconds: float
    seconds_to_value: float


def program(case: Case, seed: int) -> Program:
    """dimod negates the objective of a file that maximises."""
    if case.group == "polynomial":
        terms, cqm = _polynomial(read_text(case.path)), dimod.CQM()
        cqm.add_variables("BINARY", sorted(terms.variables))
        return Program(terms, cqm)
    if case.generate:
        cqm = case.generate(seed).cqm()
    elif case.is_constrained:
        cqm = dimod.lp.loads(read_text(case.path))
    else:
        cqm = dimod.CQM.from_bqm(case.load().to_bqm().change_vartype("BINARY", inplace=False))
    goal = cqm.objective
    return Program({(): goal.offset, **{(v,): bias for v, bias in goal.linear.items()}, **goal.quadratic}, cqm)


def _polynomial(text: str) -> dimod.BinaryPolynomial:
    """An OPB objective without negated variables, or Pauli strings."""
    if found := re.findall(r"([-+]\d+)((?: x\d+)+)", text):
        terms = [(names.split(), float(bias)) for bias, names in found]
        return dimod.BinaryPolynomial(terms, "BINARY")
    found = re.findall(r"([IZ]+), *(\S+)", text)
    terms = [([i for i, letter in enumerate(word) if letter == "Z"], float(bias)) for word, bias in found]
    return dimod.BinaryPolynomial(terms, "SPIN").to_binary()


def _row(constraint: Any, x: Mapping[Hashable, Any], total: Callable[[list[Any]], Any], number: type) -> Any:
    left = total([number(size) * x[v] for v, size in constraint.lhs.linear.items()])
    right = number(constraint.rhs - constraint.lhs.offset)
    return {"==": left.__eq__, "<=": left.__le__, ">=": left.__ge__}[constraint.sense.value](right)


def cpsat(posed: Program, seed: int, time_limit: float, threads: int) -> Outcome | None:
    """None for rows with decimals, and for products of integers."""
    from ortools.sat.python import cp_model

    terms, cqm = posed
    numbers = (number for row in cqm.constraints.values() for number in (row.rhs, *row.lhs.linear.values()))
    factors = {v for term in terms if len(term) > 1 for v in term}
    if any(number % 1 for number in numbers) or any(
        (cqm.lower_bound(v), cqm.upper_bound(v)) != (0, 1) for v in factors
    ):
        return None
    model = cp_model.CpModel()
    x = {v: model.new_int_var(int(cqm.lower_bound(v)), int(cqm.upper_bound(v)), "") for v in cqm.variables}
    for constraint in cqm.constraints.values():
        model.add(_row(constraint, x, cp_model.LinearExpr.sum, int))

    def product(term: Iterable[Hashable]) -> Any:
        literals = [x[v] for v in term]
        if len(literals) < 2:
            return literals[0] if literals else 1
        both = model.new_bool_var("")
        model.add_bool_and(literals).only_enforce_if(both)
        model.add_bool_or([both, *(~literal for literal in literals)])
        return both

    model.minimize(cp_model.LinearExpr.sum([_whole(bias) * product(term) for term, bias in terms.items() if bias]))
    times = [0.0]

    class Clock(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            times.append(self.wall_time)

    solver = cp_model.CpSolver()
    settings = solver.parameters
    settings.num_workers, settings.random_seed, settings.max_time_in_seconds = threads, seed, time_limit
    # A lone worker otherwise leaves clauses, and so covering rows and products, out of its LP.
    settings.linearization_level = 2
    began = time.perf_counter()
    status = solver.solve(model, Clock())
    seconds = time.perf_counter() - began
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        bound = math.inf if status == cp_model.INFEASIBLE else -math.inf
        return None if status == cp_model.MODEL_INVALID else Outcome(None, bound, False, seconds, 0)
    sample = {v: solver.value(variable) for v, variable in x.items()}
    return Outcome(sample, solver.best_objective_bound, status == cp_model.OPTIMAL, seconds, times[-1])


def scip(posed: Program, seed: int, time_limit: float, threads: int) -> Outcome:
    """SCIP has one thread. It takes products only in constraints, and chooses itself how to relax them."""
    from pyscipopt import Model, quickprod, quicksum

    terms, cqm = posed
    model = Model()
    model.hideOutput()
    model.setParams({"limits/time": time_limit, "randomization/randomseedshift": seed})
    x = {v: model.addVar(vtype="I", lb=cqm.lower_bound(v), ub=cqm.upper_bound(v)) for v in cqm.variables}
    for constraint in cqm.constraints.values():
        model.addCons(_row(constraint, x, quicksum, float))
    linear, products = (
        quicksum(bias * quickprod(x[v] for v in term) for term, bias in terms.items() if (len(term) > 1) == is_product)
        for is_product in (False, True)
    )
    if products.degree() > 1:
        ceiling = model.addVar(lb=None, vtype="C" if any(bias % 1 for bias in terms.values()) else "I")
        model.addCons(products <= ceiling)
        linear += ceiling
    model.setObjective(linear)
    began = time.perf_counter()
    model.optimize()
    seconds, bound = time.perf_counter() - began, model.getDualbound()
    bound = math.copysign(math.inf, bound) if model.isInfinity(abs(bound)) else bound
    if not model.getNSols():
        return Outcome(None, bound, False, seconds, 0)
    best = model.getBestSol()
    sample = {v: round(best[variable]) for v, variable in x.items()}
    return Outcome(sample, bound, model.getStatus() == "optimal", seconds, model.getSolTime(best))


PEERS = {"cpsat": cpsat, "scip": scip}


def _whole(number: float) -> int | float:
    return float(number) if number % 1 else int(number)


def measure_peer(case: Case, peer: str, seed: int, time_limit: float, threads: int) -> Run:
    """The sample is checked, and its value computed again."""
    posed, sign = program(case, seed), case.sign
    run = Run(case.name, peer, seed, case.known, len(posed.cqm.variables), sign)
    if (outcome := PEERS[peer](posed, seed, time_limit, threads)) is None:
        run.refusal = "it cannot take this model"
        return run
    run.seconds = outcome.seconds
    if (sample := outcome.sample) is None:
        run.fault = "it calls the model infeasible" if outcome.bound == math.inf else None
        run.refusal = "no feasible point"
        return run
    # The peers' bounds hold only within their tolerances.
    bound = outcome.bound - 1e-6 * max(1, abs(outcome.bound))
    if math.isfinite(bound) and not any(bias % 1 for bias in posed.terms.values()):
        bound = math.ceil(bound)
    value = _whole(math.fsum(bias * math.prod(sample[v] for v in term) for term, bias in posed.terms.items()))
    run.value, run.bound = -sign * value, -sign * bound
    run.is_feasible = posed.cqm.check_feasible(sample, rtol=0, atol=1e-6)
    run.is_proved, run.history = outcome.is_proved and run.is_feasible, [(outcome.seconds_to_value, run.value)]
    return check_known(run, case)
