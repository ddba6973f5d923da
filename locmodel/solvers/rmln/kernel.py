"""RMLN, compiled. It takes the same steps as `rmln_plain`, which is the one to read."""

from typing import Any, NamedTuple

import numpy as np

from ...checks import Floats, Ints
from ...problem import Problem
from ..jit import U, kernel, power
from .bits import count_bits, equal_bits, keep_least, lowest_bit

VERSION = 1  # part of every saved result's fingerprint: raise it if any step changes
NEIGHBOURS = 10
NEIGHBOURHOODS = ("nearest", "medians", "none")  # see rmln_plain
NEAREST, MEDIANS, NONE = range(3)
FALL = 1 - 1e-12  # a total has fallen if it is below this much of the last: rounding is no gain


class Tables(NamedTuple):
    """A problem laid out by site, so that the inner loops read along rows."""

    serve: Floats  # [j, l]
    rank: Any  # [j, l] as Problem.rank, in 16 bits and padded to whole 64-zone words
    around: Any  # [j, :] the sites free to open, by distance from j
    free: Any  # the sites free to open, as a set of bits
    operating: Floats
    volume: Floats
    exponent: float
    fixed: Ints
    pool: Ints  # the sites free to open
    neighbourhood: int
    delivery: Floats  # [l, j] volume · distance, for MEDIANS alone


def prepare(problem: Problem, fixed: Ints, pool: Ints, neighbourhood: str = "nearest") -> Tables:
    assert problem.distance is not None
    zones = len(problem.volume)
    rank = np.zeros((zones, -(-zones // 64) * 64), np.int16)
    rank[:, :zones] = problem.rank
    around = np.empty((zones, len(pool)), np.uint16)
    for j in range(zones):
        km = np.where(pool == j, -1, problem.distance[pool, j])
        around[j] = pool[np.argsort(km, kind="stable")]
    free = np.packbits(np.isin(np.arange(rank.shape[1]), pool), bitorder="little").view("<u8")
    operating, volume = problem.operating.copy(), problem.volume.copy()
    serve = problem.serve.T.copy()
    kind = NEIGHBOURHOODS.index(neighbourhood)
    delivery = volume[:, None] * problem.distance if kind == MEDIANS else np.empty((0, 0))
    costs = operating, volume, problem.exponent
    return Tables(serve, rank, around, free, *costs, fixed, pool, kind, delivery)


def new_memo(t: Tables, size: int = 2**24) -> Any:
    """A table of fixed size, in bytes, of the territories that one thread has met lately.

    A row is a territory's zones and its center + 1, then its one-median and its cost. The whole
    key is compared, so the memo saves time and can change no result.
    """
    columns = len(t.free) + 3
    rows = max(1, min(size // (8 * columns), len(t.volume) ** 3))
    block = np.zeros(rows * columns + 8, U)
    aligned = -block.ctypes.data // 8 % 8  # to a cache line, which one of Tokyo's rows just fills
    return block[aligned : aligned + rows * columns].reshape(rows, columns)


@kernel
def _mix(x: Any) -> Any:
    """SplitMix64's output function (Steele, Lea and Flood, 2014)."""
    x = (x ^ (x >> U(30))) * U(0xBF58476D1CE4E5B9)
    x = (x ^ (x >> U(27))) * U(0x94D049BB133111EB)
    return x ^ (x >> U(31))


@kernel
def draw(sites: Ints, fixed: Ints, pool: Ints, seed: int, start: int) -> None:
    """Fill `sites` with the fixed ones and a uniform sample of the pool (Floyd's method).

    The sample depends on the seed, the size and the start's number, and on no earlier start.
    """
    state = _mix(_mix(_mix(U(seed)) + U(len(sites))) + U(start))
    for s in range(len(fixed)):
        sites[s] = fixed[s]
    for s in range(len(fixed), len(sites)):
        top = len(pool) - len(sites) + s
        state += U(0x9E3779B97F4A7C15)
        site = pool[((_mix(state) >> U(32)) * U(top + 1)) >> U(32)]
        taken = False
        for earlier in range(s):
            taken |= sites[U(earlier)] == site
        sites[s] = pool[top] if taken else site


@kernel
def _best_median(t: Tables, territory: Any) -> int:
    """The one-median among the ten free nodes that deliver to this territory, a set of bits, for least."""
    zones, count, handled = np.empty(len(t.volume), U), 0, 0.0
    delivery = np.zeros(len(t.volume))
    for w in range(len(territory)):
        bits = territory[w]
        while bits:
            l = U(w * 64) + lowest_bit(bits)
            bits &= bits - U(1)
            zones[count], count, handled = l, count + 1, handled + t.volume[l]
            for j in range(len(delivery)):
                delivery[j] += t.delivery[l, j]
    for j in zones[:count]:
        if not (t.free[j >> U(6)] >> (j & U(63))) & U(1):
            delivery[j] = np.inf
    least, best, scale = np.inf, U(0), power(handled, t.exponent)
    for _ in range(NEIGHBOURS):
        node = zones[0]
        for j in zones[:count]:
            node = j if delivery[j] < delivery[node] else node
        if delivery[node] == np.inf:
            break
        delivery[node], value = np.inf, 0.0
        for l in zones[:count]:
            value += t.serve[node, l]
        value += t.operating[node] * scale
        if value < least or (value == least and node < best):
            least, best = value, node
    return best


@kernel
def search(
    t: Tables, memo: Any, centers: int, seed: int, first: int, ends: Floats, trace: bool
) -> list[tuple[int, float, Ints]]:
    """Fill `ends` with each start's total, and list (start, total, sites) for each new best.

    With `trace`, list every round of every start instead. This is one long function because
    Numba counts references to each array that crosses a call, which costs more than a round.
    """
    serve, rank, around, free, operating, volume, exponent, fixed, pool, neighbourhood, _ = t
    zones, width, words = len(volume), rank.shape[1], len(free)
    sites, kept = np.empty(centers, np.int64), np.empty(centers, np.int64)
    target, missed = np.empty(centers, np.int64), np.empty(centers, np.int64)
    row, memo_cost = np.empty(centers, U), memo.view(np.float64)
    cost, kept_cost = np.zeros(centers), np.zeros(centers)
    closest, real = np.empty(width, np.int16), np.full(words, ~U(0))
    real[-1] >>= U(width - zones)
    member = np.zeros((centers, words), U)
    ten, sums = np.zeros(NEIGHBOURS + 1, U), np.zeros(NEIGHBOURS)
    found = [(first, 0.0, sites)][:0]
    best = np.inf

    for start in range(first, first + len(ends)):
        draw(sites, fixed, pool, seed, start)
        last = np.inf
        while True:
            # Territories: the least rank in each column, then each center's zones as bits.
            for l in range(width):
                closest[l] = 32767
            for s in range(centers):
                for l in range(0, width, 64):
                    keep_least(closest, l, rank, sites[s] * width + l)

            # All the look-ups are made before any is needed, so their waits for memory overlap.
            for s in range(centers):
                key = U(sites[s])
                for w in range(words):
                    bits = equal_bits(closest, w * 64, rank, sites[s] * width + w * 64) & real[w]
                    member[s, w] = bits
                    key = (key ^ bits) * U(0x9E3779B97F4A7C15)
                    key ^= key >> U(32)
                row[s] = ((key * U(0x9E3779B97F4A7C15)) >> U(32)) * U(len(memo)) >> U(32)
            misses = 0
            for s in range(centers):
                differs = memo[row[s], words] ^ U(sites[s] + 1)
                for w in range(words):
                    differs |= memo[row[s], w] ^ member[s, w]
                target[s], cost[s] = memo[row[s], words + 1], memo_cost[row[s], words + 2]
                missed[misses] = s
                misses += differs != 0

            for m in range(misses):
                s = missed[m]
                j, size = U(sites[s]), U(0)
                for w in range(words):
                    size += count_bits(member[s, w] & free[w])
                for k in range(NEIGHBOURS):
                    ten[k] = j
                have, at = U(0), U(0)
                moves = s >= len(fixed) and neighbourhood == NEAREST
                if moves and size > NEIGHBOURS:
                    while have < NEIGHBOURS:
                        z = U(around[j, at])
                        ten[have] = z
                        have += (member[s, z >> U(6)] >> (z & U(63))) & U(1)
                        at += U(1)
                elif moves:
                    for w in range(words):
                        bits = member[s, w] & free[w]
                        while bits:
                            z = U(w * 64) + lowest_bit(bits)
                            bits &= bits - U(1)
                            ten[have + U(1)] = z
                            have += U(z != j)
                    ten[have + U(1)] = j

                # Ten sums in registers. Each adds in zone order, as the plain version does.
                j0, j1, j2, j3, j4 = ten[0], ten[1], ten[2], ten[3], ten[4]
                j5, j6, j7, j8, j9 = ten[5], ten[6], ten[7], ten[8], ten[9]
                a0 = a1 = a2 = a3 = a4 = a5 = a6 = a7 = a8 = a9 = handled = 0.0
                for w in range(words):
                    bits = member[s, w]
                    while bits:
                        z = U(w * 64) + lowest_bit(bits)
                        bits &= bits - U(1)
                        handled += volume[z]
                        a0, a1, a2 = a0 + serve[j0, z], a1 + serve[j1, z], a2 + serve[j2, z]
                        a3, a4, a5 = a3 + serve[j3, z], a4 + serve[j4, z], a5 + serve[j5, z]
                        a6, a7, a8 = a6 + serve[j6, z], a7 + serve[j7, z], a8 + serve[j8, z]
                        a9 += serve[j9, z]
                sums[0], sums[1], sums[2], sums[3], sums[4] = a0, a1, a2, a3, a4
                sums[5], sums[6], sums[7], sums[8], sums[9] = a5, a6, a7, a8, a9

                scale = power(handled, exponent)
                cost[s] = least = a0 + operating[j] * scale
                for k in range(1, NEIGHBOURS):
                    value = sums[k] + operating[ten[k]] * scale
                    better = (value < least) | ((value == least) & (ten[k] < j))
                    least, j = min(value, least), ten[k] if better else j
                target[s] = j
                for w in range(words):
                    memo[row[s], w] = member[s, w]
                memo[row[s], words], memo[row[s], words + 1] = sites[s] + 1, j
                memo_cost[row[s], words + 2] = cost[s]

            # In a loop of its own, so that the one above has no call to make room for.
            for m in range(misses if neighbourhood == MEDIANS else 0):
                s = missed[m]
                if s >= len(fixed):
                    target[s] = _best_median(t, member[s])
                memo[row[s], words + 1] = target[s]

            total, moved = 0.0, False
            for s in range(centers):
                total += cost[s]
                moved |= target[s] != sites[s]

            if not total < last * FALL:
                break
            last = total
            if trace:
                found.append((start, total, sites.copy()))
            for s in range(centers):
                kept[s], kept_cost[s], sites[s] = sites[s], cost[s], target[s]
            if not moved:
                break

        ends[start - first] = last
        if last * FALL <= best and not trace:
            # Add in site order, so that one plan has one total whichever start found it.
            last, j = 0.0, U(0)
            for _turn in range(centers):
                lowest = 0
                for s in range(centers):
                    if U(kept[s]) - j < U(kept[lowest]) - j:
                        lowest = s
                last, j = last + kept_cost[lowest], U(kept[lowest] + 1)
            if last < best:
                best = last
                found.append((start, last, kept.copy()))
    return found
