"""Branch and bound: split the plans into sets until the Lagrangian bound rules each set out."""

import heapq
import itertools
import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..checks import Bools, Floats, Ints
from ..freight import operating_cost
from .bound_kernel import Costs, Pairs, ascend, enumerate_sets, list_pairs
from .crossover import cross
from .swap import Search

TOLERANCE = 1e-9  # a plan is proven if no other can be better by this fraction
CLOSED, FREE, OPEN = -1, 0, 1
STEPS = 40  # subgradient steps between two looks at the clock, the sites and the best plan
# A round of steps stalls if it closes less of the gap than this. It is then time for shorter steps,
# and after so many stalls for a branch. The root serves the whole tree, so it gets more patience.
ROOT_GAIN, ROOT_STALLS = 0.02, 10
NODE_GAIN, NODE_STALLS = 0.15, 2
SHRINK = 0.6
FEW_SETS = 60_000  # trying this many sets of sites takes about as long as two more branches


@dataclass
class Node:
    """A set of plans."""

    bound: float
    status: Any  # CLOSED, FREE or OPEN, for each site
    price: Floats  # where the subgradient steps begin
    pairs: tuple[tuple[int, int, bool], ...] = ()  # zone, site, and whether it serves the zone


class Tree:
    """The sets not yet ruled out. The best plan so far lives in `search`."""

    def __init__(self, search: Search, budget: float) -> None:
        self.search, self.budget = search, budget
        self.work = self.search_work = 0.0  # in matrix entries visited: effort without a clock
        charge, operating = np.zeros_like(search.costs.operating), search.costs.operating
        # Fixed charges: a site on the open branch is one in use, so it pays for certain.
        if (
            search.costs.exponent == 0
            and search.costs.volume.all()
            and not (search.nearest or len(search.fixed))
        ):
            charge, operating = operating, charge
        self.costs = Costs(
            search.costs.serve, charge, operating, search.costs.volume, search.costs.exponent
        )
        self.concave = bool(operating.any())
        self.integral = not self.concave and not any(
            (a % 1).any() for a in (charge, *search.costs.serve)
        )
        self.everywhere = np.ones(search.costs.serve.shape, bool)

        # The first prices are what each zone costs in the best plan, so they sum to its value.
        at, zones = search.assignment, np.arange(len(search.costs.volume))
        handled = search.problem.handled(at)
        rent = operating_cost(search.costs.operating, handled, search.costs.exponent)
        share = (rent / np.where(handled > 0, handled, 1))[at] * search.costs.volume
        price = search.costs.serve[at, zones] + share
        # A zone's price moves in proportion to its size.
        self.floor = search.costs.serve.min(axis=0)
        size = search.costs.serve.mean(axis=0) - self.floor + share
        size = size / (size.mean() or 1) + 1e-4
        self.scale = size * max((price - self.floor).mean(), 1e-6 * price.mean())

        status = np.where(search.movable, FREE, CLOSED).astype(np.int8)
        status[search.fixed] = OPEN
        self.ticket = itertools.count()
        self.waiting = [(0.0, next(self.ticket), Node(0.0, status, price))]

    @property
    def cutoff(self) -> float:
        """A set whose bound reaches this holds no better plan."""
        value = self.search.value
        slack = TOLERANCE * value
        return value - (max(slack, 1 - slack - 1e-6) if self.integral else slack)

    @property
    def spent(self) -> bool:
        return self.work + self.search_work > self.budget or self.search.late

    def run(self) -> float:
        """Work until the proof is complete or the effort is spent, and return the bound."""
        node, root = None, True
        while node or (self.waiting and self.waiting[0][0] < self.cutoff):
            node = node or heapq.heappop(self.waiting)[2]
            children = self.expand(node, root)
            # Go on into the first child: diving meets good plans early.
            node, root = children.pop(0) if children and not self.spent else None, False
            for child in children:
                heapq.heappush(self.waiting, (child.bound, next(self.ticket), child))
            if node is None and self.spent:
                break
        if not self.waiting or self.waiting[0][0] >= self.cutoff:
            return self.search.value
        bound = self.waiting[0][0] * (1 - 1e-12)
        return float(math.ceil(bound - 1e-6)) if self.integral else bound

    def expand(self, node: Node, root: bool) -> list[Node]:
        """Raise the node's bound, and return the sets that remain of it."""
        search, status = self.search, node.status
        price, direction = node.price.astype(float), np.zeros(len(node.price))
        step, best, stalls, use = 1.0, -math.inf, 0, np.zeros(len(status))
        while True:
            if node.bound >= self.cutoff or (allowed := self.allowed(node)) is None:
                return []
            sites, opened = np.flatnonzero(status != CLOSED), int((status == OPEN).sum())
            need, room = max(0, search.low * search.nearest - opened), search.high - opened
            cap = price + 0.3 * np.abs(price - self.floor) + 0.2 * self.scale
            pairs = Pairs(
                sites, *list_pairs(search.costs.serve, allowed[0], sites, allowed[1], cap)
            )
            bound, at_best, worth, owner, site_use, pair_use = ascend(
                self.costs, pairs, status[sites] == OPEN, allowed[1], need, room, price, direction,
                cap, self.scale, node.bound, search.value, self.cutoff, step, STEPS,
            )  # fmt: skip
            self.work += len(sites) * len(price) + 2e5
            self.work += STEPS * (len(pairs.zone) * (5 if self.concave else 1) + 20 * len(price))
            use *= 0.5
            use[sites] += site_use * (1 if best == -math.inf else 0.5)

            closed = (bound - best) / max(self.cutoff - best, 1e-300) if best > -math.inf else 1
            if closed < (ROOT_GAIN if root else NODE_GAIN):
                step, stalls = step * SHRINK, stalls + 1
            if bound > best:
                best, node.price, node.bound = bound, at_best, max(node.bound, bound)
            else:
                price[:] = node.price
            self.follow(status, sites, owner, use, root)
            if node.bound >= self.cutoff or self.enumerate(status, sites, worth, bound):
                return []
            self.fix(status, sites, worth, bound, need, room)
            if self.spent:
                return [node]
            if stalls >= (ROOT_STALLS if root else NODE_STALLS):
                return self.split(node, use, pairs, pair_use)

    def allowed(self, node: Node) -> tuple[Bools, Ints] | None:
        """Which site may serve which zone, and which must. None if nothing is left to decide."""
        search, status, zones = self.search, node.status, len(node.price)
        opened = np.flatnonzero(status == OPEN)
        if len(opened) == search.high:
            status[status == FREE] = CLOSED
        sites = np.flatnonzero(status != CLOSED)
        if len(opened) > search.high or len(sites) < (search.low if search.nearest else 1):
            return None
        usable, tied = self.everywhere, np.full(zones, -1)
        if search.nearest:
            if len(sites) in (len(opened), search.low):
                search.offer(sites, search.problem.nearest(sites))
                return None
            if len(opened):  # no zone passes an open center by
                usable = search.problem.rank <= search.problem.rank[opened].min(axis=0)
            return usable, np.arange(zones) if search.problem.sites_are_zones else tied
        if node.pairs:
            usable = usable.copy()
            for l, j, serves in node.pairs:
                if serves:
                    usable[:, l], tied[l] = False, j
                usable[j, l] = serves
        if self.concave or len(sites) == len(opened):
            options = usable[sites].sum(axis=0)
            if options.min() == 0:
                return None
            if options.max() == 1 or not self.concave:
                cost = np.where(usable[sites], search.costs.serve[sites], np.inf)
                search.offer(sites, sites[cost.argmin(axis=0)])
                return None
        return usable, tied

    def follow(self, status: Any, sites: Ints, owner: Ints, use: Floats, root: bool) -> None:
        """Make plans from the relaxation's choices, with no more work than the bound has had."""
        search = self.search
        picked = np.union1d(owner[owner >= 0], search.fixed)
        if not search.nearest and len(picked):
            spare = picked[search.costs.serve[picked].argmin(axis=0)]
            search.offer(picked, np.where(owner >= 0, owner, spare))
        if self.search_work < self.work:
            # Chance decides among the sites in doubt, so that each plan has new parts to offer.
            odds = use[sites] * search.random.uniform(0.3, 1, len(sites))
            ranked = sites[np.argsort(-odds, kind="stable")]
            count = int(np.clip(round(use[sites].sum()), search.low, search.high))
            core = np.union1d(ranked[: max(100, 4 * count)], search.sites)
            best, (_, found) = search.sites, search.descend(ranked[:count], core)
            if count >= 10 and not (search.nearest or search.costs.operating.any()):
                search.descend(cross(search.costs.serve, best, found), np.union1d(core, found))
            if not root:
                search.explore(3, core, search.sites)
            self.search_work += (
                len(owner) * (3 * len(core) + count**2 / 2) * (1 if root else 3) + 5e5
            )

    def fix(
        self, status: Any, sites: Ints, worth: Floats, bound: float, need: int, room: int
    ) -> None:
        """Settle each site whose other choice would lift the bound past the cutoff."""
        free, worth = _by_worth(status, sites, worth)
        count = min(max(need, int((worth < 0).sum())), room, len(free))
        last = worth[count - 1] if count else -np.inf
        after = worth[count] if count < len(free) else np.inf
        displaced = last if count == room else max(last, 0)
        standby = after if count == need else min(after, 0)
        status[free[count:][bound + worth[count:] - displaced >= self.cutoff]] = CLOSED
        status[free[:count][bound - worth[:count] + standby >= self.cutoff]] = OPEN

    def enumerate(self, status: Any, sites: Ints, worth: Floats, bound: float) -> bool:
        """Under the nearest rule, try every set of sites that the bound leaves, if they are few."""
        search = self.search
        if not search.nearest or search.low < search.high:
            return False
        opened, (free, worth) = np.flatnonzero(status == OPEN), _by_worth(status, sites, worth)
        more = search.high - len(opened)
        allowance = self.cutoff - bound + worth[:more].sum()
        limit = FEW_SETS * 300 // len(search.costs.volume)
        request = self.costs, search.problem.rank, opened, free, worth, more, allowance, limit
        if enumerate_sets(*request, False)[0] > limit:
            return False
        sets, _, best = enumerate_sets(*request, True)
        self.work += 2 * sets * len(search.costs.volume)
        if sets:
            search.offer(best, search.problem.nearest(best))
        return True

    def split(self, node: Node, use: Floats, pairs: Pairs, pair_use: Floats) -> list[Node]:
        """Open or close the site most in doubt; or, if that decides nothing, assign one zone."""
        search, status = self.search, node.status
        if (allowed := self.allowed(node)) is None:
            return []
        free = np.flatnonzero(status == FREE)
        node.price = node.price.astype(np.float32)  # many nodes may wait
        doubt = np.minimum(use[free], 1.3 * (1 - use[free])) if not search.nearest else use[free]
        crowded = use[status != CLOSED].sum() > search.high - 0.1 and doubt.max(initial=0) > 0.1
        yes, no = replace(node, status=status.copy()), node
        if search.nearest or not self.concave or crowded:
            j = free[doubt.argmax()]
            yes.status[j], no.status[j] = OPEN, CLOSED
            return [yes, no]
        # With concave costs an open site may stay empty, so only an assignment forces a choice.
        usable = allowed[0] & (status != CLOSED)[:, None]
        score = np.zeros(usable.shape)
        site = np.repeat(pairs.sites, np.diff(pairs.begin).astype(int))
        score[site, pairs.zone] = np.minimum(pair_use, 1 - pair_use) * self.scale[pairs.zone]
        score[~usable | (usable.sum(axis=0) < 2)] = -1
        j, l = map(int, np.unravel_index(score.argmax(), score.shape))
        yes.status[j] = OPEN
        yes.pairs, no.pairs = (*node.pairs, (l, j, True)), (*node.pairs, (l, j, False))
        return [yes, no]


def _by_worth(status: Any, sites: Ints, worth: Floats) -> tuple[Ints, Floats]:
    """The free sites and their worth, best first."""
    free = np.flatnonzero(status[sites] == FREE)
    free = free[np.argsort(worth[free], kind="stable")]
    return sites[free], worth[free]
