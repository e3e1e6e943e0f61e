"""The portfolio's scheduler, with made-up methods on a fake clock."""

import math
from types import SimpleNamespace

import pytest
from graphs import random_graph
from penalised import poor_task

from maxcut_backends.portfolio import branching, scheduler
from maxcut_backends.portfolio.heuristic import SearchMethod
from maxcut_backends.portfolio.scheduler import RUN_NEXT, Method, Portfolio
from maxcut_backends.portfolio.tuning import TUNING
from maxcut_bridge import Graph


class Simulation:
    """Time passes only in `spend`. `slices` has who spent it, from when, and how much."""

    def __init__(self, seconds):
        self.now, self.slices = 0.0, []
        sparse = random_graph(12, 0.3, 0)
        self.task = poor_task(Graph(12, sparse.u, sparse.v, 10**6 + sparse.u))
        self.task.time_left = lambda: max(seconds - self.now, 0)
        self.task.should_stop = lambda: self.task.settled or self.now >= seconds
        self.portfolio = Portfolio(self.task)
        self.portfolio.search = SimpleNamespace(n_repeats=0, quick_start=lambda: None, search=self.spend)

    def spend(self, seconds):
        assert len(self.slices) < 10_000
        seconds = min(seconds, self.task.time_left())
        self.slices.append((self.task.solver, self.now, seconds))
        self.now += seconds

    def method(self, name, time_share, **members):
        """`time_share` is a number, or a function of the method."""
        time_share = property(time_share) if callable(time_share) else time_share
        return type(
            name, (Method,), {"name": name, "time_share": time_share, "run": lambda _: self.spend(0.1)} | members
        )

    def share(self, name, since=0):
        ends = [(who, max(began + seconds - max(began, since), 0)) for who, began, seconds in self.slices]
        return sum(seconds for who, seconds in ends if who == name) / (self.now - since)

    @property
    def names(self):
        return [name for name, _, _ in self.slices]


@pytest.fixture
def simulate(monkeypatch):
    def make(seconds):
        simulation = Simulation(seconds)
        for module in (scheduler, branching):
            monkeypatch.setattr(module, "time", SimpleNamespace(perf_counter=lambda: simulation.now))
        return simulation

    return make


def once(method):
    return 0 if method.spent else RUN_NEXT


def test_time_is_shared_as_asked_however_long_the_slices(simulate):
    simulation = simulate(100)
    slow = simulation.method("slow", 1, run=lambda _: simulation.spend(1))
    simulation.portfolio.run(
        [
            simulation.method("keen", 3),
            slow,
            simulation.method("idle", 0),
            simulation.method("unfit", RUN_NEXT, is_applicable=False),
        ]
    )
    assert [simulation.share("keen"), simulation.share("slow")] == pytest.approx([0.75, 0.25], abs=0.02)
    assert set(simulation.names) == {"keen", "slow"}


def test_requests_to_run_next_are_served_at_once_and_in_order(simulate):
    simulation = simulate(2)
    late = simulation.method("late", lambda method: once(method) if simulation.now > 0.95 else 0)
    simulation.portfolio.run(
        [simulation.method("steady", 10**6), late, simulation.method("first", once), simulation.method("second", once)]
    )
    assert simulation.names[:12] == ["first", "second", *["steady"] * 8, "late", "steady"]


def test_shares_wait_for_the_last_phase(simulate):
    simulation = simulate(0.35)
    urgent = simulation.method("urgent", lambda _: 0 if simulation.now else RUN_NEXT)
    simulation.portfolio.run([simulation.method("early", 1), urgent], [simulation.method("last", once)])
    assert simulation.names == ["urgent", "last", "early", "early"]


def test_a_proof_ends_the_run_before_later_phases_are_prepared(simulate):
    simulation = simulate(math.inf)
    prover = simulation.method("prover", RUN_NEXT, run=lambda method: method.task.prove(method.task.value))
    simulation.portfolio.run(
        [prover], [simulation.method("dear", 1, __init__=lambda *_: pytest.fail("it was prepared"))]
    )
    assert (simulation.task.settled, simulation.task.credit.proved_by) == (True, "prover")


@pytest.mark.parametrize(("forecast", "end"), [(math.inf, TUNING.trial_seconds), (TUNING.horizon_seconds / 2, 200)])
def test_without_a_limit_it_gives_up_only_if_no_proof_is_in_sight(simulate, forecast, end):
    simulation = simulate(math.inf)
    simulation.portfolio.run([simulation.method("long", lambda _: simulation.now < 200, seconds_to_proof=forecast)])
    assert simulation.now == pytest.approx(end, abs=0.2)


@pytest.mark.parametrize("is_stalled", [False, True])
def test_a_stalled_bound_gives_its_time_to_the_search(simulate, is_stalled):
    simulation = simulate(100)
    simulation.portfolio.search.n_repeats = SearchMethod.schedule.n_repeats_to_converge

    class Bounding(branching.RelaxationMethod):
        name, prior = "bound", 1

        def _advance(self, seconds):
            simulation.spend(seconds)
            fall = (1e-5 if is_stalled else 0.1) * math.log1p(10 * simulation.now)
            self.task.prove(bound := int(self.task.ceiling * (0.9 - fall)))
            return bound

    simulation.portfolio.run([SearchMethod], [Bounding])
    assert simulation.now == pytest.approx(100)
    assert simulation.share("bound") > 0.05
    if is_stalled:
        assert simulation.share("search", since=40) > 0.95
    else:
        assert simulation.share("bound") > 0.5


def falling_bound(simulation, name, start, speed):
    """A relaxation whose bound begins at this part of the trivial one, and falls with the logarithm of its own time."""

    def advance(self, seconds):
        simulation.spend(seconds)
        self.task.prove(bound := int(self.task.ceiling * (start - speed * math.log1p(10 * (self.spent + seconds)))))
        return bound

    return type(name, (branching.RelaxationMethod,), {"name": name, "prior": 1, "_advance": advance})


def test_a_bound_that_is_far_behind_drops_out_before_its_trial_ends(simulate):
    shares = []
    for best in (1, 0.5):
        simulation = simulate(100)
        simulation.task.prove(int(best * simulation.task.ceiling))
        simulation.portfolio.run([SearchMethod], [falling_bound(simulation, "bound", 0.9, 0.01)])
        shares.append(simulation.share("bound"))
    # Its forecast must not keep the others waiting either.
    assert simulation.portfolio.methods[-1].seconds_to_proof == math.inf
    assert shares[0] > 0.05 and shares[1] < 0.01


@pytest.mark.parametrize(("limit", "n_repeats", "least", "most"), [(10, 0, 0.35, 0.6), (10, 5, 0, 0.1)])
def test_an_unconverged_search_gains_time_as_the_limit_nears(simulate, limit, n_repeats, least, most):
    simulation = simulate(limit)
    simulation.portfolio.search.n_repeats = n_repeats
    simulation.portfolio.run([SearchMethod], [simulation.method("prover", 1, seconds_to_proof=1e-3)])
    assert least < simulation.share("search") < most


@pytest.mark.parametrize(("own", "least", "most"), [(0.2, 0.7, 1), (1, 0.02, 0.3)])
def test_cp_sat_gets_time_by_its_gap_after_one_short_slice(simulate, own, least, most):
    """Only its schedule is under test, so its solves are replaced by a bound that stays where it is."""
    simulation = simulate(100)

    class Solver(branching.CpSatMethod):
        def __init__(self, portfolio):
            super().__init__(portfolio)
            self.cases, self._setup_seconds = SimpleNamespace(open_cases=True), 0

        def _advance(self, seconds):
            simulation.spend(seconds)
            self.task.prove(bound := int(own * self.task.ceiling))
            return bound

    simulation.task.prove(simulation.task.ceiling // 5)
    simulation.portfolio.run([Solver, simulation.method("rival", 1)])
    assert simulation.slices[0] == ("cpsat", 0, Solver.schedule.first_slice_seconds)
    assert least < simulation.share("cpsat") < most
