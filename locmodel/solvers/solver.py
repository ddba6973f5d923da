"""Our solver: swap search for a good plan, then branch and bound for a proof."""

import math
import time
from dataclasses import replace

from ..checks import number, warn
from ..problem import Problem, Sites
from ..solution import Solution
from .branch import Tree
from .swap import Search

VERSION = 1  # part of the fingerprint of saved proofs
EFFORT = 1e9  # matrix entries visited when there is no time limit: one to three seconds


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
) -> Solution:
    """The best plan found with `centers` sites (None: any number), and a bound on all others.

    `assign` is "nearest" (the default where there are distances) or "cheapest". With no
    `time_limit` the work is short and fixed (`effort` multiplies it), so the answer is repeatable.
    With one, in seconds, the work goes on until `proven`, or else the solution says `timed_out`.
    """
    budget, deadline = EFFORT * number("effort", effort), math.inf
    if time_limit is not None:
        if effort != 1:
            warn("effort has no effect with a time_limit: the work goes on until the time is up")
        budget, deadline = math.inf, time.monotonic() + number("time_limit", time_limit)
    search = Search(problem, centers, assign, seed, fixed, forbidden, deadline)
    search.explore(descents(problem, search.nearest))
    if search.limited:  # no zone is served for less than its cheapest site asks
        return replace(search.solution(), bound=float(problem.serve.min(axis=1).sum()))
    bound = Tree(search, budget).run()
    proven = bound >= search.value
    return replace(
        search.solution(), bound=bound, proven=proven, timed_out=search.late and not proven
    )


def descents(problem: Problem, nearest: bool) -> int:
    """The bound guides the search well under the cheapest rule, and poorly under the nearest."""
    most = 400 if nearest else 10
    return max(1, min(most, int(most * 2e5 / problem.serve.size)))
