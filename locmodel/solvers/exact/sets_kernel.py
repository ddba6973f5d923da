"""Under the nearest rule a set of sites is a whole plan, so the last sets can be tried one by one.

A set's bound is the Lagrangian bound with those sites picked. So only the sets whose reduced costs
add up to less than an allowance can beat the best plan. With the sites in that order, a depth-first
walk meets just those.
"""

import numpy as np

from ...checks import Floats, Ints
from ..jit import NONE, U, kernel, power
from .costs import Costs, excess


@kernel
def list_sets(reduced_cost: Floats, allowance: float, sets: Ints) -> int:
    """Write each set under the allowance into a row of `sets`, as places in the ascending `reduced_cost`.

    Returns their number, or one more than there are rows if they do not fit.
    """
    rows, size = sets.shape
    ahead = np.zeros(len(reduced_cost) + 1)  # the sum of the reduced costs before each
    for k in range(len(reduced_cost)):
        ahead[k + 1] = ahead[k] + reduced_cost[k]
    following = np.zeros(size, np.int64)  # [depth] the place to try next
    spent = np.zeros(size)  # [depth] the reduced cost of those chosen before
    found, depth = 0, 0
    while depth >= 0:
        k, missing = following[depth], size - depth
        if (
            k + missing > len(reduced_cost)
            or spent[depth] + ahead[k + missing] - ahead[k] >= allowance
        ):
            depth -= 1  # even the best sites that are left would cost too much
            continue
        following[depth] = k + 1
        if missing > 1:
            following[depth + 1] = k + 1
            spent[depth + 1] = spent[depth] + reduced_cost[k]
            depth += 1
        elif found == rows:
            return rows + 1
        else:
            for d in range(size):
                sets[found, d] = following[d] - 1
            found += 1
    return found


@kernel
def best_set(costs: Costs, sites: Ints, remote: Floats, sets: Ints) -> int:
    """The row of `sets` with the least value among those that keep the limits on size, or NONE.

    A set holds places in `sites`, and remote[k, l] is how far zone l finds sites[k]. Neighbouring
    rows begin alike, so what their first sites do for each zone is worked out once.
    """
    serve, operating, volume, exponent, least, most = costs
    zones, size = len(volume), sets.shape[1]
    # Row d holds each zone's nearest among a set's first d: how far, the site, its d, and its cost.
    near, site = np.full((size, zones), np.inf), np.zeros((size, zones), np.int64)
    slot, paid = np.zeros((size, zones), np.uint32), np.zeros((size, zones))
    handled, last = np.empty(size), U(size - 1)
    lowest, best = np.inf, NONE

    def is_nearer(k: int, j: int, d: int, l: int) -> bool:
        return (remote[k, l] < near[d, l]) | ((remote[k, l] == near[d, l]) & (j < site[d, l]))

    for row in range(len(sets)):
        shared = 0
        while row and shared < size - 1 and sets[row, shared] == sets[row - 1, shared]:
            shared += 1
        for d in range(shared, size - 1):
            k = sets[row, d]
            j = sites[k]
            for l in range(zones):
                nearer = is_nearer(k, j, d, l)
                near[d + 1, l] = min(remote[k, l], near[d, l])
                site[d + 1, l] = j if nearer else site[d, l]
                slot[d + 1, l] = d if nearer else slot[d, l]
                paid[d + 1, l] = serve[j, l] if nearer else paid[d, l]

        k = sets[row, last]
        j, total, won = sites[k], 0.0, 0.0
        handled[:] = 0.0
        for l in range(zones):
            nearer = is_nearer(U(k), j, last, l)  # used as 0 or 1, to spare a branch
            total += serve[U(j), l] * nearer + paid[last, l] * (not nearer)
            won += volume[l] * nearer
            handled[slot[last, l]] += volume[l] * (not nearer)
        handled[last] = won
        for d in range(size):
            j = sites[sets[row, d]]
            total += operating[j] * power(handled[d], exponent)
            if excess(handled[d], least[j], most[j]):
                total = np.inf
        if total < lowest:
            lowest, best = total, row
    return best
