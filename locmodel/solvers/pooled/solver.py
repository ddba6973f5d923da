"""Equations (1)–(11) as printed, in which freight may split between centers and pool at them."""

import math
from contextlib import suppress
from typing import Any

import numpy as np

from ...checks import Floats, Ints, as_positions, counted, frozen
from ...equations import Network, whole_zones
from ...freight import Freight, NoRoute
from ...problem import Problem, Sites, require_problem
from .. import clock
from ..exact.solver import allowance, solve
from ..progress import bar
from .plan import PooledPlan
from .search import Search
from .tree import Tree

VERSION = 1  # part of the fingerprint of saved results
EFFORT = 5e8  # prices read when there is no time limit: about ten seconds


def solve_pooled(
    problem: Problem,
    centers: int | None = None,
    *,
    fixed: Sites = (),
    forbidden: Sites = (),
    time_limit: float | None = None,
    effort: float = 1,
    progress: bool | None = None,
) -> PooledPlan:
    """Solve the paper's equations (1) to (11) as they are printed.

    Unlike in `solve`, a zone may use several centers, and may take a commodity from any supply
    point that has it. So the value is never above that of the best plan with one center a zone.

    Parameters
    ----------
    problem : Problem
        From `cost_problem`, `co2_problem` or `carbon_problem`, with no limits on size.
    centers, fixed, forbidden, time_limit, progress
        As for `solve`.
    effort : float
        Multiplies the work that is done when there is no time limit. 1 is up to ten seconds.

    Returns
    -------
    PooledPlan
        With `value`, `bound`, `gap`, `proven`, `names`, `score()` and `centers()`, like a Solution.
        Its `flows` are a table of t/day, its `variables` are the paper's, and `check()` tests them
        against constraints (2) to (11). It is proven if its gap is at most one part in 10**7.

    Notes
    -----
    The search starts from `solve(problem, centers, "cheapest")`, which gets a quarter of any time
    limit. The clock is read between steps, so a run can be late by one routing of the freight.
    The bound rises more slowly with many zones, or with more centers than the plan uses. An open
    center may be empty, and its place then means nothing. `variables` has zones × zones ×
    commodities numbers, and `flows`, `score()` and printing the plan all build it.

    An unreachable pair carries nothing. With no supply points, pooling can only send a zone's
    commodities through different centers.

    Examples
    --------
    >>> import locmodel as lm
    >>> problem = lm.co2_problem(lm.load_tokyo("all"))
    >>> plan = lm.solve_pooled(problem, centers=2)
    >>> plan.value < lm.solve(problem, centers=2).value, all(plan.check().values())
    (True, True)
    """
    freight, net = _network(problem)
    must, free = problem.choices(centers, fixed, forbidden, pooling=True)
    _check_reach(freight, net, np.append(must, free))
    budget, seconds = allowance(EFFORT, effort, time_limit)
    deadline = clock.now() + seconds
    search = Search(net, must, free)
    with suppress(NoRoute):  # split freight may still get through
        _start(search, problem, centers, time_limit, effort, progress)
    with bar(100, "Pooled model", "%", progress) as shown:
        tree = Tree(search, centers or len(must) + len(free), budget, deadline, shown)
        search.descend(search.sites, net.handled(search.flows), tree.late)
        bound = tree.run()
    proven = bound >= tree.cutoff
    if search.value == math.inf:
        plan = f"plan with {counted(centers, 'center')}" if centers else "plan"
        if proven:
            raise NoRoute(f"no {plan} can carry all the freight: too many pairs are unreachable")
        raise NoRoute(f"found no {plan} that reaches all the freight, though one may exist")

    return _plan(problem, freight, search, centers, bound, tree.late() and not proven)


def replay_pooled(
    problem: Problem, centers: int, sites: Ints, volume: Floats, bound: float
) -> PooledPlan:
    """A plan again, from its centers in use and their volumes. The bound is taken on trust."""
    freight, net = _network(problem)
    search = Search(net, *problem.choices(centers, (), (), pooling=True))
    search.route(sites, search.marginal_costs(sites, volume))
    return _plan(problem, freight, search, centers, bound, timed_out=False)


def _plan(
    problem: Problem,
    freight: Freight,
    search: Search,
    centers: int | None,
    bound: float,
    timed_out: bool,
) -> PooledPlan:
    used = search.net.handled(search.flows) > 0
    sites = np.union1d(search.sites[used], search.fixed)
    # Equation (7) opens exactly u centers, but an open one may stay empty, and then costs nothing.
    spare = np.setdiff1d(search.free, sites)[: max(0, (centers or 1) - len(sites))]
    sites = np.union1d(sites, spare)
    tons = np.zeros((len(sites), *search.net.tons.shape))
    tons[np.searchsorted(sites, search.sites[used])] = search.flows[used]
    return PooledPlan(
        problem, freight, as_positions(sites), frozen(tons), search.value, bound, timed_out
    )


def _network(problem: Problem) -> tuple[Freight, Network]:
    """The problem's objective, for each commodity and leg."""
    require_problem(problem)
    if (freight := problem.freight) is None:
        raise ValueError(
            "solve_pooled needs supply points and commodities, which a bare matrix lacks: "
            "make the problem from a Region, as by cost_problem(region)"
        )
    if problem.limited:
        raise ValueError(
            "solve_pooled cannot keep a capacity or a minimum: the printed equations have no limit "
            "on a center's size. Remove the limits, or use solve"
        )
    if problem.weights is None:
        raise ValueError(
            "a distance_problem has no inbound leg, so it has nothing to pool: use solve"
        )
    return freight, Network.of(freight, *problem.weights)


def _check_reach(freight: Freight, net: Network, sites: Ints) -> None:
    cut_off = net.tons.any(axis=0) & np.isinf(net.km[sites]).all(axis=0)
    if cut_off.any():
        # A region with no supply points still has one end for them, which every site reaches.
        names = [*(list(freight.region.supplies["name"]) or [""]), *freight.region.names]
        name = names[cut_off.argmax()]
        raise NoRoute(f"{name} has freight, but no site that may open can reach it")


def _start(
    search: Search,
    problem: Problem,
    centers: int | None,
    time_limit: float | None,
    effort: float,
    progress: bool | None,
) -> None:
    """Begin from the best plan with one center a zone, so that the answer is never worse."""
    banned = np.setdiff1d(np.arange(len(problem.operating)), np.append(search.fixed, search.free))
    rules: dict[str, Any] = {
        "fixed": search.fixed,
        "forbidden": as_positions(banned),
        "progress": progress,
    }
    if time_limit is None:
        plan = solve(problem, centers, "cheapest", effort=max(1, effort), **rules)
    else:
        plan = solve(problem, centers, "cheapest", time_limit=time_limit / 4, **rules)
    search.sites, search.flows, search.value = plan.sites, whole_zones(plan), plan.value
