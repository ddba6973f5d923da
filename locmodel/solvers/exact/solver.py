"""Our solver: swap search for a good plan, then branch and bound for a proof."""

import math
from dataclasses import replace

import numpy as np

from ...checks import Ints, number, warn
from ...problem import Problem, Sites, require_problem
from ...solution import TOKEN_FRACTION, Solution
from .. import clock
from ..progress import bar
from . import tuning
from .branch import Tree
from .swap import Search

VERSION = 1  # part of the fingerprint of saved proofs
EFFORT = 1e9  # matrix entries visited when there is no time limit: one to three seconds
EFFORT_PER_ZONE = 1e6  # times the square root of zones × sites, if that is more
NEIGHBOURS = 15  # of each open site, which `polish` tries in its place


def solve(
    problem: Problem,
    centers: int | None = None,
    assign: str | None = None,
    seed: int = 1,
    time_limit: float | None = None,
    *,
    fixed: Sites = (),
    forbidden: Sites = (),
    effort: float = 1,
    progress: bool | None = None,
) -> Solution:
    """Find the best plan, and prove how close to optimal it is.

    Parameters
    ----------
    problem : Problem
    centers : int, optional
        The number of centers to open. By default, whatever number is best.
    assign : {"nearest", "cheapest"}, optional
        Whether each zone goes to its nearest center, as in the paper, or wherever the total is
        least. The default is "nearest" if the problem has distances.
    seed : int
        Of the local search. With no `time_limit`, the same call always gives the same answer.
    time_limit : float, optional
        In seconds. The work then goes on until the plan is proven or the time is up. The wait
        for the compiler, on a new install, does not count.
    fixed, forbidden : list of int or str
        Sites that must open, and sites that may not: positions or, on a region, ids or names.
    effort : float
        Multiplies the fixed amount of work that is done when there is no time limit. On Tokyo,
        1 is at most a few seconds.
    progress : bool, optional
        Whether to show a bar. By default it appears after a second, in a terminal or a notebook.

    Returns
    -------
    Solution
        With a `bound` on every plan that serves each zone through one center, and `proven` if the
        two meet. If no plan keeps the limits on size, or none was found, a ValueError says which.

    Examples
    --------
    >>> import locmodel as lm
    >>> plan = lm.solve(lm.cost_problem(lm.load_tokyo("all")), centers=2, fixed=["Koto"])
    >>> "Koto" in plan.names, plan.proven
    (True, True)
    """
    require_problem(problem)
    began = clock.now()
    usual = max(EFFORT, EFFORT_PER_ZONE * math.sqrt(problem.serve.size))
    budget, seconds = allowance(usual, effort, time_limit)
    search = Search(problem, centers, assign, seed, fixed, forbidden, began + seconds)
    tree: Tree | None = None

    def report() -> None:
        done = (clock.now() - began) / (seconds or 1)
        if tree:
            done = max(done, (tree.bounding + tree.searching) / (budget or 1))
            if 0 < search.value < math.inf:
                shown.set_postfix_str(f"gap {1 - tree.bound / search.value:.2%}", refresh=False)
        shown.update(min(int(100 * done), 100) - shown.n)

    with bar(100, "Solving", "%", progress) as shown:
        if not shown.disable:
            shown.miniters, search.report = 0, report  # redraw by the clock, to show the gap
        sampled = first_plan(search)
        tree = Tree(search, budget)
        tree.run()
        if sampled and tree.bound < search.value < math.inf and not search.late:
            polish(search)
    if search.value == math.inf:
        raise search.no_plan(proven=tree.bound == math.inf)
    proven = tree.bound >= search.value
    timed_out = search.late and not proven
    return replace(search.solution(), bound=tree.bound, proven=proven, timed_out=timed_out)


def allowance(usual: float, effort: float, time_limit: float | None) -> tuple[float, float]:
    """The budget of work and the time limit. One of the two is infinite."""
    budget = usual * number("effort", effort)
    if time_limit is None:
        return budget, math.inf
    if effort != 1:
        warn("effort has no effect with a time_limit: the work goes on until the time is up")
    return math.inf, number("time_limit", time_limit)


def first_plan(search: Search) -> bool:
    """Search before the bound begins, and say whether among only a sample of the sites."""
    pool, zones = search.pool, len(search.costs.volume)
    sample = max(300, 10 * (search.centers or len(pool)))
    sampled = len(pool) * zones > tuning.MOST_PAIRS and len(pool) > 2 * sample
    if sampled:  # among thousands of sites, each has neighbours that are nearly as good
        pool = search.random.choice(pool, sample, replace=False)
    # The bound guides the search well under the cheapest rule, and poorly under the nearest.
    most = min(400, 1 + 3 * len(pool)) if search.nearest else 10
    entries = zones * (sample if sampled else len(search.movable))
    search.explore(int(np.clip(most * 2e5 / entries, 1, most)), pool)
    if sampled and search.value < math.inf and not search.late:
        polish(search)
        if search.nearest and search.costs.operating.any():
            cluster_small_centers(search, pool)
    return sampled


def cluster_small_centers(search: Search, pool: Ints) -> None:
    """Try the smallest centers side by side in a remote spot, where they draw the fewest zones.

    This helps when more centers are required than are economic. Swaps seldom find it,
    since one center moved there alone would draw all the zones around it.
    """
    order, before = search.rule.order, search.value
    handled = search.problem.handled(search.assignment)
    sites = search.sites[np.argsort(-handled[search.sites], kind="stable")]
    large = int((handled[sites] > TOKEN_FRACTION * handled.sum() / len(sites)).sum())
    if large == len(sites):
        return
    for kept in range(max(1, large - 2), large + 1):  # the number of large centers that stay
        remoteness = order[sites[:kept]].min(axis=0)
        for _ in range(4):
            if search.late:
                return
            spot = order[:, remoteness.argmax()]
            near = np.argsort(spot, kind="stable")[: 4 * len(sites)]
            start = np.concatenate([sites[:kept], near[~np.isin(near, sites[:kept])]])
            search.descend(start, np.union1d(near, pool))
            remoteness = np.minimum(remoteness, order[near[0]])
    if search.value < before:
        polish(search)


def polish(search: Search) -> None:
    """Search on from the best plan among its sites' neighbours, and at last among all the sites."""
    if search.limited and not search.nearest:
        search.anneal(search.sites, search.assignment, kicks=10)
        return
    rounds = 8 if search.nearest else 0  # under the cheapest rule the last descent is enough
    for _ in range(rounds):
        # A site's neighbours are the sites nearest to the zone that is nearest to it.
        zones = search.rule.order[search.sites].argmin(axis=1)
        pool = np.argpartition(search.rule.order[:, zones], NEIGHBOURS, axis=0)[:NEIGHBOURS]
        pool = np.union1d(pool, search.random.choice(search.pool, 150))
        search.explore(6, pool[search.movable[pool]], search.sites)
        if search.late:
            return
    search.descend(search.sites)
