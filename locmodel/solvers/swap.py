"""Swap search: descend to a plan that no exchange of one site improves, kick it, and repeat."""

import math
import time
from collections.abc import Iterable

import numpy as np

from ..checks import Ints, one_of, whole
from ..problem import Problem, Sites
from ..solution import Solution
from . import swap_kernel

VERSION = 1  # part of the fingerprint of saved results that rest on this search
RULES = ("nearest", "cheapest")


class Search:
    """A checked request, and the best plan met so far."""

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
        self.nearest = assign == "nearest"
        self.fixed, self.pool = problem.choices(centers, fixed, forbidden)
        self.random = np.random.default_rng(whole("seed", seed, 0))
        self.high = int(centers or len(self.fixed) + len(self.pool))
        # Under the cheapest rule a center may be empty, so "exactly p" is "at most p".
        self.low = self.high if centers and self.nearest else max(1, len(self.fixed))
        self.movable = np.isin(np.arange(len(problem.operating)), self.pool)

        self.serve, self.operating = problem.serve.T.copy(), problem.operating.copy()
        self.volume, self.exponent = problem.volume.copy(), problem.exponent
        if self.exponent == 1:  # a linear operating cost is part of the cost of serving
            self.serve += np.outer(self.operating, self.volume)
            self.operating[:] = 0
        self.liking = self.serve
        if self.nearest:
            self.liking = problem.rank.astype(float)
        elif self.operating.any() and self.exponent > 0 and self.volume.any():
            # A guess at what one more tonne costs at each site; `settle` corrects it.
            typical = self.volume.sum() / min(self.high, 4)
            slope = self.operating * self.exponent * typical ** (self.exponent - 1)
            self.liking = self.serve + np.outer(slope, self.volume)

        self.value = math.inf
        self.sites = self.assignment = np.empty(0, np.int64)

    @property
    def late(self) -> bool:
        return time.monotonic() > self.deadline

    def offer(self, sites: Ints, assignment: Ints) -> float:
        """Keep this plan, once its zones have settled, if it is the best yet."""
        if not self.nearest and self.operating.any():
            sites, assignment = sites.copy(), assignment.copy()
            costs = self.serve, self.operating, self.volume, self.exponent
            swap_kernel.settle(*costs, sites, assignment, self.movable)
        value = self.problem.value(assignment)
        if value < self.value * swap_kernel.FALL:
            self.value, self.sites, self.assignment = value, sites, assignment
        return value

    def descend(self, sites: Ints, pool: Ints | None = None) -> tuple[float, Ints]:
        """Swap from these sites, filled up at random if too few, bringing in those of `pool`."""
        sites = np.concatenate([self.fixed, sites[self.movable[sites]]])[: self.high]
        if len(sites) < self.low:
            spare = self.random.permutation(np.setdiff1d(self.pool, sites))
            sites = np.concatenate([sites, spare[: self.low - len(sites)]])
        pool = self.random.permutation(self.pool if pool is None else pool[self.movable[pool]])
        arrays = self.serve, self.liking, self.operating, self.volume, self.exponent
        patience = max(2 * len(pool) + 2, 20_000_000 // len(self.volume))
        while True:
            _, sites, assignment, done = swap_kernel.descend(
                *arrays, sites, len(self.fixed), pool, self.low, self.high, patience
            )
            if done or self.late:
                return self.offer(sites, assignment), sites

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
        value, stale = math.inf, 0
        for _ in range(descents):
            if sites is None or stale > 2 * len(sites):
                sites = self.random.permutation(pool)[: self.centers or 1]
                value, stale = math.inf, 0
            trial, moved = self.descend(
                sites if value == math.inf else self.kick(sites, pool), pool
            )
            stale = 0 if trial < value * swap_kernel.FALL else stale + 1
            if trial <= value:
                value, sites = trial, moved
            if self.late:
                return

    def solution(self) -> Solution:
        """The best plan. Under the cheapest rule, empty centers make up the number asked for."""
        sites = self.sites
        if not self.nearest:
            sites = np.union1d(self.assignment, self.fixed)
            spare = np.setdiff1d(self.pool, sites)
            sites = np.concatenate([sites, spare[: self.high - len(sites) if self.centers else 0]])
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
