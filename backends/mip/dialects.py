"""What differs between the MIP solvers: their names for things, their tolerances, and their dangerous options."""

import re
from dataclasses import dataclass, field
from typing import Any

from maxcut_backends.mip.accuracy import Accuracy
from maxcut_bridge import InputError


@dataclass(frozen=True)
class Dialect:
    """`names` says what the solver calls our wishes, and `settings` go with every call.

    `unsafe` and the keys of `tolerances` are patterns for the start of an option's name, in lower case and without
    punctuation. With an unsafe option the solver would solve another problem, or call a bound proved that is not.
    `tolerances` holds the loosest values for which `accuracy` is true.
    """

    install: str
    accuracy: Accuracy
    unsafe: str
    tolerances: dict[str, float] = field(default_factory=dict)
    names: dict[str, str] = field(default_factory=dict)
    settings: dict[str, Any] = field(default_factory=dict)

    def check_safe(self, solver: str, option: str, value: Any) -> None:
        plain = re.sub(r"[^a-z0-9*?]", "", option.lower())
        if re.match(self.unsafe, plain):
            raise unsafe_option(solver, option)
        for pattern, loosest in self.tolerances.items():
            if re.match(pattern, plain) and not _is_at_most(value, loosest):
                raise InputError(
                    f"the {solver} option {option}={value!r} would make its bound invalid; "
                    f"give a number up to {loosest:g}, or leave it out"
                )


def unsafe_option(solver: str, option: str) -> InputError:
    return InputError(f"the {solver} option {option} would make its bound invalid; leave it out")


def _is_at_most(value: Any, limit: float) -> bool:
    try:
        return float(value) <= limit
    except (TypeError, ValueError):
        return False


# Only GLPK documents a relative tolerance. The others' come from trials against exact optima, with room to spare:
# Gurobi and CPLEX fell short by up to 6e-11 of the total weight even with no gap allowed.
DIALECTS = {
    "cbc": Dialect(
        "install it with 'apt install coinor-cbc' or 'conda install coincbc'",
        Accuracy(dual=1e-7, cutoff=1e-5, relative=1e-11),
        # CBC takes any unambiguous start of a name, and its commands look like options.
        "cuto|fix|tight|vub|force|artif|d?extra\\d|maxi?$|maxim|direction|reverse|objective|rhs|really"
        "|import|restore|readst|duals|primals|barr|initials|either|branch|solv|doh|para|netlib|miplib|unittest",
        {"inc": 1e-5, "dualt|primalt": 1e-7, "integert": 1e-6, "pret": 1e-8, "zerot": 1e-12},
        {"seconds": "sec", "seed": "randomCbcSeed"},
        {"ratioGap": 0, "timeMode": "elapsed"},
    ),
    "glpk": Dialect(
        "install it with 'apt install glpk-utils' or 'conda install glpk'",
        Accuracy(dual=1e-7, cutoff=1e-7, relative=1e-7, largest_cost=1000),
        "max$|nomip|interior|minisat|objbnd|r$|read|check",
        names={"seconds": "tmlim"},
    ),
    "scip": Dialect(
        "install it with 'pip install pyscipopt'",
        Accuracy(dual=1e-7, cutoff=1e-6, relative=1e-11),
        "numerics(infinity|hugeval)",
        {
            "numericsepsilon": 1e-9,
            "numerics(sumepsilon|feastol)": 1e-6,
            "numericsdualfeastol": 1e-7,
            "numericsbarrierconvtol": 1e-10,
            "numerics(checkfeastolfac|lpfeastolfactor)": 1,
            "miscscaleobj": 0,
        },
        {"seconds": "limits/time", "seed": "randomization/randomseedshift"},
        # Otherwise SCIP rounds costs that nearly share a divisor.
        {"misc/scaleobj": False},
    ),
    "highs": Dialect(
        "install it with 'pip install highspy'",
        Accuracy(dual=1e-7, cutoff=1e-6, relative=1e-12),
        "solverelaxation|objectivebound|infinite(cost|bound)|user(objective|bound)scale",
        {"(kkt|(primal|dual)feasibility)tolerance": 1e-7, "mipfeasibilitytolerance": 1e-6, "smallmatrixvalue": 1e-9},
        {"seconds": "time_limit", "seed": "random_seed"},
        {"mip_rel_gap": 0},
    ),
    "gurobi": Dialect(
        "install it with 'pip install gurobipy'",
        Accuracy(dual=1e-6, cutoff=1e-6, relative=2e-10),
        # A name may be a wildcard.
        "cutoff|objscale|optimalitytarget|relaxintegrality|.*[*?]",
        {"(feasibility|optimality)tol": 1e-6, "intfeastol": 1e-5},
        {"seconds": "TimeLimit", "seed": "Seed", "threads": "Threads"},
        {"MIPGap": 0},
    ),
    "cplex": Dialect(
        "install it with 'pip install cplex'",
        Accuracy(dual=1e-6, cutoff=1e-6, relative=2e-10),
        "miptol[a-z]*(upper|lower|obj|relobj)|simplexlimits(upper|lower)obj|relaxintegrality",
        {"(simplex|network)tol[a-z]*(feas|opt)": 1e-6, "miptol[a-z]*int": 1e-5},
        {"seconds": "timelimit", "threads": "threads"},
        {"mip_tolerances_mipgap": 0},
    ),
}
# For any other solver: the loosest of the tolerances above, and the usual names of dangerous options.
_UNKNOWN = Dialect(
    "install it, and put it on the PATH",
    Accuracy(dual=1e-6, cutoff=1e-5, relative=1e-7, largest_cost=1000),
    ".*(cutoff|objcut|objdiff|relaxint|solverelax)",
    {".*(feas|optimality|int[a-z]*)tol": 1e-6},
)


def dialect_of(interface: str) -> Dialect:
    """`interface` is one of Pyomo's names, such as gurobi_persistent or appsi_highs."""
    return next((DIALECTS[word] for word in interface.split("_") if word in DIALECTS), _UNKNOWN)
