"""The variables that `kernelize_qubo` leaves, beside the roof duality of dwave-preprocessing where it is installed.

Its strict fixings hold in every optimum. Its others should hold in one optimum, as a kernel's do.
"""

from functools import partial

from cases import chosen, parser
from measuring import print_header, print_row, timed

from maxcut_bridge import RULES, Qubo, kernelize_qubo

try:
    from dwave.preprocessing import roof_duality
except ModuleNotFoundError:
    roof_duality = None

USUAL = ["models", "bqp100-10"]
SHORT = ["wvc-random-d4", "rfim-3d", "denoise-8-frustrated", "chimera-8", "max2sat-2", "mis-grqc"]


def peer_cells(model: Qubo, repeats: int) -> list[object]:
    bqm = model.to_bqm()
    seconds, (_, fixed) = timed(partial(roof_duality, bqm, strict=False), repeats)
    return [len(bqm) - len(roof_duality(bqm, strict=True)[1]), len(bqm) - len(fixed), f"{seconds:.3f}"]


def main() -> None:
    command = parser(__doc__, f"{len(SHORT)} models, once each")
    command.add_argument("--repeats", type=int, help="the best time counts; 3 by default")
    arguments = command.parse_intermixed_args()
    repeats = arguments.repeats or (1 if arguments.short else 3)
    cases = chosen(arguments, USUAL, SHORT, is_qubo=True)
    peer = ["dwave-preprocessing, strict", "not strict", "its seconds"] if roof_duality else []
    print_header("model", "variables", "left without `roof`", "left", "seconds", *peer)
    for case in cases:
        model = case.load()
        without = kernelize_qubo(model, rules=[rule for rule in RULES if rule != "roof"])
        seconds, kernel = timed(partial(kernelize_qubo, model), repeats)
        ours = [len(model.labels), without.n_variables, kernel.n_variables, f"{seconds:.3f}"]
        print_row(case.name, *ours, *(peer_cells(model, repeats) if peer else []))


if __name__ == "__main__":
    main()
