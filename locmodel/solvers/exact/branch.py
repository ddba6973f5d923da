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
from ..jit import NONE
from ..lagrange import decided_sites, ranked
from . import tuning
from .bound_kernel import Allowed
from .relaxation import Bound, Relaxation
from .sets_kernel import best_set, list_sets
from .swap import Search

TOLERANCE = 1e-9  # a plan is proven if no other can be better by this fraction
CLOSED, FREE, OPEN = -1, 0, 1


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

    @property
    def free(self) -> Ints:
        return np.flatnonzero(self.status == FREE)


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
        # Whether every plan's value is a whole number.
        self.integral = not relaxation.concave and all((row == row.round()).all() for row in rows)

        status = np.where(search.movable, FREE, CLOSED).astype(np.int8)
        status[search.fixed] = OPEN
        self.node: Node | None = Node(0.0, status, relaxation.first_price)  # the one in hand
        self.waiting: list[tuple[float, int, Node]] = []
        self.tie_breaker = itertools.count()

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
        if self.integral:  # a better plan is better by at least 1, less a margin for rounding
            slack = max(slack, 1 - slack - 1e-6)
        return value - slack

    @property
    def bound(self) -> float:
        """No plan has a lower value. It is infinite if there is no plan."""
        lowest = self.node.bound if self.node else math.inf
        if self.waiting:
            lowest = min(lowest, self.waiting[0][0])
        lowest = max(lowest, self.relaxation.trivial_bound)
        if lowest >= self.cutoff:
            return self.search.value
        lowest *= 1 - 1e-12
        return float(math.ceil(lowest - 1e-6)) if self.integral else lowest

    @property
    def bounding(self) -> float:
        """The work spent on bounds so far."""
        return self.relaxation.work + self.listing

    @property
    def searching(self) -> float:
        """The work spent on plans, since the tree began."""
        return self.swapping + self.search.annealing - self.annealed

    @property
    def spent(self) -> bool:
        return self.bounding + self.searching > self.budget or self.search.late

    def run(self) -> float:
        """Work until the proof is complete or the effort is spent, and return the bound."""
        root = True
        while self.node:
            children = self.expand(self.node, root)
            root = False
            # Go on into the first child: diving meets good plans early.
            self.node = children.pop(0) if children else None
            for child in children:
                heapq.heappush(self.waiting, (child.bound, next(self.tie_breaker), child))
            if self.spent:
                break
            if not self.node and self.waiting and self.waiting[0][0] < self.cutoff:
                self.node = heapq.heappop(self.waiting)[2]
        return self.bound

    def expand(self, node: Node, root: bool) -> list[Node]:
        """Raise the node's bound, and return the sets that remain of it."""
        search, relaxation = self.search, self.relaxation
        price, direction = node.price.astype(float), np.zeros(len(node.price))
        use = np.zeros(len(node.status))  # a running mean of how often each site has opened
        length, best, stalls = relaxation.first_length, -math.inf, 0
        least_gain, most_stalls = tuning.ROOT_PATIENCE if root else tuning.NODE_PATIENCE
        while True:
            if node.bound >= self.cutoff:
                return []
            allowed = self.allowed(node)
            if allowed is None:
                return []
            target, goal = search.value, self.cutoff
            if target == math.inf:  # with no plan to aim at, aim well above the bound
                reached = max(node.bound, price.sum())
                target = goal = tuning.TARGET_WITHOUT_A_PLAN * reached + relaxation.scale.sum()
            aims = length, target, node.bound, self.cutoff
            is_open = node.status == OPEN
            bound = relaxation.round(node.sites, is_open, allowed, aims, price, direction, use)
            if bound is None:
                return [node]
            first = best == -math.inf
            use *= tuning.USE_MEMORY
            use[bound.pairs.sites] += bound.site_use * (1 if first else 1 - tuning.USE_MEMORY)

            gained = 1 if first else (bound.value - best) / max(goal - best, 1e-300)
            if gained < least_gain:
                length, stalls = length * relaxation.shrink, stalls + 1
            if bound.value > best:
                best, node.price = bound.value, bound.price
                node.bound = max(node.bound, best)
            else:
                price[:] = node.price
            self.try_plans(node, bound.owner, use, root)
            search.report()
            if node.bound >= self.cutoff:
                return []
            node.status[bound.reduced_cost == math.inf] = CLOSED  # it cannot keep its limits
            if self.enumerate(node, bound):
                return []
            self.fix(node, bound)
            if self.spent:
                return [node]
            if stalls >= most_stalls:
                return self.split(node, use, bound)

    def allowed(self, node: Node) -> Allowed | None:
        """Which site may serve which zone. None if nothing is left to decide."""
        search, opened, zones = self.search, node.opened, len(node.price)
        if len(opened) == search.high:
            node.status[node.status == FREE] = CLOSED
        sites = node.sites
        if len(opened) > search.high or len(sites) < (search.low if search.nearest else 1):
            return None
        tied, farthest = np.full(zones, NONE), np.full(zones, np.inf, np.float32)
        banned = np.array(node.banned, np.int64).reshape(-1, 2)
        for l, j in node.served:
            tied[l] = j
        allowed = Allowed(tied, tied != NONE, banned, search.rule.order, farthest)

        if search.nearest:
            if len(sites) in (len(opened), search.low):
                search.offer(sites, search.problem.nearest(sites))
                return None
            if len(opened):  # A zone may not use a site farther away than its nearest open center.
                farthest[:] = search.rule.order[opened].min(axis=0)
            if search.problem.sites_are_zones:  # an open center serves its own zone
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

    def try_plans(self, node: Node, owner: Ints, use: Floats, root: bool) -> None:
        """Make plans from the relaxed one, unless the search has already had more work than the bound."""
        search, serve, sites = self.search, self.search.costs.serve, node.sites
        if search.late and len(search.sites):
            return
        picked = np.union1d(owner[owner != NONE], search.fixed)
        if not search.nearest and len(picked):
            spare = picked[serve[picked].argmin(axis=0)]
            search.offer(picked, np.where(owner != NONE, owner, spare))
        if self.searching >= self.bounding:
            return
        # Chance decides among the sites in doubt, so that each plan differs from the last.
        odds = use[sites] * search.random.uniform(tuning.LEAST_ODDS, 1, len(sites))
        likeliest = sites[np.argsort(-odds, kind="stable")]
        count = int(np.clip(round(use[sites].sum()), search.low, search.high))
        if search.limited and not search.nearest:
            search.anneal(likeliest[:count], None, tuning.KICKS_PER_CENTER * count)
            if len(search.sites) and search.random.random() < tuning.LONG_ANNEAL_CHANCE:
                search.anneal(search.sites, search.assignment, tuning.LONG_KICKS_PER_CENTER * count)
        else:
            self.swap_among(likeliest, count, root)

    def swap_among(self, likeliest: Ints, count: int, root: bool) -> None:
        """Descend from the first `count` of these sites, with swaps among the next ones only."""
        search, serve = self.search, self.search.costs.serve
        width = max(tuning.SWAP_SITES, tuning.SWAP_SITES_PER_CENTER * count)
        pool = np.union1d(likeliest[:width], search.sites)
        search.descend(likeliest[:count], pool)
        work = serve.shape[1] * (tuning.DESCENT_PASSES * len(pool) + count**2 / 2)
        if search.limited:
            work *= tuning.LIMITED_DESCENTS
        if not root:
            search.explore(tuning.EXTRA_DESCENTS, pool, search.sites)
            work *= tuning.EXTRA_DESCENTS
        self.swapping += work + tuning.DESCENT_WORK

    def fix(self, node: Node, bound: Bound) -> None:
        """Close or open each site that its reduced cost decides."""
        need, room = self.relaxation.to_open(len(node.opened))
        closed, opened = decided_sites(
            node.free, bound.reduced_cost, need, room, bound.value, self.cutoff
        )
        node.status[closed], node.status[opened] = CLOSED, OPEN

    def enumerate(self, node: Node, bound: Bound) -> bool:
        """Under the nearest rule, try every set of sites that the bound leaves, if they are few."""
        search, zones = self.search, len(node.price)
        if not search.nearest or search.low < search.high:
            return False
        opened, free = node.opened, ranked(node.free, bound.reduced_cost)
        reduced_cost = bound.reduced_cost[free]
        missing = search.high - len(opened)
        allowance = self.cutoff - bound.value + reduced_cost[:missing].sum()
        sets = np.empty((tuning.LISTING_WORK // max(zones, tuning.LEAST_ZONES), missing), np.int64)
        count = list_sets(reduced_cost, allowance, sets)
        if count == 0 or count > len(sets):
            return count == 0
        sites = np.concatenate([opened, free[: sets[:count].max() + 1]])
        if len(sites) * zones > tuning.MOST_DISTANCES:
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
        free = node.free
        doubt = use[free]
        if not search.nearest:
            doubt = np.minimum(doubt, tuning.CLOSING_WEIGHT * (1 - doubt))
        # Under the cheapest rule an open site may stay empty, so to open one forces nothing unless
        # it pays a charge or takes another's place.
        is_full = use[node.sites].sum() > search.high - tuning.LEAST_DOUBT
        opening_matters = is_full or self.relaxation.charge.any()
        in_doubt = doubt.max(initial=0) > tuning.LEAST_DOUBT
        if search.nearest or self.separable or (opening_matters and in_doubt):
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
