"""The search under the cheapest rule when centers have limits on size, compiled.

A zone can no longer go to its favourite center, so the assignment is searched too. This is iterated
local search: kick the plan, improve it, and keep or drop the result as simulated annealing would.
The improving moves are those of Osman and Christofides (1994), to shift one zone or exchange two,
and the move of a center to the best site for its zones. A plan may break the limits on the way, at
a penalty for each tonne. The penalty rises while plans break them, and falls while they do not.
"""

from typing import NamedTuple

import numpy as np

from ...checks import Bools, Floats, Ints
from ..jit import NONE, kernel, power, step
from .costs import EPSILON, Costs, excess

FREED = 24  # about so many zones are taken out and put back by one kick
SWEEPS = 40  # passes over the zones in one improvement: any more would be rounding going in circles
# The chances that a center which is kicked reopens beside one of its own zones, that it stays empty,
# and that it goes to the very nearest free site. Otherwise it considers only a sample of the sites.
STAY_NEAR, STAY_EMPTY, TAKE_NEAREST, SAMPLE = 0.6, 0.25, 0.7, 0.2
# The penalty's factor after each trial: gentle once a plan has kept the limits, and steep until then.
GENTLE_RISE, STEEP_RISE = 1.03, 1.6
TRIALS_WITHOUT_KICKS = 20


class Plan(NamedTuple):
    """An open site is known by its slot, its place in `sites`. A slot may be empty."""

    sites: Ints  # [slot]
    slot: Ints  # [zone]


class State(NamedTuple):
    """What the moves need to know of the plan in hand."""

    cost: Floats  # [zone, slot]
    members: Ints  # [slot, k] for k < size[slot]
    size: Ints
    place: Ints  # [zone] its k
    handled: Floats  # [slot]
    rent: Floats  # [slot] its operating cost
    outside: Floats  # [slot] the tonnes by which it breaks a limit
    changed: Bools  # [slot] since the last pass over the zones began
    is_free: Bools  # [site] movable, and not open
    epsilon: float


@step
def _set_volume(costs: Costs, plan: Plan, state: State, s: int, tonnes: float) -> None:
    j, tonnes = plan.sites[s], tonnes if tonnes > state.epsilon else 0.0
    state.handled[s] = tonnes
    state.rent[s] = costs.operating[j] * power(tonnes, costs.exponent)
    state.outside[s] = excess(tonnes, costs.least[j], costs.most[j])
    state.changed[s] = True


@step
def _send(costs: Costs, plan: Plan, state: State, l: int, s: int) -> None:
    """Move zone l to slot s. It may come from, or go to, NONE."""
    home = plan.slot[l]
    plan.slot[l] = s
    if home != NONE:
        state.size[home] -= 1
        last = state.members[home, state.size[home]]
        state.members[home, state.place[l]] = last
        state.place[last] = state.place[l]
        _set_volume(costs, plan, state, home, state.handled[home] - costs.volume[l])
    if s != NONE:
        state.members[s, state.size[s]] = l
        state.place[l] = state.size[s]
        state.size[s] += 1
        _set_volume(costs, plan, state, s, state.handled[s] + costs.volume[l])


@step
def _relocate(costs: Costs, plan: Plan, state: State, s: int, j: int) -> None:
    """Move slot s to site j, with its zones."""
    state.is_free[plan.sites[s]] = True
    state.is_free[j] = False
    plan.sites[s] = j
    for l in range(len(plan.slot)):
        state.cost[l, s] = costs.serve[j, l]
    _set_volume(costs, plan, state, s, state.handled[s])


@kernel
def _shift_or_exchange(
    costs: Costs, plan: Plan, state: State, active: Ints, penalty: float, least_gain: float
) -> int:
    """Shift or exchange each zone, where that pays and an active slot is involved. Returns the work."""
    _, operating, volume, exponent, least, most = costs
    cost, members, size, _, handled, rent, outside, _, _, epsilon = state
    sites, slot = plan
    every, is_active = np.arange(len(sites)), np.zeros(len(sites), np.bool_)
    for s in active:
        is_active[s] = True

    def rise(s: int, tonnes: float) -> tuple[float, float]:
        """In the rent and in the penalty of a slot that gains so many tonnes."""
        j, after = sites[s], handled[s] + tonnes
        after = after if after > epsilon else 0.0
        in_rent = operating[j] * power(after, exponent) - rent[s] if operating[j] else 0.0
        return in_rent, penalty * (excess(after, least[j], most[j]) - outside[s])

    work = 0
    for l in range(len(slot)):
        home = slot[l]
        rent_home, penalty_home = rise(home, -volume[l])
        lowest, target, partner = -least_gain, NONE, NONE
        options = len(sites) if is_active[home] else len(active)
        work += 5 + options
        for n in range(options):
            s = every[n] if is_active[home] else active[n]
            extra_cost = cost[l, s] - cost[l, home]
            at_best = extra_cost + rent_home + min(penalty_home, 0.0)
            if s == home or at_best - penalty * outside[s] >= 0:
                continue
            rent_there, penalty_there = rise(s, volume[l])
            shift = extra_cost + rent_home + penalty_home + rent_there + penalty_there
            work += 5
            if shift < lowest:
                lowest, target, partner = shift, s, NONE
            elif target == NONE and at_best + rent_there + min(penalty_there, 0.0) < 0:
                # Only a limit stands in the way, so look for a zone to take in return.
                work += 5 * size[s]
                for k in range(size[s]):
                    m = members[s, k]
                    rent_a, penalty_a = rise(home, volume[m] - volume[l])
                    rent_b, penalty_b = rise(s, volume[l] - volume[m])
                    exchange = extra_cost + cost[m, home] - cost[m, s]
                    exchange += rent_a + penalty_a + rent_b + penalty_b
                    if exchange < lowest:
                        lowest, target, partner = exchange, s, m
        if target != NONE:
            _send(costs, plan, state, l, target)
        if partner != NONE:
            _send(costs, plan, state, partner, home)
    return work


@kernel
def _recenter(
    costs: Costs,
    by_zone: Floats,
    plan: Plan,
    state: State,
    s: int,
    penalty: float,
    least_gain: float,
) -> int:
    """Move slot s to the best site for its zones. Returns the work."""
    _, operating, _, exponent, least, most = costs
    tonnes, is_free, total = state.handled[s], state.is_free, np.zeros(len(operating))
    for l in state.members[s, : state.size[s]]:
        for j in range(len(total)):
            total[j] += by_zone[l, j]
    scale, home = power(tonnes, exponent), plan.sites[s]
    lowest, target = total[home] + state.rent[s] + penalty * state.outside[s] - least_gain, home
    for j in range(len(total)):
        if total[j] < lowest and is_free[j]:
            cost = total[j] + operating[j] * scale + penalty * excess(tonnes, least[j], most[j])
            if cost < lowest:
                lowest, target = cost, j
    if target != home:
        _relocate(costs, plan, state, s, target)
    return len(total) * (state.size[s] + 8) // 4


@kernel
def _improve(
    costs: Costs,
    by_zone: Floats,
    plan: Plan,
    state: State,
    fixed: int,
    penalty: float,
    least_gain: float,
    budget: float,
) -> int:
    """Move zones until none gains, then centers, and so on. Returns the work."""
    work, may_move = 0, np.zeros(len(plan.sites), np.bool_)
    for _ in range(SWEEPS):
        active = np.flatnonzero(state.changed)
        if len(active) == 0 or work > budget:
            break
        for slot in active:
            state.changed[slot], may_move[slot] = False, True
        work += 200 + _shift_or_exchange(costs, plan, state, active, penalty, least_gain)
        if not state.changed.any():
            for s in range(fixed, len(plan.sites)):
                if may_move[s] and state.size[s]:
                    work += _recenter(costs, by_zone, plan, state, s, penalty, least_gain)
                may_move[s] = False
    return work


@step
def _other_slot(state: State, l: int, s: int) -> int:
    """The slot in use, other than s, that serves zone l most cheaply; s if there is none."""
    lowest, found = np.inf, s
    for t in range(len(state.size)):
        if t != s and state.size[t] and state.cost[l, t] < lowest:
            lowest, found = state.cost[l, t], t
    return found


@kernel
def _kick_center(costs: Costs, by_zone: Floats, plan: Plan, state: State, fixed: int) -> None:
    """Empty a slot. Most often, open it again beside one of its zones, or beside any zone."""
    s, zones = np.random.randint(0, len(plan.sites)), len(plan.slot)
    beside = np.random.randint(0, zones)
    if state.size[s] and np.random.random() < STAY_NEAR:
        beside = state.members[s, np.random.randint(0, state.size[s])]
    for l in state.members[s, : state.size[s]].copy():
        _send(costs, plan, state, l, _other_slot(state, l, s))
    j = plan.sites[s]
    if (costs.operating[j] > 0 or costs.least[j] > 0) and np.random.random() < STAY_EMPTY:
        return
    if s >= fixed:
        lowest, share = np.inf, 1.0 if np.random.random() < TAKE_NEAREST else SAMPLE
        for site in range(len(state.is_free)):
            if (
                state.is_free[site]
                and by_zone[beside, site] < lowest
                and np.random.random() < share
            ):
                lowest, j = by_zone[beside, site], site
        _relocate(costs, plan, state, s, j)
    for l in range(zones):
        if l == beside or state.cost[l, s] < state.cost[l, plan.slot[l]]:
            _send(costs, plan, state, l, s)


@kernel
def _kick_zones(costs: Costs, plan: Plan, state: State, penalty: float) -> None:
    """Take zones out of three neighbouring slots, and put each back where it adds least."""
    _, operating, volume, exponent, least, most = costs
    zones, slot = len(plan.slot), plan.slot
    l = np.random.randint(0, zones)
    a, b = slot[l], _other_slot(state, l, slot[l])
    c = _other_slot(state, state.members[b, np.random.randint(0, state.size[b])], b)
    share = np.random.random() * 2 * FREED / (state.size[a] + state.size[b] + state.size[c])
    freed, count = np.empty(zones, np.int64), 0
    for l in range(zones):
        if (slot[l] == a or slot[l] == b or slot[l] == c) and np.random.random() < share:
            _send(costs, plan, state, l, NONE)
            at = np.random.randint(0, count + 1)  # shuffle on the way in
            freed[count] = freed[at]
            freed[at] = l
            count += 1
    for l in freed[:count]:
        lowest, target = np.inf, a
        for s, j in enumerate(plan.sites):
            cost = state.cost[l, s] - penalty * state.outside[s]
            if cost < lowest:
                after = state.handled[s] + volume[l]
                cost += operating[j] * power(after, exponent) - state.rent[s]
                cost += penalty * excess(after, least[j], most[j])
                if cost < lowest:
                    lowest, target = cost, s
        _send(costs, plan, state, l, target)


@step
def _copy(source: Plan, target: Plan) -> None:
    for s in range(len(source.sites)):
        target.sites[s] = source.sites[s]
    for l in range(len(source.slot)):
        target.slot[l] = source.slot[l]


@step
def _restore(costs: Costs, plan: Plan, state: State, source: Plan) -> None:
    """Make the plan in hand equal to `source`."""
    for s in range(len(plan.sites)):
        if plan.sites[s] != source.sites[s]:
            _relocate(costs, plan, state, s, source.sites[s])
    for j in source.sites:  # one slot may have freed the site that another had just taken
        state.is_free[j] = False
    for l in range(len(plan.slot)):
        if plan.slot[l] != source.slot[l]:
            _send(costs, plan, state, l, source.slot[l])


@kernel
def anneal(
    costs: Costs,
    by_zone: Floats,
    movable: Bools,
    fixed: int,
    current: Plan,
    best: Plan,
    best_value: float,
    penalty: float,
    temperatures: tuple[float, float],
    budget: float,
    seed: int,
) -> tuple[float, float, int]:
    """Walk on from `current` for so much work, keeping in `best` any plan that beats `best_value`.

    `by_zone` is costs.serve transposed. The first `fixed` slots keep their sites. The temperature
    falls between the two values of `temperatures`, in units of one zone's mean cost.
    Returns the best_value, the penalty and the work done.
    """
    np.random.seed(seed)
    zones, slots = len(current.slot), len(current.sites)
    plan = Plan(current.sites.copy(), np.full(zones, NONE))
    state = State(
        np.empty((zones, slots)),
        np.empty((slots, zones), np.int64),
        np.zeros(slots, np.int64),
        np.empty(zones, np.int64),
        np.zeros(slots),
        np.zeros(slots),
        np.zeros(slots),
        np.ones(slots, np.bool_),
        movable.copy(),
        costs.volume.sum() * EPSILON,
    )
    for s in range(slots):
        _relocate(costs, plan, state, s, plan.sites[s])
    _restore(costs, plan, state, current)

    def value() -> float:
        total = state.rent.sum()
        for l in range(zones):
            total += state.cost[l, plan.slot[l]]
        return total

    work, trials, lowest_penalty = 0, 0, penalty / 100
    kept_value, kept_outside = value(), state.outside.sum()
    while trials == 0 or work < budget:
        # At first the penalty alone rises, so that the zones that lose least are the ones to move.
        kicked = trials > 0 and (best_value < np.inf or trials > TRIALS_WITHOUT_KICKS)
        if kicked and np.random.random() < 0.5:
            _kick_center(costs, by_zone, plan, state, fixed)
        elif kicked:
            _kick_zones(costs, plan, state, penalty)
        least_gain = 1e-11 * (kept_value + penalty * kept_outside)
        work += 10 * zones + _improve(costs, by_zone, plan, state, fixed, penalty, least_gain, 1e8)
        trials += 1

        trial, outside = value(), state.outside.sum()
        if outside == 0 and trial < best_value:
            best_value = trial
            _copy(plan, best)
        temperature = temperatures[0] + (temperatures[1] - temperatures[0]) * min(
            work / budget, 1.0
        )
        allowed = (
            -np.log(1 - np.random.random()) * temperature * min(best_value, kept_value) / zones
        )
        if not kicked or trial + penalty * outside <= kept_value + penalty * kept_outside + allowed:
            kept_value, kept_outside = trial, outside
            _copy(plan, current)
        else:
            _restore(costs, plan, state, current)
            state.changed[:] = False

        if kept_outside > 0:
            growth = GENTLE_RISE if best_value < np.inf else STEEP_RISE
            penalty = min(penalty * growth, 1e100)
        else:
            penalty = max(penalty / GENTLE_RISE, lowest_penalty)
        for s in range(slots):
            state.changed[s] |= state.outside[s] > 0
    return best_value, penalty, work
