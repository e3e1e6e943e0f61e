"""The tuning of `sdp`. None of it bears on whether a bound is valid, since every bound is certified."""

from dataclasses import dataclass


@dataclass(frozen=True)
class SdpTuning:
    """Branch and bound. A round separates inequalities, and then iterates on the vectors and the multipliers.

    A node's gap is the distance from its estimated bound to the bound that would prune it.
    """

    # Separation.

    #: New triangle inequalities in a round, per vertex. More take fewer rounds, whose iterations cost more.
    triangles_per_vertex: float = 2.5
    #: One pair of vertices in this many is searched for a triangle. Larger is quicker, and misses more.
    max_pair_stride: int = 5
    #: The stride grows from 1, by one for this many vertices. Larger searches small nodes more fully.
    vertices_per_stride: int = 16
    #: Local searches for a hypermetric inequality in a round, per vertex. More find stronger ones, and take longer.
    hypermetric_attempts_per_vertex: int = 3
    #: How many of those are added, per vertex. More take fewer rounds, whose iterations cost more.
    hypermetrics_per_vertex: int = 2
    #: One attempt in this many enlarges an inequality that is no triangle. Larger keeps the inequalities smaller.
    growth_period: int = 8
    #: An exchange of members counts if it adds this to the violation. Larger ends each local search sooner.
    min_exchange_gain: float = 1e-3
    #: The least violation of a new inequality. Larger keeps fewer, for a weaker bound.
    min_violation: float = 0.05
    #: The pool holds this many inequalities per vertex, besides one per pair. Larger drops fewer, in more memory.
    pool_size_per_vertex: int = 60
    #: Further room in the pool, which matters on the smallest blocks. Larger drops fewer there.
    pool_size_extra: int = 100

    # The mixing method.

    #: Sweeps before the first round of a node that inherits no multipliers. More separate at a better point.
    n_initial_sweeps: int = 30
    #: Iterations in a round, each a step of the multipliers and a sweep. More converge further between separations.
    n_iterations: int = 30
    #: The bound uses the mean multipliers of this many last iterations. More are smoother, but older.
    n_averaged: int = 7
    #: How far a vector moves past its best place. Larger converges sooner, until vectors and multipliers oscillate.
    momentum: float = 0.33
    #: Sweeps with the multipliers held, at the end of a round. More give a truer estimate, and take longer.
    n_polishing_sweeps: int = 9
    #: The momentum of those sweeps. Larger converges sooner, until it overshoots near 1.
    polishing_momentum: float = 0.7

    # The augmented Lagrangian of the inequalities.

    #: The multipliers' step at the root. Larger lowers the bound sooner, unless they oscillate.
    initial_step: float = 0.37
    #: The least step. Larger keeps the multipliers moving after bad rounds, and may keep them oscillating.
    min_step: float = 0.05
    #: The greatest step. Larger is quicker on a run of good rounds, and ends more of those in a bad one.
    max_step: float = 0.72
    #: The step's factor after a round that improves the estimate. Larger reaches `max_step` sooner.
    step_growth: float = 1.03
    #: Its factor after a round that does not. Larger takes more rounds to stop an oscillation.
    step_shrinkage: float = 0.8
    #: An inequality's penalty parameter over its multiplier's step. Larger damps the multipliers more, but makes the
    #: vectors overshoot.
    penalty_per_step: float = 7
    #: The weights are updated once an inequality's term has moved by this many steps. Larger saves more of those
    #: updates, and gives the sweeps staler weights.
    refold_tolerance: float = 0.17
    #: A step is divided by its vertices' numbers of inequalities, each plus this. Larger shortens the steps, most of
    #: all where inequalities are few.
    degree_offset: float = 10
    #: A step grows with the norms of its vertices' gradients, each plus this part of their mean. Larger evens it out.
    gradient_smoothing: float = 0.6
    #: A node drops its parent's multipliers if the weights' scale has fallen by this factor, as when a heavy edge is
    #: contracted. Larger keeps more multipliers that were fitted to other weights.
    max_rescaling: float = 30

    # The augmented Lagrangian of the squares. Its penalty parameter counts in the scale of the weights.

    #: The multipliers' step over the penalty parameter; 1 is the method of multipliers. Larger may oscillate.
    row_step: float = 1.0
    #: The least penalty parameter. Larger holds the rows more closely, and slows the mixing method.
    min_row_penalty: float = 14.0
    #: The greatest. Larger does the same, where the gradients are large.
    max_row_penalty: float = 200.0
    #: A row's multiplier settles slowly if its vectors hardly move, so the penalty parameter rises by this for each
    #: unit of the gradients' mean norm. Larger reaches `max_row_penalty` sooner.
    row_penalty_per_gradient: float = 30.0
    #: The mean norm from which it rises. Larger leaves more nodes at `min_row_penalty`.
    usual_gradient_norm: float = 2.5
    #: The most that a square may weigh, over the scale. Larger is nearer to the true weight, but costs the
    #: certificate more in rounding than the bound gains.
    max_square_weight: float = 1e7
    #: The least scale, over that of the weights before the rows are projected out. Larger guards more against
    #: rounding, and hides more of an objective that is small beside them.
    min_projected_scale: float = 1e-3

    # The certificate.

    #: Polishing sweeps before each attempt to prune. More sweeps or attempts prune more nodes in this round.
    pruning_sweeps: tuple[int, ...] = (0, 15, 40)
    #: An attempt aims past the pruning bound, by this part of the way to the estimate. Larger fails more often.
    pruning_margin: float = 0.02
    #: Polishing sweeps before the bound of a node that stays open. More give a tighter bound, and take longer.
    n_bounding_sweeps: int = 10
    #: There is one more for this many vertices. Larger polishes large nodes less.
    vertices_per_bounding_sweep: int = 8
    #: That bound first gives up this part of the gap. Larger needs fewer factorisations, for a weaker bound.
    slack_per_gap: float = 0.03
    #: The cap on that slack, per vertex and unit of scale. Larger does the same, where the gap is wide.
    max_slack: float = 5e-4
    #: What is always added to it, in the same unit. Larger does the same, where the gap is narrow.
    min_slack: float = 1e-6
    #: The slack's factor after a failed factorisation. Larger needs fewer of them, for a weaker bound.
    slack_growth: float = 2.5
    #: After this many, the node keeps its parent's bound. More give up later.
    max_factorisations: int = 16

    # Branching.

    #: A node of up to this many vertices is enumerated. Each one more doubles that cost, and saves a level of nodes.
    max_enumerated_vertices: int = 10
    #: Tailing off is judged over this many rounds. More make fewer nodes, with more rounds each.
    stall_rounds: int = 2
    #: A node branches once those rounds close at most this part of its gap. Larger branches sooner.
    min_progress: float = 0.75
    #: `stall_rounds` at the root, whose inequalities all nodes inherit. More start branching later.
    root_stall_rounds: int = 6
    #: `min_progress` at the root. Larger starts branching sooner.
    root_min_progress: float = 0.3
    #: A node branches after this many rounds in any case. More let slow progress go on for longer.
    max_rounds: int = 200
    #: A row is branched on if violating it gains the relaxation this part of the gap. Larger does so more rarely.
    min_row_gain: float = 0.2
    #: The heaviest edge is branched on if it is this many times most others, which single precision then cannot
    #: resolve. Larger does so more rarely.
    heavy_edge_ratio: int = 3000
    #: The vectors are rounded to a cut once in this many rounds. Larger takes less time, and finds cuts later.
    rounding_period: int = 8
    #: Moves of tabu search on that cut, per vertex. More find better cuts, and take longer.
    tabu_moves_per_vertex: int = 2
    #: Open nodes are taken best first until they hold this much. Larger narrows the gap faster, in more memory.
    max_frontier_bytes: int = 2**28

    # Batches.

    #: The most nodes in a batch for an executor. More save calls, and balance the workers less well.
    max_batch_nodes: int = 64
    #: A batch's time for each node that it could take. Larger saves calls, and shares new nodes and cuts later.
    batch_seconds_per_node: float = 0.05
    #: The cap on that time. Larger does the same, and loses more work with a lost worker.
    max_batch_seconds: float = 1.0
    #: A long node pauses this often to report its bound. Larger spends less on certificates, and reports later.
    pause_seconds: float = 1.0


@dataclass(frozen=True)
class SparseSdpTuning:
    """The bound for large blocks. A stage has rounds, then sweeps with the multipliers held, and then a certificate."""

    # The stages.

    #: Rounds in the first stage that has any; each later one has twice as many. More give fewer and longer stages.
    first_rounds: int = 6
    #: Sweeps with the multipliers held, in the first stage. More need a smaller shift, and take longer.
    first_sweeps: int = 60
    #: The momentum of those sweeps. Larger converges sooner, until it overshoots near 1.
    polishing_momentum: float = 0.8
    #: The factor on those sweeps, on Lanczos's steps and on the test's degree, from stage to stage. Larger spends more
    #: of a late stage on its certificate.
    certificate_growth: float = 1.4
    #: `sdp` ends once a stage closes under this part of the gap: with a time limit, and without. Larger ends sooner.
    min_progress: float = 0.001
    min_progress_unlimited: float = 0.03

    # Separation.

    #: New triangles and cycles in a round, per edge. More take fewer rounds, whose iterations cost more.
    triangles_per_edge: float = 0.7
    cycles_per_edge: float = 0.3
    #: The caps on all rows, per edge and in all. Larger allows a stronger bound on dense parts, in more memory.
    max_rows_per_edge: int = 4
    max_rows: int = 4_000_000
    #: The least violation of a new row. Larger keeps fewer, for a weaker bound.
    min_violation: float = 0.01
    #: A round's searches end after scanning so many edges for each edge. Larger finds more rows, and takes longer.
    triangle_scans_per_edge: int = 60
    cycle_scans_per_edge: int = 25
    #: A search for cycles ends after this many vertices in the first stage that has any, and twice as many in each
    #: later one. Larger finds longer cycles, from fewer sources.
    first_cycle_reach: int = 50

    # The augmented Lagrangian.

    #: Iterations in a round, each a pass over the multipliers and a sweep. More converge further between separations.
    n_iterations: int = 15
    #: The multipliers' step. Larger lowers the bound sooner, until they oscillate.
    step: float = 0.25
    #: The step fades over this last part of a stage. Larger ends on steadier multipliers, which have moved less.
    fading_part: float = 0.4
    #: A sweep has the weights' last change added this many times more. Larger damps the multipliers, but makes the
    #: vectors overshoot.
    penalty_per_step: float = 1.0
    #: How far a vector moves past its best place. Larger converges sooner, until vectors and multipliers oscillate.
    momentum: float = 0.3
    #: A step grows with the norms of the gradients, each plus this part of their mean. Larger evens it out.
    gradient_smoothing: float = 0.01

    # The certificate.

    #: Lanczos's steps in the first stage. More estimate the shift better, and take longer.
    first_lanczos_steps: int = 60
    #: The degree of the randomised test in the first stage. It weakens the bound with the inverse square of that.
    first_degree: int = 150
    #: Over the degree's square, how far below the estimate the least eigenvalue is expected. Larger pays that much
    #: always, and less for a poor estimate.
    lanczos_shortfall: float = 5
    #: A factorisation is affordable within this part of the time left, or of `usual_time_limit` if that is less.
    #: Larger gives more blocks a deterministic bound, and fewer stages.
    factorising_share: float = 0.02
    usual_time_limit: float = 60
    #: It is also affordable within this part of its stage's time. Larger does the same, in long runs.
    factorising_per_stage: float = 0.3
    #: Its first shift over the estimate. Larger fails fewer factorisations, for a weaker bound.
    shift_safety: float = 1.5
    #: What is always added to that. Larger does the same, where the estimate is near 0.
    min_shift: float = 2e-5
    #: The shift's factor after a failed factorisation. Larger needs fewer of them, for a weaker bound.
    shift_growth: float = 4
    #: Columns that are factorised at once. More suit BLAS better, and stop later.
    panel_width: int = 384

    # The forecast of a stage's time. If any of these is larger, `auto` runs it later, and on fewer blocks.

    #: The first stage's time for each edge. A vertex counts as three.
    first_stage_seconds_per_edge: float = 8e-7
    #: Past this many vertices the vectors leave the cache, and that rises in proportion, up to this factor.
    cached_vertices: int = 40_000
    max_slowdown: float = 4
    #: A later stage's time over that of the one before.
    stage_growth: float = 2.5
    #: The time of an operation in the factorisation, which has n³ / 3 of them.
    seconds_per_flop: float = 2.2e-11
    #: The other work for each entry of the matrix, in such operations.
    flops_per_entry: int = 1000


TUNING = SdpTuning()
SPARSE_TUNING = SparseSdpTuning()
