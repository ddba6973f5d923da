"""The Lagrangian bound, compiled.

Drop "each zone is served once", and pay a price for each zone served instead (Cornuéjols, Fisher
and Nemhauser, 1977). Every site then picks its zones alone. Its worth is its cost less the prices
that it earns, and the sites of lowest worth open. For any prices, their sum plus the worth of those
sites is a lower bound. Subgradient steps raise it.

Here s is a site's place in `Pairs.sites`, and e is a pair's place in `Pairs.zone`.
"""

from typing import Any, NamedTuple

import numpy as np

from ...checks import Bools, Floats, Ints
from ..jit import U, kernel
from .costs import Costs
from .subset_kernel import Site, best_prefix, best_within_limits

NONE = -1


class Allowed(NamedTuple):
    """Which site may serve which zone, in one set of plans."""

    tied: Ints  # [l] a site that serves zone l if it opens, or NONE
    barred: Bools  # [l] no other site may
    banned: Ints  # rows of (zone, site)
    order: Any  # [j, l] under the nearest rule, and otherwise with no rows
    horizon: Any  # [l] no site later in that order may serve it


class Pairs(NamedTuple):
    """For each of `sites`, the zones that it might serve, as a sparse matrix."""

    sites: Ints
    begin: Any  # [s] its first pair
    zone: Any  # [e]
    cost: Floats  # [e]


class Opening(NamedTuple):
    """Beside the sites that are open, `need` to `room` others open."""

    is_open: Bools  # [s]
    need: int
    room: int
    charge: Floats  # [j] paid on opening
    tied: Ints  # as in Allowed


class Steps(NamedTuple):
    """How the prices move."""

    number: int
    length: float  # as a fraction of the way to `target`
    target: float
    known: float  # a bound that is known already
    cutoff: float  # one that is high enough to stop at
    scale: Floats  # [l] how far each price moves
    cap: Floats  # [l] and how high it may go


class Outcome(NamedTuple):
    """Filled in by `ascend`: three at the best bound met, and two as sums over the steps."""

    price: Floats  # [l]
    worth: Floats  # [s]
    owner: Ints  # [l] an open site that picked it, or NONE
    site_use: Floats  # [s] how often it opened
    pair_use: Floats  # [e] how often it was picked


@kernel
def list_pairs(costs: Costs, allowed: Allowed, cap: Floats, pairs: Pairs) -> int:
    """Fill in `pairs` for as many of its sites as it has space for, and return how many.

    A pair that costs more than its zone's price can reach is left out: no site would pick it,
    unless to reach a minimum.
    """
    sites, begin, zone, cost = pairs
    tied, _, banned, order, horizon = allowed
    serve, zones, e = costs.serve, len(cap), U(0)
    usable = np.empty(zones, np.bool_)
    begin[0] = 0
    for s, j in enumerate(sites):
        if e + zones >= len(zone):
            return s
        any_cost = costs.least[j] > 0
        for l in range(zones):
            within_reach = (serve[U(j), l] < cap[l]) | any_cost
            usable[l] = within_reach & (tied[l] != j) & (not allowed.barred[l])
        for l in range(zones if len(order) else 0):
            usable[l] &= order[U(j), l] <= horizon[l]
        for k in range(len(banned)):
            usable[banned[k, 0]] &= banned[k, 1] != j
        for l in range(zones):
            zone[e], cost[e] = l, serve[U(j), l]
            e += U(usable[l])
        begin[s + 1] = e
    return len(sites)


@kernel
def ascend(
    costs: Costs,
    pairs: Pairs,
    opening: Opening,
    steps: Steps,
    price: Floats,
    direction: Floats,
    outcome: Outcome,
) -> tuple[float, int, int]:
    """Take subgradient steps, changing `price` and `direction` in place.

    A zone that no open site picks becomes dearer, and one that several pick cheaper. The direction
    is a running mean, as in Barahona and Anbil's (2000) volume algorithm, which damps the zigzag.
    Returns the best bound met, the steps taken, and the work that limits on size have added.
    """
    serve, operating, volume, exponent, least, most = costs
    sites, begin, zone, cost = pairs
    is_open, need, room, charge, tied = opening
    _, _, _, site_use, pair_use = outcome
    zones, count = len(price), len(sites)

    place = np.full(len(serve) + 1, NONE)  # [j] its s; the extra entry answers for j == NONE
    limited = np.empty(count, np.bool_)
    for s, j in enumerate(sites):
        place[j], limited[s] = s, least[j] > 0 or most[j] < np.inf
    opened, ranking, picked = np.flatnonzero(is_open), np.flatnonzero(~is_open), is_open.copy()
    worth, slack, owner = np.empty(count), np.empty(zones), np.empty(zones, np.int64)
    tied_worth, base = np.empty(count), np.empty(count)  # of what a site cannot refuse
    # Site s picks the pairs item[begin[s]:][:length[s]], and the fraction part[s] of the next.
    item = np.empty(np.int64(begin[count]) + 1, np.uint32)
    length, part = np.zeros(count, np.int64), np.zeros(count)
    toll = np.zeros(count)  # the gain per tonne at which it was last full
    gain, size, stack = np.empty(zones + 1), np.empty(zones + 1), np.empty((zones + 1, 4))

    def take_tied_zones() -> None:
        for s in range(count):
            tied_worth[s], base[s] = charge[sites[s]], 0.0
        for l in range(zones):
            s = place[tied[l]]
            if s != NONE:
                tied_worth[s] += serve[tied[l], l] - price[l]
                base[s] += volume[l]

    def gather(s: int, below: float) -> tuple[int, Site]:
        """List as items the site's pairs whose gain is below this."""
        n, first, j = U(0), begin[s], sites[s]
        for e in range(first, begin[s + 1]):
            gain[n] = cost[e] - price[zone[e]]
            size[n] = volume[zone[e]]
            item[first + n] = e
            n += U(gain[n] < below)
        return int(np.int64(n)), Site(base[s], operating[j], exponent, least[j], most[j])

    def quick_worth(s: int) -> float:
        """Exact for a site with no limits on size, and too low for one that has them."""
        total = 0.0
        if operating[sites[s]]:
            items, site = gather(s, 0.0)
            total, length[s] = best_prefix(gain, size, item[begin[s] :], 0, items, site, stack)
        elif toll[s]:  # charge the toll for each tonne, and refund it for the whole capacity
            for e in range(begin[s], begin[s + 1]):
                total += min(cost[e] - price[zone[e]] + toll[s] * volume[zone[e]], 0.0)
            total -= toll[s] * (most[sites[s]] - base[s])
        else:
            for e in range(begin[s], begin[s + 1]):
                total += min(cost[e] - price[zone[e]], 0.0)
        return tied_worth[s] + total

    def keep_limits(s: int, bar: float) -> int:
        """Raise the site's worth to what its limits allow, or as far as `bar`. Returns the work."""
        items, site = gather(s, np.inf if base[s] < least[sites[s]] else 0.0)
        choice, full_at, work = best_within_limits(
            gain, size, item[begin[s] :], items, site, bar - tied_worth[s], stack
        )
        worth[s] = tied_worth[s] + choice.value
        length[s], part[s] = choice.length, choice.part
        toll[s] = full_at if site.most < np.inf else 0.0
        return work

    def pick_sites() -> int:
        """Bring the `room` best to the front of the ranking, which changes little between steps."""
        work = 0
        for k in range(count):  # the free sites, then the open ones
            is_free = k < len(ranking)
            s = ranking[k] if is_free else opened[k - len(ranking)]
            bar = np.inf  # a site needs its true worth only if it could be picked
            if is_free and k >= room:
                bar = worth[ranking[room - 1]] if room else -np.inf
            if limited[s] and worth[s] < bar and (worth[s] < 0 or need or not is_free):
                work += keep_limits(s, bar)
            at = min(k, room)
            if is_free and at and worth[s] < worth[ranking[at - 1]]:
                ranking[k] = ranking[at - 1]
                at -= 1
                while at and worth[s] < worth[ranking[at - 1]]:
                    ranking[at] = ranking[at - 1]
                    at -= 1
                ranking[at] = s
        for k, s in enumerate(ranking):
            picked[s] = k < need or (k < room and worth[s] < 0)
        return work

    def cover(s: int, e: int, share: float) -> None:
        slack[zone[e]] -= share
        pair_use[e] += share
        owner[zone[e]] = sites[s]

    def serve_zones() -> float:
        """Find each zone's slack, which is 1 less the times that it is served. Returns the bound."""
        bound = 0.0
        for l in range(zones):
            held = place[tied[l]] != NONE and picked[place[tied[l]]]
            bound += price[l]
            slack[l] = 1 - held
            owner[l] = tied[l] if held else NONE
        for s in range(count):
            if not picked[s]:
                continue
            bound += worth[s]
            site_use[s] += 1
            if operating[sites[s]] or limited[s]:
                end = begin[s] + U(length[s])
                for n in range(begin[s], end):
                    cover(s, item[n], 1.0)
                if part[s]:
                    cover(s, item[end], part[s])
            else:
                for e in range(begin[s], begin[s + 1]):
                    if cost[e] < price[zone[e]]:
                        cover(s, e, 1.0)
        return bound

    scale, cap = steps.scale, steps.cap
    best, work, taken = -np.inf, 0, 0
    while taken < steps.number:
        taken += 1
        take_tied_zones()
        for s in range(count):
            worth[s] = quick_worth(s)
        work += pick_sites()
        bound = serve_zones()

        norm, served_once = 0.0, True
        for l in range(zones):
            direction[l] = 0.8 * direction[l] + 0.2 * slack[l]
            norm += scale[l] * (direction[l] ** 2 + 0.1 * slack[l] ** 2)
            served_once &= slack[l] == 0
        if bound > best or served_once:
            best = bound
            for l in range(zones):
                outcome.price[l], outcome.owner[l] = price[l], owner[l]
            for s in range(count):
                outcome.worth[s] = worth[s]
        if served_once or bound >= steps.cutoff:
            break
        stride = steps.length * (steps.target - max(best, steps.known)) / norm
        for l in range(zones):
            price[l] = min(price[l] + stride * scale[l] * direction[l], cap[l])
    return best, taken, work
