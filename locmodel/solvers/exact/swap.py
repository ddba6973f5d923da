"""Swap search, as an iterated local search.

A descent exchanges one site at a time until no exchange helps. A kick then replaces a few of the
sites at random, and another descent follows.
"""

import math
from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Any

import numpy as np

from ...checks import Floats, Ints, frozen, one_of, whole
from ...problem import Problem, Sites
from ...solution import Solution
from .. import clock
from ..jit import IMPROVED, SMALL, run_kernel
from ..numba_support import call_keeping_generator
from .anneal_kernel import Plan, anneal
from .costs import EPSILON, costs_of
from .limits import NoPlan, conflict, no_plan
from .reassign_kernel import Assigned, reassign
from .swap_kernel import Moves, Rule, descend, new_tables

VERSION = 1  # part of the fingerprint of saved results that rest on this search
RULES = ("nearest", "cheapest")
# Matrix entries that a kernel visits between two looks at the clock.
WORK_BETWEEN_CHECKS = 30_000_000
MOST_TO_RANK = 2_000_000  # to sort more distances than this takes longer than a search
PENALTIES = (1, 8, 100, 1e6)  # times the first: a descent is repeated at each until the limits hold
REMEMBERED = 64  # the latest plans at which descents were stuck, in one exploration
TEMPERATURE = 0.4  # the first temperature of annealing, in units of one zone's mean cost
NO_PLANS = np.empty((0, 0), np.int64)


class Search:
    """A checked request, and the best plan met so far that keeps the limits on size.

    A plan opens the `fixed` sites and some of the `pool`, from `low` to `high` sites in all.
    """

    def __init__(
        self,
        problem: Problem,
        centers: int | None,
        assign: str | None = None,
        seed: int = 1,
        fixed: Sites = (),
        forbidden: Sites = (),
        deadline: float = math.inf,
    ) -> None:
        if assign is None:
            assign = "cheapest" if problem.distance is None else "nearest"
        self.problem, self.centers, self.deadline = problem, centers, deadline
        self.assign = one_of("assign", assign, RULES)
        self.nearest, self.limited = assign == "nearest", problem.limited
        self.fixed, self.pool = problem.choices(centers, fixed, forbidden)
        self.random = np.random.default_rng(whole("seed", seed, 0))
        self.high = int(centers or len(self.fixed) + len(self.pool))
        # Under the cheapest rule a center may be empty, so "exactly p" is "at most p".
        self.low = self.high if centers and self.nearest else max(1, len(self.fixed))
        self.movable = np.isin(np.arange(len(problem.operating)), self.pool)
        request = self.fixed, self.pool, self.low, self.high, self.nearest
        if self.limited and (why := conflict(problem, *request)):
            raise NoPlan(f"no plan can meet the limits on size: {why}")

        self.ranked = problem.serve.size <= MOST_TO_RANK  # if not, rule.order holds rounded km
        self.small = problem.serve.size <= SMALL
        self.costs = costs_of(problem)
        self.rule = Rule(self._order(), self._slope())
        self._tables = new_tables(len(self.movable), len(problem.volume), self.high)
        self._has_rent = bool(self.costs.operating.any())
        self._epsilon = sum(self.costs.volume.tolist()) * EPSILON
        self.value = math.inf
        self.sites = self.assignment = np.empty(0, np.int64)
        self.annealing = 0.0  # the work spent on annealing so far
        self.report: Callable[[], None] = lambda: None  # called between stretches of work

    def _order(self) -> Any:
        """[j, l]: numbers that never put a site before one that zone l finds nearer."""
        problem = self.problem
        if not self.nearest:
            return np.empty((0, 0), np.float32)
        if self.ranked or problem.distance is None:
            return problem.rank.astype(np.float32)
        order = np.empty(self.costs.serve.shape, np.float32)
        for first in range(0, len(problem.distance), 128):
            km = problem.distance[first : first + 128]
            order[:, first : first + 128] = np.minimum(km, 1e38).astype(np.float32).T
        if problem.sites_are_zones:
            np.fill_diagonal(order, -1)
        return order

    def _slope(self) -> Floats:
        """A guess at what one more tonne costs at each site; `reassign` corrects it."""
        _, operating, volume, exponent, _, _ = self.costs
        if exponent == 0 or not volume.any():
            return np.zeros(len(operating))
        typical = volume.sum() / min(self.high, 4)
        return operating * exponent * typical ** (exponent - 1)

    @cached_property
    def cost_of_a_tonne(self) -> float:
        """Roughly what a tonne costs in a good plan: the scale of the penalties."""
        serve, operating, volume, exponent, _, _ = self.costs
        sample = serve[:: 1 + len(serve) // 50, :: 1 + len(volume) // 200]
        serving = np.median(sample) * len(volume) / math.sqrt(min(self.high, 20))
        rent = np.median(operating) * volume.sum() ** exponent
        return float((serving + rent) / (volume.sum() or 1)) or 1.0

    @property
    def late(self) -> bool:
        return clock.now() > self.deadline

    def offer(self, sites: Ints, assignment: Ints) -> float:
        """Keep this plan, after reassigning its zones, if it is the best yet. Returns its value."""
        if not self.nearest and not self.limited and self.costs.operating.any():
            sites, assignment = sites.copy(), assignment.copy()
            handled, scratch = np.empty(len(self.movable)), np.empty(len(self.movable))
            plan = Assigned(sites, assignment, handled)
            arrays = self.costs, self._by_zone, plan, self.movable, scratch, self._epsilon
            work_of_a_round = 10 * len(sites) * len(assignment) + self.problem.serve.size
            rounds = max(2, WORK_BETWEEN_CHECKS // work_of_a_round)
            while not run_kernel(reassign, self.small, *arrays, rounds):
                if self.late:
                    break
        if self.limited and self.problem.breach(assignment):
            return math.inf
        value = self.problem.value(assignment)
        if value < self.value * IMPROVED:
            self.value, self.sites, self.assignment = value, sites, assignment
        return value

    def descend(
        self, sites: Ints, pool: Ints | None = None, local_optima: Ints = NO_PLANS
    ) -> tuple[float, Ints]:
        """Swap from these sites, filled up at random if too few, bringing in those of `pool`."""
        sites = self._filled(sites, self.low)
        pool = self.random.permutation(self.pool if pool is None else pool[self.movable[pool]])
        if self.limited and self.nearest:
            return self._swap_within_limits(sites, pool)
        sites, assignment = self._swap(sites, pool, local_optima=local_optima)
        if self.limited:
            return self.anneal(sites, assignment, kicks=10)
        return self.offer(sites, assignment), sites

    def _filled(self, sites: Ints, count: int) -> Ints:
        """The fixed sites, then these, then others at random until there are `count`."""
        sites = np.concatenate([self.fixed, sites[self.movable[sites]]])[: self.high]
        if len(sites) < count:
            spare = self.random.permutation(np.setdiff1d(self.pool, sites))
            sites = np.concatenate([sites, spare[: count - len(sites)]])
        return sites

    def _swap(
        self, start: Ints, pool: Ints, penalty: float = 0.0, local_optima: Ints = NO_PLANS
    ) -> tuple[Ints, Ints]:
        """One descent, a stretch at a time. Returns the sites and the assignment."""
        pricing = penalty, self._has_rent or penalty > 0, self._epsilon
        moves = Moves(pool, len(self.fixed), self.low, self.high, *pricing, local_optima)
        sites, assignment = np.resize(start, self.high), np.zeros(len(self.costs.volume), np.int64)
        count, turn, failures = len(start), 0, 0
        while True:
            passes = 1 + WORK_BETWEEN_CHECKS // (len(assignment) + 30 * count)
            state = sites, count, assignment, turn, failures
            call = self.costs, self.rule, moves, *self._tables, *state, passes
            count, turn, failures = run_kernel(descend, self.small, *call)
            self.report()
            if failures > len(pool) or self.late:
                break
        if self.nearest and not self.ranked:
            assignment = self.problem.nearest(sites[:count])
        return sites[:count], assignment

    def _swap_within_limits(self, sites: Ints, pool: Ints) -> tuple[float, Ints]:
        """Under the nearest rule. A plan that still breaks the limits has the last penalty added."""
        first = self.cost_of_a_tonne * 10 ** self.random.uniform(-1.5, 0.5)
        for penalty in PENALTIES:
            sites, assignment = self._swap(sites, pool, first * penalty)
            if (value := self.offer(sites, assignment)) < math.inf:
                return value, sites
            if self.late:
                break
        handled = self.problem.handled(assignment)
        too_much = handled - self.costs.most
        too_little = (self.costs.least - handled) * (handled > 0)
        outside = np.maximum(too_much, too_little)
        penalties = self.cost_of_a_tonne * PENALTIES[-1] * outside.clip(0).sum()
        return self.problem.value(assignment) + penalties, sites

    def anneal(self, sites: Ints, assignment: Ints | None, kicks: int) -> tuple[float, Ints]:
        """Under the cheapest rule with limits: search on from this plan, for about so many kicks."""
        costs, zones = self.costs, len(self.costs.volume)
        if assignment is None:
            sites = self._filled(sites, self.low)
            assignment = sites[costs.serve[sites].argmin(axis=0)]
        assignment = self._close_smallest_centers(assignment)
        used = np.unique(assignment)
        sites = self._filled(used, self._slots(len(used)))
        place = np.zeros(len(self.movable), np.int64)
        place[sites] = np.arange(len(sites))
        current, best = (Plan(sites.copy(), place[assignment]) for _ in range(2))

        budget = kicks * (2000 + zones * (100 + 2 * len(sites)))
        best_value, penalty, work = math.inf, self.cost_of_a_tonne / 4, 0
        if self.offer(sites, assignment) < math.inf:
            best_value = self.problem.value(assignment)
        # On a large problem, to reach the limits at all may take more work than the kicks have.
        while work < budget or (best_value == math.inf and work < 20 * costs.serve.size):
            stretch = float(min(budget, 2 * WORK_BETWEEN_CHECKS))
            temperatures = tuple(
                TEMPERATURE * max(1 - done / budget, 0.0) for done in (work, work + stretch)
            )
            state = self.movable, len(self.fixed), current, best, best_value, penalty
            seed = int(self.random.integers(2**31))
            call = costs, self._by_zone, *state, temperatures, stretch, seed
            best_value, penalty, done = call_keeping_generator(anneal, *call)
            work += done
            self.annealing += done
            self.report()
            if self.late:
                break
        return self.offer(best.sites, best.sites[best.slot]), best.sites

    def _slots(self, used: int) -> int:
        """How many sites annealing holds. Spare ones let it open more centers, but each slows it."""
        capacities = self.costs.most[self.costs.most > 0]
        to_hold = self.costs.volume.sum() / np.median(capacities) if len(capacities) else 0
        return min(self.high, len(self.fixed) + int(1.5 * max(used, to_hold)) + 8)

    def _close_smallest_centers(self, assignment: Ints) -> Ints:
        """Empty the smallest centers, a few at a time, until those left could reach their minimums."""
        serve, least, total = self.costs.serve, self.costs.least, self.costs.volume.sum()
        used = np.unique(assignment)
        while len(used) > 1:
            roomy = self.costs.most[used].sum() > 1.5 * total  # then leave the search some slack
            if least[used].sum() <= total * (0.7 if roomy else 1):
                break
            spare = (self.problem.handled(assignment) - least)[used]
            used = used[np.argsort(spare, kind="stable")[1 + len(used) // 10 :]]
            moved = used[serve[used].argmin(axis=0)]
            assignment = np.where(np.isin(assignment, used), assignment, moved)
        return assignment

    @cached_property
    def _by_zone(self) -> Floats:
        folded = self.problem.exponent == 1 and self.problem.operating.any()
        return frozen(self.costs.serve.T.copy()) if folded else self.problem.serve

    def kick(self, sites: Ints, pool: Ints) -> Ints:
        """Put a few random sites of the pool in place of as many open ones."""
        kept = self.random.permutation(sites[self.movable[sites]])
        closed = np.ones(len(self.movable), bool)
        closed[sites] = False
        new = self.random.permutation(pool[closed[pool]])[: self.random.integers(1, 5)]
        return np.concatenate([new, kept[len(new) :]])

    def explore(self, descents: int, pool: Ints | None = None, sites: Ints | None = None) -> None:
        """Kick and descend, from `sites` or at random. Start anew when kicks stop helping."""
        pool = self.pool if pool is None else pool
        value, failures, fresh = math.inf, 0, True
        # Most descents end where an earlier one did, and need not try every move there again. That
        # is sound only if the set of sites decides the plan, so with no ties and no penalties.
        remember = self.nearest and self.ranked and self.low == self.high and not self.limited
        local_optima = np.empty((0, self.high), np.int64)
        for _ in range(descents):
            if sites is None or failures > 2 * len(sites):
                sites = self.random.permutation(pool)[: self.centers or 1]
                value, failures, fresh = math.inf, 0, True
            start = sites if fresh else self.kick(sites, pool)
            trial, moved = self.descend(start, pool, local_optima)
            if remember:
                local_optima = np.concatenate([moved[None], local_optima])[:REMEMBERED]
            failures = 0 if trial < value * IMPROVED else failures + 1
            fresh = False
            if trial <= value:
                value, sites = trial, moved
            if self.late:
                return
        if self.limited and not self.nearest and sites is not None:
            if len(self.sites):
                self.anneal(self.sites, self.assignment, kicks=10 * descents)
            else:
                self.anneal(sites, None, kicks=10 * descents)

    def no_plan(self, proven: bool) -> NoPlan:
        sites = np.concatenate([self.fixed, self.pool])
        return no_plan(self.problem, sites, self.centers, self.assign, proven)

    def solution(self) -> Solution:
        """The best plan. Under the cheapest rule, empty centers make up the number asked for."""
        if not len(self.sites):
            raise self.no_plan(proven=False)
        sites = self.sites
        if not self.nearest:
            sites = np.union1d(self.assignment, self.fixed)
            if self.centers:
                spare = np.setdiff1d(self.pool, sites)
                sites = np.concatenate([sites, spare[: self.high - len(sites)]])
        return Solution(self.problem, np.sort(sites), self.assignment, self.assign)


def swap_search(
    problem: Problem,
    centers: int | None,
    assign: str | None = None,
    seed: int = 1,
    *,
    descents: int = 100,
    fixed: Sites = (),
    forbidden: Sites = (),
    hints: Iterable[Ints] = (),
) -> Solution:
    """The search of `solve` with no bound, for when many quick answers are needed."""
    search = Search(problem, centers, assign, seed, fixed, forbidden)
    for sites in hints:
        search.descend(sites)
    search.explore(descents)
    return search.solution()
