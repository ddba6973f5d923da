"""Under the nearest rule a set of sites is a whole plan, so the last sets can be tried one by one.

A set's bound is the Lagrangian bound with those sites picked. So only the sets whose reduced costs
add up to less than an allowance can beat the best plan. With the sites in that order, a depth-first
walk meets just those.
"""

from typing import Any

import numpy as np

from ...checks import Floats, Ints
from ..jit import NONE, SMALL, U, kernel, power, run_kernel
from .costs import Costs, excess


def list_sets(reduced_cost: Floats, allowance: float, sets: Ints) -> int:
    """Write each set under the allowance into a row of `sets`, as places in `reduced_cost`.

    That must be ascending. Returns their number, or one more than there are rows if they do not fit.
    """
    ahead, size = np.append(0.0, np.cumsum(reduced_cost)), sets.shape[1]
    scratch = np.zeros(size, np.int64), np.zeros(size)
    small = len(reduced_cost) ** 2 <= SMALL
    return int(run_kernel(_walk, small, reduced_cost, ahead, allowance, sets, *scratch))


@kernel
def _walk(
    reduced_cost: Floats,
    ahead: Floats,
    allowance: float,
    sets: Ints,
    following: Ints,
    spent: Floats,
) -> int:
    """`ahead[k]` is the sum of the reduced costs before place k.

    At each depth, `following` is the place to try next, and `spent` the sum for the places chosen.
    """
    rows, size = sets.shape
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


def best_set(costs: Costs, sites: Ints, remote: Floats, sets: Ints) -> int:
    """The row of `sets` with the least value among those that keep the limits on size, or NONE.

    A set holds places in `sites`, and remote[k, l] is how far zone l finds sites[k].
    """
    shape = sets.shape[1], len(costs.volume)
    nearest = (
        np.full(shape, np.inf),
        *(np.zeros(shape, kind) for kind in (np.int64, np.uint32, float)),
    )
    small = len(sets) * len(costs.volume) <= 100 * SMALL
    scratch = *nearest, np.empty(shape[0])
    return int(run_kernel(_try_sets, small, costs, sites, remote, sets, *scratch))


@kernel
def _try_sets(
    costs: Costs, sites: Ints, remote: Floats, sets: Ints,
    near: Floats, site: Ints, slot: Any, paid: Floats, handled: Floats,
) -> int:  # fmt: skip
    """Neighbouring sets begin alike, so what their first sites do for each zone is worked out once.

    Row d of `near`, `site`, `slot` and `paid` describes each zone's nearest among a set's first d
    sites: its distance, its position, its place in the set, and the cost of serving from it.
    """
    serve, operating, volume, exponent, least, most = costs
    zones, size = len(volume), sets.shape[1]
    last = U(size - 1)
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
        for d in range(size):
            handled[d] = 0.0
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
