"""The vertices that the rules leave, what `roof` gains and costs, and what a second reduction still finds.

"Paper's efficiency" is published by Ferizovic et al., and `"paper"` is that of their rules here. A model is reduced
as its graph, so its anchor counts as a vertex.
"""

from functools import partial

from cases import INSTANCES, chosen, parser
from measuring import print_header, print_row, timed

from maxcut_bridge import RULES, kernelize

USUAL = ["sparse", "generated", "denoise-8-frustrated"]
SHORT = ["geometric-100000", "road-100000", "social-100000", "power-US-Grid"]


def main() -> None:
    command = parser(__doc__, f"{len(SHORT)} graphs, once each")
    command.add_argument("--repeats", type=int, help="the best time counts; 3 by default")
    arguments = command.parse_intermixed_args()
    repeats = arguments.repeats or (1 if arguments.short else 3)
    cases = chosen(arguments, USUAL, SHORT)
    print_header(
        *("graph", "vertices", "paper's efficiency", '`"paper"`', "left without `roof`", "left"),
        *("ms", "time over that without `roof`", "second reduction gains"),
    )
    for case in cases:
        graph = case.load().graph() if case.is_qubo else case.load()
        paper = kernelize(graph, "paper")
        seconds_without, without = timed(partial(kernelize, graph, [rule for rule in RULES if rule != "roof"]), repeats)
        seconds, kernel = timed(partial(kernelize, graph), repeats)
        left = kernel.graph.n_vertices
        print_row(
            case.name,
            graph.n_vertices,
            INSTANCES.get(case.name, {}).get("paper_efficiency"),
            f"{paper.efficiency:.2f}",
            without.graph.n_vertices,
            left,
            f"{1000 * seconds:,.1f}",
            f"{seconds / seconds_without:.2f}",
            f"{kernelize(kernel.graph).efficiency:.1%}" if left else None,
        )


if __name__ == "__main__":
    main()
