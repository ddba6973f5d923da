"""The Lagrangian bound, compiled.

Drop "each zone is served once", and pay a price for each zone served instead (Cornuéjols, Fisher
and Nemhauser, 1977). Every site then picks its zones alone. Its reduced cost is its cost less the
prices that it earns, and the sites of lowest reduced cost open. For any prices, their sum plus the
reduced costs of those sites is a lower bound. Subgradient steps raise it.

Here s is a site's place in `Pairs.sites`, and e is a pair's place in `Pairs.zone`.
"""

from typing import Any, NamedTuple

import numpy as np

from ...checks import Bools, Floats, Ints
from ..jit import NONE, U, kernel, step
from .costs import Costs
from .subset_kernel import Site, best_prefix, best_within_limits
from .tuning import DIRECTION_WEIGHTS, SUBGRADIENT_WEIGHT


class Allowed(NamedTuple):
    """Which site may serve which zone, in one set of plans."""

    tied: Ints  # [l] a site that serves zone l if it opens, or NONE
    barred: Bools  # [l] whether all other sites are barred from serving it
    banned: Ints  # rows of (zone, site)
    order: Any  # [j, l] under the nearest rule, and otherwise with no rows
    farthest: Any  # [l] no site later in that order may serve it


class Pairs(NamedTuple):
    """For each of `sites`, the zones that it might serve, as a sparse matrix."""

    sites: Ints
    begin: Any  # [s] its first pair
    zone: Any  # [e]
    cost: Floats  # [e]


class Opening(NamedTuple):
    """Besides the sites that are open already, at least `need` and at most `room` others open."""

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
    """Filled in by `ascend`. The first three fields are those of the best bound, and the rest are sums."""

    price: Floats  # [l]
    reduced_cost: Floats  # [s]
    owner: Ints  # [l] an open site that picked it, or NONE
    site_use: Floats  # [s] how often it opened
    pair_use: Floats  # [e] how often it was picked


@kernel
def list_pairs(costs: Costs, allowed: Allowed, cap: Floats, pairs: Pairs, usable: Bools) -> int:
    """Fill in `pairs` for as many of its sites as it has space for, and return how many.

    A pair that costs more than its zone's price can reach is left out: no site would pick it,
    unless to reach a minimum. `usable` is scratch space, with an entry for each zone.
    """
    sites, begin, zone, cost = pairs
    tied, _, banned, order, farthest = allowed
    serve, zones, e = costs.serve, len(cap), U(0)
    begin[0] = 0
    for s in range(len(sites)):
        j = sites[s]
        if e + zones >= len(zone):
            return s
        any_cost = costs.least[j] > 0
        for l in range(zones):
            within_reach = (serve[U(j), l] < cap[l]) | any_cost
            usable[l] = within_reach & (tied[l] != j) & (not allowed.barred[l])
        if len(order):
            for l in range(zones):
                usable[l] &= order[U(j), l] <= farthest[l]
        for k in range(len(banned)):
            usable[banned[k, 0]] &= banned[k, 1] != j
        for l in range(zones):
            zone[e], cost[e] = l, serve[U(j), l]
            e += U(usable[l])
        begin[s + 1] = e
    return len(sites)


class Relaxed(NamedTuple):
    """The relaxed plan at the present prices."""

    place: Ints  # [j] its s, or NONE. An extra entry at the end answers for j == NONE.
    opened: Ints  # each s that is open in every plan of the set
    ranking: Ints  # each free s, with the `room` best in front and in order
    picked: Bools  # [s] whether it opens
    reduced_cost: Floats  # [s]
    tied_cost: Floats  # [s] the reduced cost of its charge and of the zones that it cannot refuse
    tied_volume: Floats  # [s] the volume of those zones
    # Site s picks the pairs item[begin[s]:][:length[s]], and the fraction part[s] of the next one.
    item: Any
    length: Ints
    part: Floats
    capacity_price: Floats  # [s] what a tonne of its capacity was last worth to it
    subgradient: Floats  # [l] 1 less the number of times that the zone is served
    owner: Ints  # [l] as in Outcome
    net_cost: Floats  # these three are scratch space for subset_kernel
    size: Floats
    stack: Floats


def new_relaxed(costs: Costs, pairs: Pairs, is_open: Bools) -> Relaxed:
    count, zones = len(pairs.sites), len(costs.volume)
    place = np.full(len(costs.serve) + 1, NONE)
    place[pairs.sites] = np.arange(count)
    return Relaxed(
        place=place,
        opened=np.flatnonzero(is_open),
        ranking=np.flatnonzero(~is_open),
        picked=is_open.copy(),
        reduced_cost=np.empty(count),
        tied_cost=np.empty(count),
        tied_volume=np.empty(count),
        item=np.empty(len(pairs.zone) + 1, np.uint32),
        length=np.zeros(count, np.int64),
        part=np.zeros(count),
        capacity_price=np.zeros(count),
        subgradient=np.empty(zones),
        owner=np.empty(zones, np.int64),
        net_cost=np.empty(zones + 1),
        size=np.empty(zones + 1),
        stack=np.empty((zones + 1, 4)),
    )


@step
def take_tied_zones(
    costs: Costs, pairs: Pairs, opening: Opening, price: Floats, plan: Relaxed
) -> None:
    """Charge each site for opening, and for the zones that it must serve if it does."""
    for s in range(len(pairs.sites)):
        plan.tied_cost[s], plan.tied_volume[s] = opening.charge[pairs.sites[s]], 0.0
    for l in range(len(price)):
        s = plan.place[opening.tied[l]]
        if s != NONE:
            plan.tied_cost[s] += costs.serve[opening.tied[l], l] - price[l]
            plan.tied_volume[s] += costs.volume[l]


@step
def _list_items(
    costs: Costs, pairs: Pairs, price: Floats, plan: Relaxed, s: int, below: float
) -> tuple[int, Site]:
    """Make an item of each of the site's pairs whose net cost is below this. Returns how many."""
    sites, begin, zone, cost = pairs
    n, first, j = U(0), begin[s], sites[s]
    for e in range(first, begin[s + 1]):
        plan.net_cost[n] = cost[e] - price[zone[e]]
        plan.size[n] = costs.volume[zone[e]]
        plan.item[first + n] = e
        n += U(plan.net_cost[n] < below)
    limits = costs.least[j], costs.most[j]
    return np.int64(n), Site(plan.tied_volume[s], costs.operating[j], costs.exponent, *limits)  # type: ignore[return-value]


@step
def _linear_choice(costs: Costs, pairs: Pairs, price: Floats, plan: Relaxed, s: int) -> float:
    """With no operating cost, a site takes every zone that pays more than it costs."""
    sites, begin, zone, cost = pairs
    total, capacity_price = 0.0, plan.capacity_price[s]
    if not capacity_price:
        for e in range(begin[s], begin[s + 1]):
            total += min(cost[e] - price[zone[e]], 0.0)
        return total
    # Relax its capacity too: charge for each tonne, and refund the whole capacity.
    for e in range(begin[s], begin[s + 1]):
        total += min(cost[e] - price[zone[e]] + capacity_price * costs.volume[zone[e]], 0.0)
    return total - capacity_price * (costs.most[sites[s]] - plan.tied_volume[s])


@step
def find_reduced_costs(costs: Costs, pairs: Pairs, price: Floats, plan: Relaxed) -> None:
    """Each is exact for a site with no limits on size, and a lower bound for a site that has them."""
    # In one loop for both kinds of site, the compiler would keep the running sum out of a register.
    for s in range(len(pairs.sites)):
        if not costs.operating[pairs.sites[s]]:
            plan.reduced_cost[s] = plan.tied_cost[s] + _linear_choice(costs, pairs, price, plan, s)
    for s in range(len(pairs.sites)):
        if costs.operating[pairs.sites[s]]:
            count, site = _list_items(costs, pairs, price, plan, s, 0.0)
            items = plan.net_cost, plan.size, plan.item[pairs.begin[s] :]
            total, plan.length[s] = best_prefix(*items, np.int64(0), count, site, plan.stack)
            plan.reduced_cost[s] = plan.tied_cost[s] + total


@step
def keep_limits(
    costs: Costs, pairs: Pairs, price: Floats, plan: Relaxed, s: int, enough: float
) -> int:
    """Solve the site's knapsack, stopping if its reduced cost reaches `enough`. Returns the work."""
    may_need_losses = plan.tied_volume[s] < costs.least[pairs.sites[s]]
    count, site = _list_items(costs, pairs, price, plan, s, np.inf if may_need_losses else 0.0)
    items = plan.net_cost, plan.size, plan.item[pairs.begin[s] :]
    choice, capacity_price, work = best_within_limits(
        *items, count, site, enough - plan.tied_cost[s], plan.stack
    )
    plan.reduced_cost[s] = plan.tied_cost[s] + choice.value
    plan.length[s], plan.part[s] = choice.length, choice.part
    plan.capacity_price[s] = capacity_price if site.most < np.inf else 0.0
    return work


@step
def pick_sites(
    costs: Costs,
    pairs: Pairs,
    opening: Opening,
    price: Floats,
    plan: Relaxed,
    limited: Bools | None,
) -> int:
    """Open the free sites of lowest reduced cost. Returns the work that their knapsacks took.

    The ranking changes little between steps, so one pass of insertion brings the best to its front.
    A site with limits needs its knapsack solved only if it could be among them.
    """
    ranking, reduced_cost, need, room = plan.ranking, plan.reduced_cost, opening.need, opening.room
    work = 0
    for k in range(len(pairs.sites)):  # the free sites, and then the open ones
        is_free = k < len(ranking)
        s = ranking[k] if is_free else plan.opened[k - len(ranking)]
        if limited is not None:
            to_beat = np.inf
            if is_free and k >= room:
                to_beat = reduced_cost[ranking[room - 1]] if room else -np.inf
            could_open = reduced_cost[s] < 0 or need > 0 or not is_free
            if limited[s] and reduced_cost[s] < to_beat and could_open:
                work += keep_limits(costs, pairs, price, plan, s, to_beat)
        at = k if k < room else room
        if is_free and at and reduced_cost[s] < reduced_cost[ranking[at - 1]]:
            ranking[k] = ranking[at - 1]
            at -= 1
            while at and reduced_cost[s] < reduced_cost[ranking[at - 1]]:
                ranking[at] = ranking[at - 1]
                at -= 1
            ranking[at] = s
    for k in range(len(ranking)):
        plan.picked[ranking[k]] = k < need or (k < room and reduced_cost[ranking[k]] < 0)
    return work


@step
def _serve(pairs: Pairs, plan: Relaxed, outcome: Outcome, s: int, e: Any, share: float) -> None:
    plan.subgradient[pairs.zone[e]] -= share
    plan.owner[pairs.zone[e]] = pairs.sites[s]
    outcome.pair_use[e] += share


@step
def serve_zones(
    costs: Costs, pairs: Pairs, tied: Ints, price: Floats, plan: Relaxed, outcome: Outcome
) -> float:
    """Let each open site serve the zones that it picked, which gives the subgradient. Returns the bound."""
    sites, begin, zone, cost = pairs
    bound = 0.0
    for l in range(len(price)):
        is_served = plan.place[tied[l]] != NONE and plan.picked[plan.place[tied[l]]]
        bound += price[l]
        plan.subgradient[l] = 0.0 if is_served else 1.0
        plan.owner[l] = tied[l] if is_served else NONE
    for s in range(len(sites)):
        if not plan.picked[s]:
            continue
        j = sites[s]
        bound += plan.reduced_cost[s]
        outcome.site_use[s] += 1
        if costs.operating[j] or costs.least[j] > 0 or costs.most[j] < np.inf:
            end = begin[s] + U(plan.length[s])
            for n in range(begin[s], end):
                _serve(pairs, plan, outcome, s, U(plan.item[n]), 1.0)
            if plan.part[s]:
                _serve(pairs, plan, outcome, s, U(plan.item[end]), plan.part[s])
        else:  # it made no list of items, and takes every zone that pays more than it costs
            for e in range(begin[s], begin[s + 1]):
                if cost[e] < price[zone[e]]:
                    _serve(pairs, plan, outcome, s, U(e), 1.0)
    return bound


@step
def update_direction(direction: Floats, subgradient: Floats, scale: Floats) -> tuple[float, bool]:
    """A running mean of the subgradients, as in Barahona and Anbil's (2000) volume algorithm.

    Returns the norm by which to divide the step, and whether every zone is served exactly once.
    """
    norm, served_once = 0.0, True
    old, new = DIRECTION_WEIGHTS
    for l in range(len(direction)):
        mean, latest = old * direction[l] + new * subgradient[l], subgradient[l]
        direction[l] = mean
        norm += scale[l] * (mean * mean + SUBGRADIENT_WEIGHT * (latest * latest))
        served_once &= latest == 0
    return norm, served_once


@kernel
def ascend(
    costs: Costs, pairs: Pairs, opening: Opening, steps: Steps, price: Floats, direction: Floats,
    plan: Relaxed, limited: Bools | None, outcome: Outcome,
) -> tuple[float, int, int]:  # fmt: skip
    """Take subgradient steps, changing `price` and `direction` in place.

    A zone that no open site picks becomes dearer, and one that several pick becomes cheaper.
    `limited` marks the sites that have limits on size. If it is None, Numba does not compile the
    knapsack at all. Returns the best bound met, the steps taken, and the knapsacks' work.
    """
    best, work, taken = -np.inf, 0, 0
    while taken < steps.number:
        taken += 1
        take_tied_zones(costs, pairs, opening, price, plan)
        find_reduced_costs(costs, pairs, price, plan)
        work += pick_sites(costs, pairs, opening, price, plan, limited)
        bound = serve_zones(costs, pairs, opening.tied, price, plan, outcome)
        norm, served_once = update_direction(direction, plan.subgradient, steps.scale)

        if bound > best or served_once:
            best = bound
            for l in range(len(price)):
                outcome.price[l], outcome.owner[l] = price[l], plan.owner[l]
            for s in range(len(pairs.sites)):
                outcome.reduced_cost[s] = plan.reduced_cost[s]
        if served_once or bound >= steps.cutoff:
            break
        length = steps.length * (steps.target - max(best, steps.known)) / norm
        for l in range(len(price)):
            price[l] = min(price[l] + length * steps.scale[l] * direction[l], steps.cap[l])
    return best, taken, work
