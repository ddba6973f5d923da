"""The Lagrangian bound, compiled.

Drop "each zone is served once", and pay a price for each zone served instead. Every site then
picks its zones alone, and the best sites open. For any prices, the sum of the prices plus the
worth of those sites is a lower bound. Subgradient steps raise it.
"""

from typing import Any, NamedTuple

import numpy as np

from ..checks import Bools, Floats, Ints
from .jit import U, kernel, power


class Costs(NamedTuple):
    serve: Floats  # [j, l]
    charge: Floats  # [j] paid on opening
    operating: Floats  # [j] times volume ** exponent
    volume: Floats
    exponent: float


class Pairs(NamedTuple):
    """For each of `sites`, the zones that it might serve, as a sparse matrix."""

    sites: Ints
    begin: Any
    zone: Any
    cost: Floats


@kernel
def list_pairs(serve: Floats, usable: Bools, sites: Ints, tied: Ints, cap: Floats) -> Any:
    """Leave out each pair that costs more than its zone's price can reach: no site would pick it."""
    begin, zones = np.zeros(len(sites) + 1, U), len(cap)
    zone, cost, size = np.empty(4 * zones, np.uint32), np.empty(4 * zones), U(0)
    for s, j in enumerate(sites):
        if size + zones >= len(zone):
            zone, cost = np.concatenate((zone, zone)), np.concatenate((cost, cost))
        for l in range(zones):
            zone[size], cost[size] = l, serve[j, l]
            size += U((serve[j, l] < cap[l]) & usable[j, l] & (tied[l] != j))
        begin[s + 1] = size
    return begin, zone[:size], cost[:size]


@kernel
def best_subset(
    gain: Floats, size: Floats, item: Any, count: int, base: float, operating: float, exponent: float,
    stack: Floats,
) -> tuple[float, int]:  # fmt: skip
    """Minimise Σ gain + operating · (base + Σ size) ** exponent over subsets of items with gain < 0.

    The cost is concave, so the best subset is a prefix of the items in order of gain per tonne.
    Sort as quicksort does, but only the stretches that could hold a better prefix than the best
    known. Returns the minimum and the length of the prefix, which is left at the front of `item`.
    """
    all_gain, all_size = 0.0, base
    for k in range(count):
        all_gain, all_size = all_gain + gain[k], all_size + size[k]
    least, length = operating * power(base, exponent), 0
    if all_gain + operating * power(all_size, exponent) < least:
        least, length = all_gain + operating * power(all_size, exponent), count
    lo, hi, g0, v0, g1, v1, steep, flat, depth = (
        0,
        count,
        0.0,
        base,
        all_gain,
        all_size,
        -np.inf,
        0.0,
        0,
    )
    while True:
        # Between prefixes lo and hi, the gain lies above two lines of slopes `steep` and `flat`.
        x = min(max((g1 - g0 - flat * (v1 - v0)) / (steep - flat - 1e-300), 0.0), v1 - v0)
        floor = g1 - flat * (v1 - v0 - x) + operating * power(v0 + x, exponent)
        if hi - lo > 1 and v1 > v0 and floor < least:
            pivot, mid, g, v = (g1 - g0) / (v1 - v0), U(lo), g0, v0
            for n in range(U(lo), U(hi)):
                a, b, c = gain[n], size[n], item[n]
                gain[n], size[n], item[n] = gain[mid], size[mid], item[mid]
                gain[mid], size[mid], item[mid] = a, b, c
                left = a < pivot * b
                mid, g, v = mid + U(left), g + a * left, v + b * left
            cut = int(np.int64(mid))
            if lo < cut < hi:
                if g + operating * power(v, exponent) < least:
                    least, length = g + operating * power(v, exponent), cut
                stack[depth, 0], stack[depth, 1], stack[depth, 2] = hi, g1, v1
                stack[depth, 3] = flat
                hi, g1, v1, flat, depth = cut, g, v, pivot, depth + 1
                continue
        if depth == 0:
            return least, length
        lo, g0, v0, steep, depth = hi, g1, v1, flat, depth - 1
        hi, g1, v1, flat = int(stack[depth, 0]), stack[depth, 1], stack[depth, 2], stack[depth, 3]


@kernel
def ascend(
    costs: Costs, pairs: Pairs, is_open: Bools, tied: Ints, need: int, room: int,
    price: Floats, direction: Floats, cap: Floats, scale: Floats,
    known: float, target: float, cutoff: float, step: float, steps: int,
) -> tuple[float, Floats, Floats, Ints, Floats, Floats]:  # fmt: skip
    """Take `steps` subgradient steps, changing `price` and `direction` in place.

    Beside the open sites, `need` to `room` others open. Site tied[l] must serve zone l if it opens.
    Returns the best bound met and, at that bound, the prices, each site's worth and a site (or −1)
    for each zone; then how often each site and each pair was picked.
    """
    serve, charge, operating, volume, exponent = costs
    sites, begin, zone, cost = pairs
    zones, count = len(price), len(sites)
    worth, base, length = np.empty(count), np.empty(count), np.zeros(count, np.int64)
    place = np.full(len(serve) + 1, -1)  # the extra entry answers for tied[l] == −1
    for s in range(count):
        place[sites[s]] = s
    order, picked = np.flatnonzero(~is_open), is_open.copy()
    gain, size, item = np.empty(zones + 1), np.empty(zones + 1), np.empty(len(zone) + 1, U)
    stack, slack, owner = np.empty((zones + 1, 4)), np.empty(zones), np.empty(zones, np.int64)
    best, kept = -np.inf, (price.copy(), worth.copy(), owner.copy())
    site_use, pair_use, done = np.zeros(count), np.zeros(len(zone)), 0

    for _ in range(steps):
        for s in range(count):
            worth[s], base[s] = charge[sites[s]], 0.0
        for l in range(zones):
            s = place[tied[l]]
            if s >= 0:
                worth[s] += serve[tied[l], l] - price[l]
                base[s] += volume[l]
        for s in range(count):
            first, rate, total = begin[s], operating[sites[s]], 0.0
            if rate == 0:
                for e in range(first, begin[s + 1]):
                    total += min(cost[e] - price[zone[e]], 0.0)
            else:
                n = U(0)
                for e in range(first, begin[s + 1]):
                    gain[n], size[n], item[first + n] = cost[e] - price[zone[e]], volume[zone[e]], e
                    n += U(gain[n] < 0)
                total, length[s] = best_subset(
                    gain, size, item[first:], np.int64(n), base[s], rate, exponent, stack
                )
            worth[s] += total

        # Bring the `room` best to the front, in order. They change little from step to step.
        for k in range(1, len(order) if room else 0):
            s, at = order[k], min(k, room)
            if worth[s] < worth[order[at - 1]]:
                order[k] = order[at - 1]
                at -= 1
                while at and worth[s] < worth[order[at - 1]]:
                    order[at], at = order[at - 1], at - 1
                order[at] = s
        for k in range(len(order)):
            picked[order[k]] = k < need or (k < room and worth[order[k]] < 0)

        bound, done = 0.0, done + 1
        for l in range(zones):
            held = place[tied[l]] >= 0 and picked[place[tied[l]]]
            bound, slack[l], owner[l] = bound + price[l], 1 - held, tied[l] if held else -1
        for s in range(count):
            if picked[s]:
                bound, site_use[s], linear = (
                    bound + worth[s],
                    site_use[s] + 1,
                    operating[sites[s]] == 0,
                )
                for n in range(begin[s], begin[s + 1] if linear else begin[s] + U(length[s])):
                    e = n if linear else item[n]
                    if cost[e] < price[zone[e]]:
                        slack[zone[e]] -= 1
                        pair_use[e] += 1
                        owner[zone[e]] = sites[s]

        norm, wrong = 0.0, 0.0
        for l in range(zones):
            direction[l] = 0.8 * direction[l] + 0.2 * slack[l]  # averaging damps the zigzag
            norm += scale[l] * (direction[l] ** 2 + 0.1 * slack[l] ** 2)
            wrong += abs(slack[l])
        if bound > best or wrong == 0:
            best, kept = bound, (price.copy(), worth.copy(), owner.copy())
        if wrong == 0 or bound >= cutoff:
            break
        stride = step * (target - max(best, known)) / norm
        for l in range(zones):
            price[l] = min(price[l] + stride * scale[l] * direction[l], cap[l])
    return best, kept[0], kept[1], kept[2], site_use / done, pair_use / done


@kernel
def enumerate_sets(
    costs: Costs, rank: Any, opened: Ints, free: Ints, worth: Floats, more: int,
    allowance: float, limit: int, evaluate: bool,
) -> tuple[int, float, Ints]:  # fmt: skip
    """Try, under the nearest rule, each set of `more` free sites whose worth is under `allowance`.

    `worth` ascends. Returns the number of such sets (counted to just past `limit`) and, if asked
    to `evaluate` them, the least value and its sites.
    """
    serve, _, operating, volume, exponent = costs
    zones, have = len(volume), len(opened)
    sites = np.concatenate((opened, np.zeros(more, np.int64)))
    ahead = np.concatenate((np.zeros(1), np.cumsum(worth)))
    # Row d holds each zone's nearest among the first d sites, and what serving it there costs.
    near = np.full((len(sites), zones), 2**30, np.int32)
    slot, paid = np.zeros((len(sites), zones), np.uint32), np.zeros((len(sites), zones))
    at, spent, handled = np.zeros(more, np.int64), np.zeros(more), np.empty(len(sites))
    sets, least, best, depth, known = 0, np.inf, sites.copy(), 0, 0
    while depth >= 0 and sets <= limit:
        k, rest = at[depth], more - depth
        if k + rest > len(free) or spent[depth] + ahead[k + rest] - ahead[k] >= allowance:
            depth -= 1
            continue
        sites[have + depth], at[depth], known = free[k], k + 1, min(known, have + depth)
        if rest > 1:
            at[depth + 1], spent[depth + 1], depth = k + 1, spent[depth] + worth[k], depth + 1
            continue
        sets += 1
        if not evaluate:
            continue
        last = len(sites) - 1
        for d in range(known, last):
            for l in range(zones):
                nearer = rank[sites[d], l] < near[d, l]
                near[d + 1, l] = min(rank[sites[d], l], near[d, l])
                slot[d + 1, l] = d if nearer else slot[d, l]
                paid[d + 1, l] = serve[sites[d], l] if nearer else paid[d, l]
        known, handled[:], total, won, j = last, 0.0, 0.0, 0.0, U(free[k])
        for l in range(zones):
            nearer = rank[j, l] < near[U(last), l]
            total += serve[j, l] * nearer + paid[U(last), l] * (not nearer)
            won += volume[l] * nearer
            handled[slot[U(last), l]] += volume[l] * (not nearer)
        handled[last] = won
        for d in range(len(sites)):
            total += operating[sites[d]] * power(handled[d], exponent)
        if total < least:
            least, best = total, sites.copy()
    return sets, least, best
