"""Branch and bound: split the plans into sets until the Lagrangian bound rules each set out.

A node is a set of plans. Its bound is raised in rounds. After each round the relaxed plan suggests
real ones, and sites are settled by their reduced costs, as in Beasley's (1993) Lagrangian
heuristics. When the bound stalls, the node is split on a site, or else on a zone's center.
"""

import heapq
import itertools
import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ...checks import Floats, Ints
from .bound_kernel import NONE, Allowed
from .crossover import cross
from .relaxation import Bound, Relaxation, how_many
from .sets_kernel import best_set, list_sets
from .swap import Search

TOLERANCE = 1e-9  # a plan is proven if no other can be better by this fraction
CLOSED, FREE, OPEN = -1, 0, 1
# A round of steps stalls if it closes less of the gap than this. It is then time for shorter steps,
# and after so many stalls for a branch. The root serves the whole tree, so it gets more patience.
ROOT_GAIN, ROOT_STALLS = 0.02, 10
NODE_GAIN, NODE_STALLS = 0.15, 2
FEW_SETS = 60_000  # at 300 zones, to try so many sets of sites takes about as long as two branches


@dataclass
class Node:
    """A set of plans."""

    bound: float
    status: Any  # CLOSED, FREE or OPEN, for each site
    price: Floats  # where the subgradient steps begin
    served: tuple[tuple[int, int], ...] = ()  # (zone, site): the zone goes to the site
    banned: tuple[tuple[int, int], ...] = ()  # or it does not

    @property
    def sites(self) -> Ints:
        """Those that are not closed."""
        return np.flatnonzero(self.status != CLOSED)

    @property
    def opened(self) -> Ints:
        return np.flatnonzero(self.status == OPEN)

    def by_worth(self, worth: Floats) -> tuple[Ints, Floats]:
        """The free sites and their worth, best first."""
        free = np.flatnonzero(self.status == FREE)
        free = free[np.argsort(worth[free], kind="stable")]
        return free, worth[free]


class Tree:
    """The sets not yet ruled out. The best plan so far lives in `search`."""

    def __init__(self, search: Search, budget: float) -> None:
        self.search, self.budget, self.relaxation = search, budget, Relaxation(search)
        self.swapping = self.listing = 0.0  # work, in matrix entries visited: effort with no clock
        self.annealed = search.annealing  # before the tree began
        relaxation = self.relaxation
        # Whether each zone takes the cheapest open site, whatever the other zones do.
        self.separable = not relaxation.concave and not search.limited
        rows = itertools.chain([relaxation.charge], search.costs.serve)
        self.integral = not relaxation.concave and all((row == row.round()).all() for row in rows)

        status = np.where(search.movable, FREE, CLOSED).astype(np.int8)
        status[search.fixed] = OPEN
        self.node: Node | None = Node(0.0, status, relaxation.first_price)  # the one in hand
        self.waiting: list[tuple[float, int, Node]] = []
        self.ticket = itertools.count()

    @cached_property
    def ceiling(self) -> float:
        """More than any plan's value."""
        serve, operating, volume, exponent, _, _ = self.search.costs
        return 2 * float(serve.max(axis=0).sum() + operating.sum() * volume.sum() ** exponent) + 1

    @property
    def cutoff(self) -> float:
        """A set whose bound reaches this holds no better plan."""
        value = self.search.value
        if value == math.inf:
            return self.ceiling
        slack = TOLERANCE * value
        return value - (max(slack, 1 - slack - 1e-6) if self.integral else slack)

    @property
    def bound(self) -> float:
        """No plan has a lower value. It is infinite if there is no plan."""
        lowest = self.node.bound if self.node else math.inf
        lowest = min(lowest, self.waiting[0][0]) if self.waiting else lowest
        lowest = max(lowest, self.relaxation.plain)
        if lowest >= self.cutoff:
            return self.search.value
        lowest *= 1 - 1e-12
        return float(math.ceil(lowest - 1e-6)) if self.integral else lowest

    @property
    def bounding(self) -> float:
        return self.relaxation.work + self.listing

    @property
    def searching(self) -> float:
        return self.swapping + self.search.annealing - self.annealed

    @property
    def spent(self) -> bool:
        return self.bounding + self.searching > self.budget or self.search.late

    def run(self) -> float:
        """Work until the proof is complete or the effort is spent, and return the bound."""
        root = True
        while self.node:
            children, root = self.expand(self.node, root), False
            # Go on into the first child: diving meets good plans early.
            self.node = children.pop(0) if children else None
            for child in children:
                heapq.heappush(self.waiting, (child.bound, next(self.ticket), child))
            if self.spent:
                break
            if not self.node and self.waiting and self.waiting[0][0] < self.cutoff:
                self.node = heapq.heappop(self.waiting)[2]
        return self.bound

    def expand(self, node: Node, root: bool) -> list[Node]:
        """Raise the node's bound, and return the sets that remain of it."""
        search, relaxation = self.search, self.relaxation
        price, direction = node.price.astype(float), np.zeros(len(node.price))
        use = np.zeros(len(node.status))  # how often each site has opened, the last rounds most
        length, best, stalls = relaxation.first_length, -math.inf, 0
        while True:
            if node.bound >= self.cutoff or (allowed := self.allowed(node)) is None:
                return []
            target, goal = search.value, self.cutoff
            if target == math.inf:  # with no plan to aim at, aim well above the bound
                target = goal = 1.3 * max(node.bound, price.sum()) + relaxation.scale.sum()
            aims = length, target, node.bound, self.cutoff
            is_open = node.status == OPEN
            bound = relaxation.round(node.sites, is_open, allowed, aims, price, direction, use)
            if bound is None:
                return [node]
            first = best == -math.inf
            use *= 0.5
            use[bound.pairs.sites] += bound.site_use * (1 if first else 0.5)

            gained = 1 if first else (bound.value - best) / max(goal - best, 1e-300)
            if gained < (ROOT_GAIN if root else NODE_GAIN):
                length, stalls = length * relaxation.shrink, stalls + 1
            if bound.value > best:
                best, node.price = bound.value, bound.price
                node.bound = max(node.bound, best)
            else:
                price[:] = node.price
            self.follow(node, bound.owner, use, root)
            search.report()
            if node.bound >= self.cutoff:
                return []
            node.status[bound.worth == math.inf] = CLOSED  # it cannot keep its limits
            if self.enumerate(node, bound):
                return []
            self.fix(node, bound)
            if self.spent:
                return [node]
            if stalls >= (ROOT_STALLS if root else NODE_STALLS):
                return self.split(node, use, bound)

    def allowed(self, node: Node) -> Allowed | None:
        """Which site may serve which zone. None if nothing is left to decide."""
        search, opened, zones = self.search, node.opened, len(node.price)
        if len(opened) == search.high:
            node.status[node.status == FREE] = CLOSED
        sites = node.sites
        if len(opened) > search.high or len(sites) < (search.low if search.nearest else 1):
            return None
        tied, horizon = np.full(zones, NONE), np.full(zones, np.inf, np.float32)
        banned = np.array(node.banned, np.int64).reshape(-1, 2)
        for l, j in node.served:
            tied[l] = j
        allowed = Allowed(tied, tied != NONE, banned, search.rule.order, horizon)

        if search.nearest:
            if len(sites) in (len(opened), search.low):
                search.offer(sites, search.problem.nearest(sites))
                return None
            if len(opened):  # no zone passes an open center by
                horizon[:] = search.rule.order[opened].min(axis=0)
            if search.problem.sites_are_zones:
                tied[:] = np.arange(zones)
        elif not self.separable or len(sites) == len(opened):
            options = self.options(node, allowed)
            if options.min() == 0:
                return None
            if options.max() == 1 or self.separable:
                search.offer(sites, sites[self.usable_costs(sites, allowed).argmin(axis=0)])
                return None
        return allowed

    def options(self, node: Node, allowed: Allowed) -> Ints:
        """Under the cheapest rule, how many sites each zone may still go to."""
        zone, site = allowed.banned.T
        lost = np.bincount(zone[node.status[site] != CLOSED], minlength=len(node.price))
        return np.where(allowed.barred, 1, len(node.sites) - lost)

    def usable_costs(self, sites: Ints, allowed: Allowed) -> Floats:
        """The rows of `serve` for these ascending sites, infinite where a zone may not go."""
        cost = self.search.costs.serve[sites]
        cost[allowed.barred & (allowed.tied != sites[:, None])] = np.inf
        zone, site = allowed.banned[np.isin(allowed.banned[:, 1], sites)].T
        cost[np.searchsorted(sites, site), zone] = np.inf
        return cost

    def follow(self, node: Node, owner: Ints, use: Floats, root: bool) -> None:
        """Make plans from the relaxation's choices, with no more work than the bound has had."""
        search, serve, sites = self.search, self.search.costs.serve, node.sites
        if search.late and len(search.sites):
            return
        picked = np.union1d(owner[owner != NONE], search.fixed)
        if not search.nearest and len(picked):
            spare = picked[serve[picked].argmin(axis=0)]
            search.offer(picked, np.where(owner != NONE, owner, spare))
        if self.searching >= self.bounding:
            return
        # Chance decides among the sites in doubt, so that each plan has new parts to offer.
        odds = use[sites] * search.random.uniform(0.3, 1, len(sites))
        ranked = sites[np.argsort(-odds, kind="stable")]
        count = int(np.clip(round(use[sites].sum()), search.low, search.high))
        if search.limited and not search.nearest:
            search.anneal(ranked[:count], None, kicks=10 * count)
            if len(search.sites) and search.random.random() < 0.2:
                search.anneal(search.sites, search.assignment, kicks=50 * count)
            return
        core = np.union1d(ranked[: max(100, 4 * count)], search.sites)
        best, (_, found) = search.sites, search.descend(ranked[:count], core)
        if count >= 10 and not (search.nearest or search.costs.operating.any()):
            search.descend(cross(serve, best, found), np.union1d(core, found))
        if not root:
            search.explore(3, core, search.sites)
        descent = len(owner) * (3 * len(core) + count**2 / 2) * (3 if search.limited else 1)
        self.swapping += descent * (1 if root else 3) + 5e5

    def fix(self, node: Node, bound: Bound) -> None:
        """Settle each site whose other choice would lift the bound past the cutoff."""
        need, room = self.relaxation.to_open(len(node.opened))
        free, worth = node.by_worth(bound.worth)
        count = how_many(worth, need, room)
        # To open a site that was not picked displaces the last one picked, or adds to them.
        last = worth[count - 1] if count else -np.inf
        displaced = last if count == room else max(last, 0)
        if_opened = bound.value + worth[count:] - displaced
        # To close one that was picked brings in the next, or leaves one fewer.
        following = worth[count] if count < len(free) else np.inf
        standby = following if count == need else min(following, 0)
        if_closed = bound.value - worth[:count] + standby
        node.status[free[count:][if_opened >= self.cutoff]] = CLOSED
        node.status[free[:count][if_closed >= self.cutoff]] = OPEN

    def enumerate(self, node: Node, bound: Bound) -> bool:
        """Under the nearest rule, try every set of sites that the bound leaves, if they are few."""
        search, zones = self.search, len(node.price)
        if not search.nearest or search.low < search.high:
            return False
        opened, (free, worth) = node.opened, node.by_worth(bound.worth)
        missing = search.high - len(opened)
        allowance = self.cutoff - bound.value + worth[:missing].sum()
        sets = np.empty((FEW_SETS * 300 // max(zones, 100), missing), np.int64)
        count = list_sets(worth, allowance, sets)
        if count == 0 or count > len(sets):
            return count == 0
        sites = np.concatenate([opened, free[: sets[:count].max() + 1]])
        if len(sites) * zones > 4e6:  # too many distances to copy
            return False
        remote = np.ascontiguousarray(search.problem.remoteness(sites).T)
        sets = np.hstack([np.tile(np.arange(len(opened)), (count, 1)), sets[:count] + len(opened)])
        self.listing += 2 * count * zones
        if (row := best_set(search.costs, sites, remote, sets)) != NONE:
            search.offer(sites[sets[row]], search.problem.nearest(sites[sets[row]]))
        return True

    def split(self, node: Node, use: Floats, bound: Bound) -> list[Node]:
        """Open or close the site most in doubt; or, if that decides nothing, assign one zone."""
        search = self.search
        if (allowed := self.allowed(node)) is None:
            return []
        node.price = node.price.astype(np.float32)  # many nodes may wait
        yes, no = replace(node, status=node.status.copy()), node
        free = np.flatnonzero(node.status == FREE)
        doubt = use[free] if search.nearest else np.minimum(use[free], 1.3 * (1 - use[free]))
        # Under the cheapest rule an open site may stay empty, so to open one forces nothing unless
        # it pays a charge or takes another's place.
        crowded = use[node.sites].sum() > search.high - 0.1 or self.relaxation.charge.any()
        if search.nearest or self.separable or (crowded and doubt.max(initial=0) > 0.1):
            j = free[doubt.argmax()]
            yes.status[j], no.status[j] = OPEN, CLOSED
        else:
            l, j = self.doubtful_pair(node, allowed, bound)
            yes.status[j] = OPEN
            yes.served, no.banned = (*node.served, (l, j)), (*node.banned, (l, j))
        return [yes, no]

    def doubtful_pair(self, node: Node, allowed: Allowed, bound: Bound) -> tuple[int, int]:
        """A large zone that has a choice, and a site that picked it about half of the time."""
        pairs, has_choice = bound.pairs, self.options(node, allowed) > 1
        site = np.repeat(pairs.sites, np.diff(pairs.begin).astype(int))
        doubt = np.minimum(bound.pair_use, 1 - bound.pair_use) * self.relaxation.scale[pairs.zone]
        doubt[~has_choice[pairs.zone] | (node.status[site] == CLOSED)] = 0
        if doubt.max(initial=0) > 0:
            return int(pairs.zone[doubt.argmax()]), int(site[doubt.argmax()])
        l = int(np.argmax(has_choice * (1 + self.search.costs.volume)))
        sites = np.setdiff1d(node.sites, allowed.banned[allowed.banned[:, 0] == l, 1])
        return l, int(sites[self.search.costs.serve[sites, l].argmin()])
