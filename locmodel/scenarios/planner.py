"""The short searches behind a scenario's answers. Each is repeatable, and can be interrupted."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..checks import Ints
from ..freight import NoRoute
from ..models import weighted_problem
from ..problem import Problem
from ..solution import Solution
from ..solvers.exact import EFFORT, NoPlan, Search, Tree
from ..solvers.frontier import corners, yen_per_t
from ..solvers.sizes import tabulate

Watch = Callable[[Search], object]  # called between stretches of work; it raises to end the search
# A search makes as many descents as fit in this many matrix entries, but from 2 to 100. Saved
# scenarios reopen to the same plan only while these numbers stay as they are.
ENTRIES, FEWEST_DESCENTS, MOST_DESCENTS = 1e7, 2, 100
FIXED_DESCENTS = 10  # when every site is given, and only the zones are left to assign
CURVE_CENTERS = 20  # as in the paper's figures


class WatchedSearch(Search):
    """A search that calls `watch` wherever another would look at the clock."""

    watch: Watch | None = None

    @property
    def late(self) -> bool:
        if self.watch:
            self.watch(self)
        return False


@dataclass(frozen=True)
class Planner:
    """A scenario's problem, with its assignment rule and the positions of its special sites."""

    problem: Problem
    assign: str
    fixed: Ints
    forbidden: Ints
    watch: Watch | None = None

    def _search(self, centers: int | None) -> Search:
        search = WatchedSearch(self.problem, centers, self.assign, 1, self.fixed, self.forbidden)
        search.watch = self.watch
        return search

    def plan(self, centers: int | None, most_descents: int = MOST_DESCENTS) -> Solution:
        """A swap search that is short enough to follow a slider. None leaves the number free."""
        search = self._search(centers)
        descents = np.clip(ENTRIES / self.problem.serve.size, FEWEST_DESCENTS, most_descents)
        search.explore(int(descents))
        return search.solution()

    def on_sites(self, sites: Ints, plan: Solution) -> Solution | None:
        """What `plan` would be on these sites, even forbidden ones. None if they cannot serve."""
        if np.array_equal(sites, plan.sites):
            return plan
        with suppress(NoPlan, NoRoute):
            only_these = replace(self, fixed=sites, forbidden=np.empty(0, np.int64))
            return only_these.plan(len(sites), FIXED_DESCENTS)
        return None

    def prove(self, plan: Solution, effort: float) -> Solution:
        """Branch and bound, as in `solve`, from this plan. Returns it or a better one, with a bound."""
        search = self._search(len(plan.sites))
        search.offer(plan.sites.copy(), plan.assignment.copy())
        bound = Tree(search, EFFORT * effort).run()
        return replace(search.solution(), bound=bound, proven=bound >= search.value)

    def _plans(self, sizes: range, stop: Callable[[], bool] = lambda: False) -> Iterator[Solution]:
        """A plan for each of these numbers of centers that has one."""
        fixed, free = self.problem.choices(None, self.fixed, self.forbidden)
        fewest, most = max(1, len(fixed)), len(fixed) + len(free)
        for size in sizes:
            if not fewest <= size <= most:
                continue
            if stop():
                return
            with suppress(NoPlan, NoRoute):
                yield self.plan(size)

    def curve(self, centers: int, stop: Callable[[], bool] = lambda: False) -> pd.DataFrame:
        """A row for each number of centers that has a plan, up to 20 or to `centers`."""
        self.problem.choices(centers, self.fixed, self.forbidden)
        sizes = range(1, max(CURVE_CENTERS, centers) + 1)
        return tabulate(self._plans(sizes, stop))

    def best_centers(self) -> int:
        """Search with the number left free, then check that number against its two neighbours."""
        free = self.plan(None)
        count = len(free.sites)
        plans = self._plans(range(count - 1, count + 2))
        best = min(plans, key=lambda plan: plan.value, default=free)
        return len(best.sites)

    def feasible_centers(self, centers: int) -> int:
        """Step from `centers` towards a number that is known to have a plan, until one is found."""
        free = self.plan(None)
        known = len(free.sites)
        step = 1 if centers < known else -1
        first = next(self._plans(range(centers, known, step)), free)
        return len(first.sites)

    def nearest_plan(self, centers: int) -> Solution:
        """The plan with this many centers or, failing that, with the `feasible_centers`."""
        for plan in self._plans(range(centers, centers + 1)):
            return plan
        return self.plan(self.feasible_centers(centers))

    def first_carbon_price(self, centers: int) -> float | None:
        """Try the price at which the cheapest plan ties with a cleaner one, until none beats both.

        A plan that beats both at that price ties with the cheapest at a lower price, which is tried
        next. So the prices fall to the first one, and no grid of prices can step over it.
        """
        freight = self.problem.freight
        assert freight is not None

        def best(cost: float, co2: float) -> Solution:
            return replace(self, problem=weighted_problem(freight, cost, co2)).plan(centers)

        cheapest, cleanest = best(1, 0), best(0, 1)
        plans = corners([cheapest, cleanest])
        tried = set()
        while len(plans) > 1:
            price = yen_per_t(plans[0], plans[1])
            if price in tried:
                return price
            tried.add(price)
            plans = corners([*plans, best(1, price)])
        return None
