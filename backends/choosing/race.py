"""The policy of `auto` for a block with no quick proof: ever longer turns, for whichever method promises most."""

import math
import time

import numpy as np

from maxcut_backends.choosing.provers import FIRST_LOOK_SECONDS, Brancher, Cutting, Semidefinite, Tree
from maxcut_backends.heuristics.local_search import LocalSearch
from maxcut_backends.semidefinite import plain
from maxcut_bridge import Task

# Without a time limit, a proof counts as out of reach if it seems over an hour away after a minute's trial.
TRIAL_SECONDS, _HORIZON = 60.0, 3600.0
# Forecasts are rough, so a proof is in reach until it seems this many times too far.
_DOUBT = 10
_MIN_TURN_SECONDS = 0.1
# The part of the time for better cuts, by whether a proof is in reach and whether the best cut keeps coming back.
_SEARCH_SHARE = {(True, True): 0.03, (True, False): 0.07, (False, True): 0.1, (False, False): 0.22}
# The plain semidefinite bound is rarely nearer to the maximum than this part of the weights.
_PLAIN_GAP = 0.015


class Race:
    def __init__(self, task: Task, search: LocalSearch, tree: Tree) -> None:
        self.task, self.search, self.tree = task, search, tree
        self.branchers = [each for each in (Semidefinite(task), Cutting(task, search)) if each.head_start]
        self.began, self.searched = time.perf_counter(), 0.0
        self.plain_seconds = plain.expected_seconds(task.graph) if task.graph.n_vertices > 500 else math.inf
        self.plain_gap = _PLAIN_GAP * float(np.abs(task.graph.weights).sum())

    def run(self) -> None:
        while not self.task.should_stop() and not self._is_hopeless():
            if self._is_time_for_a_better_plan():
                self.tree.look(2 * max(self.tree.effort, FIRST_LOOK_SECONDS))
            elif self._is_time_for_the_tree():
                self.tree.run()
            elif self._is_time_for_the_plain_bound():
                self._prove_plain_bound()
            elif self.searched <= self.search_share * self.elapsed - 0.02 or not self.branchers:
                self._search()
            else:
                self._branch()

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self.began

    @property
    def left(self) -> float:
        return min(self.task.time_left(), _HORIZON)

    @property
    def soonest(self) -> float:
        return min((brancher.seconds for brancher in self.branchers), default=math.inf)

    @property
    def is_in_reach(self) -> bool:
        return self.soonest < _DOUBT * self.left

    @property
    def search_share(self) -> float:
        return _SEARCH_SHARE[self.is_in_reach, self.search.n_repeats >= 3] if self.branchers else 1.0

    def _is_hopeless(self) -> bool:
        has_had_trial = self.elapsed >= TRIAL_SECONDS if self.branchers else self.searched > 0
        return math.isinf(self.task.time_left()) and has_had_trial and min(self.soonest, self.tree.seconds) > _HORIZON

    def _is_time_for_a_better_plan(self) -> bool:
        tree, allowed = self.tree, 0.1 * self.elapsed
        # A block this sparse may be a band, which the first look has no time to find.
        if self.task.graph.n_edges < 2.5 * self.task.graph.n_vertices:
            allowed = max(allowed, 0.1)
        elif tree.seconds < self.left:
            allowed = max(allowed, min(0.1 * tree.seconds, 0.1))
        return tree.effort < min(allowed, 0.3 + 0.05 * tree.seconds if tree.plan else 0.3)

    def _is_time_for_the_tree(self) -> bool:
        """It is sure, so the others get only a part of its time to beat it in."""
        seconds = self.tree.seconds
        patience = seconds * (0.2 if self.soonest < 0.5 * seconds else 0.05)
        return seconds < self.left and self.elapsed >= min(patience, self.left - 1.5 * seconds)

    def _is_time_for_the_plain_bound(self) -> bool:
        """The branchers go first, since its dear half is skipped if they have already done better."""
        can_gain = self.task.bound - self.task.value > self.plain_gap
        is_due = not self.branchers or self.plain_seconds < min(2 * self.elapsed, 0.1 * self.soonest)
        return can_gain and is_due and self.plain_seconds < 0.7 * self.left

    def _prove_plain_bound(self) -> None:
        """Its time comes out of the search's, so that a block's other bounds do not pay for it."""
        began, self.plain_seconds = time.perf_counter(), math.inf
        with self.task.crediting("sdp"):
            plain.prove_plain_bound(self.task, self.task.should_stop)
        self.searched += time.perf_counter() - began

    def _search(self) -> None:
        self.task.solver, began = "search", time.perf_counter()
        seconds = self.search_share * max(self.elapsed, 2 * _MIN_TURN_SECONDS)
        if math.isinf(self.task.time_left()):
            seconds = seconds if self.branchers else 1 + 2e-6 * self.task.graph.n_edges
        elif not self.branchers or (not self.is_in_reach and self.elapsed > 0.1 * self.left):
            # One long run beats several short ones.
            seconds = self.search_share * self.left
        self.search.search(seconds)
        self.searched += time.perf_counter() - began

    def _branch(self) -> None:
        """The most promising brancher has most of the time, and the other enough to show if it is the better."""
        merits = [self._merit(brancher) for brancher in self.branchers]
        shares = [1 if merit == max(merits) else max(0.25 * merit / max(merits), 0.03) for merit in merits]
        turns = [(each.spent + _MIN_TURN_SECONDS) / share for each, share in zip(self.branchers, shares, strict=True)]
        brancher = self.branchers[turns.index(min(turns))]
        brancher.run(max(0.4 * brancher.spent, _MIN_TURN_SECONDS))

    def _merit(self, brancher: Brancher) -> float:
        if not all(each.spent for each in self.branchers):
            return brancher.head_start
        return brancher.head_start / (brancher.gap + 1) / min(brancher.seconds + 0.2, 30 * self.elapsed)
