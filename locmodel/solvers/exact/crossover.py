"""Take the better parts of two p-median plans.

With many centers, two good plans differ in several places that have nothing to do with each other,
and each is better in some. No single swap can bring such a part across.
"""

import numpy as np

from ...checks import Floats, Ints


def cross(serve: Floats, ours: Ints, theirs: Ints) -> Ints:
    """`ours`, with those parts of `theirs` that lower the total most and open no more sites."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    count, zones = len(serve), np.arange(serve.shape[1])
    side = np.isin(np.arange(count), theirs).astype(int) - np.isin(np.arange(count), ours)
    a, b = (sites[serve[sites].argmin(axis=0)] for sites in (ours, theirs))
    # Two sites are in one part if a zone passes between them. A site of both plans joins nothing.
    linked = (side[a] != 0) & (side[b] != 0)
    graph = coo_array((np.ones(linked.sum()), (a[linked], b[linked])), (count, count))
    part = connected_components(graph, directed=False)[1]
    change = np.bincount(part[np.where(side[a], a, b)], serve[b, zones] - serve[a, zones], count)
    extra = np.bincount(part, side, count)

    # A knapsack: for each number of extra sites, the best set of parts.
    best: dict[float, tuple[float, tuple[int, ...]]] = {0: (0.0, ())}
    for p in np.unique(part[side != 0]).tolist():
        for used, (total, parts) in list(best.items()):
            if total + change[p] < best.get(used + extra[p], (np.inf,))[0]:
                best[used + extra[p]] = total + change[p], (*parts, p)
    taken = np.isin(part, min(option for used, option in best.items() if used <= 0)[1])
    return np.union1d(ours[~(taken & (side < 0))[ours]], np.flatnonzero(taken & (side > 0)))
