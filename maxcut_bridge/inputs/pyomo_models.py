"""A Pyomo model with binary variables, one quadratic objective and no constraints, as a `Qubo`."""

from typing import Any

from maxcut_bridge.errors import InputError, one_line
from maxcut_bridge.quadratic import Qubo

_CONSTRAINTS = ("Constraint", "SOSConstraint", "LogicalConstraint", "Disjunction", "Complementarity")


def from_pyomo(model: Any) -> Qubo:
    """The labels are the variables' names. A fixed variable counts as a constant, and has no label."""
    import pyomo.core as pyo
    from pyomo.repn import generate_standard_repn

    if not model.is_constructed():
        raise InputError("this Pyomo model is abstract; pass the result of its create_instance()")
    for kind in model.collect_ctypes(active=True):
        if kind.__name__ in _CONSTRAINTS:
            for constraint in model.component_data_objects(kind, active=True):
                raise InputError(
                    f"a QUBO has no constraints, and this Pyomo model has {constraint.name!r}; "
                    "add it to the objective as a penalty"
                )
    objectives = list(model.component_data_objects(pyo.Objective, active=True))
    if len(objectives) != 1:
        raise InputError(f"a Pyomo model needs one active objective, and this one has {len(objectives)}")
    try:
        terms = generate_standard_repn(objectives[0].expr, quadratic=True)
    except (ValueError, TypeError, ArithmeticError) as error:
        raise InputError(f"the Pyomo objective cannot be evaluated: {one_line(error)}") from error
    if terms.nonlinear_expr is not None:
        raise InputError(f"the Pyomo objective {objectives[0].name!r} is not quadratic")
    pairs = [*((x, x) for x in terms.linear_vars), *terms.quadratic_vars]
    # A variable that the objective does not use still gets a value, if it can take one.
    variables = {id(x): x for x in model.component_data_objects(pyo.Var, active=True) if _is_free_binary(x)}
    variables |= {id(x): x for pair in pairs for x in pair}
    for x in variables.values():
        if not _is_free_binary(x):
            raise InputError(f"the Pyomo variable {x.name!r} is not free to be 0 or 1; make it Binary, or fix it")
    number = {key: i for i, key in enumerate(variables)}
    return Qubo.of(
        [x.name for x in variables.values()],
        [number[id(x)] for x, _ in pairs],
        [number[id(y)] for _, y in pairs],
        [*terms.linear_coefs, *terms.quadratic_coefs],
        terms.constant,
        maximize=not objectives[0].is_minimizing(),
    )


def _is_free_binary(x: Any) -> bool:
    return not x.fixed and x.is_integer() and tuple(x.bounds) == (0, 1)
