"""The Lagrangian bound of the pooled model: put a price on constraints (2) and (3).

Each site then trades alone. For any prices, all the freight at those prices, plus the reduced costs of the
sites that must open and of the best of the others, is at most the optimum.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...checks import Bools, Floats, Ints
from ...equations import Network
from ...freight import operating_cost
from ..lagrange import decided_sites, ranked
from .kernel import trade

STEPS = 20  # in a round
MEMORY = 0.7  # how much of a step's direction is that of the step before
BATCH = 5_000_000  # prices read in one call of the kernel, which Ctrl-C cannot stop
EACH_CALL = 3_000  # the Python around a call, in prices read


@dataclass
class Node:
    """A set of plans. A site that is neither `opened` nor `free` is closed."""

    bound: float
    opened: Bools  # it counts toward the number of centers, though it may stay empty
    free: Bools
    low: Floats  # the range of each site's volume
    high: Floats
    price: Floats  # [k, n] where the steps begin


class Ascent:
    """Subgradient steps on one node's prices. `bound`, `reduced_cost` and `node.price` are the best yet."""

    def __init__(
        self, net: Network, node: Node, centers: int, spend: Callable[[float], bool]
    ) -> None:
        self.net, self.node, self.centers = net, node, centers
        self.spend = spend  # takes work done, and says whether to stop
        self.bound, self.step = -np.inf, 1.0
        self.direction = np.zeros(net.tons.size)
        self.reduced_cost, self.volume = np.zeros((2, len(net.km)))
        # Each site's means over the latest steps, which show what the relaxation mixes.
        self.use, self.mean_volume, self.mean_rent = np.zeros((3, len(net.km)))
        self.trade(node.price, np.flatnonzero(node.opened | node.free), self.reduced_cost)

    def trade(self, price: Floats, sites: Ints, reduced_cost: Floats) -> Floats:
        node, size, taken = self.node, BATCH // price.size + 1, np.zeros(price.size)
        for first in range(0, len(sites), size):
            batch = sites[first : first + size]
            trade(*self.net, price, batch, node.low, node.high, reduced_cost, self.volume, taken)
        self.stop = self.spend(len(sites) * price.size + EACH_CALL)
        return taken

    def ranked(self, reduced_cost: Floats) -> tuple[Ints, Ints]:
        """The free sites for which there is room, and the rest, each with the best first."""
        free, room = np.flatnonzero(self.node.free), self.centers - self.node.opened.sum()
        free = ranked(free, reduced_cost)
        return free[:room], free[room:]

    def round(self, target: float) -> None:
        """Take some steps toward a bound of `target`."""
        net, node, tons = self.net, self.node, self.net.tons.ravel()
        opened = np.flatnonzero(node.opened)
        best, _ = self.ranked(self.reduced_cost)
        prices, reduced_cost = np.empty((STEPS + 1, len(tons))), self.reduced_cost.copy()
        prices[0], solved_at = node.price.ravel(), np.zeros(len(reduced_cost), int)
        for now in range(STEPS):
            price, chosen = prices[now].reshape(net.tons.shape), np.append(opened, best)
            taken = self.trade(price, chosen, reduced_cost)
            solved_at[chosen] = now
            # Since a site was last solved, its reduced cost can have fallen by at most the sum of
            # tonnes × rise in price. So only the sites that could now be picked are solved again.
            risen = (np.maximum(prices[now] - prices[: now + 1], 0) * tons).sum(axis=1)
            least = reduced_cost - risen[solved_at]
            worst_picked = reduced_cost[best].max(initial=-np.inf)
            could_be_picked = node.free & (solved_at < now) & (least < worst_picked)
            if could_be_picked.any():
                self.trade(price, np.flatnonzero(could_be_picked), reduced_cost)
                solved_at[could_be_picked] = now
            before = best
            best, _ = self.ranked(np.where(solved_at == now, reduced_cost, np.inf))
            if set(best) != set(before):
                chosen = np.append(opened, best)
                taken = self.trade(price, chosen, reduced_cost)

            bound = float((tons * prices[now]).sum() + reduced_cost[chosen].sum())
            if bound > self.bound:
                self.bound, node.price = bound, price.copy()
            self.record(chosen)
            subgradient = (tons - taken) / np.where(tons > 0, tons, 1)
            size = (tons * subgradient**2).sum()
            if self.bound >= target or self.stop or size < 1e-8 * tons.sum():
                break
            self.direction = MEMORY * self.direction + (1 - MEMORY) * subgradient
            length = self.step * (target - self.bound) / size
            prices[now + 1] = prices[now] + length * self.direction
        self.trade(node.price, np.flatnonzero(node.opened | node.free), self.reduced_cost)

    def record(self, chosen: Ints) -> None:
        volume = self.volume[chosen]
        rent = operating_cost(self.net.operating[chosen], volume, self.net.exponent)
        weight = 1 / STEPS if self.use.any() else 1
        for mean, latest in (
            (self.use, volume > 0),
            (self.mean_volume, volume),
            (self.mean_rent, rent),
        ):
            mean *= 1 - weight
            mean[chosen] += weight * latest

    def fix(self, cutoff: float) -> None:
        """Close or open each site that its reduced cost decides."""
        node, room = self.node, self.centers - int(self.node.opened.sum())
        free = np.flatnonzero(node.free)
        closed, opened = decided_sites(free, self.reduced_cost, 0, room, self.bound, cutoff)
        node.opened[opened] = True
        node.free[opened] = node.free[closed] = False
