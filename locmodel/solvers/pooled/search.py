"""Good plans for the pooled model: route the freight, move the centers to it, and repeat."""

import math
from collections.abc import Callable

import numpy as np

from ...checks import Floats, Ints
from ...equations import Network
from ...freight import operating_cost

# Work is counted in prices read by the kernel. These are a linear program's costs in that unit.
EACH_PROGRAM, EACH_FLOW = 1e5, 250


class Search:
    """The best plan so far: its `sites`, `flows` and `value`."""

    def __init__(self, net: Network, fixed: Ints, free: Ints) -> None:
        self.net, self.fixed, self.free = net, fixed, free
        self.sites, self.flows = fixed[:0], np.zeros((0, *net.tons.shape))
        self.value, self.work = math.inf, 0.0
        self.tried: set[frozenset[int]] = set()

    def rents(self, sites: Ints, volume: Floats) -> Floats:
        return operating_cost(self.net.operating[sites], volume, self.net.exponent)

    def marginal_costs(self, sites: Ints, volume: Floats) -> Floats:
        """The slope of each operating cost. The tangent there never lies under the curve."""
        return self.net.exponent * self.rents(sites, volume) / volume

    def route(self, sites: Ints, marginal_cost: Floats) -> tuple[Floats, float] | None:
        """The best flows at these marginal costs, and their true value. A better plan is kept."""
        net = self.net
        self.work += len(net.tons) * EACH_PROGRAM + len(sites) * net.tons.size * EACH_FLOW
        if (flows := net.route(sites, marginal_cost)) is None:
            return None
        value = net.carriage(sites, flows) + float(self.rents(sites, net.handled(flows)).sum())
        if value < self.value:
            self.sites, self.flows, self.value = sites, flows, value
        return flows, value

    def descend(self, sites: Ints, volume: Floats, stop: Callable[[], bool]) -> None:
        """From these centers and a guess at their volumes. No round is worse than the last."""
        if (key := frozenset(sites.tolist())) in self.tried:
            return
        self.tried.add(key)
        last = math.inf
        while (used := volume > 0).any() and not stop():
            sites, volume = sites[used], volume[used]
            routed = self.route(sites, self.marginal_costs(sites, volume))
            if routed is None:
                return
            flows, value = routed
            gain, last = last - value, value
            if gain < 1e-6 * value or value - 3 * gain > self.value:  # settled, or too far behind
                return
            volume, before = self.net.handled(flows), sites
            sites = self.relocate(sites, flows)
            if (sites == before).all() and not self.net.operating.any():
                return

    def relocate(self, sites: Ints, flows: Floats) -> Ints:
        """Move each center that is not fixed to the site where its own freight costs least."""
        net, sites = self.net, sites.copy()
        for s in np.flatnonzero(~np.isin(sites, self.fixed)):
            options = np.append(sites[s], np.setdiff1d(self.free, sites))
            ends = np.flatnonzero(flows[s].any(axis=0))
            km = net.km[np.ix_(options, ends)]
            reached = np.isfinite(km).all(axis=1)
            options, km = options[reached], km[reached]
            cost_per_km = (flows[s] * net.rate).sum(axis=0)[ends]
            carriage = (km * cost_per_km).sum(axis=1)
            rent = self.rents(options, net.handled(flows[[s]]))
            sites[s] = options[(carriage + rent).argmin()]
        return sites
