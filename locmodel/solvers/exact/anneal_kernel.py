"""The search under the cheapest rule when centers have limits on size, compiled.

A zone can no longer go to its favourite center, so the assignment is searched too. This is iterated
local search: kick the plan, improve it, and keep or drop the result as simulated annealing would.
The improving moves are those of Osman and Christofides (1994), to shift one zone or exchange two,
and the move of a center to the best site for its zones. A plan may break the limits on the way, at
a fine for each tonne. The fine rises while plans break them, and falls while they do not.
"""

from typing import NamedTuple

import numpy as np

from ...checks import Bools, Floats, Ints
from ..jit import kernel, power
from .costs import DUST, Costs, excess

NONE = -1
FREED = 24  # about so many zones are taken out and put back by one kick
SWEEPS = (
    40  # passes over the zones for one improvement; more would be rounding that goes in circles
)


class Plan(NamedTuple):
    """An open site is known by its slot, its place in `sites`. A slot may be empty."""

    sites: Ints  # [slot]
    slot: Ints  # [zone]


class Books(NamedTuple):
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
    dust: float


@kernel
def _load(costs: Costs, plan: Plan, books: Books, s: int, tonnes: float) -> None:
    j, tonnes = plan.sites[s], tonnes if tonnes > books.dust else 0.0
    books.handled[s] = tonnes
    books.rent[s] = costs.operating[j] * power(tonnes, costs.exponent)
    books.outside[s] = excess(tonnes, costs.least[j], costs.most[j])
    books.changed[s] = True


@kernel
def _send(costs: Costs, plan: Plan, books: Books, l: int, s: int) -> None:
    """Move zone l to slot s. It may come from, or go to, NONE."""
    home = plan.slot[l]
    plan.slot[l] = s
    if home != NONE:
        books.size[home] -= 1
        last = books.members[home, books.size[home]]
        books.members[home, books.place[l]] = last
        books.place[last] = books.place[l]
        _load(costs, plan, books, home, books.handled[home] - costs.volume[l])
    if s != NONE:
        books.members[s, books.size[s]] = l
        books.place[l] = books.size[s]
        books.size[s] += 1
        _load(costs, plan, books, s, books.handled[s] + costs.volume[l])


@kernel
def _relocate(costs: Costs, plan: Plan, books: Books, s: int, j: int) -> None:
    """Move slot s to site j, with its zones."""
    books.is_free[plan.sites[s]] = True
    books.is_free[j] = False
    plan.sites[s] = j
    for l in range(len(plan.slot)):
        books.cost[l, s] = costs.serve[j, l]
    _load(costs, plan, books, s, books.handled[s])


@kernel
def _sweep(costs: Costs, plan: Plan, books: Books, active: Ints, fine: float, tiny: float) -> int:
    """Shift or exchange each zone, where that pays and an active slot is involved. Returns the work."""
    _, operating, volume, exponent, least, most = costs
    cost, members, size, _, handled, rent, outside, _, _, dust = books
    sites, slot = plan
    every, is_active = np.arange(len(sites)), np.zeros(len(sites), np.bool_)
    for s in active:
        is_active[s] = True

    def rise(s: int, tonnes: float) -> tuple[float, float]:
        """In the rent and in the fine of a slot that gains so many tonnes."""
        j, after = sites[s], handled[s] + tonnes
        after = after if after > dust else 0.0
        in_rent = operating[j] * power(after, exponent) - rent[s] if operating[j] else 0.0
        return in_rent, fine * (excess(after, least[j], most[j]) - outside[s])

    work = 0
    for l in range(len(slot)):
        home = slot[l]
        rent_home, fine_home = rise(home, -volume[l])
        lowest, target, partner = -tiny, NONE, NONE
        options = len(sites) if is_active[home] else len(active)
        work += 5 + options
        for n in range(options):
            s = every[n] if is_active[home] else active[n]
            detour = cost[l, s] - cost[l, home]
            at_best = detour + rent_home + min(fine_home, 0.0)
            if s == home or at_best - fine * outside[s] >= 0:
                continue
            rent_there, fine_there = rise(s, volume[l])
            shift = detour + rent_home + fine_home + rent_there + fine_there
            work += 5
            if shift < lowest:
                lowest, target, partner = shift, s, NONE
            elif target == NONE and at_best + rent_there + min(fine_there, 0.0) < 0:
                # Only a limit stands in the way, so look for a zone to take in return.
                work += 5 * size[s]
                for k in range(size[s]):
                    m = members[s, k]
                    rent_a, fine_a = rise(home, volume[m] - volume[l])
                    rent_b, fine_b = rise(s, volume[l] - volume[m])
                    exchange = detour + cost[m, home] - cost[m, s]
                    exchange += rent_a + fine_a + rent_b + fine_b
                    if exchange < lowest:
                        lowest, target, partner = exchange, s, m
        if target != NONE:
            _send(costs, plan, books, l, target)
        if partner != NONE:
            _send(costs, plan, books, partner, home)
    return work


@kernel
def _recenter(
    costs: Costs, by_zone: Floats, plan: Plan, books: Books, s: int, fine: float, tiny: float
) -> int:
    """Move slot s to the best site for its zones. Returns the work."""
    _, operating, _, exponent, least, most = costs
    tonnes, is_free, total = books.handled[s], books.is_free, np.zeros(len(operating))
    for l in books.members[s, : books.size[s]]:
        for j in range(len(total)):
            total[j] += by_zone[l, j]
    scale, home = power(tonnes, exponent), plan.sites[s]
    lowest, target = total[home] + books.rent[s] + fine * books.outside[s] - tiny, home
    for j in range(len(total)):
        if total[j] < lowest and is_free[j]:
            cost = total[j] + operating[j] * scale + fine * excess(tonnes, least[j], most[j])
            if cost < lowest:
                lowest, target = cost, j
    if target != home:
        _relocate(costs, plan, books, s, target)
    return len(total) * (books.size[s] + 8) // 4


@kernel
def _improve(
    costs: Costs,
    by_zone: Floats,
    plan: Plan,
    books: Books,
    fixed: int,
    fine: float,
    tiny: float,
    budget: float,
) -> int:
    """Move zones until none gains, then centers, and so on. Returns the work."""
    work, off_center = 0, np.zeros(len(plan.sites), np.bool_)
    for _ in range(SWEEPS):
        active = np.flatnonzero(books.changed)
        if len(active) == 0 or work > budget:
            break
        for slot in active:
            books.changed[slot], off_center[slot] = False, True
        work += 200 + _sweep(costs, plan, books, active, fine, tiny)
        if not books.changed.any():
            for s in range(fixed, len(plan.sites)):
                if off_center[s] and books.size[s]:
                    work += _recenter(costs, by_zone, plan, books, s, fine, tiny)
                off_center[s] = False
    return work


@kernel
def _other_slot(books: Books, l: int, s: int) -> int:
    """The slot in use, other than s, that serves zone l most cheaply; s if there is none."""
    lowest, found = np.inf, s
    for t in range(len(books.size)):
        if t != s and books.size[t] and books.cost[l, t] < lowest:
            lowest, found = books.cost[l, t], t
    return found


@kernel
def _kick_center(costs: Costs, by_zone: Floats, plan: Plan, books: Books, fixed: int) -> None:
    """Empty a slot. Most often, open it again beside one of its zones, or beside any zone."""
    s, zones = np.random.randint(0, len(plan.sites)), len(plan.slot)
    beside = np.random.randint(0, zones)
    if books.size[s] and np.random.random() < 0.6:
        beside = books.members[s, np.random.randint(0, books.size[s])]
    for l in books.members[s, : books.size[s]].copy():
        _send(costs, plan, books, l, _other_slot(books, l, s))
    j = plan.sites[s]
    if (costs.operating[j] > 0 or costs.least[j] > 0) and np.random.random() < 0.25:
        return
    if s >= fixed:
        lowest, share = np.inf, 1.0 if np.random.random() < 0.7 else 0.2
        for site in range(len(books.is_free)):
            if (
                books.is_free[site]
                and by_zone[beside, site] < lowest
                and np.random.random() < share
            ):
                lowest, j = by_zone[beside, site], site
        _relocate(costs, plan, books, s, j)
    for l in range(zones):
        if l == beside or books.cost[l, s] < books.cost[l, plan.slot[l]]:
            _send(costs, plan, books, l, s)


@kernel
def _kick_zones(costs: Costs, plan: Plan, books: Books, fine: float) -> None:
    """Take zones out of three neighbouring slots, and put each back where it adds least."""
    _, operating, volume, exponent, least, most = costs
    zones, slot = len(plan.slot), plan.slot
    l = np.random.randint(0, zones)
    a, b = slot[l], _other_slot(books, l, slot[l])
    c = _other_slot(books, books.members[b, np.random.randint(0, books.size[b])], b)
    share = np.random.random() * 2 * FREED / (books.size[a] + books.size[b] + books.size[c])
    freed, count = np.empty(zones, np.int64), 0
    for l in range(zones):
        if (slot[l] == a or slot[l] == b or slot[l] == c) and np.random.random() < share:
            _send(costs, plan, books, l, NONE)
            at = np.random.randint(0, count + 1)  # shuffle on the way in
            freed[count] = freed[at]
            freed[at] = l
            count += 1
    for l in freed[:count]:
        lowest, target = np.inf, a
        for s, j in enumerate(plan.sites):
            cost = books.cost[l, s] - fine * books.outside[s]
            if cost < lowest:
                after = books.handled[s] + volume[l]
                cost += operating[j] * power(after, exponent) - books.rent[s]
                cost += fine * excess(after, least[j], most[j])
                if cost < lowest:
                    lowest, target = cost, s
        _send(costs, plan, books, l, target)


@kernel
def _copy(source: Plan, target: Plan) -> None:
    for s in range(len(source.sites)):
        target.sites[s] = source.sites[s]
    for l in range(len(source.slot)):
        target.slot[l] = source.slot[l]


@kernel
def _restore(costs: Costs, plan: Plan, books: Books, source: Plan) -> None:
    """Make the plan in hand equal to `source`."""
    for s in range(len(plan.sites)):
        if plan.sites[s] != source.sites[s]:
            _relocate(costs, plan, books, s, source.sites[s])
    for j in source.sites:  # one slot may have freed the site that another had just taken
        books.is_free[j] = False
    for l in range(len(plan.slot)):
        if plan.slot[l] != source.slot[l]:
            _send(costs, plan, books, l, source.slot[l])


@kernel
def anneal(
    costs: Costs,
    by_zone: Floats,
    movable: Bools,
    fixed: int,
    current: Plan,
    best: Plan,
    record: float,
    fine: float,
    heat: tuple[float, float],
    budget: float,
    seed: int,
) -> tuple[float, float, int]:
    """Walk on from `current` for so much work, keeping in `best` any plan that beats `record`.

    `by_zone` is costs.serve transposed. The first `fixed` slots keep their sites. The temperature
    falls between the two values of `heat`, in units of one zone's mean cost.
    Returns the record, the fine and the work done.
    """
    np.random.seed(seed)
    zones, slots = len(current.slot), len(current.sites)
    plan = Plan(current.sites.copy(), np.full(zones, NONE))
    books = Books(
        np.empty((zones, slots)),
        np.empty((slots, zones), np.int64),
        np.zeros(slots, np.int64),
        np.empty(zones, np.int64),
        np.zeros(slots),
        np.zeros(slots),
        np.zeros(slots),
        np.ones(slots, np.bool_),
        movable.copy(),
        costs.volume.sum() * DUST,
    )
    for s in range(slots):
        _relocate(costs, plan, books, s, plan.sites[s])
    _restore(costs, plan, books, current)

    def value() -> float:
        total = books.rent.sum()
        for l in range(zones):
            total += books.cost[l, plan.slot[l]]
        return total

    work, trials, lowest_fine = 0, 0, fine / 100
    kept_value, kept_outside = value(), books.outside.sum()
    while trials == 0 or work < budget:
        # At first the fine alone rises, so that the zones that lose least are the ones to move.
        kicked = trials > 0 and (record < np.inf or trials > 20)
        if kicked and np.random.random() < 0.5:
            _kick_center(costs, by_zone, plan, books, fixed)
        elif kicked:
            _kick_zones(costs, plan, books, fine)
        tiny = 1e-11 * (kept_value + fine * kept_outside)
        work += 10 * zones + _improve(costs, by_zone, plan, books, fixed, fine, tiny, 1e8)
        trials += 1

        trial, outside = value(), books.outside.sum()
        if outside == 0 and trial < record:
            record = trial
            _copy(plan, best)
        cooled = heat[0] + (heat[1] - heat[0]) * min(work / budget, 1.0)
        allowed = -np.log(1 - np.random.random()) * cooled * min(record, kept_value) / zones
        if not kicked or trial + fine * outside <= kept_value + fine * kept_outside + allowed:
            kept_value, kept_outside = trial, outside
            _copy(plan, current)
        else:
            _restore(costs, plan, books, current)
            books.changed[:] = False

        if kept_outside > 0:
            growth = 1.03 if record < np.inf else 1.6
            fine = min(fine * growth, 1e100)
        else:
            fine = max(fine / 1.03, lowest_fine)
        for s in range(slots):
            books.changed[s] |= books.outside[s] > 0
    return record, fine, work
