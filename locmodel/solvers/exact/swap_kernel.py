"""One descent of the swap search, compiled: exchange, add or drop a site while the total falls.

The exchange is Teitz and Bart's (1968) vertex substitution. As in Whitaker's (1983) fast
interchange, each zone knows its first and second choice among the open sites, so one pass over the
zones prices every move that brings in a given site. We add the operating cost, or rent, by
following the volume that each move shifts. An open site is known by its slot, its place in `sites`.
"""

from typing import Any, NamedTuple

import numpy as np

from ...checks import Bools, Floats, Ints
from ..jit import IMPROVED, NONE, U, kernel, step
from .costs import Costs, penalised_rent


class Rule(NamedTuple):
    """A zone goes to the open site that it finds least remote."""

    order: Any  # [j, l] under the nearest rule; under the cheapest it has no rows
    slope: Floats  # [j] under the cheapest rule: an estimate of the rent of one more tonne


class Moves(NamedTuple):
    """What a descent may do, and how a move is priced."""

    pool: Ints  # the sites that may come in
    fixed: int  # so many of the first slots stay
    low: int  # the fewest and the most open sites
    high: int
    penalty: float  # for each tonne outside a center's limits; 0 ignores the limits
    has_rent: bool  # whether a center's volume matters, through its rent or the penalty
    epsilon: float  # a volume this small is only rounding
    local_optima: Ints  # [plan, slot] plans that no move improves: a descent that meets one ends


class Choices(NamedTuple):
    """For each zone, its first and second choice: the slot, its remoteness and its cost."""

    first: Any
    second: Any
    remote1: Floats
    remote2: Floats
    cost1: Floats
    cost2: Floats


class Centers(NamedTuple):
    """What each slot handles, and where that volume would go if the slot closed.

    A link holds the volume that has one slot as its first choice and another, the fallback, as its
    second. The links of each slot form a linked list.
    """

    sites: Ints  # [slot]
    is_open: Bools  # [j]
    handled: Floats  # [slot]
    closing_cost: Floats  # [slot] the rise in the cost of serving, if it closed
    first_link: Ints  # [slot]
    next_link: Ints  # [link]
    fallback: Any  # [link]
    link_volume: Floats  # [link]
    link_of: Any  # [zone]


class Trial(NamedTuple):
    """What bringing in one new site would do to each slot and link."""

    taken: Floats  # [slot] the volume that the new site takes from it at once
    inherited: Floats  # [slot] the volume that the new site gets only if the slot closes
    closing_cost: Floats  # [slot] as in Centers, with the new site open
    rent_left: Floats  # [slot] its rent, without the volume that is taken
    link_volume: Floats  # [link] as in Centers, without what the new site gets
    remote: Floats  # [zone] how remote it finds the new site
    affected: Any  # the zones that put the new site first or second


def new_tables(sites: int, zones: int, slots: int) -> tuple[Choices, Centers, Trial]:
    """The arrays that `descend` writes to. One search can use them for all its descents."""
    first, second, fallback, link_of = (np.zeros(zones, U) for _ in range(4))
    choices = Choices(first, second, *(np.empty(zones) for _ in range(4)))
    centers = Centers(
        sites=np.empty(slots, np.int64),
        is_open=np.zeros(sites, bool),
        handled=np.empty(slots),
        closing_cost=np.empty(slots),
        first_link=np.empty(slots, np.int64),
        next_link=np.empty(zones, np.int64),
        fallback=fallback,
        link_volume=np.empty(zones),
        link_of=link_of,
    )
    taken, inherited, closing_cost, rent_left = (np.empty(slots) for _ in range(4))
    by_zone = np.empty(zones), np.empty(zones), np.empty(zones + 1, U)
    return choices, centers, Trial(taken, inherited, closing_cost, rent_left, *by_zone)


@step
def _remoteness(costs: Costs, rule: Rule, j: int, out: Floats) -> None:
    """How remote each zone finds site j."""
    order, slope = rule.order, rule.slope[j]
    if len(order):
        for l in range(len(out)):
            out[l] = order[U(j), l]
    else:
        for l in range(len(out)):
            out[l] = costs.serve[U(j), l] + slope * costs.volume[l]


@step
def find_choices(
    costs: Costs, rule: Rule, sites: Ints, count: int, choices: Choices, remote: Floats
) -> None:
    """Find each zone's first and second choice among the first `count` sites."""
    first, second, remote1, remote2, cost1, cost2 = choices
    for l in range(len(first)):
        remote1[l], remote2[l] = np.inf, np.inf
    for s in range(count):
        _remoteness(costs, rule, sites[s], remote)
        for l in range(len(first)):
            new, old1, old2, old_first = remote[l], remote1[l], remote2[l], first[l]
            runner_up = U(s) if new < old2 else second[l]
            second[l] = old_first if new < old1 else runner_up
            first[l] = U(s) if new < old1 else old_first
            remote1[l] = new if new < old1 else old1
            loser = old1 if new < old1 else new
            remote2[l] = loser if loser < old2 else old2
    for l in range(len(first)):
        cost1[l] = costs.serve[sites[first[l]], l]
        cost2[l] = costs.serve[sites[second[l]], l] if count > 1 else 0.0


@step
def sum_centers(
    volume: Floats, choices: Choices, centers: Centers, with_links: bool
) -> tuple[float, int]:
    """Sum the zones into their centers. Returns the cost of serving, and the number of links."""
    first, second, _, _, cost1, cost2 = choices
    _, _, handled, closing_cost, first_link, next_link, fallback, link_volume, link_of = centers
    for s in range(len(handled)):
        handled[s], closing_cost[s], first_link[s] = 0.0, 0.0, NONE
    serving, links = 0.0, 0
    for l in range(len(volume)):
        home = first[l]
        serving += cost1[l]
        handled[home] += volume[l]
        closing_cost[home] += cost2[l] - cost1[l]
        if with_links:
            link = first_link[home]
            while link != NONE and fallback[link] != second[l]:
                link = next_link[link]
            if link == NONE:
                link = links
                links += 1
                fallback[link], link_volume[link] = second[l], 0.0
                next_link[link], first_link[home] = first_link[home], link
            link_of[l] = link
            link_volume[link] += volume[l]
    return serving, links


@step
def try_site(
    costs: Costs, rule: Rule, moves: Moves, choices: Choices, centers: Centers, trial: Trial,
    new: int, count: int, links: int,
) -> float:  # fmt: skip
    """Fill in `trial` for a new site, or for NONE. Returns the change in serving if nothing closes."""
    first, _, remote1, remote2, cost1, cost2 = choices
    taken, inherited, closing_cost, _, link_volume, remote, affected = trial
    for s in range(count):
        taken[s], inherited[s], closing_cost[s] = 0.0, 0.0, centers.closing_cost[s]
    for link in range(links):
        link_volume[link] = centers.link_volume[link]
    if new == NONE:
        return 0.0
    _remoteness(costs, rule, new, remote)
    found, change = U(0), 0.0
    for l in range(len(first)):
        affected[found] = l
        found += U(remote[l] < remote2[l])  # counted with no `if`, which would be mispredicted
    for k in range(found):
        zone = affected[k]
        home, cost, volume = first[zone], costs.serve[U(new), zone], costs.volume[zone]
        moves_now = remote[zone] < remote1[zone]
        change += (cost - cost1[zone]) * moves_now
        closing_cost[home] += (cost1[zone] if moves_now else cost) - cost2[zone]
        if moves.has_rent:
            taken[home] += volume * moves_now
            inherited[home] += volume * (not moves_now)
            link_volume[centers.link_of[zone]] -= volume
    return change


@step
def best_slot(
    costs: Costs, moves: Moves, centers: Centers, trial: Trial,
    new: int, count: int, change: float, all_rent: float, to_beat: float,
) -> int:  # fmt: skip
    """The slot that the new site should take: `count` to add it, or NONE if no move pays.

    `change` comes from `try_site`, and a move pays if it changes the total by less than `to_beat`.
    """
    sites, handled, taken, rent_left = centers.sites, centers.handled, trial.taken, trial.rent_left
    penalty, epsilon = moves.penalty, moves.epsilon
    won, slot = 0.0, NONE
    if moves.has_rent:
        change -= all_rent
        for s in range(count):
            won += taken[s]
            rent_left[s] = penalised_rent(costs, sites[s], handled[s] - taken[s] - epsilon, penalty)
            change += rent_left[s]
    own_rent = penalised_rent(costs, new, won, penalty)
    if new != NONE and count < moves.high and change + own_rent < to_beat:
        to_beat, slot = change + own_rent, count
    for s in range(moves.fixed, count):
        delta = change + trial.closing_cost[s]
        if moves.has_rent:
            # Rent only rises with volume, so a move that fails even before the closed center's
            # zones are handed on can be skipped. A penalty for being too small may fall, though.
            if penalty == 0 and delta + (own_rent - rent_left[s]) >= to_beat:
                continue
            delta += penalised_rent(costs, new, won + trial.inherited[s], penalty) - rent_left[s]
            link = centers.first_link[s] if count > 1 else NONE
            while link != NONE and (delta < to_beat or penalty > 0):
                other = centers.fallback[link]
                grown = handled[other] - taken[other] + trial.link_volume[link] - epsilon
                delta += penalised_rent(costs, sites[other], grown, penalty) - rent_left[other]
                link = centers.next_link[link]
        if delta < to_beat:
            to_beat, slot = delta, s
    return slot


@step
def _keep_plan(
    choices: Choices, centers: Centers, count: int, kept: Ints, assignment: Ints
) -> None:
    for j in range(len(centers.is_open)):
        centers.is_open[j] = False
    for s in range(count):
        kept[s] = centers.sites[s]
        centers.is_open[kept[s]] = True
    for l in range(len(assignment)):
        assignment[l] = centers.sites[choices.first[l]]


@step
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
    costs: Costs, rule: Rule, moves: Moves, choices: Choices, centers: Centers, trial: Trial,
    kept: Ints, count: int, assignment: Ints, turn: int, failures: int, passes: int,
) -> tuple[int, int, int]:  # fmt: skip
    """Swap, add or drop one site at a time, from the first `count` of `kept`, until no move helps.

    The sites of the pool take turns to come in. In turn 0 none does, so those moves are drops. The
    plan is left in `kept` and `assignment`. Returns its number of sites, the turn, and the number
    of turns that have failed in a row. If that is not all of them, the descent ran out of `passes`
    over the zones, and another call can go on from there.
    """
    sites, kept_count = centers.sites, count
    total, turns = np.inf, len(moves.pool) + 1
    for s in range(count):
        sites[s] = kept[s]
    while True:
        find_choices(costs, rule, sites, count, choices, trial.remote)
        serving, links = sum_centers(costs.volume, choices, centers, moves.has_rent)
        all_rent = 0.0
        for s in range(count):
            all_rent += penalised_rent(costs, sites[s], centers.handled[s], moves.penalty)
        if not serving + all_rent < total * IMPROVED:  # the last move paid only through rounding
            return kept_count, turn, turns
        total, kept_count = serving + all_rent, count
        _keep_plan(choices, centers, count, kept, assignment)
        if _is_among(moves.local_optima, centers.is_open):
            return count, turn, turns

        # A move must gain ten times what the test above demands, so that it seldom fails that test.
        to_beat = (total * IMPROVED - total) * 10
        slot = new = NONE
        while slot == NONE:
            if failures == turns or passes <= 0:
                return count, turn, failures
            turn = (turn + 1) % turns
            failures += 1
            passes -= 1
            new = moves.pool[turn - 1] if turn else NONE
            possible = count > moves.low if new == NONE else not centers.is_open[new]
            if possible:
                change = try_site(costs, rule, moves, choices, centers, trial, new, count, links)
                slot = best_slot(
                    costs, moves, centers, trial, new, count, change, all_rent, to_beat
                )

        if new == NONE:
            count -= 1
            sites[slot] = sites[count]
        else:
            sites[slot] = new
            count += slot == count
        failures = 0
        passes -= count
