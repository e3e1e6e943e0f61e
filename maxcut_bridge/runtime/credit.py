"""Who found a cut, and who proved a bound."""

from typing import NamedTuple

RULES, GREEDY, INITIAL, TRIVIAL = "rules", "greedy", "initial", "trivial"
#: What works before a backend's solver, or for it. Any other name is that of the solver, or of one of its methods.
HELPERS = {
    RULES: "the reduction, which left nothing to solve",
    GREEDY: "the cut that every run starts from",
    INITIAL: "the caller's cut",
    TRIVIAL: "the bound that needs no search",
    "search start": "maxcut-bridge's own annealing heuristic",
    "root LP": "maxcut-bridge's own relaxation",
}
#: It follows the name of a method whose bound comes from a randomised test.
RANDOMISED = " (randomised test)"


class Credit(NamedTuple):
    """None stands for no advance on what was there before."""

    found_by: str | None = None
    proved_by: str | None = None

    def over(self, earlier: "Credit") -> "Credit":
        return Credit(self.found_by or earlier.found_by, self.proved_by or earlier.proved_by)
