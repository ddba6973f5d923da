"""Local search, compiled: exchange sites, or move zones between them, while the total falls."""

import numpy as np

from ..checks import Bools, Floats, Ints
from .jit import U, kernel, power

FALL = 1 - 1e-12


@kernel
def descend(
    serve: Floats,
    liking: Floats,
    operating: Floats,
    volume: Floats,
    exponent: float,
    start: Ints,
    fixed: int,
    pool: Ints,
    low: int,
    high: int,
    patience: int,
) -> tuple[float, Ints, Ints, bool]:
    """Swap, add or drop one site at a time, keeping `low` to `high` open, until no move helps.

    Matrices are [site, zone], and a zone goes to the open site with the least `liking`. The first
    `fixed` sites stay. One pass over the zones prices all the moves that bring in one site of the
    `pool`, because each zone knows its first and second choice (after Whitaker, 1983).
    Returns the total, the sites, the assignment, and False if `patience` trials did not suffice.
    """
    zones, count, concave = len(volume), len(start), operating.max() > 0
    dust = volume.sum() * 1e-13  # what subtraction leaves of an emptied center
    sites, kept, is_open = np.zeros(high, np.int64), start.copy(), np.zeros(len(serve), np.bool_)
    for s in range(count):
        sites[s] = start[s]
    first, second = np.zeros(zones, U), np.zeros(zones, U)  # as places in `sites`
    like1, like2, cost1, cost2 = np.empty(zones), np.empty(zones), np.empty(zones), np.empty(zones)
    handled, closing, rest = np.empty(high), np.empty(high), np.empty(high)
    taken, extra, change = np.empty(high), np.empty(high), np.empty(high)
    # A link holds the volume that would pass from a center to one neighbour if it closed.
    head, link, after = np.empty(high, np.int64), np.zeros(zones, U), np.empty(zones, np.int64)
    heir, passes, left = np.empty(zones, U), np.empty(zones), np.empty(zones)
    assignment, touched = np.zeros(zones, np.int64), np.empty(zones + 1, U)
    best, turn = np.inf, 0

    while True:
        like1[:], like2[:] = np.inf, np.inf
        for s in range(count):
            j = U(sites[s])
            for l in range(zones):
                like, old1, old2, was = liking[j, l], like1[l], like2[l], first[l]
                second[l] = was if like < old1 else (U(s) if like < old2 else second[l])
                first[l] = U(s) if like < old1 else was
                like1[l], like2[l] = min(like, old1), min(max(like, old1), old2)
        handled[:], closing[:], head[:], links, carried, rent = 0.0, 0.0, -1, 0, 0.0, 0.0
        for l in range(zones):
            a, b = first[l], second[l]
            cost1[l], cost2[l] = serve[sites[a], l], serve[sites[b], l] if count > 1 else 0.0
            carried += cost1[l]
            handled[a] += volume[l]
            closing[a] += cost2[l] - cost1[l]
            if concave:
                e = head[a]
                while e >= 0 and heir[e] != b:
                    e = after[e]
                if e < 0:
                    e, links = links, links + 1
                    after[e], head[a], heir[e], passes[e] = head[a], e, b, 0.0
                link[l] = e
                passes[e] += volume[l]
        for s in range(count):
            rent += operating[sites[s]] * power(handled[s], exponent)
        if not carried + rent < best * FALL:  # the move was priced well only by rounding
            return best, kept, assignment, True
        best, kept, is_open[:] = carried + rent, sites[:count].copy(), False
        for l in range(zones):
            assignment[l] = sites[first[l]]
        for s in range(count):
            is_open[sites[s]] = True

        for _ in range(len(pool) + 1):
            turn, patience = (turn + 1) % (len(pool) + 1), patience - 1
            if patience < 0:
                return best, kept, assignment, False
            new = pool[turn - 1] if turn else -1  # -1 brings in nothing: the moves are drops
            if (new >= 0 and is_open[new]) or (new < 0 and count == low):
                continue
            for s in range(count):
                taken[s], extra[s], change[s] = 0.0, 0.0, closing[s]
            for e in range(links):
                left[e] = passes[e]
            reach, gain, won, j = U(0), 0.0, 0.0, U(max(new, 0))
            for l in range(zones if new >= 0 else 0):
                touched[reach] = l
                reach += U(liking[j, l] < like2[l])
            for k in range(reach):
                z = touched[k]
                a, now = first[z], liking[j, z] < like1[z]
                gain += (serve[j, z] - cost1[z]) * now
                change[a] += (cost1[z] if now else serve[j, z]) - cost2[z]
                if concave:
                    taken[a] += volume[z] * now
                    extra[a] += volume[z] * (not now)
                    left[link[z]] -= volume[z]
            if concave:
                gain -= rent
                for s in range(count):
                    won += taken[s]
                    rest[s] = operating[sites[s]] * power(handled[s] - taken[s] - dust, exponent)
                    gain += rest[s]
            least, out = (best * FALL - best) * 10, -1
            if new >= 0 and count < high and gain + operating[j] * power(won, exponent) < least:
                least, out = gain + operating[j] * power(won, exponent), count
            for s in range(fixed, count):
                delta = gain + change[s]
                if concave:
                    delta += operating[j] * power(won + extra[s], exponent) - rest[s]
                    e = head[s]
                    while e >= 0 and count > 1 and delta < least:
                        b = heir[e]
                        grown = handled[b] - taken[b] + left[e] - dust
                        delta += operating[sites[b]] * power(grown, exponent) - rest[b]
                        e = after[e]
                if delta < least:
                    least, out = delta, s
            if out >= 0:
                sites[out] = new if new >= 0 else sites[count - 1]
                count += (out == count) - (new < 0)
                break
        else:
            return best, kept, assignment, True


@kernel
def settle(
    serve: Floats,
    operating: Floats,
    volume: Floats,
    exponent: float,
    sites: Ints,
    assignment: Ints,
    movable: Bools,
) -> None:
    """Improve a plan in place under the cheapest rule: move single zones, then whole centers."""
    handled, zones = np.zeros(len(serve)), len(volume)
    members, dust = np.empty(zones, np.int64), volume.sum() * 1e-13
    last = np.inf
    while True:
        handled[:], total = 0.0, 0.0
        for l in range(zones):
            handled[assignment[l]] += volume[l]
            total += serve[assignment[l], l]
        for j in sites:
            total += operating[j] * power(handled[j], exponent)
        if not total < last * FALL:
            return
        last, moved = total, False
        for l in range(zones):
            home, least = assignment[l], np.inf
            handled[home] = handled[home] - volume[l] if handled[home] - volume[l] > dust else 0.0
            for j in sites:
                step = power(handled[j] + volume[l], exponent) - power(handled[j], exponent)
                cost = serve[j, l] + operating[j] * step
                if cost < least or (cost == least and j == home):
                    least, assignment[l] = cost, j
            handled[assignment[l]] += volume[l]
            moved |= assignment[l] != home
        for s in range(0 if moved else len(sites)):
            home, size, least = sites[s], 0, np.inf
            for l in range(zones):
                members[size] = l
                size += assignment[l] == home
            if size == 0 or not movable[home]:
                continue
            scale, target = power(handled[home], exponent), home
            for j in range(len(serve)):
                cost = operating[j] * scale if movable[j] else np.inf
                for k in range(size):
                    cost += serve[j, members[k]]
                if cost < least and (j == home or not (sites == j).any()):
                    least, target = cost, j
            sites[s] = target
            for k in range(size):
                assignment[members[k]] = target
