"""The formulation as a Pyomo model."""

from collections.abc import Callable

import pyomo.core as pyo
from pyomo.core.expr import LinearExpression

from maxcut_backends.cutting.rows import Rows
from maxcut_backends.mip.formulation import Formulation
from maxcut_bridge import Graph

TRIANGLE = Graph(3, [0, 0, 1], [1, 2, 2])


def build_model(
    graph: Graph, formulation: Formulation, unit: float, should_stop: Callable[[], bool] = lambda: False
) -> pyo.ConcreteModel | None:
    """Minimises -cut / unit, the sense that every solver interface reports rightly. None if told to stop.

    Each y is tied to its ends only in the direction that the objective pushes it.
    """
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(graph.n_vertices), domain=pyo.Binary, dense=False)
    model.y = pyo.Var(range(graph.n_edges), bounds=(0, 1), dense=False)
    model.rows = pyo.ConstraintList()
    x, y = model.x, model.y
    for e, (u, v, weight) in enumerate(graph.edges()):
        if should_stop():
            return None
        if weight > 0:
            model.rows.add(y[e] - x[u] - x[v] <= 0)
            model.rows.add(y[e] + x[u] + x[v] <= 2)
        else:
            model.rows.add(x[u] - x[v] - y[e] <= 0)
            model.rows.add(x[v] - x[u] - y[e] <= 0)
    for edges, signs, limit in formulation.rows:
        if should_stop():
            return None
        model.rows.add(LinearExpression([sign * y[e] for e, sign in zip(edges, signs, strict=True)]) <= limit)
    costs = (-graph.weights / unit).tolist()
    model.objective = pyo.Objective(expr=LinearExpression([cost * y[e] for e, cost in enumerate(costs)]))
    if formulation.anchor is not None:
        x[formulation.anchor].setub(0)
    if (start := formulation.start) is not None:
        x.set_values(dict(enumerate(start.tolist())))
        y.set_values(dict(enumerate((start[graph.u] ^ start[graph.v]).tolist())))
    return model


def triangle_model() -> pyo.ConcreteModel:
    """The smallest model that a solver has to work on."""
    return build_model(TRIANGLE, Formulation(Rows.join()), 1)
