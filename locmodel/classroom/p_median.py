"""Exercises 1 to 6, on the p-median problem: their answers, cases and known mistakes."""

import math
from collections.abc import Callable, Iterator
from itertools import combinations
from typing import Any

import numpy as np

from ..checks import Floats
from .marking import Case, Exercise, number, numbers, plan, position, truth

SHAPES = [(2, 3), (3, 2), (3, 3), (3, 4), (4, 3), (4, 4), (4, 5), (6, 5), (5, 6), (8, 7)]


def _total(cost: Floats, sites: Any) -> float:
    return float(cost[:, list(sites)].min(axis=1).sum())


def _matrices() -> Iterator[tuple[Floats, np.random.Generator]]:
    """Small costs, to check by eye. Some have many ties, and some hardly any."""
    rng = np.random.default_rng(0)
    for shape in SHAPES:
        for most in (9, 3, 99):
            yield rng.integers(0, most + 1, shape).astype(float), rng
    yield 1e6 + rng.integers(0, 9, (8, 7)).astype(float), rng  # a small gain is still a gain
    yield rng.integers(0, 9, (8, 7)) / 8, rng  # costs need not be whole, and eighths add exactly


def _subsets(count: int, least: int, rng: np.random.Generator) -> list[list[int]]:
    """One of each size, in no order."""
    return [rng.permutation(count)[:size].tolist() for size in range(least, count + 1)]


def second_nearest(cost: Floats, sites: list[int]) -> Floats:
    return np.sort(cost[:, sites], axis=1)[:, 1]


SECOND_NEAREST = Exercise(
    second_nearest,
    lambda: [{"cost": c, "sites": s} for c, r in _matrices() for s in _subsets(c.shape[1], 2, r)],
    numbers,
    {
        "That is the cheapest open site. Python counts from 0, so the second is at 1.":
            lambda c, s: c[:, s].min(axis=1),
        "That is the third cheapest. Python counts from 0, so the second is at 1.":
            lambda c, s: np.sort(c[:, s])[:, 2],
        "That is the second dearest. Count from the cheap end.":
            lambda c, s: np.sort(c[:, s])[:, -2],
        "That is the dearest, which is the second cheapest only when two sites are open.":
            lambda c, s: c[:, s].max(axis=1),
        "That is the median, which is the second cheapest only when three sites are open.":
            lambda c, s: np.median(c[:, s], axis=1),
        "You sort down the columns. A zone is a row, so sort along axis=1.":
            lambda c, s: np.sort(c[:, s], axis=0)[:, 1],
        "You answer for each site. A zone is a row: sort along axis=1, and take a column.":
            lambda c, s: np.sort(c[:, s], axis=0)[1],
        "You take row 1, which is one zone. Take column 1, with [:, 1].":
            lambda c, s: np.sort(c[:, s])[1],
        "argsort gives places in the list. The costs themselves come from sort.":
            lambda c, s: np.argsort(c[:, s])[:, 1],
        "You count the closed sites too. Look only at the open columns, cost[:, sites].":
            lambda c, s: np.sort(c)[:, 1],
        "That is the second site in the list. Sort each zone's costs first.":
            lambda c, s: c[:, s[1]],
        "cost[sites] takes rows, which are zones. Sites are columns: cost[:, sites].":
            lambda c, s: np.sort(c[s])[:, 1],
    },
)  # fmt: skip


def stingy(cost: Floats, p: int, rng: Any, pick: Callable[..., int] = min) -> list[int]:
    sites = list(range(cost.shape[1]))
    while len(sites) > p:
        sites.remove(pick(sites, key=lambda j: _total(cost, set(sites) - {j})))
    return sites


def _stingy_ends(cost: Floats, p: int, rng: Any) -> list[frozenset[int]]:
    """Where stingy may end, however it breaks its ties."""
    ends = {frozenset(range(cost.shape[1]))}
    for _ in range(cost.shape[1] - p):
        totals = [{sites - {j}: _total(cost, sites - {j}) for j in sites} for sites in ends]
        ends = {rest for each in totals for rest in each if each[rest] == min(each.values())}
    return sorted(ends, key=sorted)


def _ranked_once(cost: Floats, p: int, rng: Any) -> list[int]:
    sites = range(cost.shape[1])
    return sorted(sites, key=lambda j: _total(cost, set(sites) - {j}))[-p:]


STINGY = Exercise(
    stingy,
    lambda: [
        {"cost": c, "p": p, "rng": r} for c, r in _matrices() for p in range(1, c.shape[1] + 1)
    ],
    plan,
    {
        "You close the site that is missed most. Close the one that leaves the least total.":
            lambda c, p, r: stingy(c, p, r, max),
        "You always keep 3 sites. Keep p.":
            lambda c, p, r: stingy(c, 3, r),
        "len(cost) counts the zones. The number of sites is cost.shape[1].":
            lambda c, p, r: stingy(c[:, range(len(c))], p, r),
        "You close one site too many. Stop when p are left.":
            lambda c, p, r: stingy(c, p - 1, r),
        "You stop one site early. Go on until p are left.":
            lambda c, p, r: stingy(c, p + 1, r),
        "Those are the sites that you closed. Return the ones that stay open.":
            lambda c, p, r: set(range(c.shape[1])) - set(stingy(c, p, r)),
        "You rank the sites once. Each closing changes what the others are worth: rank again.":
            _ranked_once,
        "You judge each site alone. Judge it by the total of the sites that stay open without it.":
            lambda c, p, r: np.argsort(c.sum(axis=0), kind="stable")[:p],
    },
    _stingy_ends,
)  # fmt: skip


def one_median(cost: Floats, zones: list[int]) -> int:
    return int(cost[zones].sum(axis=0).argmin())


ONE_MEDIAN = Exercise(
    one_median,
    lambda: [{"cost": c, "zones": z} for c, r in _matrices() for z in _subsets(len(c), 1, r)],
    position,
    {
        "That is the dearest site. Use argmin, not argmax.":
            lambda c, z: c[z].sum(axis=0).argmax(),
        "That is the least cost. Return the site that has it: argmin, not min.":
            lambda c, z: c[z].sum(axis=0).min(),
        "You add along each row, which gives a sum for each zone. Add down the columns: axis=0.":
            lambda c, z: c[z].sum(axis=1).argmin(),
        "You try only the sites that are in `zones`. Try every column.":
            lambda c, z: z[c[z][:, z].sum(axis=0).argmin()],
        "You add up every zone. Take only the rows in `zones`.":
            lambda c, z: c.sum(axis=0).argmin(),
        "That is the best zone for each site. Add up each column first, then take argmin.":
            lambda c, z: c[z].argmin(axis=0),
        "That is the best site for each zone. One site must serve all: add up each column first.":
            lambda c, z: c[z].argmin(axis=1),
        "That is the place of the least single entry. Add up each column first.":
            lambda c, z: c[z].argmin(),
        "You make the dearest zone as cheap as can be. It is the sum that must be least.":
            lambda c, z: c[z].max(axis=0).argmin(),
        "cost[:, zones] takes columns, which are sites. Zones are rows: cost[zones].":
            lambda c, z: c[:, z].sum(axis=1).argmin(),
    },
    lambda c, z: np.flatnonzero(c[z].sum(axis=0) == c[z].sum(axis=0).min()),
)  # fmt: skip


def _starts(hit: float, sure: float) -> float:
    return math.log(1 - sure) / math.log(1 - hit)


def starts_needed(hit: float, sure: float) -> int:
    return math.ceil(_starts(hit, sure))


def _chances() -> list[Case]:
    # The first three are met exactly, in numbers that a float holds without rounding.
    pairs = [(0.5, 0.5), (0.5, 0.75), (0.75, 0.9375), (0.9, 0.2)]
    pairs += [(hit, sure) for hit in (0.5, 0.3, 0.07, 0.01, 0.001) for sure in (0.6, 0.9, 0.99)]
    return [{"hit": h, "sure": s} for h, s in sorted(pairs, key=lambda pair: starts_needed(*pair))]


STARTS_NEEDED = Exercise(
    starts_needed,
    _chances,
    number,
    {
        "Starts are whole. Round up.": _starts,
        "You round down, which leaves too few starts. Round up.":
            lambda h, s: int(_starts(h, s)),
        "You round to the nearest, which may leave too few starts. Round up.":
            lambda h, s: round(_starts(h, s)),
        "When some number of starts gives exactly `sure`, that is enough. You add one more.":
            lambda h, s: int(_starts(h, s)) + 1,
        "Chances do not add. All n starts miss with chance (1 - hit) ** n.":
            lambda h, s: math.ceil(s / h),
        "That is the average wait for a hit. All n starts miss with chance (1 - hit) ** n.":
            lambda h, s: math.ceil(1 / h),
        "You let all the starts miss with chance `sure`. That chance must be at most 1 - sure.":
            lambda h, s: starts_needed(h, 1 - s),
    },
)  # fmt: skip


def _gains(cost: Floats, sites: list[int], leaving: list[int]) -> list[float]:
    """What each swap saves."""
    closed = set(range(cost.shape[1])) - set(sites)
    swaps = [set(sites) - {out} | {new} for out in leaving for new in closed]
    return [_total(cost, sites) - _total(cost, swap) for swap in swaps]


def is_swap_optimal(cost: Floats, sites: list[int]) -> bool:
    return all(gain <= 0 for gain in _gains(cost, sites, sites))


def _good_plans() -> list[Case]:
    """The best few of each size, since a random plan is too easy to improve."""
    cases = []
    for cost, rng in _matrices():
        for p in range(1, cost.shape[1] + 1):
            ranked = sorted(combinations(range(cost.shape[1]), p), key=lambda s: _total(cost, s))
            cases += [{"cost": cost, "sites": rng.permutation(s).tolist()} for s in ranked[:2]]
    # Two sites must move together to improve this one.
    trap = np.array([[1.0, 9, 0, 9], [1, 9, 9, 0], [9, 1, 0, 9], [9, 1, 9, 0]])
    cases.append({"cost": trap, "sites": [0, 1]})
    return sorted(cases, key=lambda case: case["cost"].size)


IS_SWAP_OPTIMAL = Exercise(
    is_swap_optimal,
    _good_plans,
    truth,
    {
        "True and False are the wrong way round. True means that no swap helps.":
            lambda c, s: not is_swap_optimal(c, s),
        "You count a swap that ties as a gain. Only a strictly lower total counts.":
            lambda c, s: all(gain < 0 for gain in _gains(c, s, s)),
        "You never return True. Remember that a swap that leaves the total as it was is no gain.":
            lambda c, s: False,
        "You return True once one swap fails to help. Every swap must fail.":
            lambda c, s: any(gain <= 0 for gain in _gains(c, s, s)),
        "You only try closing the first site. Try each open site in turn.":
            lambda c, s: all(gain <= 0 for gain in _gains(c, s, s[:1])),
        "You open a site without closing one. A swap does both.":
            lambda c, s: _total(c, range(c.shape[1])) >= _total(c, s),
        "You compare with every plan. Compare only with those that are one swap away.":
            lambda c, s: all(
                _total(c, other) >= _total(c, s)
                for other in combinations(range(c.shape[1]), len(s))
            ),
    },
)  # fmt: skip


def _profit(cost: Floats, price: Floats) -> Floats:
    return np.maximum(price[:, None] - cost, 0).sum(axis=0)


def _best(profit: Floats, count: int) -> float:
    return float(np.sort(profit)[::-1][:count].sum())


def forced_bound(cost: Floats, p: int, price: Floats, site: int) -> float:
    profit = _profit(cost, price)
    return float(price.sum() - profit[site] - _best(np.delete(profit, site), p - 1))


def _priced() -> list[Case]:
    return [
        {"cost": cost, "p": p, "price": rng.choice(cost.ravel(), len(cost)) + 1, "site": site}
        for cost, rng in _matrices()
        for p in range(1, cost.shape[1] + 1)
        for site in _subsets(cost.shape[1], 2, rng)[0]
    ]


FORCED_BOUND = Exercise(
    forced_bound,
    _priced,
    number,
    {
        "That is the plain bound. `site` must be one of the p, even if its profit is small.":
            lambda c, p, v, j: v.sum() - _best(_profit(c, v), p),
        "`site` can be counted twice. Leave it out when you choose the other p - 1.":
            lambda c, p, v, j: v.sum() - _profit(c, v)[j] - _best(_profit(c, v), p - 1),
        "You open p + 1 sites. `site` is one of the p.":
            lambda c, p, v, j: forced_bound(c, p + 1, v, j),
        "You leave out the sum of the prices.":
            lambda c, p, v, j: forced_bound(c, p, v, j) - v.sum(),
        "You add the profits. The bound is the prices less the profits.":
            lambda c, p, v, j: 2 * v.sum() - forced_bound(c, p, v, j),
        "You take the others with the least profit. Take those with the most.":
            lambda c, p, v, j: (
                v.sum() - _profit(c, v)[j] + _best(-np.delete(_profit(c, v), j), p - 1)
            ),
        "When p is 1 you take all the other sites. Beware: [-0:] is the whole array.":
            lambda c, p, v, j: forced_bound(c, p if p > 1 else c.shape[1], v, j),
    },
)  # fmt: skip
