"""One site's choice of zones in the Lagrangian bound, compiled.

Each zone is an item, with a size and a net cost: its cost less its price, so a good one is negative.
The site minimises  Σ net_cost + rate · (base + Σ size) ** exponent  over the subsets of the items.
All the functions reorder the items in place, and leave the chosen ones in front. Throughout,
g is a sum of net costs and v is a volume.
"""

from typing import Any, NamedTuple

import numpy as np

from ...checks import Floats
from ..jit import U, power, step

FEW_ITEMS = 62  # a subset of so many fits in the bits of one integer
MOST_BRANCHES = 2000


class Site(NamedTuple):
    base: float  # the volume that it must serve
    rate: float
    exponent: float
    least: float  # the limits on its volume, if it has any volume
    most: float


class Choice(NamedTuple):
    """The first `length` items, and the fraction `part` of the next."""

    value: float
    length: int
    part: float


@step
def _rent(site: Site, volume: float) -> float:
    return site.rate * power(volume, site.exponent) if site.rate else 0.0


@step
def _exchange(net_cost: Floats, size: Floats, item: Any, a: Any, b: Any) -> None:
    net_cost[a], net_cost[b] = net_cost[b], net_cost[a]
    size[a], size[b] = size[b], size[a]
    item[a], item[b] = item[b], item[a]


@step
def _partition(
    net_cost: Floats, size: Floats, item: Any, lo: int, hi: int, pivot: float, g: float, v: float
) -> tuple[int, float, float]:
    """Bring forward the items of [lo, hi) whose net cost a tonne is below `pivot`, as quicksort does.

    Returns where they end, and g and v with their net costs and sizes added.
    """
    end = U(lo)
    for n in range(U(lo), U(hi)):
        its_cost, its_size = net_cost[n], size[n]
        _exchange(net_cost, size, item, n, end)
        better = its_cost < pivot * its_size  # used as 0 or 1: a branch here is mispredicted
        end += U(better)
        g += its_cost * better
        v += its_size * better
    return int(np.int64(end)), g, v


@step
def best_prefix(
    net_cost: Floats, size: Floats, item: Any, start: int, stop: int, site: Site, stack: Floats
) -> tuple[float, int]:
    """The best subset of the items [start, stop), whose net costs are negative, with no limits on size.

    The rent is concave, so the best subset is a prefix of the items in order of net cost per tonne.
    Sort as quicksort does, but only the stretches that could hold a better prefix than the best
    known. Returns the minimum, and where the prefix ends.
    """
    # The stretch in hand runs from prefix lo, of net cost g0 and volume v0, to prefix hi, of g1 and v1.
    # Its items' slopes lie between `steep` and `flat`. The stack holds the stretches after it.
    lo, g0, v0, steep = start, 0.0, site.base, -np.inf
    hi, g1, v1, flat = stop, 0.0, site.base, 0.0
    for n in range(U(start), U(stop)):
        g1 += net_cost[n]
        v1 += size[n]
    lowest, end = _rent(site, v0), start
    if g1 + _rent(site, v1) < lowest:
        lowest, end = g1 + _rent(site, v1), stop
    depth = 0
    while True:
        # Plotted against volume, the prefixes of this stretch lie above the steep line from lo and
        # the flat line to hi. Those lines meet at v0 + x, which bounds every prefix in between.
        x = (g1 - g0 - flat * (v1 - v0)) / (steep - flat - 1e-300)
        x = min(max(x, 0.0), v1 - v0)
        bound = g1 - flat * (v1 - v0 - x) + _rent(site, v0 + x)
        if hi - lo > 1 and v1 > v0 and bound < lowest:
            pivot = (g1 - g0) / (v1 - v0)
            cut, g, v = _partition(net_cost, size, item, lo, hi, pivot, g0, v0)
            if lo < cut < hi:
                if g + _rent(site, v) < lowest:
                    lowest, end = g + _rent(site, v), cut
                stack[depth, 0], stack[depth, 1] = hi, flat
                stack[depth, 2], stack[depth, 3] = g1, v1
                depth += 1
                hi, g1, v1, flat = cut, g, v, pivot
                continue
        if depth == 0:
            return lowest, end
        depth -= 1
        lo, g0, v0, steep = hi, g1, v1, flat
        hi, flat = int(stack[depth, 0]), stack[depth, 1]
        g1, v1 = stack[depth, 2], stack[depth, 3]


@step
def _fill(
    net_cost: Floats, size: Floats, item: Any, lo: int, hi: int, g: float, v: float, limit: float
) -> tuple[int, float, float]:
    """Add the best items of [lo, hi) to g and v, while v stays within the limit.

    Returns the first item that does not fit (or hi), then g and v. It is found by selection with
    no full sort, as Balas and Zemel (1980) find a knapsack's critical item.
    """
    while hi - lo > 1:
        all_cost, all_size = 0.0, 0.0
        for n in range(U(lo), U(hi)):
            all_cost += net_cost[n]
            all_size += size[n]
        if v + all_size <= limit:
            return hi, g + all_cost, v + all_size
        cut, g_cut, v_cut = _partition(net_cost, size, item, lo, hi, all_cost / all_size, g, v)
        if not lo < cut < hi:  # all have the same slope
            break
        if v_cut <= limit:
            lo, g, v = cut, g_cut, v_cut
        else:
            hi = cut
    while lo < hi and v + size[lo] <= limit:
        g += net_cost[lo]
        v += size[lo]
        lo += 1
    return lo, g, v


@step
def _best_fractional(
    net_cost: Floats, size: Floats, item: Any, start: int, stop: int, site: Site, stack: Floats
) -> Choice:
    """The best choice within the limits if one item may be taken in part: Dantzig's (1957) knapsack bound.

    It is again a prefix: one that ends at the capacity, at the minimum, or on an item between them.
    """
    base, rate, exponent, least, most = site
    best = Choice(0.0 if base == 0 else np.inf, start, 0.0)
    profitable, _, _ = _partition(net_cost, size, item, start, stop, 0.0, 0.0, 0.0)
    full, g_full, v_full = _fill(net_cost, size, item, start, profitable, 0.0, base, most)
    if full < profitable:
        part = (most - v_full) / size[full]
        value = g_full + part * net_cost[full] + _rent(site, most)
        if value < best.value:
            best = Choice(value, full, part)

    first, g, v = start, 0.0, base
    if base < least:
        if v_full > least:
            first, g, v = _fill(net_cost, size, item, start, full, 0.0, base, least)
        elif full < profitable:
            first, g, v = full, g_full, v_full
        else:  # it must take zones at a loss
            first, g, v = _fill(net_cost, size, item, profitable, stop, g_full, v_full, least)
        if first == stop:
            reached = v >= least and g + _rent(site, v) < best.value
            return Choice(g + _rent(site, v), stop, 0.0) if reached else best
        part = (least - v) / size[first]
        value = g + part * net_cost[first] + _rent(site, least)
        if value < best.value:
            best = Choice(value, first, part)
        g += net_cost[first]
        v += size[first]
        first += 1

    if first <= full:
        grown = Site(v, rate, exponent, least, most)
        value, end = best_prefix(net_cost, size, item, first, full, grown, stack)
        if g + value < best.value:
            best = Choice(g + value, end, 0.0)
    return best


@step
def _knapsack_bound(
    net_cost: Floats, size: Floats, start: int, stop: int, site: Site, held: float
) -> float:
    """As `_best_fractional`, for sorted items and a site that holds some volume already."""
    lowest, g, v = np.inf, 0.0, held
    for n in range(U(start), U(stop)):
        if held + size[n] > site.most:
            continue
        if v < site.least <= v + size[n]:
            part = (site.least - v) / size[n]
            lowest = min(lowest, g + part * net_cost[n] + _rent(site, site.least))
        if v + size[n] > site.most:
            part = (site.most - v) / size[n]
            return min(lowest, g + part * net_cost[n] + _rent(site, site.most))
        g += net_cost[n]
        v += size[n]
        if v >= site.least:
            lowest = min(lowest, g + _rent(site, v))
    return lowest


@step
def _best_whole_items(
    net_cost: Floats,
    size: Floats,
    item: Any,
    start: int,
    stop: int,
    site: Site,
    enough: float,
    stack: Floats,
) -> tuple[float, int, int]:
    """The best subset of whole items, by Horowitz and Sahni's (1974) depth-first search.

    Returns its value, or `enough` if none is lower; its items, as bits; and the branches taken.
    """
    # An insertion sort, since `_best_fractional` has left them nearly in order.
    for n in range(start + 1, stop):
        while n > start and net_cost[n] * size[n - 1] < net_cost[n - 1] * size[n]:
            _exchange(net_cost, size, item, n, n - 1)
            n -= 1
    lowest, best = enough, 0
    k, g, v, taken, depth = start, 0.0, site.base, 0, 0
    for branches in range(MOST_BRANCHES):
        promising = g + _knapsack_bound(net_cost, size, k, stop, site, v) < lowest
        while True:  # take items until one does not fit, then look at the bound again
            if (v == 0 or v >= site.least) and g + _rent(site, v) < lowest:
                lowest, best = g + _rent(site, v), taken
            if not promising or k == stop or v + size[k] > site.most:
                break
            stack[depth, 0], stack[depth, 1], stack[depth, 2] = k, g, v
            depth += 1
            taken |= 1 << (k - start)
            g += net_cost[k]
            v += size[k]
            k += 1
        if not promising or k == stop:  # put the last item back, and go on without it
            if depth == 0:
                return lowest, best, branches
            depth -= 1
            k, g, v = int(stack[depth, 0]), stack[depth, 1], stack[depth, 2]
            taken ^= 1 << (k - start)
        k += 1
    return lowest, best, MOST_BRANCHES


@step
def best_within_limits(
    net_cost: Floats, size: Floats, item: Any, count: int, site: Site, enough: float, stack: Floats
) -> tuple[Choice, float, int]:
    """A choice whose value is at most that of any subset within the limits; infinite if none is.

    It is that subset itself if the items are few and the value is below `enough`. Also returns the
    price of a tonne of the site's capacity, and the work done.
    """
    if max(site.base, site.least) > site.most:
        if site.base > 0:
            return Choice(np.inf, 0, 0.0), 0.0, 0
        site = Site(0.0, site.rate, site.exponent, 0.0, 0.0)  # it can only stay empty
    # Items of no size are decided at once, and so are those that cannot fit or cannot help.
    start, stop, free_total = 0, 0, 0.0
    for n in range(count):
        helps = net_cost[n] < 0 or (size[n] > 0 and site.base < site.least)
        if helps and site.base + size[n] <= site.most:
            _exchange(net_cost, size, item, n, stop)
            if size[stop] == 0:
                free_total += net_cost[stop]
                _exchange(net_cost, size, item, stop, start)
                start += 1
            stop += 1

    value, length, part = _best_fractional(net_cost, size, item, start, stop, site, stack)
    capacity_price = max(-net_cost[length] / size[length], 0.0) if part else 0.0
    work = 100 + 15 * count
    if part and free_total + value < enough and stop - start <= FEW_ITEMS:
        exact, bits, branches = _best_whole_items(
            net_cost, size, item, start, stop, site, enough - free_total, stack
        )
        work += (10 + branches) * (10 + stop - start)
        if branches < MOST_BRANCHES:
            value, length, part = exact, start, 0.0
            for n in range(start, stop):
                if bits >> (n - start) & 1:
                    _exchange(net_cost, size, item, n, length)
                    length += 1
    return Choice(free_total + value, length, part), capacity_price, work
