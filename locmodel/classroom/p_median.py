"""The exercises on the p-median problem. Each has its answer, its cases and its known mistakes."""

import math
from collections.abc import Callable, Iterator
from itertools import combinations
from typing import Any

import numpy as np

from ..checks import Floats
from .answer_forms import number, numbers, plan, position, truth
from .marking import Case, Exercise

SHAPES = [(2, 3), (3, 2), (3, 3), (3, 4), (4, 3), (4, 4), (4, 5), (6, 5), (5, 6), (8, 7)]


def _total(cost: Floats, sites: Any) -> float:
    return float(cost[:, list(sites)].min(axis=1).sum())


def _tables() -> Iterator[tuple[Floats, np.random.Generator]]:
    """Small tables of costs, to check by eye. Some have many ties, and some hardly any."""
    rng = np.random.default_rng(0)
    for shape in SHAPES:
        for most in (9, 3, 99):
            yield rng.integers(0, most + 1, shape).astype(float), rng
    yield 1e6 + rng.integers(0, 9, (8, 7)).astype(float), rng  # a small gain is still a gain
    yield rng.integers(0, 9, (8, 7)) / 8, rng  # costs need not be whole, and eighths add exactly


def _subsets(count: int, least: int, rng: np.random.Generator) -> list[list[int]]:
    """A shuffled subset of range(count) for each size from `least` up."""
    return [rng.permutation(count)[:size].tolist() for size in range(least, count + 1)]


def second_nearest(cost: Floats, sites: list[int]) -> Floats:
    return np.sort(cost[:, sites], axis=1)[:, 1]


def _open_sites() -> list[Case]:
    return [
        {"cost": cost, "sites": sites}
        for cost, rng in _tables()
        for sites in _subsets(cost.shape[1], 2, rng)
    ]


SECOND_NEAREST_MISTAKES = {
    "That is the cheapest open site. Python counts from 0, so the second is at 1.":
        lambda cost, sites: cost[:, sites].min(axis=1),
    "That is the third cheapest. Python counts from 0, so the second is at 1.":
        lambda cost, sites: np.sort(cost[:, sites])[:, 2],
    "That is the second dearest. Count from the cheap end.":
        lambda cost, sites: np.sort(cost[:, sites])[:, -2],
    "You sort down the columns. A zone is a row, so sort along axis=1.":
        lambda cost, sites: np.sort(cost[:, sites], axis=0)[:, 1],
    "You take row 1, which is one zone. Take column 1, with [:, 1].":
        lambda cost, sites: np.sort(cost[:, sites])[1],
    "argsort gives places in the list. The costs themselves come from sort.":
        lambda cost, sites: np.argsort(cost[:, sites])[:, 1],
    "You count the closed sites too. Look only at the open columns, cost[:, sites].":
        lambda cost, sites: np.sort(cost)[:, 1],
    "cost[sites] takes rows, which are zones. Sites are columns: cost[:, sites].":
        lambda cost, sites: np.sort(cost[sites])[:, 1],
    "That is the dearest, which is the second cheapest only when two sites are open.":
        lambda cost, sites: cost[:, sites].max(axis=1),
    "That is the median, which is the second cheapest only when three sites are open.":
        lambda cost, sites: np.median(cost[:, sites], axis=1),
    "You answer for each site. A zone is a row: sort along axis=1, and take a column.":
        lambda cost, sites: np.sort(cost[:, sites], axis=0)[1],
    "That is the second site in the list. Sort each zone's costs first.":
        lambda cost, sites: cost[:, sites[1]],
}  # fmt: skip


def stingy(cost: Floats, p: int, rng: Any, pick: Callable[..., int] = min) -> list[int]:
    sites = list(range(cost.shape[1]))
    while len(sites) > p:
        least_missed = pick(sites, key=lambda j: _total(cost, set(sites) - {j}))
        sites.remove(least_missed)
    return sites


def _stingy_ends(cost: Floats, p: int, rng: Any) -> list[frozenset[int]]:
    """Where stingy may end, however it breaks its ties."""
    ends = {frozenset(range(cost.shape[1]))}
    for _ in range(cost.shape[1] - p):
        ends = {rest for sites in ends for rest in _best_closings(cost, sites)}
    return sorted(ends, key=sorted)


def _best_closings(cost: Floats, sites: frozenset[int]) -> list[frozenset[int]]:
    """The plans with one of these sites closed that tie for the least total."""
    closings = [sites - {j} for j in sites]
    least = min(_total(cost, rest) for rest in closings)
    return [rest for rest in closings if _total(cost, rest) == least]


def _ranked_once(cost: Floats, p: int, rng: Any) -> list[int]:
    sites = range(cost.shape[1])
    return sorted(sites, key=lambda j: _total(cost, set(sites) - {j}))[-p:]


def _every_size() -> list[Case]:
    return [
        {"cost": cost, "p": p + 1, "rng": rng}
        for cost, rng in _tables()
        for p in range(cost.shape[1])
    ]


STINGY_MISTAKES = {
    "You close the site that is missed most. Close the one that leaves the least total.":
        lambda cost, p, rng: stingy(cost, p, rng, max),
    "len(cost) counts the zones. The number of sites is cost.shape[1].":
        lambda cost, p, rng: stingy(cost[:, range(len(cost))], p, rng),
    "You close one site too many. Stop when p are left.":
        lambda cost, p, rng: stingy(cost, p - 1, rng),
    "Those are the sites that you closed. Return the ones that stay open.":
        lambda cost, p, rng: set(range(cost.shape[1])) - set(stingy(cost, p, rng)),
    "You judge each site alone. Judge it by the total of the sites that stay open without it.":
        lambda cost, p, rng: np.argsort(cost.sum(axis=0), kind="stable")[:p],
    "You stop one site early. Go on until p are left.":
        lambda cost, p, rng: stingy(cost, p + 1, rng),
    "You rank the sites once. Each closing changes what the others are worth: rank again.":
        _ranked_once,
}  # fmt: skip


def one_median(cost: Floats, zones: list[int]) -> int:
    return int(cost[zones].sum(axis=0).argmin())


def _all_one_medians(cost: Floats, zones: list[int]) -> Any:
    sums = cost[zones].sum(axis=0)
    return np.flatnonzero(sums == sums.min())


def _some_zones() -> list[Case]:
    return [
        {"cost": cost, "zones": zones}
        for cost, rng in _tables()
        for zones in _subsets(len(cost), 1, rng)
    ]


ONE_MEDIAN_MISTAKES = {
    "That is the dearest site. Use argmin, not argmax.":
        lambda cost, zones: cost[zones].sum(axis=0).argmax(),
    "That is the least cost. Return the site that has it: argmin, not min.":
        lambda cost, zones: cost[zones].sum(axis=0).min(),
    "You add along each row, which gives a sum for each zone. Add down the columns: axis=0.":
        lambda cost, zones: cost[zones].sum(axis=1).argmin(),
    "You try only the sites that are in `zones`. Try every column.":
        lambda cost, zones: zones[cost[zones][:, zones].sum(axis=0).argmin()],
    "You add up every zone. Take only the rows in `zones`.":
        lambda cost, zones: cost.sum(axis=0).argmin(),
    "That is the best site for each zone. One site must serve all: add up each column first.":
        lambda cost, zones: cost[zones].argmin(axis=1),
    "cost[:, zones] takes columns, which are sites. Zones are rows: cost[zones].":
        lambda cost, zones: cost[:, zones].sum(axis=1).argmin(),
    "That is the best zone for each site. Add up each column first, then take argmin.":
        lambda cost, zones: cost[zones].argmin(axis=0),
    "That is the place of the least single entry. Add up each column first.":
        lambda cost, zones: cost[zones].argmin(),
}  # fmt: skip


def _unrounded_starts(hit: float, sure: float) -> float:
    return math.log(1 - sure) / math.log(1 - hit)


def starts_needed(hit: float, sure: float) -> int:
    return math.ceil(_unrounded_starts(hit, sure))


def _chances() -> list[Case]:
    # The first three are met exactly, in numbers that a float holds without rounding.
    pairs = [(0.5, 0.5), (0.5, 0.75), (0.75, 0.9375), (0.9, 0.2)]
    pairs += [(hit, sure) for hit in (0.5, 0.3, 0.07, 0.01, 0.001) for sure in (0.6, 0.9, 0.99)]
    pairs.sort(key=lambda pair: starts_needed(*pair))
    return [{"hit": hit, "sure": sure} for hit, sure in pairs]


STARTS_NEEDED_MISTAKES = {
    "Starts are whole. Round up.": _unrounded_starts,
    "You round down, which leaves too few starts. Round up.":
        lambda hit, sure: int(_unrounded_starts(hit, sure)),
    "You round to the nearest, which may leave too few starts. Round up.":
        lambda hit, sure: round(_unrounded_starts(hit, sure)),
    "When some number of starts gives exactly `sure`, that is enough. You add one more.":
        lambda hit, sure: int(_unrounded_starts(hit, sure)) + 1,
    "Chances do not add. All n starts miss with chance (1 - hit) ** n.":
        lambda hit, sure: math.ceil(sure / hit),
    "You let all the starts miss with chance `sure`. That chance must be at most 1 - sure.":
        lambda hit, sure: starts_needed(hit, 1 - sure),
    "That is the average wait for a hit. All n starts miss with chance (1 - hit) ** n.":
        lambda hit, sure: math.ceil(1 / hit),
}  # fmt: skip


def _savings(cost: Floats, sites: list[int]) -> list[float]:
    """What each swap saves."""
    closed = set(range(cost.shape[1])) - set(sites)
    swaps = [set(sites) - {out} | {new} for out in sites for new in closed]
    return [_total(cost, sites) - _total(cost, swap) for swap in swaps]


def is_swap_optimal(cost: Floats, sites: list[int]) -> bool:
    return all(saving <= 0 for saving in _savings(cost, sites))


def _good_plans() -> list[Case]:
    """The best two of each size, since a random plan is too easy to improve."""
    cases = []
    for cost, rng in _tables():
        for p in range(1, cost.shape[1] + 1):
            every_plan = combinations(range(cost.shape[1]), p)
            ranked = sorted(every_plan, key=lambda sites: _total(cost, sites))
            for sites in ranked[:2]:
                cases.append({"cost": cost, "sites": rng.permutation(sites).tolist()})
    # Two sites must move together to improve this one.
    trap = np.array([[1.0, 9, 0, 9], [1, 9, 9, 0], [9, 1, 0, 9], [9, 1, 9, 0]])
    cases.append({"cost": trap, "sites": [0, 1]})
    # In this larger plan, only the last site is worth exchanging.
    tons = np.array([9.0, 9, 9, 9, 9, 9, 1, 5])
    cases.append({"cost": tons[:, None] * (1 - np.eye(8)), "sites": list(range(7))})
    return sorted(cases, key=lambda case: case["cost"].size)


IS_SWAP_OPTIMAL_MISTAKES = {
    "True and False are the wrong way round. True means that no swap helps.":
        lambda cost, sites: not is_swap_optimal(cost, sites),
    "You count a swap that ties as a gain. Only a strictly lower total counts.":
        lambda cost, sites: all(saving < 0 for saving in _savings(cost, sites)),
    "You never return True. Remember that a swap that leaves the total as it was is no gain.":
        lambda cost, sites: False,
    "You return True once one swap fails to help. Every swap must fail.":
        lambda cost, sites: any(saving <= 0 for saving in _savings(cost, sites)),
    "You open a site without closing one. A swap does both.":
        lambda cost, sites: _total(cost, range(cost.shape[1])) >= _total(cost, sites),
}  # fmt: skip


def _profits(cost: Floats, price: Floats) -> Floats:
    return np.maximum(price[:, None] - cost, 0).sum(axis=0)


def _sum_of_best(profits: Floats, count: int) -> float:
    return float(np.sort(profits)[::-1][:count].sum())


def forced_bound(cost: Floats, p: int, price: Floats, site: int) -> float:
    profits = _profits(cost, price)
    of_others = _sum_of_best(np.delete(profits, site), p - 1)
    return float(price.sum() - profits[site] - of_others)


def _priced() -> list[Case]:
    """Two sites for each table and each p, at prices that lie among the costs."""
    cases = []
    for cost, rng in _tables():
        for p in range(1, cost.shape[1] + 1):
            two_sites = _subsets(cost.shape[1], 2, rng)[0]
            for site in two_sites:
                price = rng.choice(cost.ravel(), len(cost)) + 1
                cases.append({"cost": cost, "p": p, "price": price, "site": site})
    return cases


FORCED_BOUND_MISTAKES = {
    "That is the plain bound. `site` must be one of the p, even if its profit is small.":
        lambda cost, p, price, j: price.sum() - _sum_of_best(_profits(cost, price), p),
    "`site` can be counted twice. Leave it out when you choose the other p - 1.":
        lambda cost, p, price, j: (
            forced_bound(cost, 1, price, j) - _sum_of_best(_profits(cost, price), p - 1)
        ),
    "You open p + 1 sites. `site` is one of the p.":
        lambda cost, p, price, j: forced_bound(cost, p + 1, price, j),
    "You leave out the sum of the prices.":
        lambda cost, p, price, j: forced_bound(cost, p, price, j) - price.sum(),
    "When p is 1 you take all the other sites. Beware: [-0:] is the whole array.":
        lambda cost, p, price, j: forced_bound(cost, p if p > 1 else cost.shape[1], price, j),
    "You add the profits. The bound is the prices less the profits.":
        lambda cost, p, price, j: 2 * price.sum() - forced_bound(cost, p, price, j),
}  # fmt: skip

EXERCISES = [
    Exercise(second_nearest, _open_sites, numbers, SECOND_NEAREST_MISTAKES),
    Exercise(stingy, _every_size, plan, STINGY_MISTAKES, _stingy_ends),
    Exercise(one_median, _some_zones, position, ONE_MEDIAN_MISTAKES, _all_one_medians),
    Exercise(starts_needed, _chances, number, STARTS_NEEDED_MISTAKES),
    Exercise(is_swap_optimal, _good_plans, truth, IS_SWAP_OPTIMAL_MISTAKES),
    Exercise(forced_bound, _priced, number, FORCED_BOUND_MISTAKES),
]
