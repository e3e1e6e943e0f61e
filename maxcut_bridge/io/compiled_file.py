"""A compiled model as JSON, for a saved kernel. docs/kernel-files.md specifies it."""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from maxcut_bridge.compiling.compiled import Compiled
from maxcut_bridge.compiling.encoding import Encoding
from maxcut_bridge.compiling.polynomial import Polynomial
from maxcut_bridge.compiling.products import Products
from maxcut_bridge.compiling.rows import Row
from maxcut_bridge.graph.weights import as_weights
from maxcut_bridge.model import Constraint, Domain, Model


def stated_record(compiled: Compiled) -> dict[str, Any]:
    """The model without its labels, and its variables' bits. Checkpoints store a hash of this, so it never changes."""
    model = compiled.model
    return {
        "maximize": bool(model.maximize),
        "offset": model.offset,
        "domains": [[*(None if abs(end) == math.inf else end for end in ends), kind] for *ends, kind in model.domains],
        "terms": list(zip(model.factors, model.coefficients.tolist(), strict=True)),
        "constraints": [constraint[1:] for constraint in model.constraints],
        "encoding": list(zip(compiled.encoding.lowest, compiled.encoding.steps, strict=True)),
    }


def to_record(compiled: Compiled) -> dict[str, Any]:
    """All that a value depends on."""
    objective, products = compiled.objective, compiled.products
    return stated_record(compiled) | {
        "products": list(objective.products.items()),
        "parities": list(objective.parities.items()),
        **{name: getattr(objective, name).as_integer_ratio() for name in ("base", "unit", "error")},
        "helpers": list(zip(products.pairs, compiled.helper_strengths, strict=True)),
        "halves": products.halves,
        "rows": [
            [origin, strength, row.bits, row.coefficients, row.lower, row.upper]
            for origin, strength, row in zip(compiled.origins, compiled.row_strengths, compiled.rows, strict=True)
        ],
        "impossible": compiled.is_impossible,
        "safe": compiled.is_safe,
    }


def from_record(record: dict[str, Any], labels: Any, row_labels: Any, dialect: str | None) -> Compiled:
    def column(name: str, place: int, kind: Callable[[Any], Any] = lambda same: same) -> list[Any]:
        return [kind(entry[place]) for entry in record[name]]

    domains = [
        Domain(-math.inf if lower is None else lower, math.inf if upper is None else upper, kind)
        for lower, upper, kind in record["domains"]
    ]
    constraints = [Constraint(label, *row) for label, row in zip(row_labels, record["constraints"], strict=True)]
    terms = column("terms", 0, tuple), as_weights(column("terms", 1))
    model = Model(labels, domains, *terms, record["offset"], constraints, record["maximize"], dialect)
    encoding = Encoding(column("encoding", 0), column("encoding", 1))
    products, parities = ({tuple(bits): amount for bits, amount in record[name]} for name in ("products", "parities"))
    return Compiled(
        model,
        encoding,
        Polynomial(products, parities, *(Fraction(*record[name]) for name in ("base", "unit", "error"))),
        Products(encoding.n_bits, column("helpers", 0, tuple), [(a, b) for a, b in record["halves"]]),
        column("helpers", 1),
        [Row(*entry[2:]) for entry in record["rows"]],
        column("rows", 1),
        column("rows", 0),
        record["impossible"],
        record["safe"],
    )
