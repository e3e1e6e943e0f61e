"""The tuning of `auto`: of the scheduler, and of when and for how long it runs each method.

A method's own tuning is in its own folder. Time shares are relative, and the leading relaxation has 1.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class PortfolioTuning:
    #: Without a time limit, the last phase runs this long before it may give up. Larger judges by better forecasts.
    trial_seconds: float = 60.0
    #: It gives up if every proof then seems further away than this. Larger waits for longer proofs.
    horizon_seconds: float = 3600.0
    #: Forecasts are rough, so a proof is in reach until it seems to need this many times the time that is left.
    #: Larger gives more time to proofs that may never come, and less to the search.
    forecast_error: float = 10
    #: The shortest time slice. Larger switches less often, and is slower to find the best method.
    min_slice_seconds: float = 0.1
    #: A slice is this part of the method's time so far. Larger does the same in long runs.
    slice_growth: float = 0.4

    # The forecast of a method that branches.

    #: The bound's rate of fall is measured since the time was this many times less. Larger is steadier, but older.
    rate_window: float = 2.5
    #: The forecast takes this part of the gap to be closed at that rate. Larger forecasts longer proofs.
    gap_discount: float = 0.7


@dataclass(frozen=True)
class RelaxationSchedule:
    """`sdp` and branch and cut, which compete for one share of the time."""

    #: Branch and cut takes blocks of up to this many edges. Larger takes time from the search on more blocks.
    max_lp_edges: int = 50_000
    #: Its root ends once a few rounds close at most this part of the gap. Larger starts branching sooner.
    min_root_progress: float = 0.1

    # The prior of `sdp`, where that of branch and cut is 1.

    #: The two are even at this many edges per vertex, on a block of `even_vertices`. Larger favours branch and cut.
    even_edges_per_vertex: float = 3
    #: The size of that block. Larger favours `sdp`.
    even_vertices: int = 190
    #: The prior grows with this power of the edges per vertex. Larger makes the choice by density sharper.
    density_exponent: int = 4
    #: It falls with this power of the vertices. Larger makes the choice by size sharper.
    size_exponent: int = 2

    # Their shares, once both have run.

    #: Added to each forecast. Larger lets the gaps decide between two short forecasts.
    forecast_offset_seconds: float = 0.2
    #: Forecasts are capped at this many times the phase's time so far. Larger trusts distant ones more.
    max_forecast_ratio: float = 30
    #: The runner-up's share if it is nearly as promising. Larger corrects a wrong choice sooner, and slows a right one.
    runner_up_share: float = 0.25
    #: Its least share. Larger does the same where it seems far worse.
    min_share: float = 0.03
    #: A bound has stalled if all the time left would close under this part of the gap. Larger hands the time to the
    #: search sooner.
    min_progress: float = 0.1
    #: None has stalled until the phase has run this part of the time that is left. Larger hands it over later.
    stall_trial_fraction: float = 0.15
    #: Unless it is behind the best bound by this many times its rate of fall. Larger gives it longer to catch up.
    catching_up_rates: float = 0.7
    #: Even then it goes on while it forecasts a proof in this part of the time left. Larger does the same.
    catching_up_fraction: float = 0.3


@dataclass(frozen=True)
class DnnSchedule:
    """`dnn` leads if no method that branches has a lower bound. A larger share takes time from the others."""

    #: It takes blocks of up to this many vertices. Larger tries it where a trial takes longer.
    max_vertices: int = 800
    #: Its trial is the time of so many iterations. Larger judges it by a better bound, and delays the others.
    trial_iterations: int = 300
    #: The trial is spread over about so many slices. More let the others start sooner, and cost more certificates.
    trial_slices: int = 3
    #: It stays out if the trial would take this part of the time left. Larger tries it under shorter limits.
    max_trial_fraction: float = 0.3
    #: Its share during the trial.
    trial_share: float = 1
    #: It keeps that share while it forecasts a proof in this many times its time so far. Larger bears with it longer.
    catching_up_ratio: float = 3
    #: Its share if it leads, and a proof is in reach.
    proving_share: float = 20
    #: Its share if it only leads.
    leading_share: float = 1
    #: Its share otherwise.
    trailing_share: float = 0.03


@dataclass(frozen=True)
class CpSatSchedule:
    """CP-SAT cannot pause, so it has one short slice, and long ones if that brings the best bound."""

    #: It takes blocks of up to this many products. Larger spends time on building models that it is slow to solve.
    max_products: int = 20_000
    #: What a product adds to the time until its first bound. Larger lets more methods go first on a quadratic model.
    seconds_per_product: float = 1.5e-4
    #: Its first slice, beside that time. Larger proves more without a restart, and delays the others.
    first_slice_seconds: float = 0.6
    #: Its share until it has had that slice. Larger starts it sooner.
    trial_share: float = 1
    #: The same, while another method is near a proof.
    waiting_share: float = 0.25
    #: Its share while its bound is the best. Larger takes time from the others.
    leading_share: float = 8
    #: That falls with this power of the least gap over its own. Larger drops it sooner when it is behind.
    gap_exponent: float = 2
    #: Its least share. Larger corrects a wrong choice sooner, and slows a right one.
    min_share: float = 0.05
    #: A later slice is its time so far, times its share, times this. Larger loses less to restarts, and keeps the
    #: others waiting longer.
    slice_growth_per_share: float = 2
    #: A slice takes at most this part of the time left. Larger leaves less for the others at the end.
    max_time_fraction: float = 0.8


@dataclass(frozen=True)
class ConflictsSchedule:
    #: The anchor's edges make up for the couplings, and so hold at least this part of the weight. Larger examines
    #: fewer blocks.
    min_anchor_weight: float = 0.25
    #: At most this part of the couplings may reward choosing both ends. Larger admits blocks with weaker bounds.
    max_rewarding_fraction: float = 0.1
    #: A proof that is forecast to take less runs at once. Larger keeps the others waiting on longer forecasts.
    immediate_seconds: float = 0.7
    #: Added to the forecast, which is a divisor. Larger lowers the share of a short proof.
    forecast_offset_seconds: float = 1e-3
    #: The first share of a proof that is in reach. Larger takes time from the others.
    base_share: float = 0.3
    #: What it has gained when the phase has run as long as the forecast. Larger commits to the proof sooner.
    share_growth: float = 3
    #: The share of the local search by swaps, while its cut is as good as any. Larger takes time from the others.
    leading_swap_share: float = 2
    #: Its share otherwise. Larger gives it more time to catch up.
    trailing_swap_share: float = 0.4


@dataclass(frozen=True)
class TreeSchedule:
    """Planning is the search for an elimination order. A rival is the soonest proof by another method."""

    #: It takes blocks of up to this many edges. Larger spends time on planning for more blocks.
    max_edges: int = 200_000

    # Before the last phase. If any of these is larger, it finds more narrow orders and delays other blocks more.

    #: The time for the first planning.
    first_planning_seconds: float = 0.04
    #: The cap on that, as a part of the rival's time.
    planning_per_rival: float = 0.1

    #: It does not plan if the rival needs under this many times the least that a plan takes. Larger plans less often.
    min_rival_ratio: float = 2
    #: A plan of up to this long runs at once. Larger gives the later phases fewer blocks that they might prove sooner.
    immediate_seconds: float = 0.1
    #: Added to that for each vertex. Larger does the same on large blocks.
    immediate_seconds_per_vertex: float = 5e-5

    # Planning in the last phase. If any of these is larger, it finds better orders and takes time from the others.

    #: The part of the phase's time that may go to planning.
    planning_fraction: float = 0.1
    #: A block with fewer edges per vertex may be a band, which the first planning has no time to find.
    band_edges_per_vertex: float = 2.5
    #: What such a block may spend at once; and at most, a block that has a plan.
    early_planning_seconds: float = 0.1
    #: What the latter may spend at once, as a part of its plan's time.
    early_planning_per_plan: float = 0.1
    #: The cap on all planning.
    max_planning_seconds: float = 0.3
    #: Added to that cap, as a part of the plan's time.
    max_planning_per_plan: float = 0.05
    #: Each planning takes this many times as long as all before it.
    planning_growth: float = 2

    # Running a plan in the last phase.

    #: The others first get this part of its time. Larger lets them win more often, and delays a sure proof.
    wait_fraction: float = 0.05
    #: The same, if the rival is promising.
    promising_wait_fraction: float = 0.2
    #: The rival is promising if it needs under this part of the plan's time. Larger waits longer more often.
    promising_ratio: float = 0.5
    #: The wait leaves this many times the plan's time before the limit. Larger starts sooner, and overruns less.
    time_safety: float = 1.5


@dataclass(frozen=True)
class MatchingSchedule:
    #: A smaller block is quicker to solve by `tree` than to embed. Larger leaves more blocks to `tree`.
    min_vertices: int = 50
    #: The faces may miss this part of the independent cycles, beyond a torus's. Larger admits weaker bounds.
    max_missing_fraction: float = 0.02
    #: Its forecast for each edge. Larger lets `tree` go first more often, as for the next two.
    seconds_per_edge: float = 4e-6
    #: The fixed part of its forecast.
    overhead_seconds: float = 2e-3
    #: What importing PyMatching adds.
    import_seconds: float = 0.4
    #: The bound may take this part of the time left. Larger finishes more matchings, and leaves less if one fails.
    bound_time_fraction: float = 0.9
    #: The search for better cuts may take this part of what is then left. Larger leaves less for later phases.
    improving_time_fraction: float = 0.7
    #: That search ends after this many failed repairs in a row. More prove more tori, and delay later phases.
    min_patience: int = 2
    #: It may fail once more for this many edges. Larger gives up sooner on large blocks.
    edges_per_patience: int = 2000


@dataclass(frozen=True)
class PackingSchedule:
    #: It may take this part of the time left, or of the trial. Larger gives a better bound, and a later first cut.
    time_fraction: float = 0.04
    #: If that was too little, and no other method then beats its bound, it starts again with this part.
    second_time_fraction: float = 0.2
    #: Its part on a block with rows, where cycles gain little.
    time_fraction_with_rows: float = 0.003


@dataclass(frozen=True)
class SparseSdpSchedule:
    #: It takes blocks from this size on. Larger leaves more to the slower root of branch and bound.
    min_vertices: int = 501
    #: It is rarely nearer to the maximum than this part of the weights, so it skips a smaller gap. Larger skips more.
    usual_gap: float = 0.003
    #: While another proof is forecast, a stage costs at most this many times the phase's time so far. Larger runs it
    #: sooner.
    max_cost_per_elapsed: float = 2
    #: It then also costs at most this part of that proof's time. Larger delays more proofs for an early bound.
    max_cost_per_rival: float = 0.1
    #: The first stage costs at most this part of the time left. Larger starts more that the limit cuts off.
    first_stage_fraction: float = 0.7
    #: All stages cost at most this part of the phase's time. Larger gives a better bound, and a worse cut.
    time_fraction: float = 0.25
    #: It ends once a stage closes under this part of its gap. Larger hands the time to the search sooner.
    min_progress: float = 0.02
    #: It also ends if its gap is this many times the best. Larger gives the inequalities more chances to catch up.
    max_gap_ratio: float = 2.5


@dataclass(frozen=True)
class SearchFractions:
    """The search's part of all the time. Larger finds good cuts sooner, and proofs later.

    It has converged if its best cut keeps coming back.
    """

    proof_in_reach_converged: float
    proof_in_reach: float
    converged: float
    otherwise: float


@dataclass(frozen=True)
class SearchSchedule:
    #: Its part of the time on a block without constraints.
    fractions: SearchFractions = SearchFractions(0.03, 0.07, 0.1, 0.22)
    #: Other methods round their way to good cuts, but seldom to feasible ones, so it has more on a block with them.
    constrained_fractions: SearchFractions = SearchFractions(0.05, 0.3, 0.3, 0.7)
    #: Until it has converged, its part grows towards this with the square of the time used, since at the limit the
    #: cut may be all that there is to return. Larger finds better cuts, and loses more proofs that would end near it.
    fraction_at_limit: float = 0.65
    #: It has converged once its best cut has come back this often. Larger keeps its larger part for longer.
    n_repeats_to_converge: int = 3
    #: The slice that the scheduler reckons with. Larger puts its first slice after those of more methods.
    min_slice_seconds: float = 0.02
    #: A slice is its part of the phase's time so far, or of this if that is more. Larger makes the first ones longer.
    min_elapsed_seconds: float = 0.2
    #: Its one slice when it is alone and there is no time limit. Larger finds better cuts, and returns later.
    final_seconds: float = 1
    #: Added to that for each edge. Larger does the same on large blocks.
    final_seconds_per_edge: float = 2e-6
    #: While a sure proof waits, a slice is this part of that proof's time. Larger makes better runs, and delays it.
    slice_per_waiting_proof: float = 0.05


@dataclass(frozen=True)
class ModelSchedule:
    """For a model as it was stated. The method that promises most has a share of 1."""

    #: The search's first slice, and its further seconds for each term. Larger gives the others a better point to beat.
    first_search_seconds: float = 0.03
    first_search_seconds_per_term: float = 4e-6
    #: Its share while it leads and no proof is in reach, before and after its best point keeps coming back; and its
    #: share otherwise. Larger finds better points, and fewer proofs.
    leading_search_shares: tuple[float, float] = (2.0, 0.5)
    search_share: float = 0.08
    #: A point that has come back this often is probably the best. Larger trusts it later.
    search_repeats: int = 3
    #: The search leads only once the others have had these seconds, or this part of the time left. Larger brings
    #: quick proofs sooner, and good points later.
    trial_seconds: float = 1
    trial_share: float = 0.2
    #: The share of a method that is nearly as promising as the best, and its least. Larger corrects a wrong choice
    #: sooner, and slows a right one.
    runner_up_share: float = 0.4
    min_share: float = 0.04
    #: The share of a method that has not run, while no proof is in reach. Larger tries slow starters sooner.
    untried_share: float = 2.5
    #: Until a bound's rate is known, its proof is taken to need this many times the time so far. Larger favours the
    #: methods that have already shown progress.
    unknown_forecast: float = 2
    #: A solver's least share on a linear model. Larger brings the worst case nearer to twice the better one's time.
    linear_share: float = 0.8
    #: That share falls in proportion beyond so many products for each variable. Larger favours the solver on quadratic
    #: models.
    cpsat_products_per_variable: float = 5
    highs_products_per_variable: float = 0.1
    #: HiGHS is slow to get a quadratic model through Pyomo, and seldom the best on one. Larger starts it later.
    highs_delay_seconds: float = 1
    #: Added to that for each product, since it cannot pause within its first LP. Larger does the same.
    highs_delay_per_product: float = 1e-3
    #: CP-SAT cannot pause. Its first slice, and the factor by which each is longer than all before. Larger wastes less
    #: on restarts, and keeps the others waiting longer.
    first_cpsat_seconds: float = 0.4
    cpsat_growth: float = 3
    #: It changes its strategy after a slice that closed less than this part of its gap. Larger changes more often.
    min_cpsat_progress: float = 0.02
    #: What a solver needs before its first bound: for each term, each product, and each two terms of a row; and what a
    #: coupling costs to build and reduce. A method starts once its share has earned it that time. Larger puts off
    #: large models longer.
    seconds_per_term: float = 3e-6
    seconds_per_product: float = 6e-5
    seconds_per_pair: float = 1.5e-8
    seconds_per_coupling: float = 2e-6
    #: A method never starts if that takes over this part of the time left. Larger leaves the search less.
    max_setup_share: float = 0.5
    #: The iterations of the first slice of `dnn`. Larger judges it by a better bound, and starts it later.
    first_dnn_iterations: int = 100
    #: Light and safe penalties are judged only after this long. Larger drops them wrongly less often, and delays the
    #: others.
    light_trial_seconds: float = 1.0
    safe_trial_seconds: float = 0.5
    #: A graph of more couplings is not built. Larger takes more memory.
    max_couplings: int = 3_000_000


TUNING = PortfolioTuning()
