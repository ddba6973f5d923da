"""The Lagrangian bound of one set of plans, raised a round of steps at a time.

On a large problem the pairs of zone and site are too many to list, and the steps too slow. They
are then taken on a core of the likeliest sites, and one pass over all the sites makes the bound
valid and finds the next core (as in Avella, Boccia, Salerno and Vasilyev, 2012).
"""

from typing import NamedTuple

import numpy as np

from ...checks import Bools, Floats, Ints
from ...freight import operating_cost
from .bound_kernel import Allowed, Opening, Outcome, Pairs, Steps, ascend, list_pairs
from .swap import STRETCH, Search

STEPS = 40  # in one round
CORE_STEPS = 80  # a pass over all the sites is dear, so more steps are taken between two
MOST_PAIRS, PAIRS_A_ZONE = 1_000_000, 120  # the larger of these is listed at a time


class Bound(NamedTuple):
    """The best bound of a round, and the relaxed plan that gives it."""

    value: float
    price: Floats  # [l]
    worth: Floats  # [j] for the sites that are not closed
    owner: Ints  # [l] a site that picked it, or −1
    pairs: Pairs
    site_use: Floats  # how often each of pairs.sites opened during the round
    pair_use: Floats


class Relaxation:
    """What all the sets of plans have in common."""

    def __init__(self, search: Search) -> None:
        self.search, self.costs, self.work = search, search.costs, 0.0
        serve, operating, volume, exponent, _, _ = self.costs
        self.charge = np.zeros_like(operating)
        # Fixed charges: a site on the open branch is one in use, so it pays for certain.
        if exponent == 0 and volume.all() and not (search.nearest or len(search.fixed)):
            self.charge, self.costs = operating, self.costs._replace(operating=self.charge)
        self.concave = bool(self.costs.operating.any())

        # The first prices are what each zone costs in the best plan, so they sum to its value.
        self.floor, at = serve.min(axis=0), search.assignment
        if not len(at):
            sites = np.concatenate([search.fixed, search.pool])[: search.high]
            at = sites[serve[sites].argmin(axis=0)]
        handled = search.problem.handled(at)
        rent = operating_cost(operating, handled, exponent)
        share = (rent / np.where(handled > 0, handled, 1))[at] * volume
        self.first_price = price = serve[at, np.arange(len(volume))] + share

        # A zone's price moves in proportion to its size: its mean cost, without any that only
        # stands for "unreachable".
        sample = serve[:: 1 + len(serve) // 1000]
        real = sample <= 300 * (price + price.mean())
        mean = sample.sum(axis=0, where=real) / real.sum(axis=0).clip(1)
        size = (mean - self.floor).clip(0) + share
        size = size / (size.mean() or 1) + 1e-4
        self.scale = size * (max((price - self.floor).mean(), 1e-6 * price.mean()) or 1)

        # Every plan pays each zone's least cost, and rent that is concave is least in one center.
        self.plain = float(
            self.floor.sum() + operating_cost(operating, volume.sum(), exponent).min()
        )
        # Rent makes a site take its zones all together or not at all. If they are hundreds, a full
        # step then throws the prices further than the next can mend.
        crowded = serve.size > MOST_PAIRS and len(volume) > 80 * len(np.unique(at))
        self.first_length, self.shrink = (0.3, 0.45) if crowded and self.concave else (1.0, 0.6)
        self.worth = np.zeros(len(serve))  # as last found
        self._reserve(min(max(MOST_PAIRS, PAIRS_A_ZONE * len(volume)), serve.size + 1))

    def _reserve(self, pairs: int) -> None:
        self.zone, self.cost = np.empty(pairs, np.uint32), np.empty(pairs)

    def _list(self, sites: Ints, allowed: Allowed, cap: Floats) -> Pairs:
        """The pairs of as many of these sites as there is space for. They last until the next call."""
        begin = np.empty(len(sites) + 1, np.uint64)
        count = list_pairs(self.costs, allowed, cap, Pairs(sites, begin, self.zone, self.cost))
        self.work += count * len(cap)
        end = int(begin[count])
        return Pairs(sites[:count], begin[: count + 1], self.zone[:end], self.cost[:end])

    def _ascend(
        self, pairs: Pairs, opening: Opening, steps: Steps, price: Floats, direction: Floats
    ) -> tuple[float, Outcome]:
        zones, count = len(price), len(pairs.sites)
        uses = np.zeros(count), np.zeros(len(pairs.zone))
        outcome = Outcome(price.copy(), np.zeros(count), np.full(zones, -1), *uses)
        value, taken, work = ascend(self.costs, pairs, opening, steps, price, direction, outcome)
        step = len(pairs.zone) * (5 if self.concave else 1) + 20 * zones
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
        cap = price + 0.3 * np.abs(price - self.floor) + 0.2 * self.scale
        steps = Steps(STEPS, *aims, self.scale, cap)
        pairs = self._list(sites, allowed, cap)
        on_core = len(pairs.sites) < len(sites)
        if on_core:
            pairs = self._core(sites, is_open, allowed, cap, use)
            steps = steps._replace(number=CORE_STEPS)
        if self.search.late:  # one step is enough for a bound
            steps = steps._replace(number=1)
        opening = Opening(is_open[pairs.sites], need, room, self.charge, allowed.tied)
        value, outcome = self._ascend(pairs, opening, steps, price, direction)
        self.work += 2e5
        self.worth[pairs.sites] = outcome.worth

        # The steps know the worth of no site outside the core, and spare themselves that of a
        # site with limits if it is not picked.
        if on_core or self.search.limited:
            pairs = pairs._replace(zone=pairs.zone.copy())
            if not self._appraise(sites, allowed, outcome.price, steps):
                return None
            free = np.sort(self.worth[sites[~is_open[sites]]])
            picked = free[: how_many(free, need, room)]
            value = outcome.price.sum() + self.worth[is_open].sum() + picked.sum()
        uses = outcome.site_use, outcome.pair_use
        return Bound(float(value), outcome.price, self.worth, outcome.owner, pairs, *uses)

    def to_open(self, opened: int) -> tuple[int, int]:
        """How many more sites must open, and how many may."""
        search = self.search
        return max(0, search.low - opened) if search.nearest else 0, search.high - opened

    def _core(
        self, sites: Ints, is_open: Bools, allowed: Allowed, cap: Floats, use: Floats
    ) -> Pairs:
        """The open sites and the best plan's; then by turns the most used, the best, and any."""
        search = self.search
        turn = search.random.permutation(len(sites)).astype(float)
        for merit, weight in (-self.worth[sites], 1.0), (use[sites], 0.5):
            best = np.argsort(-merit, kind="stable")[: (merit > 0).sum() if weight < 1 else None]
            turn[best] = np.minimum(turn[best], weight * np.arange(len(best)))
        turn[is_open[sites] | np.isin(sites, search.sites)] = -1
        ordered = sites[np.argsort(turn, kind="stable")]
        enough = min(len(sites), 3 * max(search.low, int((turn < 0).sum())))
        while len((pairs := self._list(ordered, allowed, cap)).sites) < enough:
            self._reserve(2 * len(self.zone))
        return pairs

    def _appraise(self, sites: Ints, allowed: Allowed, price: Floats, steps: Steps) -> bool:
        """Find the worth of all these sites at these prices, unless the time runs out."""
        one_step = steps._replace(number=1)
        while True:
            pairs = self._list(sites, allowed, price)
            each = Opening(np.ones(len(pairs.sites), bool), 0, 0, self.charge, allowed.tied)
            _, outcome = self._ascend(pairs, each, one_step, price.copy(), np.zeros(len(price)))
            self.worth[pairs.sites] = outcome.worth
            sites = sites[len(pairs.sites) :]
            if not len(sites):
                return True
            if self.search.late and len(sites) * len(price) > STRETCH:
                return False


def how_many(worth: Floats, need: int, room: int) -> int:
    """Of free sites with these worths, the number that the relaxation opens."""
    return min(max(need, int((worth < 0).sum())), room, len(worth))
