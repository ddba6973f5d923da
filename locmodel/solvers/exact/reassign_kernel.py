"""Under the cheapest rule, move zones between centers and centers between sites, compiled."""

from typing import NamedTuple

import numpy as np

from ...checks import Bools, Floats, Ints
from ..jit import IMPROVED, kernel, power, step
from .costs import Costs


class Assigned(NamedTuple):
    sites: Ints
    assignment: Ints  # [l]
    handled: Floats  # [j] filled in by `reassign`


@kernel
def reassign(
    costs: Costs,
    by_zone: Floats,
    plan: Assigned,
    movable: Bools,
    scratch: Floats,
    epsilon: float,
    rounds: int,
) -> bool:
    """Improve a plan in place under the cheapest rule, and say whether `rounds` sufficed.

    This is Maranzana's (1963) alternation, with rent: move each zone to the center where it adds
    least, and when none moves, move each center to the best site for its zones. `by_zone` is
    costs.serve transposed, `scratch` has an entry for each site, and a volume of `epsilon` is rounding.
    """
    sites, assignment, handled = plan
    last = np.inf
    for _ in range(rounds):
        total = 0.0
        for j in range(len(handled)):
            handled[j] = 0.0
        for l in range(len(assignment)):
            handled[assignment[l]] += costs.volume[l]
            total += costs.serve[assignment[l], l]
        for s in range(len(sites)):
            total += costs.operating[sites[s]] * power(handled[sites[s]], costs.exponent)
        if not total < last * IMPROVED:
            return True
        last = total
        if not _move_zones(costs, plan, epsilon):
            for s in range(len(sites)):
                if movable[sites[s]]:
                    _move_center(costs, by_zone, plan, movable, s, scratch)
    return False


@step
def _move_zones(costs: Costs, plan: Assigned, epsilon: float) -> bool:
    """Send each zone to the center where it adds least. Returns whether any has moved."""
    serve, operating, volume, exponent, _, _ = costs
    sites, assignment, handled = plan
    moved = False
    for l in range(len(volume)):
        home, lowest = assignment[l], np.inf
        left = handled[home] - volume[l]
        handled[home] = left if left > epsilon else 0.0
        for s in range(len(sites)):
            j = sites[s]
            growth = power(handled[j] + volume[l], exponent) - power(handled[j], exponent)
            cost = serve[j, l] + operating[j] * growth
            if cost < lowest or (cost == lowest and j == home):
                lowest, assignment[l] = cost, j
        handled[assignment[l]] += volume[l]
        moved |= assignment[l] != home
    return moved


@step
def _move_center(
    costs: Costs, by_zone: Floats, plan: Assigned, movable: Bools, s: int, cost: Floats
) -> None:
    """Move center s, if it has any zones, to the free site that serves them for least."""
    sites, assignment, handled = plan
    home, has_zones = sites[s], False
    size = power(handled[home], costs.exponent)
    for j in range(len(cost)):
        cost[j] = costs.operating[j] * size if movable[j] else np.inf
    for l in range(len(assignment)):
        if assignment[l] == home:
            has_zones = True
            for j in range(len(cost)):
                cost[j] += by_zone[l, j]
    if not has_zones:
        return
    for other in range(len(sites)):
        if other != s:
            cost[sites[other]] = np.inf
    sites[s] = 0
    for j in range(len(cost)):
        if cost[j] < cost[sites[s]]:
            sites[s] = j
    for l in range(len(assignment)):
        if assignment[l] == home:
            assignment[l] = sites[s]
