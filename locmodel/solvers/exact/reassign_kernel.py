"""Under the cheapest rule, move zones between centers and centers between sites, compiled."""

import numpy as np

from ...checks import Bools, Floats, Ints
from ..jit import IMPROVED, kernel, power
from .costs import EPSILON, Costs


@kernel
def reassign(
    costs: Costs, by_zone: Floats, sites: Ints, assignment: Ints, movable: Bools, rounds: int
) -> bool:
    """Improve a plan in place under the cheapest rule, and say whether `rounds` sufficed.

    This is Maranzana's (1963) alternation, with rent: move each zone to the center where it adds
    least, and when none moves, move each center to the best site for its zones.
    `by_zone` is costs.serve transposed.
    """
    serve, operating, volume, exponent, _, _ = costs
    handled, last = np.zeros(len(serve)), np.inf
    for _ in range(rounds):
        handled[:] = 0.0
        total = 0.0
        for l in range(len(volume)):
            handled[assignment[l]] += volume[l]
            total += serve[assignment[l], l]
        for j in sites:
            total += operating[j] * power(handled[j], exponent)
        if not total < last * IMPROVED:
            return True
        last = total
        if not _move_zones(costs, sites, assignment, handled):
            _move_centers(costs, by_zone, sites, assignment, handled, movable)
    return False


@kernel
def _move_zones(costs: Costs, sites: Ints, assignment: Ints, handled: Floats) -> bool:
    serve, operating, volume, exponent, _, _ = costs
    epsilon, moved = volume.sum() * EPSILON, False
    for l in range(len(volume)):
        home, lowest = assignment[l], np.inf
        left = handled[home] - volume[l]
        handled[home] = left if left > epsilon else 0.0
        for j in sites:
            growth = power(handled[j] + volume[l], exponent) - power(handled[j], exponent)
            cost = serve[j, l] + operating[j] * growth
            if cost < lowest or (cost == lowest and j == home):
                lowest, assignment[l] = cost, j
        handled[assignment[l]] += volume[l]
        moved |= assignment[l] != home
    return moved


@kernel
def _move_centers(
    costs: Costs, by_zone: Floats, sites: Ints, assignment: Ints, handled: Floats, movable: Bools
) -> None:
    operating, cost = costs.operating, np.empty(len(movable))
    for s in range(len(sites)):
        home = sites[s]
        members = np.flatnonzero(assignment == home)
        if len(members) == 0 or not movable[home]:
            continue
        size = power(handled[home], costs.exponent)
        for j in range(len(cost)):
            cost[j] = operating[j] * size if movable[j] else np.inf
        for l in members:
            for j in range(len(cost)):
                cost[j] += by_zone[l, j]
        for j in sites:
            if j != home:
                cost[j] = np.inf
        sites[s] = cost.argmin()
        for l in members:
            assignment[l] = sites[s]
