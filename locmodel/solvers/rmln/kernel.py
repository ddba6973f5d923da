"""The search of plain.py, compiled. It takes the same steps. Read it from `_run_starts`, at the end.

Throughout, l is a zone, j is a site, and s counts the open centers.
"""

from typing import Any, NamedTuple

import numpy as np

from ...checks import Floats, Ints
from ...problem import Problem
from ..jit import IMPROVED, U, kernel, power, step
from .bits import WORD, as_bits, count_bits, equal_bits, holds, keep_least, lowest_bit, words_for
from .memo import recall, remember, row_for
from .starts import draw

VERSION = 1  # part of the fingerprint of saved RMLN runs: raise it if any result changes
NEIGHBOURS = 10  # the paper's number of candidates for a move (section 4.1)
GROUP = 10  # `price_group` is written out for exactly this many candidates
LAST_RANK = np.iinfo(np.int16).max


class Tables(NamedTuple):
    """A problem laid out by site, so that the inner loops read along rows."""

    serve: Floats  # [j, l]
    rank: Any  # [j, l] as Problem.rank, in 16 bits, and padded to a whole number of words
    all_zones: Any  # the set of all zones, as bits: it leaves out the padding
    by_distance: Any  # [j, :] the pool, from the nearest to j to the farthest
    operating: Floats
    volume: Floats
    exponent: float
    fixed: Ints
    pool: Ints  # the sites that are free to open
    pool_bits: Any  # the same, as a set
    neighbours: int  # the most candidates that a move tries
    tonne_km: Floats | None  # [l, j] volume times distance, if the candidates are the best medians


def prepare(
    problem: Problem,
    fixed: Ints,
    pool: Ints,
    neighbourhood: str = "nearest",
    neighbours: int = NEIGHBOURS,
) -> Tables:
    """The tables for one of plain.py's `READINGS`."""
    assert problem.distance is not None
    tonne_km = None
    if neighbourhood == "medians":
        tonne_km = problem.volume[:, None] * problem.distance
    elif neighbourhood == "none":
        neighbours = 1  # the nearest candidate is the center itself
    elif neighbourhood != "nearest":
        raise NotImplementedError(f"the kernel has no neighbourhood {neighbourhood!r}")

    zones = len(problem.volume)
    rank = np.zeros((zones, words_for(zones) * WORD), np.int16)
    rank[:, :zones] = problem.rank
    by_distance = np.empty((zones, len(pool)), np.uint16)
    for j in range(zones):
        km = np.where(pool == j, -1, problem.distance[pool, j])
        by_distance[j] = pool[np.argsort(km, kind="stable")]

    # The arrays are copied, as Numba would compile anew for arrays that are read-only.
    return Tables(
        serve=problem.serve.T.copy(),
        rank=rank,
        all_zones=as_bits(np.arange(zones), zones),
        by_distance=by_distance,
        operating=problem.operating.copy(),
        volume=problem.volume.copy(),
        exponent=problem.exponent,
        fixed=fixed,
        pool=pool,
        pool_bits=as_bits(pool, zones),
        neighbours=min(neighbours, zones),
        tonne_km=tonne_km,
    )


class Work(NamedTuple):
    """The arrays that the steps write to. They are made once for a whole batch of starts."""

    territories: Any  # [s, :] each center's zones, as bits
    costs: Floats  # [s] what each center's territory costs now
    moves: Ints  # [s] the site to which each center would move
    least_rank: Any  # [l] the rank of each zone's nearest center
    memo_rows: Any  # [s] where each territory belongs in the memo
    unknown: Ints  # the centers whose territories were not found there
    zones: Any  # the zones of the territory that is being priced, as a list
    candidates: Any  # its candidate sites, with room to fill the last group
    tonne_km: Floats  # [j] its delivery from each site, to rank the medians


def new_work(t: Tables, centers: int) -> Work:
    return Work(
        territories=np.empty((centers, len(t.all_zones)), U),
        costs=np.empty(centers),
        moves=np.empty(centers, np.int64),
        least_rank=np.empty(t.rank.shape[1], np.int16),
        memo_rows=np.empty(centers, U),
        unknown=np.empty(centers, np.int64),
        zones=np.empty(len(t.volume), U),
        candidates=np.empty(t.neighbours + GROUP, U),
        tonne_km=np.empty(len(t.volume)),
    )


@step
def assign_zones(t: Tables, work: Work, sites: Ints) -> None:
    """Fill `work.territories`. A zone belongs to the open site that has the least rank for it."""
    for l in range(len(work.least_rank)):
        work.least_rank[l] = LAST_RANK
    for s in range(len(sites)):
        for w in range(len(t.all_zones)):
            keep_least(work.least_rank, t.rank[U(sites[s])], w * WORD)
    for s in range(len(sites)):
        for w in range(len(t.all_zones)):
            nearest = equal_bits(work.least_rank, t.rank[U(sites[s])], w * WORD)
            work.territories[s, w] = nearest & t.all_zones[w]


@step
def list_zones(territory: Any, zones: Any) -> Any:
    """Write the territory's zones into `zones`, in ascending order, and return how many they are."""
    count = U(0)
    for w in range(len(territory)):
        bits = territory[w]
        while bits:
            zones[count] = U(w * WORD) + lowest_bit(bits)
            bits &= bits - U(1)  # clears the lowest bit
            count += U(1)
    return count


@step
def nearest_candidates(t: Tables, work: Work, territory: Any, center: int) -> Any:
    """After the center, list the territory's free sites that are nearest to it. Returns how many in all."""
    count, size = U(1), U(0)
    for w in range(len(territory)):
        size += count_bits(territory[w] & t.pool_bits[w])
    # Both loops write every site that they meet, and keep it by counting it. An `if` would be
    # mispredicted too often.
    if size > U(t.neighbours):
        n = U(1)
        while count < U(t.neighbours):
            j = U(t.by_distance[center, n])
            work.candidates[count] = j
            count += holds(territory, j)
            n += U(1)
    else:  # all of them will do, so their distances do not matter
        for w in range(len(territory)):
            bits = territory[w] & t.pool_bits[w]
            while bits:
                j = U(w * WORD) + lowest_bit(bits)
                bits &= bits - U(1)
                work.candidates[count] = j
                count += U(j != U(center))
    return count


@step
def median_candidates(t: Tables, work: Work, territory: Any, tonne_km: Floats) -> Any:
    """List the free sites from which delivery to the whole territory takes the fewest tonne-km.

    Returns how many.
    """
    zones = work.zones[: list_zones(territory, work.zones)]
    for j in range(len(work.tonne_km)):
        work.tonne_km[j] = 0.0 if holds(t.pool_bits, j) else np.inf
    for l in zones:
        for j in range(len(work.tonne_km)):
            work.tonne_km[j] += tonne_km[l, j]
    for k in range(t.neighbours):
        best, least = U(0), np.inf
        for j in zones:
            if work.tonne_km[j] < least:
                best, least = j, work.tonne_km[j]
        if least == np.inf:  # the territory has no free site left
            return U(k)
        work.candidates[k] = best
        work.tonne_km[best] = np.inf
    return U(t.neighbours)


@step
def price_group(t: Tables, territory: Any, candidates: Any) -> tuple[int, float, float]:
    """Of these ten, the one that serves the zones for least, its cost, and the *first* one's cost."""
    # Ten variables stay in the processor's registers, where an array of ten would not.
    # Each sum adds in the order of the zones, as plain.py does, so that ties fall the same way.
    j0, j1, j2, j3, j4, j5, j6, j7, j8, j9 = candidates[:GROUP]
    sum0 = sum1 = sum2 = sum3 = sum4 = sum5 = sum6 = sum7 = sum8 = sum9 = volume = 0.0
    for w in range(len(territory)):
        bits = territory[w]
        while bits:
            l = U(w * WORD) + lowest_bit(bits)
            bits &= bits - U(1)
            volume += t.volume[l]
            sum0 += t.serve[j0, l]
            sum1 += t.serve[j1, l]
            sum2 += t.serve[j2, l]
            sum3 += t.serve[j3, l]
            sum4 += t.serve[j4, l]
            sum5 += t.serve[j5, l]
            sum6 += t.serve[j6, l]
            sum7 += t.serve[j7, l]
            sum8 += t.serve[j8, l]
            sum9 += t.serve[j9, l]
    sums = (sum0, sum1, sum2, sum3, sum4, sum5, sum6, sum7, sum8, sum9)
    scale = power(volume, t.exponent)
    best = candidates[0]
    first_cost = least = sum0 + t.operating[best] * scale
    for k in range(1, GROUP):
        cost = sums[k] + t.operating[candidates[k]] * scale
        # `|` and `&` do not branch, as `or` and `and` would. A tie goes to the lowest position.
        better = (cost < least) | ((cost == least) & (candidates[k] < best))
        best = candidates[k] if better else best
        least = min(cost, least)
    return best, least, first_cost


@step
def one_median(t: Tables, territory: Any, candidates: Any, count: Any) -> tuple[int, float]:
    """Of `count` candidates, the one that serves the zones for least, and the *first* one's cost."""
    for k in range(GROUP):  # the first is repeated, to fill the last group
        candidates[count + U(k)] = candidates[0]
    best, least, first_cost = price_group(t, territory, candidates)
    for first in range(GROUP, np.int64(count), GROUP):
        site, cost, _ = price_group(t, territory, candidates[first:])
        if cost < least or (cost == least and site < best):
            best, least = site, cost
    return best, first_cost


@step
def best_move(
    t: Tables, work: Work, territory: Any, center: int, tonne_km: Floats | None
) -> tuple[int, float]:
    """The site to which this territory's center should move, and its cost before the move.

    `tonne_km` is that of the tables. If it is None, Numba does not compile the medians at all.
    """
    may_move = holds(t.pool_bits, center)  # a fixed center is not in the pool
    work.candidates[0], count = center, U(1)
    if tonne_km is None and may_move:
        count = nearest_candidates(t, work, territory, center)
    move, cost = one_median(t, territory, work.candidates, count)
    if tonne_km is not None and may_move:  # these candidates need not include the center
        count = median_candidates(t, work, territory, tonne_km)
        move, _ = one_median(t, territory, work.candidates, count)
    return move, cost


@step
def one_round(t: Tables, work: Work, memo: Any, sites: Ints) -> None:
    """Fill `work.costs` and `work.moves` for these sites: from the memo, or else by pricing."""
    assign_zones(t, work, sites)
    # Three loops and not one, so that the processor waits for all the memo's rows at once.
    for s in range(len(sites)):
        work.memo_rows[s] = row_for(memo, work.territories[s], sites[s])
    unknown = 0
    for s in range(len(sites)):
        row = memo[work.memo_rows[s]]
        known, work.moves[s], work.costs[s] = recall(row, work.territories[s], sites[s])
        work.unknown[U(unknown)] = s  # overwritten by the next center, if this one is known
        unknown += not known
    for n in range(unknown):
        s = U(work.unknown[n])
        move, cost = best_move(t, work, work.territories[s], sites[s], t.tonne_km)
        remember(memo[work.memo_rows[s]], work.territories[s], sites[s], move, cost)
        work.moves[s], work.costs[s] = move, cost


@step
def descend(t: Tables, work: Work, memo: Any, sites: Ints, end: Ints, end_costs: Floats) -> float:
    """Move the centers from `sites` while the total falls, and return the last total.

    That plan's sites are left in `end`, and the cost of each one's territory in `end_costs`.
    """
    last_total, moved = np.inf, True
    while moved:
        one_round(t, work, memo, sites)
        total, moved = 0.0, False
        for s in range(len(sites)):
            total += work.costs[s]
            moved |= work.moves[s] != sites[s]
        if not total < last_total * IMPROVED:
            break
        last_total = total
        for s in range(len(sites)):
            end[s], end_costs[s] = sites[s], work.costs[s]
            sites[s] = work.moves[s]
    return last_total


@step
def total_in_site_order(sites: Ints, costs: Floats) -> float:
    """The sum of the costs, added so that one plan has one total, whichever start found it."""
    total, previous = 0.0, -1
    for _ in range(len(sites)):
        lowest = -1  # the center with the lowest site after the previous one
        for s in range(len(sites)):
            if sites[s] > previous and (lowest < 0 or sites[s] < sites[lowest]):
                lowest = s
        total += costs[lowest]
        previous = sites[lowest]
    return total


class Records(NamedTuple):
    """Each start that beat all the earlier ones of its batch. There is a row for every start."""

    start: Ints
    total: Floats
    sites: Ints  # [row, s]


def search(
    t: Tables, work: Work, memo: Any, seed: int, first: int, totals: Floats
) -> list[tuple[int, float, Ints]]:
    """Run the starts from number `first` on, and fill `totals` with the total at which each ends.

    Returns (start, total, sites) for each start that beat all the earlier ones of this call.
    """
    rows, centers = len(totals), len(work.moves)
    records = Records(np.empty(rows, np.int64), np.empty(rows), np.empty((rows, centers), np.int64))
    scratch = np.empty(centers, np.int64), np.empty(centers)
    count = _run_starts(t, work, memo, seed, first, totals, records, *scratch)
    return [
        (int(records.start[n]), float(records.total[n]), records.sites[n]) for n in range(count)
    ]


@kernel
def _run_starts(
    t: Tables, work: Work, memo: Any, seed: int, first: int, totals: Floats, records: Records,
    sites: Ints, end_costs: Floats,
) -> int:  # fmt: skip
    """Returns the number of records. A start ends in their next row, which it keeps if it is one."""
    count, best = 0, np.inf
    for n in range(len(totals)):
        draw(sites, t.fixed, t.pool, seed, first + n)
        end = records.sites[count]
        totals[n] = descend(t, work, memo, sites, end, end_costs)
        if totals[n] * IMPROVED <= best:  # it may be a record: only rounding could say otherwise
            total = total_in_site_order(end, end_costs)
            if total < best:
                records.start[count], records.total[count] = first + n, total
                count, best = count + 1, total
    return count
