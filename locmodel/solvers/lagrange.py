"""What the two Lagrangian solvers share: how reduced costs choose sites, and how they rule them out.

At given prices each site has a reduced cost, and the relaxation opens the free sites whose reduced
costs are lowest. It must open at least `need` of them, and has `room` for at most so many.
"""

import numpy as np

from ..checks import Floats, Ints


def number_picked(reduced_cost: Floats, need: int, room: int) -> int:
    """How many free sites the relaxation opens: those that lower its total, within the limits."""
    return min(max(need, int((reduced_cost < 0).sum())), room, len(reduced_cost))


def ranked(sites: Ints, reduced_cost: Floats) -> Ints:
    """These sites, from the lowest reduced cost to the highest."""
    return sites[np.argsort(reduced_cost[sites], kind="stable")]


def decided_sites(
    free: Ints, reduced_cost: Floats, need: int, room: int, bound: float, cutoff: float
) -> tuple[Ints, Ints]:
    """Reduced-cost fixing: the free sites that must stay closed, and those that must open.

    A site is decided if the other choice would raise the bound to the cutoff.
    """
    free = ranked(free, reduced_cost)
    costs = reduced_cost[free]
    count = number_picked(costs, need, room)
    # Opening a site that was not picked displaces the last one picked, or else adds to them.
    last = costs[count - 1] if count else -np.inf
    displaced = last if count == room else max(last, 0)
    if_opened = bound + costs[count:] - displaced
    # Closing a site that was picked brings in the next one, or else leaves one fewer.
    following = costs[count] if count < len(free) else np.inf
    replacement = following if count == need else min(following, 0)
    if_closed = bound - costs[:count] + replacement
    return free[count:][if_opened >= cutoff], free[:count][if_closed >= cutoff]
