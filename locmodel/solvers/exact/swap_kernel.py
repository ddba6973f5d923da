"""Local search, compiled: exchange sites, or move zones between them, while the total falls.

The exchange is Teitz and Bart's (1968) vertex substitution. As in Whitaker's (1983) fast
interchange, each zone knows its first and second choice among the open sites, so one pass over the
zones prices every move that brings in a given site. We add the operating cost, or rent, by
following the volume that each move shifts. An open site is known by its slot, its place in `sites`.
"""

from typing import Any, NamedTuple

import numpy as np

from ...checks import Bools, Floats, Ints
from ..jit import U, kernel, power
from .costs import DUST, FALL, Costs, fined_rent

NONE = -1


class Rule(NamedTuple):
    """A zone goes to the open site that it finds least remote."""

    order: Any  # [j, l] under the nearest rule; under the cheapest it has no rows
    slope: Floats  # [j] under the cheapest rule: a guess at the rent of one more tonne


class Moves(NamedTuple):
    """What a descent may do."""

    pool: Ints  # the sites that may come in
    fixed: int  # so many of the first slots stay
    low: int  # the fewest and the most open sites
    high: int
    fine: float  # for each tonne outside a center's limits; 0 ignores them
    stuck: Ints  # [plan, slot] full plans that none of these moves improves: a descent ends there


class Choices(NamedTuple):
    """For each zone, its first and second choice: the slot, its remoteness and its cost."""

    first: Any
    second: Any
    remote1: Floats
    remote2: Floats
    cost1: Floats
    cost2: Floats


class Centers(NamedTuple):
    """What each slot handles, and where that would go if it closed.

    A link leads from a slot to one heir, and holds the volume that has those two as its choices.
    """

    handled: Floats  # [slot]
    closing: Floats  # [slot] the rise in the cost of serving, if it closed
    head: Ints  # [slot] its first link
    after: Ints  # [link] the slot's next link
    heir: Any  # [link]
    passes: Floats  # [link]
    link: Any  # [zone]


@kernel
def _remoteness(j: int, serve: Floats, volume: Floats, rule: Rule, out: Floats) -> None:
    """How remote each zone finds site j."""
    order, slope = rule.order, rule.slope[j]
    if len(order):
        for l in range(len(out)):
            out[l] = order[U(j), l]
    else:
        for l in range(len(out)):
            out[l] = serve[U(j), l] + slope * volume[l]


@kernel
def _choose(costs: Costs, rule: Rule, sites: Ints, choices: Choices) -> None:
    """Find each zone's first and second choice among these sites."""
    first, second, remote1, remote2, cost1, cost2 = choices
    serve, remote = costs.serve, np.empty(len(first))
    remote1[:] = np.inf
    remote2[:] = np.inf
    for s in range(len(sites)):
        _remoteness(sites[s], serve, costs.volume, rule, remote)
        for l in range(len(first)):
            new, old1, old2, was = remote[l], remote1[l], remote2[l], first[l]
            runner_up = U(s) if new < old2 else second[l]
            second[l] = was if new < old1 else runner_up
            first[l] = U(s) if new < old1 else was
            remote1[l] = min(new, old1)
            remote2[l] = min(max(new, old1), old2)
    for l in range(len(first)):
        cost1[l] = serve[sites[first[l]], l]
        cost2[l] = serve[sites[second[l]], l] if len(sites) > 1 else 0.0


@kernel
def _tally(volume: Floats, choices: Choices, centers: Centers, linked: bool) -> tuple[float, int]:
    """Sum the zones into their centers. Returns the cost of serving, and the number of links."""
    first, second, _, _, cost1, cost2 = choices
    handled, closing, head, after, heir, passes, link = centers
    handled[:] = 0.0
    closing[:] = 0.0
    head[:] = NONE
    serving, links = 0.0, 0
    for l in range(len(volume)):
        s = first[l]
        serving += cost1[l]
        handled[s] += volume[l]
        closing[s] += cost2[l] - cost1[l]
        if linked:
            e = head[s]
            while e != NONE and heir[e] != second[l]:
                e = after[e]
            if e == NONE:
                e = links
                links += 1
                heir[e], passes[e] = second[l], 0.0
                after[e], head[s] = head[s], e
            link[l] = e
            passes[e] += volume[l]
    return serving, links


@kernel
def _is_among(plans: Ints, is_open: Bools) -> bool:
    """Whether all the sites of one of these plans are open."""
    for k in range(len(plans)):
        found = 0
        while found < plans.shape[1] and is_open[plans[k, found]]:
            found += 1
        if found == plans.shape[1]:
            return True
    return False


@kernel
def descend(
    costs: Costs,
    rule: Rule,
    moves: Moves,
    kept: Ints,
    count: int,
    assignment: Ints,
    turn: int,
    failures: int,
    patience: int,
) -> tuple[int, int, int]:
    """Swap, add or drop one site at a time, from the first `count` of `kept`, until no move helps.

    The sites of the pool take turns to try, and in turn 0 none comes in: those moves are drops.
    The plan is left in `kept` and `assignment`. Returns the count, the turn and the run of failed
    turns, from which to go on if `patience` passes over the zones did not suffice.
    """
    serve, operating, volume, exponent, least, most = costs
    pool, fixed, low, high, fine, stuck = moves
    zones, dust = len(volume), volume.sum() * DUST
    has_rent = operating.max() > 0 or fine > 0
    sites, kept_count, is_open = kept.copy(), count, np.zeros(len(serve), np.bool_)

    first, second = np.zeros(zones, U), np.zeros(zones, U)
    remote1, remote2 = np.empty(zones), np.empty(zones)
    cost1, cost2 = np.empty(zones), np.empty(zones)
    choices = Choices(first, second, remote1, remote2, cost1, cost2)
    handled, closing, head = np.empty(high), np.empty(high), np.empty(high, np.int64)
    after, heir = np.empty(zones, np.int64), np.empty(zones, U)
    passes, link = np.empty(zones), np.zeros(zones, U)
    centers = Centers(handled, closing, head, after, heir, passes, link)

    # What a newcomer would do to each slot and link.
    taken = np.empty(high)  # the volume that it takes from the slot at once
    inherited = np.empty(high)  # and that which it gets only if the slot closes
    change = np.empty(high)  # `closing`, with the newcomer there
    rent_left = np.empty(high)  # the slot's rent without what is taken
    passes_left = np.empty(zones)  # `passes`, without what the newcomer gets
    remote, reached = np.empty(zones), np.empty(zones + 1, U)

    def rent(j: int, tonnes: float) -> float:
        return fined_rent(tonnes, operating[j], exponent, least[j], most[j], fine)

    def try_site(new: int, count: int, links: int) -> float:
        """Fill in the tables above, and return the change in serving if nothing closes."""
        for s in range(count):
            taken[s], inherited[s], change[s] = 0.0, 0.0, closing[s]
        for e in range(links):
            passes_left[e] = passes[e]
        reach, gain = U(0), 0.0
        if new != NONE:  # only the zones that put it first or second are touched
            _remoteness(new, serve, volume, rule, remote)
            for l in range(zones):
                reached[reach] = l
                reach += U(remote[l] < remote2[l])
        for k in range(reach):
            z = reached[k]
            home, cost, moves_now = first[z], serve[U(new), z], remote[z] < remote1[z]
            gain += (cost - cost1[z]) * moves_now
            change[home] += (cost1[z] if moves_now else cost) - cost2[z]
            if has_rent:
                taken[home] += volume[z] * moves_now
                inherited[home] += volume[z] * (not moves_now)
                passes_left[link[z]] -= volume[z]
        return gain

    def best_slot(new: int, count: int, gain: float, all_rent: float, to_beat: float) -> int:
        """The slot that the newcomer should take: `count` to add it, and NONE if none pays."""
        won, slot = 0.0, NONE
        if has_rent:
            gain -= all_rent
            for s in range(count):
                won += taken[s]
                rent_left[s] = rent(sites[s], handled[s] - taken[s] - dust)
                gain += rent_left[s]
        own_rent = rent(new, won)
        if new != NONE and count < high and gain + own_rent < to_beat:
            to_beat, slot = gain + own_rent, count
        for s in range(fixed, count):
            delta = gain + change[s]
            if has_rent:
                # A center's rent can only rise as it grows, unless it was fined for being small.
                if fine == 0 and delta + (own_rent - rent_left[s]) >= to_beat:
                    continue
                delta += rent(new, won + inherited[s]) - rent_left[s]
                e = head[s] if count > 1 else NONE
                while e != NONE and (delta < to_beat or fine > 0):
                    h = heir[e]
                    grown = handled[h] - taken[h] + passes_left[e] - dust
                    delta += rent(sites[h], grown) - rent_left[h]
                    e = after[e]
            if delta < to_beat:
                to_beat, slot = delta, s
        return slot

    total, turns = np.inf, len(pool) + 1
    while True:
        _choose(costs, rule, sites[:count], choices)
        serving, links = _tally(volume, choices, centers, has_rent)
        all_rent = 0.0
        for s in range(count):
            all_rent += rent(sites[s], handled[s])
        if not serving + all_rent < total * FALL:  # the move was priced well only by rounding
            return kept_count, turn, turns
        total, kept_count = serving + all_rent, count
        is_open[:] = False
        for s in range(count):
            kept[s] = sites[s]
            is_open[sites[s]] = True
        for l in range(zones):
            assignment[l] = sites[first[l]]
        if _is_among(stuck, is_open):
            return count, turn, turns

        slot = new = NONE
        while slot == NONE:
            if failures == turns or patience <= 0:
                return count, turn, failures
            turn = (turn + 1) % turns
            failures += 1
            patience -= 1
            new = pool[turn - 1] if turn else NONE
            if count > low if new == NONE else not is_open[new]:
                gain = try_site(new, count, links)
                slot = best_slot(new, count, gain, all_rent, (total * FALL - total) * 10)

        if new == NONE:
            count -= 1
            sites[slot] = sites[count]
        else:
            sites[slot] = new
            count = max(count, slot + 1)
        failures = 0
        patience -= count


@kernel
def settle(
    costs: Costs, by_zone: Floats, sites: Ints, assignment: Ints, movable: Bools, rounds: int
) -> bool:
    """Improve a plan in place under the cheapest rule, and say whether `rounds` sufficed.

    This is Maranzana's (1963) alternation, with rent: move each zone to the center where it adds
    least, and when none moves, move each center to the best site for its zones.
    `by_zone` is costs.serve transposed.
    """
    serve, operating, volume, exponent, _, _ = costs
    handled, last = np.zeros(len(serve)), np.inf
    for _ in range(rounds):
        handled[:] = 0.0
        total = 0.0
        for l in range(len(volume)):
            handled[assignment[l]] += volume[l]
            total += serve[assignment[l], l]
        for j in sites:
            total += operating[j] * power(handled[j], exponent)
        if not total < last * FALL:
            return True
        last = total
        if not _move_zones(costs, sites, assignment, handled):
            _move_centers(costs, by_zone, sites, assignment, handled, movable)
    return False


@kernel
def _move_zones(costs: Costs, sites: Ints, assignment: Ints, handled: Floats) -> bool:
    serve, operating, volume, exponent, _, _ = costs
    dust, moved = volume.sum() * DUST, False
    for l in range(len(volume)):
        home, lowest = assignment[l], np.inf
        left = handled[home] - volume[l]
        handled[home] = left if left > dust else 0.0
        for j in sites:
            growth = power(handled[j] + volume[l], exponent) - power(handled[j], exponent)
            cost = serve[j, l] + operating[j] * growth
            if cost < lowest or (cost == lowest and j == home):
                lowest, assignment[l] = cost, j
        handled[assignment[l]] += volume[l]
        moved |= assignment[l] != home
    return moved


@kernel
def _move_centers(
    costs: Costs, by_zone: Floats, sites: Ints, assignment: Ints, handled: Floats, movable: Bools
) -> None:
    operating, cost = costs.operating, np.empty(len(movable))
    for s in range(len(sites)):
        home = sites[s]
        members = np.flatnonzero(assignment == home)
        if len(members) == 0 or not movable[home]:
            continue
        size = power(handled[home], costs.exponent)
        for j in range(len(cost)):
            cost[j] = operating[j] * size if movable[j] else np.inf
        for l in members:
            for j in range(len(cost)):
                cost[j] += by_zone[l, j]
        for j in sites:
            if j != home:
                cost[j] = np.inf
        sites[s] = cost.argmin()
        for l in members:
            assignment[l] = sites[s]
