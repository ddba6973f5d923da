"""The Lagrangian bound of one set of plans, raised a round of steps at a time.

On a large problem the pairs of zone and site are too many to list, and the steps too slow. They
are then taken on a core of the likeliest sites, and one pass over all the sites makes the bound
valid and finds the next core (as in Avella, Boccia, Salerno and Vasilyev, 2012).
"""

from typing import NamedTuple

import numpy as np

from ...checks import Bools, Floats, Ints
from ...freight import operating_cost
from ..jit import NONE, run_kernel
from ..lagrange import number_picked
from . import tuning
from .bound_kernel import Allowed, Opening, Outcome, Pairs, Steps, ascend, list_pairs, new_relaxed
from .swap import WORK_BETWEEN_CHECKS, Search


class Bound(NamedTuple):
    """The best bound of a round, and the relaxed plan that gives it."""

    value: float
    price: Floats  # [l]
    reduced_cost: Floats  # [j] for the sites that are not closed
    owner: Ints  # [l] a site that picked it, or NONE
    pairs: Pairs
    site_use: Floats  # how often each of pairs.sites opened during the round
    pair_use: Floats


class Relaxation:
    """The relaxed problem: its first prices and its steps, which all the nodes of a tree share."""

    def __init__(self, search: Search) -> None:
        self.search, self.costs, self.work = search, search.costs, 0.0
        serve, operating, volume, exponent, _, _ = self.costs
        self.charge = np.zeros_like(operating)
        # With fixed charges we can take "open" to mean "in use". An open site then pays its charge
        # whatever it serves, and the rest of its cost is linear.
        if exponent == 0 and volume.all() and not (search.nearest or len(search.fixed)):
            self.charge = operating
            self.costs = self.costs._replace(operating=np.zeros_like(operating))
        self.limited = (self.costs.least > 0) | (self.costs.most < np.inf)
        self.concave = bool(self.costs.operating.any())

        # The first prices are what each zone costs in the best plan, so they sum to its value.
        self.least_cost, at = serve.min(axis=0), search.assignment
        if not len(at):
            sites = np.concatenate([search.fixed, search.pool])[: search.high]
            at = sites[serve[sites].argmin(axis=0)]
        handled = search.problem.handled(at)
        rent = operating_cost(operating, handled, exponent)
        share = (rent / np.where(handled > 0, handled, 1))[at] * volume
        self.first_price = price = serve[at, np.arange(len(volume))] + share

        # A zone's price moves in proportion to its size: its mean cost, without any that only
        # stands for "unreachable".
        sample = serve[:: 1 + len(serve) // tuning.SAMPLED_SITES]
        real = sample <= tuning.NO_ROUTE_FACTOR * (price + price.mean())
        mean = sample.sum(axis=0, where=real) / real.sum(axis=0).clip(1)
        size = (mean - self.least_cost).clip(0) + share
        size = size / (size.mean() or 1) + tuning.LEAST_SCALE
        self.scale = size * (max((price - self.least_cost).mean(), 1e-6 * price.mean()) or 1)

        # Every plan pays each zone's least cost. Concave rent is least if one center handles it all.
        self.trivial_bound = float(
            self.least_cost.sum() + operating_cost(operating, volume.sum(), exponent).min()
        )
        is_large = serve.size > tuning.MOST_PAIRS
        has_large_territories = len(volume) > tuning.MANY_ZONES_PER_CENTER * len(np.unique(at))
        if is_large and has_large_territories and self.concave:
            self.first_length, self.shrink = tuning.SHORT_STEP_LENGTH
        else:
            self.first_length, self.shrink = tuning.STEP_LENGTH
        self.reduced_cost = np.zeros(len(serve))  # as last found
        most_pairs = max(tuning.MOST_PAIRS, tuning.PAIRS_PER_ZONE * len(volume))
        self._reserve(min(most_pairs, serve.size + 1))

    def _reserve(self, pairs: int) -> None:
        self.zone, self.cost = np.empty(pairs, np.uint32), np.empty(pairs)

    def _list(self, sites: Ints, allowed: Allowed, cap: Floats) -> Pairs:
        """The pairs of as many of these sites as there is space for. They last until the next call."""
        begin = np.empty(len(sites) + 1, np.uint64)
        space = Pairs(sites, begin, self.zone, self.cost)
        usable = np.empty(len(cap), bool)
        count = run_kernel(list_pairs, self.search.small, self.costs, allowed, cap, space, usable)
        self.work += count * len(cap)
        end = int(begin[count])
        return Pairs(sites[:count], begin[: count + 1], self.zone[:end], self.cost[:end])

    def _ascend(
        self, pairs: Pairs, opening: Opening, steps: Steps, price: Floats, direction: Floats
    ) -> tuple[float, Outcome]:
        zones, count = len(price), len(pairs.sites)
        uses = np.zeros(count), np.zeros(len(pairs.zone))
        outcome = Outcome(price.copy(), np.zeros(count), np.full(zones, NONE), *uses)
        plan = new_relaxed(self.costs, pairs, opening.is_open)
        limited = self.limited[pairs.sites] if self.search.limited else None
        arguments = self.costs, pairs, opening, steps, price, direction, plan, limited, outcome
        value, taken, work = run_kernel(ascend, self.search.small, *arguments)
        pair_work = tuning.CONCAVE_PAIR_WORK if self.concave else 1
        step = len(pairs.zone) * pair_work + zones * tuning.ZONE_WORK
        self.work += work + steps.number * step
        for use in uses:
            use /= taken
        return value, outcome

    def round(
        self,
        sites: Ints,
        is_open: Bools,
        allowed: Allowed,
        aims: tuple[float, float, float, float],
        price: Floats,
        direction: Floats,
        use: Floats,
    ) -> Bound | None:
        """Move `price` and `direction` on, for plans of these sites. None if the time ran out.

        `aims` is the length, target, known bound and cutoff of `Steps`, and `use` says how often
        each site has opened of late.
        """
        need, room = self.to_open(int(is_open.sum()))
        of_excess, of_scale = tuning.PRICE_RISE
        cap = price + of_excess * np.abs(price - self.least_cost) + of_scale * self.scale
        steps = Steps(tuning.STEPS, *aims, self.scale, cap)
        pairs = self._list(sites, allowed, cap)
        on_core = len(pairs.sites) < len(sites)
        if on_core:
            pairs = self._core(sites, is_open, allowed, cap, use)
            steps = steps._replace(number=tuning.CORE_STEPS)
        if self.search.late:  # one step is enough for a bound
            steps = steps._replace(number=1)
        opening = Opening(is_open[pairs.sites], need, room, self.charge, allowed.tied)
        value, outcome = self._ascend(pairs, opening, steps, price, direction)
        self.work += tuning.ROUND_WORK
        self.reduced_cost[pairs.sites] = outcome.reduced_cost

        # A valid bound needs every site's reduced cost. The steps leave out the sites that are not
        # in the core, and only estimate it for a site with limits that they do not pick.
        if on_core or self.search.limited:
            pairs = pairs._replace(zone=pairs.zone.copy())
            if not self._price_all_sites(sites, allowed, outcome.price, steps):
                return None
            free = np.sort(self.reduced_cost[sites[~is_open[sites]]])
            picked = free[: number_picked(free, need, room)]
            value = outcome.price.sum() + self.reduced_cost[is_open].sum() + picked.sum()
        uses = outcome.site_use, outcome.pair_use
        return Bound(float(value), outcome.price, self.reduced_cost, outcome.owner, pairs, *uses)

    def to_open(self, opened: int) -> tuple[int, int]:
        """How many more sites must open, and how many may."""
        search = self.search
        need = max(0, search.low - opened) if search.nearest else 0
        return need, search.high - opened

    def _core(
        self, sites: Ints, is_open: Bools, allowed: Allowed, cap: Floats, use: Floats
    ) -> Pairs:
        """The sites on which to take the steps, where there is no space for all of them.

        The open sites and the best plan's come first. Then three queues take turns: the sites of
        lowest reduced cost, a random order, and, at twice their pace, the sites most used of late.
        """
        search = self.search
        turn = search.random.permutation(len(sites)).astype(float)
        cheapest = np.argsort(self.reduced_cost[sites], kind="stable")
        most_used = np.argsort(-use[sites], kind="stable")[: (use[sites] > 0).sum()]
        turn[cheapest] = np.minimum(turn[cheapest], np.arange(len(cheapest)))
        turn[most_used] = np.minimum(turn[most_used], np.arange(len(most_used)) / 2)
        turn[is_open[sites] | np.isin(sites, search.sites)] = -1
        ordered = sites[np.argsort(turn, kind="stable")]
        centers = max(search.low, int((turn < 0).sum()))
        enough = min(len(sites), tuning.CORE_SITES_PER_CENTER * centers)
        while True:
            pairs = self._list(ordered, allowed, cap)
            if len(pairs.sites) >= enough:
                return pairs
            self._reserve(2 * len(self.zone))

    def _price_all_sites(self, sites: Ints, allowed: Allowed, price: Floats, steps: Steps) -> bool:
        """Find the reduced cost of all these sites at these prices, unless the time runs out."""
        one_step = steps._replace(number=1)
        while True:
            pairs = self._list(sites, allowed, price)
            each = Opening(np.ones(len(pairs.sites), bool), 0, 0, self.charge, allowed.tied)
            _, outcome = self._ascend(pairs, each, one_step, price.copy(), np.zeros(len(price)))
            self.reduced_cost[pairs.sites] = outcome.reduced_cost
            sites = sites[len(pairs.sites) :]
            if not len(sites):
                return True
            if self.search.late and len(sites) * len(price) > WORK_BETWEEN_CHECKS:
                return False
