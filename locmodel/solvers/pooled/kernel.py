"""One site of the pooled model, trading alone at given prices.

It buys from supply points and sells to zones, up to what each has or wants. Its reduced cost is the least
net cost that it can reach, with its operating cost. Arrays are those of `equations.Network`.
"""

from typing import Any

import numpy as np

from ...checks import Floats, Ints
from ..jit import kernel, power


@kernel
def _order(keys: Floats) -> Ints:
    """np.argsort, several times faster on keys that spread evenly: buckets, then insertion."""
    size = len(keys)
    order, begin = np.empty(size, np.int64), np.zeros(size + 2, np.int64)
    least, most = np.inf, -np.inf
    for key in keys:
        least, most = min(least, key), max(most, key)
    scale = size / (most - least + 1e-200)
    for key in keys:
        begin[int((key - least) * scale) + 1] += 1
    for bucket in range(size):
        begin[bucket + 1] += begin[bucket]
    for n in range(size):
        bucket = int((keys[n] - least) * scale)
        order[begin[bucket]] = n
        begin[bucket] += 1
    for n in range(1, size):
        item, place = order[n], n
        while place and keys[order[place - 1]] > keys[item]:
            order[place] = order[place - 1]
            place -= 1
        order[place] = item
    return order


@kernel
def _match(
    supplies: int, tons: Floats, rate: Floats, km: Floats, price: Floats, dearest: float
) -> Any:
    """Match the cheapest supply with the best-paying demand, while a tonne's net cost is below `dearest`.

    Returns each trade's net cost a tonne, its tonnes, and its two places in the flattened prices.
    """
    width, count = len(km), 0
    margin, amount = np.empty(price.size), np.empty(price.size)
    ends = np.empty((price.size, 2), np.int64)
    cost, end = np.empty(width), np.empty(width, np.int64)
    for k in range(len(price)):
        found, sources, limit = 0, 0, np.inf
        for n in range(width):
            if n == supplies:
                sources = found
                limit = dearest - cost[:found].min() if found else -np.inf
            cost[found], end[found] = rate[k, n] * km[n] - price[k, n], n
            found += (cost[found] < limit) & (tons[k, n] > 0)  # an unreachable place fails
        sellers, s, stock = _order(cost[:sources]), -1, 0.0
        for buyer in _order(cost[sources:found]):
            l = sources + buyer
            wanted = tons[k, end[l]]
            while wanted > 0 and (stock > 0 or s + 1 < sources):
                if stock <= 0:
                    s += 1
                    stock = tons[k, end[sellers[s]]]
                i = sellers[s]
                if cost[i] + cost[l] >= dearest:
                    break
                moved = min(stock, wanted)
                margin[count], amount[count] = cost[i] + cost[l], moved
                ends[count, 0], ends[count, 1] = k * width + end[i], k * width + end[l]
                stock, wanted, count = stock - moved, wanted - moved, count + 1
            if wanted > 0:
                break
    return margin[:count], amount[:count], ends


@kernel
def _best_volume(
    margin: Floats,
    amount: Floats,
    order: Ints,
    coefficient: float,
    exponent: float,
    low: float,
    high: float,
) -> tuple[float, float]:
    """Within one trade the cost is concave, so the best volume ends a trade, or is `low` or `high`."""
    best = 0.0 if low == 0 else np.inf
    chosen = volume = cost = 0.0
    for t in order:
        if volume < low <= volume + amount[t]:
            best, chosen = (
                cost + margin[t] * (low - volume) + coefficient * power(low, exponent),
                low,
            )
        moved = min(amount[t], high - volume)
        volume, cost = volume + moved, cost + margin[t] * moved
        value = cost + coefficient * power(volume, exponent)
        if volume >= low and value < best:
            best, chosen = value, volume
    return best, chosen


@kernel
def trade(
    supplies: int, tons: Floats, km: Floats, rate: Floats, operating: Floats, exponent: float,
    price: Floats, sites: Ints, low: Floats, high: Floats, reduced_cost: Floats, volume: Floats,
    taken: Floats,
) -> None:  # fmt: skip
    """Set these sites' `reduced_cost` and `volume`, and add to `taken` their tonnes of each end.

    It returns no array, as Numba would turn a Ctrl-C during that return into a SystemError.
    """
    for j in sites:
        coefficient = operating[j]
        least_marginal_cost = coefficient * exponent * power(high[j], exponent) / high[j]
        margin, amount, ends = _match(supplies, tons, rate, km[j], price, -least_marginal_cost)
        if amount.sum() < low[j]:  # it must trade at a loss
            margin, amount, ends = _match(supplies, tons, rate, km[j], price, np.inf)
        # With no rent there is no range, and every trade is made.
        order = _order(margin) if coefficient > 0 else np.arange(len(margin))
        reduced_cost[j], volume[j] = _best_volume(
            margin, amount, order, coefficient, exponent, low[j], high[j]
        )
        left = volume[j]
        for t in order:
            moved = min(amount[t], left)
            taken[ends[t, 0]] += moved
            taken[ends[t, 1]] += moved
            left -= moved
