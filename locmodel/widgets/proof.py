"""A bound for a plan that is already on show, from work that a newer change can stop."""

import math
from dataclasses import replace

from ..scenarios.scenario import Scenario, Watch, Watched
from ..solution import Solution
from ..solvers.exact import EFFORT, Tree


def prove(
    scenario: Scenario, plan: Solution, effort: float, watch: Watch | None = None
) -> Solution:
    """The second half of `solve`: this plan or a better one, with a bound."""
    search = Watched(scenario, plan.problem, scenario.centers, watch)
    search.offer(plan.sites.copy(), plan.assignment.copy())
    bound = Tree(search, EFFORT * effort).run()
    return replace(search.solution(), bound=bound, proven=bound >= search.value)


def verdict(plan: Solution, best: Solution) -> str:
    """What `prove`'s answer says of the plan that it began from."""
    if best.value < plan.value * (1 - 1e-9):
        saving = 100 * (1 - best.value / plan.value)
        return f"Not optimal: a longer search saves {saving:.2g}% or more."
    if best.proven:
        return "Proven optimal."
    if best.gap is None:
        return "Not proven: Search longer works out a bound."
    most = math.ceil(1e4 * best.gap) / 100
    return f"Not proven: a better plan could save at most {most:.2f}%."
