"""Branch and bound for the pooled model: on which sites open, and on how much each handles."""

import heapq
import itertools
import math
from copy import deepcopy
from typing import Any

import numpy as np

from .. import clock
from .bound import Ascent, Node
from .plan import TOLERANCE
from .search import Search

# A round stalls if it closes less of the gap than this share. After so many stalls, we branch.
ROOT_PATIENCE, NODE_PATIENCE = (0.03, 8), (0.15, 2)
SHRINK = 0.6  # the factor on the step's length after each stall
# Steps aim past the cutoff by this fraction of the gap, or they would never reach it.
OVERSHOOT = 0.1
LEAST_USE = 0.1  # a site that the relaxation opens less often is left out of a trial plan
RANGE_GAIN = 0.3  # branch on a site's volume if its chord accounts for this fraction of the gap
FULL_USE = 1.05  # above 1, so that sites which always open are still ranked by their volume
FEW_SITES = 20  # a linear program on more is too slow to serve as a bound


class Tree:
    """The sets of plans not yet ruled out. The best plan so far lives in `search`."""

    def __init__(
        self, search: Search, centers: int, budget: float, deadline: float, bar: Any
    ) -> None:
        self.search, self.net, self.centers = search, search.net, centers
        self.budget, self.deadline, self.bar = budget, deadline, bar
        self.work, self.began = 0.0, clock.now()
        # No plan costs as much as this, so it stands for the best value until a plan is found.
        net, sites = self.net, np.arange(len(self.net.km))
        self.total = net.tons[:, net.supplies :].sum()
        farthest = net.km.max(axis=0, initial=0, where=np.isfinite(net.km))
        carriage = (net.tons * net.rate * farthest).sum()
        self.ceiling = 2 * float(carriage + search.rents(sites, self.total).sum()) + 1

    @property
    def cutoff(self) -> float:
        """A set whose bound reaches this holds no better plan."""
        return min(self.search.value * (1 - TOLERANCE), self.ceiling)

    def late(self) -> bool:
        return clock.now() >= self.deadline

    def spent(self, work: float = 0) -> bool:
        """Count more work, show it, and say whether the effort or the time is used up."""
        self.work += work
        share = max(
            (self.work + self.search.work) / (self.budget or 1),
            (clock.now() - self.began) / max(self.deadline - self.began, 1e-9),
        )
        self.bar.update(min(100, int(100 * share)) - self.bar.n)
        return share >= 1

    def run(self) -> float:
        """Work until the proof is complete or the effort is spent, and return the bound."""
        root, tie_breaker = self.root(), itertools.count()
        waiting = [(root.bound, next(tie_breaker), root)]
        while waiting and waiting[0][0] < self.cutoff:
            node = heapq.heappop(waiting)[2]
            for child in self.expand(node, ROOT_PATIENCE if node is root else NODE_PATIENCE):
                heapq.heappush(waiting, (child.bound, next(tie_breaker), child))
            if self.spent():
                break
        return min(waiting[0][0], self.cutoff) if waiting else self.cutoff

    def root(self) -> Node:
        """The first prices are the carriage to the nearest center, and a share of the rest."""
        search, net, sites = self.search, self.net, np.arange(len(self.net.km))
        opened, free = np.isin(sites, search.fixed), np.isin(sites, search.free)
        km = net.km[search.sites if len(search.sites) else opened | free].min(axis=0)
        price = net.rate * np.where(np.isfinite(km), km, 0)
        if search.value < math.inf:
            rest = search.value - (net.tons * price).sum()
            price[:, net.supplies :] += rest / (self.total or 1)
        return Node(0.0, opened, free, np.zeros(len(sites)), np.full(len(sites), self.total), price)

    def expand(self, node: Node, patience: tuple[float, int]) -> list[Node]:
        """Raise the node's bound, and return the sets that remain of it."""
        gain, stalls = patience
        self.apply_count(node)
        ascent = Ascent(self.net, node, self.centers, self.spent)
        while stalls:
            before = ascent.bound
            gap = min(self.cutoff - node.bound, 0.01 * self.cutoff)
            ascent.round(target=self.cutoff + OVERSHOOT * gap)
            node.bound = max(node.bound, ascent.bound)
            stalled = before > -math.inf and ascent.bound - before <= gain * (self.cutoff - before)
            if stalled and node.bound < self.cutoff and 2 * self.search.work <= self.work:
                self.try_plan(ascent)
            if node.bound >= self.cutoff:
                return []
            ascent.fix(self.cutoff)
            self.apply_count(node)
            if self.spent():
                return [node]
            if stalled:
                ascent.step, stalls = ascent.step * SHRINK, stalls - 1
        return self.split(node, ascent) if node.free.any() else self.finish(node)

    def apply_count(self, node: Node) -> None:
        """Close the free sites if there is room for none, and open them if there is for all."""
        if node.opened.sum() + node.free.sum() <= min(self.centers, FEW_SITES):
            node.opened |= node.free
            node.free[:] = False
        if node.opened.sum() == self.centers:
            node.free[:] = False

    def try_plan(self, ascent: Ascent) -> None:
        """Make a plan from the sites that the relaxation uses most."""
        sites = np.append(np.flatnonzero(ascent.node.opened), ascent.ranked(-ascent.use)[0])
        sites = sites[ascent.use[sites] > LEAST_USE]
        self.search.descend(sites, ascent.mean_volume[sites] / ascent.use[sites], self.spent)

    def split(self, node: Node, ascent: Ascent) -> list[Node]:
        """Branch where the relaxation gains most by mixing plans."""
        sites, volume = np.arange(len(node.free)), ascent.mean_volume
        gain = (self.search.rents(sites, volume) - ascent.mean_rent) * (node.opened | node.free)
        j = int(gain.argmax())
        gains_little = gain[j] < RANGE_GAIN * (self.cutoff - node.bound)
        is_inside_range = node.low[j] < volume[j] < node.high[j]
        if gains_little or not is_inside_range:
            doubt = volume * (FULL_USE - ascent.use)
            j = int(np.where(node.free, doubt, -1).argmax())
        elif node.opened[j]:
            return _divide(node, j, volume[j])
        yes, no = deepcopy(node), deepcopy(node)
        yes.opened[j], yes.free[j], no.free[j] = True, False, False
        return [yes, no]

    def finish(self, node: Node) -> list[Node]:
        """With the sites settled, a linear program bounds the rest (Falk and Soland's method).

        It takes each operating cost as the chord over its range, which lies under the curve.
        """
        search, sites = self.search, np.flatnonzero(node.opened)
        low, high = node.low[sites], node.high[sites]
        slope = (search.rents(sites, high) - search.rents(sites, low)) / (high - low)
        if (routed := search.route(sites, slope)) is None:
            return []
        volume, value = self.net.handled(routed[0]), routed[1]
        chord = search.rents(sites, low) + slope * (volume - low)
        error = search.rents(sites, volume) - chord
        node.bound = max(node.bound, value - float(error.sum()))
        s = error.argmax()
        if node.bound >= self.cutoff or not low[s] < volume[s] < high[s]:
            return []
        return _divide(node, sites[s], volume[s])


def _divide(node: Node, j: int, volume: float) -> list[Node]:
    """The plans in which site j handles at most this volume, and those in which at least."""
    less, more = deepcopy(node), deepcopy(node)
    less.high[j] = more.low[j] = volume
    return [less, more]
